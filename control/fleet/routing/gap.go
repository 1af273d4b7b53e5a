package routing

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// A gap is a line from obstacle to obstacle on which the robot fits nowhere, so that it cannot cross it.
type gap struct {
	geom.Segment
	NarrowError
}

// ruleOut returns why no lattice has a path, or nil if a finer one than that of a spacing may.
//
// Every path has one on the lattice within half a diagonal of it. So if a robot that much thinner
// finds none, there is none. Where it gets through a gap, that is closed and it tries again.
func (s *search) ruleOut(spacing float64) error {
	const mostGaps = 8
	thinner := s.inflated() - spacing/math.Sqrt2
	if thinner <= 0 {
		return nil
	}
	defer func() { s.need, s.gaps = s.inflated(), nil }()
	for s.need = thinner; len(s.gaps) < mostGaps; {
		points, err := s.run(spacing)
		if err != nil {
			return s.name(err, spacing)
		}
		g, found := s.narrowest(points)
		if !found {
			return nil
		}
		s.gaps = append(s.gaps, g)
	}
	return nil
}

// name turns ErrNoWay into a NarrowError for the widest gap, if a robot of half the size has one to get through.
func (s *search) name(err error, spacing float64) error {
	if !errors.Is(err, ErrNoWay) {
		return err
	}
	if len(s.gaps) > 0 {
		return new(slices.MaxFunc(s.gaps, func(a, b gap) int { return cmp.Compare(a.Width, b.Width) }).NarrowError)
	}
	if s.metRobot && !s.pushy {
		return err // That is the likelier cause.
	}
	s.need = min(s.need, s.inflated()/2)
	if points, failure := s.run(spacing); failure == nil {
		if g, found := s.narrowest(points); found {
			return &g.NarrowError
		}
	}
	return err
}

// crossesGap reports whether a step leads through a gap that has been closed.
func (s *search) crossesGap(step geom.Segment) bool {
	return slices.ContainsFunc(s.gaps, func(g gap) bool { return g.Separation(step) < rounding })
}

// narrowest returns the narrowest gap that lines through some points cross, but for at their ends.
func (s *search) narrowest(points []r2.Vec) (best gap, found bool) {
	const step = 0.02 // m
	start, end := points[0], points[len(points)-1]
	least, at := s.inflated(), start
	for i := 1; i < len(points); i++ {
		n := math.Ceil(geom.Distance(points[i-1], points[i]) / step)
		s.Meter.Add(int(n), perClearance)
		for k := 0.0; k < n; k++ {
			p := geom.Lerp(points[i-1], points[i], k/n)
			docks := min(geom.Distance(p, start), geom.Distance(p, end)) < s.Margin+step
			if clearance := s.index.Clearance(p, least); clearance < least && !docks {
				least, at = clearance, p
			}
		}
	}
	if least == s.inflated() {
		return best, false
	}
	const directions = 36
	for i := range directions {
		g, spans := s.across(at, geom.Direction(math.Pi*float64(i)/directions))
		if spans && (!found || g.Width < best.Width) {
			best, found = g, true
		}
	}
	return best, found
}

// across returns the gap through a point in a direction, if there is one.
func (s *search) across(p, direction r2.Vec) (g gap, spans bool) {
	// Clearance changes no faster than position, so it is at most half a step more between two samples.
	const step, contact = 0.004, 0.1 // m, and a share of the robot's radius
	ends, limit := [2]r2.Vec{}, s.inflated()
	for side, sign := range []float64{1, -1} {
		for along := 0.0; ; along += step {
			ends[side] = r2.Add(p, r2.Scale(sign*along, direction))
			clearance := s.index.Clearance(ends[side], limit)
			s.Meter.Add(1, perClearance)
			if clearance+step/2 >= limit || along > 3*limit {
				return g, false
			}
			if 2*clearance > g.Width {
				g.Width, g.Place = 2*clearance, ends[side]
			}
			if clearance < contact*limit {
				break
			}
		}
	}
	g.Segment = geom.Segment{A: ends[0], B: ends[1]}
	return g, true
}
