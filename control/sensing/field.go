package sensing

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on what a field takes.
const (
	MaxSources = 1024
	MaxBeams   = 100_000 // in one sweep
)

const (
	slip   = 0.03 // of odometry, as a share of the distance driven
	misses = 3    // readings for which an echo is held, however slowly they come
)

// Sweep is a raw reading: the beams of a scan, or the one of a transducer.
type Sweep struct {
	Source     string
	Taken      time.Duration
	Robot      geom.Pose // in the odometry frame, when it was taken
	Mount      geom.Pose // in the base frame
	UpsideDown bool

	First, Step float64 // rad: the angle of the first beam, and from each to the next
	Cone        float64 // rad: the whole width of a beam
	Min, Max    float64 // m: what the sensor can measure
	Noise       float64 // m: standard deviation
	Ranges      []float32
}

// Check reports what is wrong with a sweep.
func (s *Sweep) Check() error {
	switch {
	case len(s.Ranges) == 0 || len(s.Ranges) > MaxBeams:
		return fmt.Errorf("it has %d beams, and must have from 1 to %d", len(s.Ranges), MaxBeams)
	case 0*(s.First+s.Step+s.Cone+s.Noise) != 0 || s.Cone < 0 || s.Noise < 0:
		return errors.New("its angles or its noise are not finite, or its cone is negative")
	case s.Step == 0 && len(s.Ranges) > 1:
		return errors.New("its beams all have one angle")
	case !(s.Min >= 0 && s.Max >= s.Min && s.Max > 0) || math.IsInf(s.Min, 0):
		return fmt.Errorf("it measures from %.3g to %.3g m", s.Min, s.Max)
	}
	return nil
}

// Read gives the meaning of one range.
func (s *Sweep) Read(raw float32) (kind Kind, distance, tolerance float64) {
	switch d := float64(raw); {
	case math.IsInf(d, -1):
		return TooClose, s.Min / 2, s.Min / 2
	case math.IsInf(d, 1) || raw > float32(s.Max):
		return Clear, s.Max, 0
	case d > 0 && raw >= float32(s.Min):
		return Echo, d, 2 * s.Noise
	}
	return Invalid, 0, 0
}

// ray is a reading in the odometry frame.
type ray struct {
	kind                Kind
	from                r2.Vec // where the robot was
	origin, direction   r2.Vec
	distance, tolerance float64
	taken               time.Duration
}

func (r *ray) end() r2.Vec { return r2.Add(r.origin, r2.Scale(r.distance, r.direction)) }

type beam struct {
	latest, held ray // the kind of held is Invalid if there is none
	missed       int // readings since held
	doubt        int // readings for which silence may still be a lost echo
}

// take replaces the latest reading. An echo that the new one looks past is held: it
// may have been lost, or have slipped between two cones.
func (b *beam) take(next ray, memory time.Duration) {
	if b.missed++; b.missed >= misses && next.taken-b.held.taken > memory {
		b.held.kind = Invalid
	}
	if b.latest.kind == Echo && next.kind != TooClose {
		was := geom.Distance(next.origin, b.latest.end())
		gone := next.kind != Echo || next.distance > was+next.tolerance
		if gone && (b.held.kind != Echo || was < geom.Distance(next.origin, b.held.end())+next.tolerance) {
			b.held, b.missed = b.latest, 0
		}
	}
	if b.doubt = max(b.doubt-1, 0); next.kind == Echo {
		b.doubt = misses
	}
	if b.latest = next; next.kind == Clear && b.doubt > 0 {
		b.latest.kind = Invalid
	}
}

type source struct {
	name          string
	taken         time.Duration
	spread, reach float64
	beams         []beam
}

// Field keeps the latest readings of a robot's sensors, fixed to the floor by odometry.
type Field struct {
	timeout, memory time.Duration
	sources, fresh  []*source
	named           map[string]*source
	view            View
}

// NewField returns a field in which a reading counts until it is as old as timeout,
// and an echo that a beam no longer finds is held for memory.
func NewField(timeout, memory time.Duration) *Field {
	return &Field{timeout: timeout, memory: memory, named: map[string]*source{}}
}

// Add takes a sweep, or says what is wrong with it. It does not keep s.Ranges.
func (f *Field) Add(s *Sweep) error {
	if err := s.Check(); err != nil {
		return err
	}
	src := f.named[s.Source]
	switch {
	case src == nil && len(f.sources) == MaxSources:
		return fmt.Errorf("there are more than %d sensors", MaxSources)
	case src == nil:
		src = &source{name: s.Source}
		f.named[s.Source], f.sources = src, append(f.sources, src)
	case s.Taken < src.taken:
		return nil // A newer one has overtaken it.
	}
	// Some scanners give a few beams more or fewer each turn.
	if more := len(s.Ranges) - len(src.beams); more > 0 {
		src.beams = append(src.beams, make([]beam, more)...)
	}
	src.beams, src.taken, src.spread, src.reach = src.beams[:len(s.Ranges)], s.Taken, min(s.Cone/2, math.Pi), s.Max
	first, step := s.First, s.Step
	if s.UpsideDown {
		first, step = -first, -step
	}
	sensor := s.Robot.Compose(s.Mount)
	next, by := ray{from: s.Robot.Point(), origin: sensor.Point(), direction: geom.Direction(sensor.Heading + first), taken: s.Taken}, geom.Direction(step)
	for i, raw := range s.Ranges {
		next.kind, next.distance, next.tolerance = s.Read(raw)
		src.beams[i].take(next, f.memory)
		next.direction = turned(next.direction, by)
	}
	return nil
}

// Silent lists the sources whose latest readings are too old to count.
func (f *Field) Silent(now time.Duration) (names []string) {
	for _, src := range f.sources {
		if now-src.taken > f.timeout {
			names = append(names, src.name)
		}
	}
	return names
}

// View returns the fresh readings as seen from a pose in the odometry frame. It is
// valid until the next call.
func (f *Field) View(now time.Duration, robot geom.Pose) View {
	back, at := geom.Direction(-robot.Heading), robot.Point()
	place := func(src *source, r *ray) Return {
		return Return{
			Source: src.name, Kind: r.kind, Origin: turned(r2.Sub(r.origin, at), back), Direction: turned(r.direction, back),
			Range: r.distance, Tolerance: r.tolerance + slip*geom.Distance(r.from, at), Spread: src.spread, Reach: src.reach, Age: now - r.taken,
		}
	}
	f.view, f.fresh = f.view[:0], f.fresh[:0]
	for _, src := range f.sources {
		if now-src.taken <= f.timeout {
			f.fresh = append(f.fresh, src)
			for i := range src.beams {
				f.view = append(f.view, place(src, &src.beams[i].latest))
			}
		}
	}
	latest := f.view
	for _, src := range f.fresh {
		for i := range src.beams {
			held := &src.beams[i].held
			if held.kind != Echo {
				continue
			}
			r := place(src, held)
			if r.Held = true; r.Spread > 0 && latest.accountsFor(&r) {
				held.kind = Invalid
			} else {
				f.view = append(f.view, r)
			}
		}
	}
	f.view.refine()
	return f.view
}
