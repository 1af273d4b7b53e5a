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
	mostMarks = 4096  // of one scanner; of earlier scans, the furthest give way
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
	smear
}

// scanner remembers what a laser scanner has found. Only the same scanner can unsay it:
// another may look over it.
type scanner struct {
	name  string
	taken time.Duration
	marks []mark
	polar [][2]float64 // for revise: the range and the beam of each mark

	smeared []*mark // for gather

	// The latest scan.
	ranges           []float64 // +Inf for nothing, NaN for no answer, 0 for the robot itself
	onRobot, onFloor sensing.Fan
	from, oldest     r2.Vec  // where the robot was, and may have been for its oldest beam
	sight            float64 // m from the scanner; 0 if no beam has answered
	noise            float64
}

// take replaces the marks that a sweep has seen anew, and keeps the others that lie
// within keep of the robot.
func (sc *scanner) take(c *Config, s *sensing.Sweep, keep, driven float64) {
	sc.read(s)
	sc.taken, sc.noise = s.Taken, s.Noise
	sc.from, sc.oldest = s.Robot.Point(), s.Robot.Apply(s.Bounds[0].Point())
	sc.sight = min(sc.sight, keep-geom.Length(sc.onRobot.Origin))
	sc.revise(c, s, keep)

	earlier := len(sc.marks)
	fan, moved := &sc.onFloor, s.Bounds != [2]geom.Pose{}
	bounds := [2]frame{newFrame(s.Robot.Compose(s.Bounds[0])), newFrame(s.Robot.Compose(s.Bounds[1]))}
	onFloor, onRobot, gap := fan.Directions(), sc.onRobot.Directions(), math.Abs(fan.Step)
	for i := 0; i < len(sc.ranges); {
		first, beam, count := sc.ranges[i], i, 1
		way, localWay := onFloor.Next(), onRobot.Next()
		// Close by, the beams are denser than need be, and the nearest echo stands for a few.
		for i++; i < len(sc.ranges) && first > 0 && float64(count)*gap*first < 2*grain && math.Abs(sc.ranges[i]-first) < behind; i++ {
			along, localAlong := onFloor.Next(), onRobot.Next()
			if sc.ranges[i] < sc.ranges[beam] && sc.ranges[i] > 0 {
				beam, way, localWay = i, along, localAlong
			}
			count++
		}
		d := sc.ranges[beam]
		m := mark{at: r2.Add(fan.From(float64(beam)), r2.Scale(d, way)), driven: driven, pad: float32(d * gap * float64(count+1) / 2)}
		if !(d > 0 && r2.Norm2(r2.Sub(m.at, sc.from)) <= keep*keep) {
			continue
		}
		if moved {
			local := r2.Add(sc.onRobot.Origin, r2.Scale(d, localWay))
			m.smear = newSmear(r2.Sub(bounds[0].apply(local), m.at), r2.Sub(bounds[1].apply(local), m.at))
		}
		sc.marks = append(sc.marks, m)
	}
	for within := 0.9 * keep; len(sc.marks) > mostMarks; within *= 0.9 {
		kept := slices.DeleteFunc(sc.marks[:earlier], func(m mark) bool { return !(r2.Norm2(r2.Sub(m.at, sc.from)) < within*within) })
		sc.marks = append(kept, sc.marks[earlier:]...)
		earlier = len(kept)
	}
}

func (sc *scanner) read(s *sensing.Sweep) {
	group := (len(s.Ranges) + mostBeams - 1) / mostBeams
	sc.onRobot, sc.onFloor = s.OnRobot().Grouped(group), s.OnFloor().Grouped(group)
	sc.ranges, sc.sight = sc.ranges[:0], 0
	nearest, left := math.NaN(), group
	for i, raw := range s.Ranges {
		kind, d, _ := s.Read(raw)
		if kind == sensing.Clear {
			d = math.Inf(1)
		}
		switch {
		case kind != sensing.Invalid:
			sc.sight = s.Max
			if !(nearest < d) || nearest == 0 {
				nearest = max(d, grain) // Even what touches a sensor lies to one side of it.
			}
		case raw == sensing.Masked && math.IsNaN(nearest):
			nearest = 0
		}
		left--
		if left == 0 || i == len(s.Ranges)-1 {
			sc.ranges, nearest, left = append(sc.ranges, nearest), math.NaN(), group
		}
	}
}

// revise weighs each mark against the two beams that it lies between.
func (sc *scanner) revise(c *Config, s *sensing.Sweep, keep float64) {
	n, gap := len(sc.ranges), math.Abs(sc.onFloor.Step)
	turn, tolerance := 2*math.Pi/gap, grain+2*s.Noise
	round := float64(n) > turn-0.5
	// In a loop of its own, this does not wait on branches that noise makes hard to predict.
	polar := slices.Grow(sc.polar[:0], len(sc.marks))[:len(sc.marks)]
	for i := range polar {
		polar[i][1], polar[i][0] = sc.onFloor.Find(sc.marks[i].at)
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
			near, far := max(d-behind, grain), d+tolerance
			switch {
			case a >= near && a <= far || b >= near && b <= far:
				continue
			case a < near && b < near:
				// It is hidden, so no scan can unsay it, and its smear and pad would bar the open floor for good.
				if a > 0 && b > 0 {
					m.shrink()
					m.pad /= 2
				}
			case d < s.Min && !(a > far && b > far): // too near to measure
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
// the base frame, or 0 if it does not look that way, or only at the robot itself.
func (sc *scanner) sees(along r2.Vec) float64 {
	fan := &sc.onRobot
	span, direction := fan.Step*float64(fan.Beams-1), math.Atan2(along.Y, along.X)
	if sc.sight == 0 || between(direction, fan.First+span/2) > math.Abs(span/2)+math.Abs(fan.Step) {
		return 0
	}
	beam, _ := fan.Find(r2.Add(fan.Origin, along))
	if beam < float64(fan.Beams) && sc.ranges[int(beam)] == 0 && !sc.glimpses(direction) {
		return 0
	}
	return sc.sight + r2.Dot(fan.Origin, along)
}

// glimpses reports whether any beam near a direction gets past the robot itself.
func (sc *scanner) glimpses(direction float64) bool {
	for i, d := range sc.ranges {
		if d != 0 && between(direction, sc.onRobot.Angle(float64(i))) <= sensing.Glance {
			return true
		}
	}
	return false
}
