package sensing

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxSources is the most sensors that a field takes.
const MaxSources = 1024

const (
	slip   = 0.03 // of odometry, as a share of the distance driven
	misses = 3    // readings for which an echo is held, however slowly they come
)

// ray is a reading in the odometry frame.
type ray struct {
	kind                Kind
	masked              bool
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
	b.missed++
	if b.missed >= misses && next.taken-b.held.taken > memory {
		b.held.kind = Invalid
	}
	if b.latest.kind == Echo && next.kind != TooClose {
		was := geom.Distance(next.origin, b.latest.end())
		gone := next.kind != Echo || next.distance > was+next.tolerance
		if gone && (b.held.kind != Echo || was < geom.Distance(next.origin, b.held.end())+next.tolerance) {
			b.held, b.missed = b.latest, 0
		}
	}
	b.doubt = max(b.doubt-1, 0)
	if next.kind == Echo {
		b.doubt = misses
	}
	b.latest = next
	if next.kind == Clear && b.doubt > 0 {
		b.latest.kind = Invalid
	}
}

type source struct {
	name          string
	taken, skew   time.Duration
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
		f.named[s.Source] = src
		f.sources = append(f.sources, src)
	case s.Taken < src.taken:
		return nil // A newer one has overtaken it.
	}
	// Some scanners give a few beams more or fewer each turn.
	if more := len(s.Ranges) - len(src.beams); more > 0 {
		src.beams = append(src.beams, make([]beam, more)...)
	}
	src.beams, src.taken, src.spread, src.reach = src.beams[:len(s.Ranges)], s.Taken, min(s.Cone/2, math.Pi), s.Max
	src.skew = s.Before
	fan := s.OnFloor()
	next, directions := ray{from: s.Robot.Point(), origin: fan.Origin, taken: s.Taken}, fan.Directions()
	for i, raw := range s.Ranges {
		next.kind, next.distance, next.tolerance = s.Read(raw)
		next.direction, next.masked = directions.Next(), raw == Masked
		src.beams[i].take(next, f.memory)
		next.origin = r2.Add(next.origin, fan.Stride)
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
			Source: src.name, Kind: r.kind, Masked: r.masked, Origin: geom.Turned(r2.Sub(r.origin, at), back), Direction: geom.Turned(r.direction, back),
			Range: r.distance, Tolerance: r.tolerance + slip*geom.Distance(r.from, at), Spread: src.spread, Reach: src.reach,
			Age: now - r.taken, Skew: src.skew,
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
			r.Held = true
			if r.Spread > 0 && latest.accountsFor(&r) {
				held.kind = Invalid
			} else {
				f.view = append(f.view, r)
			}
		}
	}
	f.view.refine()
	return f.view
}
