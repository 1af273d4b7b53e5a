package mapping

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxScanners is the most laser scanners that a map takes.
const MaxScanners = 16

const (
	grain      = 0.035 // m: an echo this near a mark is of the same thing
	mostWeight = 20    // so that a mark follows a slow drift of the pose
	looks      = 3     // past a mark, after which it goes: one or two may be lost echoes
	graze      = 0.03  // m: a beam that ends this far beside a mark may be of its edge
	feeling    = 30 * time.Second
	// shortestPause between two echoes is a break. It is longer for a slow sensor.
	shortestPause = 600 * time.Millisecond
)

// Add takes a sweep, whose Robot is in the frame of the map, or says what is wrong with it.
func (m *Map) Add(s *sensing.Sweep) error {
	if err := s.Check(); err != nil {
		return err
	}
	eye := s.Robot.Compose(s.Mount)
	if !(math.Abs(eye.X) <= world.MaxCoordinate && math.Abs(eye.Y) <= world.MaxCoordinate && 0*eye.Heading == 0) {
		return errors.New("the sensor is not on any floor")
	}
	m.now, m.passed = s.Taken, nil
	if len(s.Ranges) == 1 {
		m.coned = true
		m.addCone(s, eye)
		return nil
	}
	source := slices.Index(m.scanners, s.Source)
	if source < 0 && len(m.scanners) == MaxScanners {
		return fmt.Errorf("there are more than %d scanners", MaxScanners)
	} else if source < 0 {
		source = len(m.scanners)
		m.scanners = append(m.scanners, s.Source)
	}
	m.addScan(s, eye, uint8(firstScanner+source))
	return nil
}

func (m *Map) addScan(s *sensing.Sweep, eye geom.Pose, source uint8) {
	fan, reach, merge := s.OnFloor(), min(s.Max, m.cfg.Range), max(grain, 3*s.Noise)
	m.ranges = m.ranges[:0]
	for _, raw := range s.Ranges {
		kind, d, _ := s.Read(raw)
		if kind == sensing.Clear {
			d = math.Inf(1)
		}
		m.ranges = append(m.ranges, d)
	}
	m.lookPast(&fan, reach, grain/2+2*s.Noise, source)

	_, fresh := m.sweep(s, eye, 0)
	for i, d := range m.ranges {
		if d == 0 {
			continue
		}
		origin, along := fan.From(float64(i)), geom.Direction(fan.Angle(float64(i)))
		if fresh && !m.cfg.MarksOnly {
			// Near the scanner many beams cross each cell. Each starts where those
			// with twice its spacing have spread to half a cell apart.
			spacing := math.Ldexp(math.Abs(fan.Step), bits.TrailingZeros(uint(i)))
			m.see(origin, along, Resolution/4/spacing, min(d, reach), seen)
		}
		if at := r2.Add(origin, r2.Scale(d, along)); d <= reach && !m.known(at, merge) {
			m.hit(at, merge, 0, source, s.Taken)
		}
	}
}

// lookPast doubts each mark of a scanner that all the beams near it have passed.
func (m *Map) lookPast(fan *sensing.Fan, reach, tolerance float64, source uint8) {
	n, gap := len(m.ranges), math.Abs(fan.Step)
	turn := 2 * math.Pi / gap
	// On a robot that turns, the last beams may overlap the first.
	n = int(min(float64(n), max(math.Round(turn), 1)))
	m.doubt(around(fan.From(float64(n)/2), reach), source, func(at r2.Vec) bool {
		beam, d := fan.Find(at)
		if d > reach || d == 0 {
			return false
		}
		width := min(graze/(d*gap), float64(n))
		for i := int(math.Floor(beam - width)); i <= int(math.Ceil(beam+width)); i++ {
			k := i
			if float64(n) > turn-1.5 {
				k = (i + 2*n) % n
			}
			if k < 0 || k >= n || m.ranges[k] < d+tolerance {
				return false
			}
		}
		// Where the beams are far apart, a post can stand between two.
		return math.Abs(beam-math.Round(beam)) <= width
	})
}

// sweep returns a sensor's last range, and whether this reading is worth tracing across the
// grid. A robot that stands sees the same floor, until something moves away.
func (m *Map) sweep(s *sensing.Sweep, eye geom.Pose, distance float64) (last float64, fresh bool) {
	v, again := m.swept[s.Source]
	fresh = !again || geom.Distance(v.eye.Point(), eye.Point()) > Resolution || math.Abs(geom.WrapAngle(v.eye.Heading-eye.Heading)) > 0.05 ||
		s.Taken-v.traced >= time.Second
	last, v.distance = v.distance, distance
	m.pause = min(max(5*(s.Taken-v.taken)/2, shortestPause), 4*shortestPause)
	v.taken = s.Taken
	if fresh {
		v.eye, v.traced = eye, s.Taken
	}
	if again || len(m.swept) < sensing.MaxSources {
		m.swept[s.Source] = v
	}
	return last, fresh
}

func (m *Map) known(p r2.Vec, within float64) bool { return m.Known != nil && m.Known(p, within) }

// doubt counts a look against each mark of a source in a box that has been passed.
func (m *Map) doubt(box r2.Box, source uint8, passed func(r2.Vec) bool) {
	m.passed = passed
	for t := range m.within(box) {
		kept := t.marks[:0]
		for _, k := range t.marks {
			if k.source == source && passed(k.at) {
				k.doubt++
			}
			if k.doubt < looks && (k.source != felt || m.now-k.seen < feeling) {
				kept = append(kept, k)
			}
		}
		t.marks = kept
	}
}

// hit adds an echo to the nearest mark within a distance, or makes a mark of it.
func (m *Map) hit(p r2.Vec, within, vague float64, source uint8, now time.Duration) {
	var home *tile
	index, least := 0, within*within
	for t := range m.within(around(p, min(within, tileSide))) {
		for i := range t.marks {
			if d := r2.Norm2(r2.Sub(t.marks[i].at, p)); d < least && t.marks[i].source == source {
				home, index, least = t, i, d
			}
		}
	}
	next := mark{at: p, seen: now, lapses: now + m.pause, source: source, weight: 1, vague: float32(vague)}
	if home != nil {
		old := &home.marks[index]
		old.echo(now, m.pause)
		next.lasted, next.fresh = old.lasted, true
		next.vague = min(next.vague, old.vague)
		next.weight = min(old.weight+1, mostWeight)
		next.at = geom.Lerp(old.at, p, 1/float64(next.weight))
		if cellOf(next.at).tile() == home.key {
			*old = next
			return
		}
		home.marks = slices.Delete(home.marks, index, index+1)
	}
	if t := m.claim(cellOf(next.at).tile()); len(t.marks) < mostMarks {
		t.marks = append(t.marks, next)
	}
}

// see notes the cells along a part of a beam.
func (m *Map) see(origin, along r2.Vec, from, to float64, as layer) {
	var t *tile
	for d := from; d <= to; d += Resolution / 1.5 {
		c := cellOf(r2.Add(origin, r2.Scale(d, along)))
		if t == nil || t.key != c.tile() {
			t = m.claim(c.tile())
		}
		t.cells[as] |= c.bit()
	}
}
