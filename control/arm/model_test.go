package arm

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// The expected values are those of Corke's Robotics Toolbox for the same model.
var nominal, uneven, ones = Joints{0, math.Pi / 4, math.Pi, 0, math.Pi / 4, 0}, Joints{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}, Joints{1, 1, 1, 1, 1, 1}

func near(t *testing.T, what string, got, want Joints, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got[:], want[:], math.Inf(1)) <= tolerance) {
		t.Errorf("%s is %.5f, want %.5f", what, got, want)
	}
}

func anywhere(random *rand.Rand) (q Joints) {
	for i := range q {
		q[i] = lowest[i] + 0.05 + random.Float64()*(highest[i]-lowest[i]-0.1)
	}
	return q
}

func determinant(q Joints) float64 {
	j := mat.NewDense(6, 6, nil)
	for i, column := range (Model{}).Forward(q).Jacobian {
		numbers := column.numbers()
		j.SetCol(i, numbers[:])
	}
	return mat.Det(j)
}

func TestReferenceValues(t *testing.T) {
	tool := Model{}.Forward(uneven).Tool
	near(t, "the position and z axis", Screw{tool.Position, tool.Rotation.Z}.numbers(), Joints{0.2478, -0.12594, 0.47446, -0.78558, -0.26646, 0.55845}, 5e-6)
	near(t, "the x and y axes", Screw{tool.Rotation.X, tool.Rotation.Y}.numbers(), Joints{0.1217, 0.81836, 0.56167, -0.60667, 0.5092, -0.61046}, 5e-6)
	near(t, "det J", Joints{determinant(uneven), determinant(nominal)}, Joints{0.020273, -0.078617}, 5e-7)
	c := Model{}.Forward(nominal)
	for i, want := range [6]Joints{
		{0.15005, 0.5963, 0, 0, 0, 1}, {0.01435, 0, 0.5963, 0, -1, 0}, {0.31968, 0, 0.29097, 0, -1, 0},
		{0, 0, 0, 0.70711, 0, -0.70711}, {0, 0, 0, 0, -1, 0}, {0, 0, 0, 1, 0, 0},
	} {
		near(t, "a column of J", c.Jacobian[i].numbers(), want, 5e-6)
	}
	near(t, "gravity", c.Torque(Joints{}, Joints{}), Joints{0, 31.6399, 6.0351, 0, 0.0283, 0}, 5e-5)
	near(t, "the torque to speed up", c.Torque(Joints{}, ones), Joints{3.3531, 36.0025, 7.426, 0.19, 0.2034, 0.1941}, 5e-5)
	// Friction is rounded off about zero, which costs 0.0002 N·m at 1 rad/s.
	near(t, "the torque to move", c.Torque(ones, Joints{}), Joints{29.1421, 56.5044, 16.3528, 1.2645, 1.1239, 0.5196}, 3e-4)
	near(t, "the torque for both", c.Torque(ones, ones), Joints{32.4952, 60.867, 17.7436, 1.4545, 1.2991, 0.7138}, 3e-4)
}

func TestInverseUndoesForward(t *testing.T) {
	random, m := rand.New(rand.NewPCG(1, 1)), Model{Tool: 0.2}
	for i := range 200 {
		q := anywhere(random)
		if i%10 == 0 {
			q[4] = 0
		}
		f, pose := Factors(q), m.Forward(q).Tool
		near(t, "det J by its factors", Joints{a2 * a2 * forearm * f[0] * f[1] * f[2]}, Joints{determinant(q)}, 1e-12)
		same, err := m.Inverse(pose, q)
		other, otherErr := m.Inverse(pose, anywhere(random))
		if err != nil || otherErr != nil || Beyond(other, 0) > 0 {
			t.Fatalf("at %v: %v, %v, %v", q, err, otherErr, other)
		}
		near(t, "the nearest branch", same, q, 1e-6)
		near(t, "the error of another", m.Forward(other).Tool.To(pose).numbers(), Joints{}, 1e-6)
	}
	for _, p := range []r3.Vec{{X: 0.878}, {X: 0.1, Z: 0.5}, {X: math.NaN()}} {
		if _, err := (Model{}).Inverse(Pose{p, identity}, Joints{}); !errors.Is(err, ErrOutOfReach) {
			t.Errorf("at %v: %v", p, err)
		}
	}
}

func TestHalfTurns(t *testing.T) {
	for _, to := range []Rotation{RPY(math.Pi, 0, 0), RPY(0, math.Pi, 1), RPY(0, 0, math.Pi), RPY(3.14159, 0, 0)} {
		if got := identity.turned(identity.turnTo(to)); r3.Norm(r3.Sub(got.X, to.X))+r3.Norm(r3.Sub(got.Z, to.Z)) > 1e-6 {
			t.Errorf("got %v, want %v", got, to)
		}
	}
}

func TestEstimate(t *testing.T) {
	const degree = math.Pi / 180
	for _, c := range []struct {
		q, speed Joints
		want     Singularity
	}{
		{nominal, ones, Regular},
		{Joints{1: 135 * degree, 2: -177.308 * degree, 4: 1}, Joints{}, Shoulder},
		{Joints{2: -87.308 * degree, 4: 1}, Joints{}, Elbow},
		{Joints{}, Joints{}, Wrist},
		{Joints{4: 0.2}, Joints{4: 1.5}, Regular},
		{Joints{4: 0.2}, Joints{4: -1.5}, Wrist}, // it would stop there
		{Joints{4: 0.2}, Joints{4: -2.5}, Wrist}, // it would stop beyond
	} {
		if got := Estimate(c.q, c.speed, 0.12); got != c.want {
			t.Errorf("at %v with %v: got %q, want %q", c.q, c.speed, got, c.want)
		}
	}
}

// Whatever the state and the last command, each law goes on from that command, and does not
// merely put its jump off by a cycle.
func TestEveryLawJoins(t *testing.T) {
	random, m := rand.New(rand.NewPCG(2, 2)), Model{Tool: 0.1}
	for tried := 0; tried < 20; {
		s := &State{Angle: anywhere(random), Force: r3.Vec{Z: 8}}
		s.Chain = m.Forward(s.Angle)
		to := s.Tool.Moved(0.05, Screw{Linear: r3.Vec{X: 1}})
		cparc, err := m.MoveTool(s, Pace{Joint: 0.1}, to)
		reach, other := m.NewReach(s, to, true, 0.1)
		if err != nil || other != nil || Estimate(s.Angle, s.Speed, 0.3) != Regular {
			continue
		}
		tried++
		stroke := Stroke{to, r3.Vec{Z: -1}, 10, 0.05}
		last := s.Torque(Joints{}, Joints{}).plus(0.2, peaks)
		for name, law := range map[string]Law{
			CPA: Stop(s), CPARC: cparc, CHP: Hybrid(s, stroke), CHE: m.External(s, stroke), CIMP: Impedance(s, to, 0.05), Coupled: reach,
		} {
			jump := law.Torque(s, 0).plus(-1, last).Largest()
			law.Join(s, last)
			near(t, "the first command of "+name, law.Torque(s, 0), last, 1e-9)
			near(t, "the second command of "+name, law.Torque(s, 0.002), last, 0.05*jump)
		}
	}
}
