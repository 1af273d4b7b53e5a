package puma

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// The expected values are those of Corke's Robotics Toolbox for the same model.
var (
	nominal = Joints{0, math.Pi / 4, -math.Pi, 0, math.Pi / 4, 0}
	uneven  = Joints{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}
	ones    = Joints{1, 1, 1, 1, 1, 1}
)

func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, math.Inf(1)) <= tolerance) {
		t.Errorf("%s is %.5f, want %.5f", what, got, want)
	}
}

func rows(f Frame) []float64 {
	return []float64{f.X.X, f.Y.X, f.Z.X, f.Origin.X, f.X.Y, f.Y.Y, f.Z.Y, f.Origin.Y, f.X.Z, f.Y.Z, f.Z.Z, f.Origin.Z}
}

func equationsOf(a *Arm) equations {
	return motion(&a.Mount, &a.Frames, a.Speed, a.config.Payload, a.Tip)
}

func TestReferencePoses(t *testing.T) {
	for _, c := range []struct {
		q             Joints
		pose, gravity []float64
	}{
		{Joints{}, []float64{1, 0, 0, 0.4521, 0, 1, 0, -0.15005, 0, 0, 1, 0.4318}, []float64{0, 37.4837, 0.2489, 0, 0, 0}},
		{Joints{1: math.Pi / 2, 2: -math.Pi / 2}, []float64{1, 0, 0, 0.0203, 0, 1, 0, -0.15005, 0, 0, 1, 0.8636}, []float64{0, -0.7752, 0.2489, 0, 0, 0}},
		{Joints{2: -math.Pi / 2}, []float64{0, 0, 1, 0.8636, 0, 1, 0, -0.15005, -1, 0, 0, -0.0203}, []float64{0, 46.0069, 8.7722, 0, 0.0283, 0}},
		{nominal, []float64{0, 0, 1, 0.5963, 0, 1, 0, -0.15005, -1, 0, 0, -0.01435}, []float64{0, 31.6399, 6.0351, 0, 0.0283, 0}},
		{uneven, []float64{0.1217, -0.60667, -0.78558, 0.2478, 0.81836, 0.5092, -0.26646, -0.12594, 0.56167, -0.61046, 0.55845, 0.47446}, []float64{0, 32.2926, -3.9965, 0.0025, -0.0228, 0}},
		{Joints{0, math.Pi / 4, -math.Pi, 1, math.Pi / 4, 0}, nil, []float64{0, 31.6334, 6.0286, -0.0119, 0.0218, 0}},
	} {
		a := New(Config{Start: c.q}, Mount{})
		if c.pose != nil {
			near(t, fmt.Sprint("the pose at ", c.q), rows(a.Frames[6]), c.pose, 5e-6)
		}
		e := equationsOf(a)
		near(t, fmt.Sprint("gravity at ", c.q), e.bias[:], c.gravity, 5e-5)
	}
}

func TestReferenceInertia(t *testing.T) {
	e := equationsOf(New(Config{Start: nominal}, Mount{}))
	for i, want := range [6][]float64{
		{3.6594, -0.4044, 0.1006, -0.0025, 0, 0}, {-0.4044, 4.4137, 0.3509, 0, 0.0024, 0}, {0.1006, 0.3509, 0.9378, 0, 0.0015, 0},
		{-0.0025, 0, 0, 0.1925, 0, 0}, {0, 0.0024, 0.0015, 0, 0.1713, 0}, {0, 0, 0, 0, 0, 0.1941},
	} {
		near(t, fmt.Sprint("row ", i+1), e.inertia[i][:], want, 5e-5)
	}
}

// These go through Step itself, friction and all.
func TestReferenceAccelerations(t *testing.T) {
	for _, c := range []struct{ speed, torque, accel Joints }{
		{Joints{0.1, 0.2, 0.8, 0.2, 0.5, 1}, Joints{1, 3.2, 1.8, 0.1, 0.7, 4.6}, Joints{-7.4102, -9.8432, -10.9694, -4.4314, -0.9881, 21.0228}},
		{ones, Joints{29.1421, 56.5044, 16.3528, 1.2645, 1.1239, 0.5196}, Joints{}},
		{ones, Joints{32.4952, 60.8670, 17.7436, 1.4545, 1.2991, 0.7138}, ones},
	} {
		const dt = 1e-6
		a := New(Config{Start: nominal}, Mount{})
		a.Speed = c.speed
		a.Drive(c.torque)
		a.Step(dt)
		floats.Sub(a.Speed[:], c.speed[:])
		floats.Scale(1/dt, a.Speed[:])
		near(t, "the acceleration", a.Speed[:], c.accel[:], 1e-3)
	}
}

func TestWithoutFrictionEnergyIsKept(t *testing.T) {
	a := New(Config{Start: Joints{0, 1.2, -1.5, 0.3, 0.5, 0}, Tool: 0.2, Payload: 2, Wear: -1}, Mount{})
	energy := func() (kinetic, total float64) {
		e, height := equationsOf(a), a.config.Payload*a.Tip.Z
		for i, l := range links {
			kinetic += a.Speed[i] * floats.Dot(e.inertia[i][:], a.Speed[:]) / 2
			height += l.mass * (a.Frames[i+1].Origin.Z + a.Frames[i+1].Out(l.centre).Z)
		}
		return kinetic, kinetic + gravity*height
	}
	a.Speed = Joints{1, -1, -1, 1, 1, 1}
	a.Drive(Joints{})
	was, before := energy()
	for range 15000 {
		a.Step(2e-5)
	}
	if is, after := energy(); math.Abs(after-before) > 0.005 || math.Abs(is-was) < 1 {
		t.Errorf("the energy went from %g to %g J, and its kinetic part from %g to %g", before, after, was, is)
	}
}

// To the links, a base that turns is the same as a first joint that does.
func TestAMovingBaseLoadsTheJoints(t *testing.T) {
	turned, carried := New(Config{Start: uneven}, Mount{}), New(Config{Start: uneven}, Mount{TurnRate: 2, TurnAccel: 3})
	turned.Speed[0] = 2
	want, got := equationsOf(turned), equationsOf(carried)
	floats.AddScaled(want.bias[:], 3, want.inertia[0][:])
	near(t, "the bias", got.bias[1:], want.bias[1:], 1e-9)
	falling := equationsOf(New(Config{Start: uneven}, Mount{Accel: r3.Vec{Z: -gravity}}))
	near(t, "the bias in free fall", falling.bias[:], make([]float64, 6), 1e-9)
}

func TestBrakesHoldAndStopsStop(t *testing.T) {
	a := New(Config{Start: Joints{2: -1.5}, Payload: 2.5}, Mount{})
	run := func() (hit bool) {
		for range 1000 {
			a.Step(1e-3)
			hit = hit || a.AtStop
		}
		return hit
	}
	run()
	if a.Angle != a.config.Start {
		t.Errorf("on its brakes it has moved to %v", a.Angle)
	}
	a.Drive(Joints{})
	if low, _ := Limits(1); !run() || a.Angle[1] < low-1e-9 {
		t.Errorf("with no torque joint 2 has fallen to %g, and not to its stop", a.Angle[1])
	}
}

func TestSurface(t *testing.T) {
	s := Surface{Normal: r3.Vec{Z: 1}, Curvature: 2, Stiffness: 1e4, Friction: 0.5}
	f := s.force(r3.Vec{Z: -0.001}, r3.Vec{X: 1})
	near(t, "the force", []float64{f.X, f.Y, f.Z}, []float64{-5, 0, 10}, 1e-4)
	if clearance, normal := s.Clearance(r3.Vec{X: 0.1, Z: -0.01}); math.Abs(clearance) > 1e-12 || math.Abs(normal.X/normal.Z-0.2) > 1e-12 {
		t.Errorf("on the dome the clearance is %g and the normal %v", clearance, normal)
	}
	if f := s.force(r3.Vec{Z: -0.001}, r3.Vec{Z: 5}); f != (r3.Vec{}) {
		t.Errorf("it pulls with %v", f)
	}
}

type triple r3.Vec

func (v *triple) UnmarshalText(text []byte) error {
	_, err := fmt.Sscan(string(text), &v.X, &v.Y, &v.Z)
	return err
}

type origin struct {
	XYZ triple `xml:"xyz,attr"`
	RPY triple `xml:"rpy,attr"`
}

func (o origin) from(f Frame, angle float64) Frame {
	turn := func(v r3.Vec) r3.Vec {
		v = r3.Rotate(r3.Rotate(v, angle, r3.Vec{Z: 1}), o.RPY.X, r3.Vec{X: 1})
		return f.Out(r3.Rotate(r3.Rotate(v, o.RPY.Y, r3.Vec{Y: 1}), o.RPY.Z, r3.Vec{Z: 1}))
	}
	return Frame{r3.Add(f.Origin, f.Out(r3.Vec(o.XYZ))), turn(r3.Vec{X: 1}), turn(r3.Vec{Y: 1}), turn(r3.Vec{Z: 1})}
}

func TestURDFAgrees(t *testing.T) {
	var urdf struct {
		Joints []struct {
			Origin origin `xml:"origin"`
			Limit  struct {
				Lower float64 `xml:"lower,attr"`
				Upper float64 `xml:"upper,attr"`
			} `xml:"limit"`
		} `xml:"joint"`
		Links []struct {
			Centre origin `xml:"inertial>origin"`
		} `xml:"link"`
	}
	data, err := os.ReadFile("../../urdf/puma560.urdf")
	if err == nil {
		err = xml.Unmarshal(data, &urdf)
	}
	if err != nil || len(urdf.Joints) != 7 {
		t.Fatalf("%d joints: %v", len(urdf.Joints), err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 10 {
		var q Joints
		for i := range q {
			q[i] = 6*random.Float64() - 3
		}
		a := New(Config{Start: q, Tool: 0.1}, Mount{})
		f := a.Frames[0]
		for i, joint := range urdf.Joints[:6] {
			f = joint.Origin.from(f, q[i])
			centre := a.Frames[i+1]
			centre.Origin = r3.Add(centre.Origin, centre.Out(links[i].centre))
			near(t, fmt.Sprint("the inertia's frame of link ", i+1), rows(urdf.Links[i+1].Centre.from(f, 0)), rows(centre), 1e-9)
			low, high := Limits(i)
			near(t, "a joint's limits", []float64{joint.Limit.Lower, joint.Limit.Upper}, []float64{low, high}, 1e-6)
		}
		tool := a.Frames[6]
		tool.Origin = a.Tip
		near(t, "the tool", rows(urdf.Joints[6].Origin.from(f, 0)), rows(tool), 1e-9)
	}
}
