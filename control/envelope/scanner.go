package envelope

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	mostBeams = 1440  // a scan with more is read in groups, each for its nearest echo
	mostMarks = 4096  // of one scanner; the oldest give way
	grain     = 0.004 // m: how finely echoes are told apart
	behind    = 0.05  // m: an echo this much nearer than a mark still stands for it
	slip      = 0.02  // of odometry, as a share of the distance driven
	mostSlip  = 0.05  // m
)

// mark is a place, in the frame of odometry, where a beam has found something.
type mark struct {
	at     r2.Vec
	driven float64 // by the robot until then
	pad    float32 // m: how far the thing may reach toward the next beam
	doubt  float32 // it is dropped at 1
}

// scanner remembers what a laser scanner has found. Only the same scanner can unsay it:
// another may look over it.
type scanner struct {
	name  string
	taken time.Duration
	marks []mark
	polar [][2]float64 // for revise: the range and the beam of each mark

	// The latest scan.
	ranges      []float64 // +Inf for nothing, NaN for no answer
	first, step float64   // rad, in the base frame
	from        r2.Vec    // where the robot was
	mount       r2.Vec
	sight       float64 // m from the scanner; 0 if no beam has answered
	noise       float64
}

// take replaces the marks that a sweep has seen anew, and keeps the others that lie
// within keep of the robot.
func (sc *scanner) take(c *Config, s *sensing.Sweep, keep, driven float64) {
	sc.read(s)
	sc.taken, sc.from, sc.mount, sc.noise = s.Taken, s.Robot.Point(), s.Mount.Point(), s.Noise
	sc.sight = min(sc.sight, keep-geom.Length(sc.mount))
	eye := newFrame(geom.Pose{Heading: s.Robot.Heading + sc.first})
	origin := s.Robot.Apply(sc.mount)
	eye.X, eye.Y = origin.X, origin.Y
	sc.revise(c, s, &eye, keep)

	along, by := eye.axis, geom.Direction(sc.step)
	gap := math.Abs(sc.step)
	for i := 0; i < len(sc.ranges); {
		first, d, way, count := sc.ranges[i], sc.ranges[i], along, 1
		along = turned(along, by)
		// Close by, the beams are denser than need be, and the nearest echo stands for a few.
		for i++; i < len(sc.ranges) && float64(count)*gap*first < 2*grain && math.Abs(sc.ranges[i]-first) < behind; i++ {
			if sc.ranges[i] < d {
				d, way = sc.ranges[i], along
			}
			along, count = turned(along, by), count+1
		}
		at := r2.Add(origin, r2.Scale(d, way))
		if away := r2.Norm2(r2.Sub(at, sc.from)); away <= keep*keep && away >= c.SelfRadius*c.SelfRadius {
			sc.marks = append(sc.marks, mark{at: at, driven: driven, pad: float32(d * gap * float64(count+1) / 2)})
		}
	}
	if extra := len(sc.marks) - mostMarks; extra > 0 {
		sc.marks = slices.Delete(sc.marks, 0, extra)
	}
}

func (sc *scanner) read(s *sensing.Sweep) {
	group := (len(s.Ranges) + mostBeams - 1) / mostBeams
	sc.first, sc.step = s.First+s.Step*float64(group-1)/2, s.Step*float64(group)
	if s.UpsideDown {
		sc.first, sc.step = -sc.first, -sc.step
	}
	sc.first, sc.ranges, sc.sight = sc.first+s.Mount.Heading, sc.ranges[:0], 0
	nearest, left := math.NaN(), group
	for i, raw := range s.Ranges {
		if kind, d, _ := s.Read(raw); kind != sensing.Invalid {
			if sc.sight = s.Max; kind == sensing.Clear {
				d = math.Inf(1)
			}
			if !(nearest < d) {
				nearest = max(d, grain) // Even what touches a sensor lies to one side of it.
			}
		}
		if left--; left == 0 || i == len(s.Ranges)-1 {
			sc.ranges, nearest, left = append(sc.ranges, nearest), math.NaN(), group
		}
	}
}

// revise weighs each mark against the two beams that it lies between.
func (sc *scanner) revise(c *Config, s *sensing.Sweep, eye *frame, keep float64) {
	n, gap, mirror := len(sc.ranges), math.Abs(sc.step), math.Copysign(1, sc.step)
	perGap, turn, tolerance := 1/gap, 2*math.Pi/gap, grain+2*s.Noise
	round := float64(n) > turn-0.5
	// In a loop of its own, this does not wait on branches that noise makes hard to predict.
	polar := slices.Grow(sc.polar[:0], len(sc.marks))[:len(sc.marks)]
	for i := range polar {
		to := eye.undo(sc.marks[i].at)
		polar[i] = [2]float64{geom.Length(to), bearing(to.X, mirror*to.Y) * perGap}
	}
	kept := sc.marks[:0]
	for k := range sc.marks {
		m := &sc.marks[k]
		if r2.Norm2(r2.Sub(m.at, sc.from)) > keep*keep {
			continue
		}
		d, beam := polar[k][0], polar[k][1]
		if !round && beam > turn-0.25 {
			beam = 0
		}
		if (round || beam <= float64(n)-0.75) && d <= s.Max {
			i := min(int(beam), n-1)
			a, b := sc.ranges[i], sc.ranges[min(i+1, n-1)]
			if round && i == n-1 {
				b = sc.ranges[0]
			}
			near, far := d-behind, d+tolerance
			switch {
			case a >= near && a <= far || b >= near && b <= far:
				continue
			case a < near && b < near, d < s.Min && !(a > far && b > far): // hidden, or too near to measure
			case a > far && b > far && d*gap <= c.Thinnest:
				m.doubt += 0.5 // Once may be a lost echo.
			default:
				m.doubt += float32(0.125 * min(1, c.Thinnest/(d*gap)))
			}
		}
		if m.doubt < 1 {
			kept = append(kept, *m)
		}
	}
	sc.marks, sc.polar = kept, polar
}

// sees returns how far from the robot's centre the scanner has seen along a direction of
// the base frame, or 0 if it does not look that way.
func (sc *scanner) sees(along r2.Vec) float64 {
	span := sc.step * float64(len(sc.ranges)-1)
	if sc.sight == 0 || between(math.Atan2(along.Y, along.X), sc.first+span/2) > math.Abs(span/2)+math.Abs(sc.step) {
		return 0
	}
	return sc.sight + r2.Dot(sc.mount, along)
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
