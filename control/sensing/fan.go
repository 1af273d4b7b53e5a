package sensing

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Fan is where the beams of a scan lie. Each starts a little further on than the one
// before, if the robot has moved meanwhile.
type Fan struct {
	Origin, Stride r2.Vec  // of the first beam, and from each to the next
	First, Step    float64 // rad: the same, in the mean
	Beams          int

	axis r2.Vec  // along First
	curl float64 // rad: half of what each step is less than the one before
}

// OnRobot returns the beams in the base frame.
func (s *Sweep) OnRobot() Fan {
	first, step := s.angles()
	return Fan{Origin: s.Mount.Point(), First: first, Step: step, Beams: len(s.Ranges), axis: geom.Direction(first)}
}

// OnFloor returns the beams in the frame that s.Robot is given in.
func (s *Sweep) OnFloor() Fan {
	first, step := s.angles()
	f := Fan{Origin: s.Robot.Apply(s.Mount.Point()), First: s.Robot.Heading + first, Step: step, Beams: len(s.Ranges)}
	gaps := float64(f.Beams - 1)
	// No robot turns half as fast as its scanner, but odometry may jump.
	if s.Duration != 0 && math.Abs(s.Start.Heading)+4*math.Abs(s.Bend) < math.Abs(step)*gaps/2 {
		last := f.Origin
		f.Origin = s.Robot.Apply(s.Start.Apply(s.Mount.Point()))
		f.Stride = r2.Scale(1/gaps, r2.Sub(last, f.Origin))
		f.First, f.Step, f.curl = f.First+s.Start.Heading, step-s.Start.Heading/gaps, 4*s.Bend/(gaps*gaps)
	}
	f.axis = geom.Direction(f.First)
	return f
}

// Grouped returns the fan of the middles of each run of so many beams.
func (f Fan) Grouped(size int) Fan {
	middle, scale := float64(size-1)/2, float64(size)
	return Fan{
		Origin: f.From(middle), Stride: r2.Scale(scale, f.Stride), First: f.Angle(middle), Step: scale * f.Step, Beams: (f.Beams + size - 1) / size,
		axis: geom.Direction(f.Angle(middle)), curl: scale * scale * f.curl,
	}
}

// From returns where a beam starts.
func (f *Fan) From(beam float64) r2.Vec { return r2.Add(f.Origin, r2.Scale(beam, f.Stride)) }

// Angle returns where a beam points.
func (f *Fan) Angle(beam float64) float64 { return f.First + beam*f.Step + f.bend(beam) }

func (f *Fan) bend(beam float64) float64 { return f.curl * beam * (float64(f.Beams-1) - beam) }

// Directions goes through the beams of a fan without trigonometry.
type Directions struct{ along, by, curl r2.Vec }

// Directions starts at the first beam.
func (f *Fan) Directions() Directions {
	return Directions{f.axis, geom.Direction(f.Step + f.bend(1)), geom.Direction(-2 * f.curl)}
}

// Next returns the direction of the next beam.
func (d *Directions) Next() r2.Vec {
	along := d.along
	d.along, d.by = geom.Turned(along, d.by), geom.Turned(d.by, d.curl)
	return along
}

// Find returns which beam, with its fraction, points at p, and from how far. Beams are
// counted on past the last, for a whole turn.
func (f *Fan) Find(p r2.Vec) (beam, distance float64) {
	perStep, last := 1/f.Step, float64(f.Beams-1)
	mirror, from := math.Copysign(1, perStep), last/2
	for tries := 3; ; tries-- {
		to := r2.Sub(p, f.From(from))
		beam = bearing(r2.Dot(f.axis, to), mirror*r2.Cross(f.axis, to)) * mirror * perStep
		next := last
		if beam < last {
			beam -= f.bend(beam) * perStep
			next = beam
		}
		// It is near enough once the next try could not move it by a quarter of a beam.
		shift := 4 * (next - from) * perStep
		if tries == 1 || shift*shift*r2.Norm2(f.Stride) <= r2.Norm2(to) {
			return beam, geom.Length(r2.Sub(p, f.From(next)))
		}
		from = next
	}
}

// bearing is the arctangent from 0 to 2π, to within 2e-5 rad, at a fraction of the cost
// of math.Atan2.
func bearing(x, y float64) float64 {
	near, far := math.Abs(y), math.Abs(x)
	steep := near > far
	if steep {
		near, far = far, near
	}
	if far == 0 {
		return 0
	}
	t := near / far
	q := t * t
	angle := t * (0.9998660 + q*(-0.3302995+q*(0.1801410+q*(-0.0851330+q*0.0208351))))
	if steep {
		angle = math.Pi/2 - angle
	}
	if x < 0 {
		angle = math.Pi - angle
	}
	if y < 0 {
		angle = 2*math.Pi - angle
	}
	return angle
}
