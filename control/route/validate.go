package route

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// maxGap is how far a sector may begin from the end of the one before, in m.
	maxGap = 1e-6
	// maxExtent bounds coordinates and lengths, in m. It leaves room for UTM,
	// and keeps rounding well below maxGap.
	maxExtent = 1e8
)

// Validate reports the first thing that makes r unfit to drive. The other
// methods of a route that fails may panic.
func (r *Route) Validate() error {
	if err := r.validateCounts(); err != nil {
		return err
	}
	if !inRange(r.Start) {
		return fmt.Errorf("start (%g, %g) is not within %g m of the origin", r.Start.X, r.Start.Y, maxExtent)
	}
	if !(r.Room >= 0 && r.Room <= MaxRoom) {
		return fmt.Errorf("room %g is not from 0 to %d m", r.Room, MaxRoom)
	}
	entry, err := validateSectors(r.Lead, r.First, r.Start)
	if err != nil {
		return err
	}
	end, err := validateSectors(r.Loop, r.First+len(r.Lead), entry)
	if err != nil {
		return err
	}
	if len(r.Loop) > 0 {
		if gap := geom.Distance(end, r.Loop[0].From.Point()); gap > maxGap {
			return fmt.Errorf("the loop ends %.3g m from where it begins", gap)
		}
	}
	return r.validateStops()
}

func (r *Route) validateCounts() error {
	switch {
	case r.First < 0 || r.First > math.MaxInt/2:
		return fmt.Errorf("first station %d is out of range", r.First)
	case r.Laps < 0:
		return fmt.Errorf("the number of laps, %d, is negative", r.Laps)
	case r.Laps > 0 && len(r.Loop) == 0:
		return errors.New("there are laps but no loop")
	case len(r.Lead)+len(r.Loop) > MaxSectors, r.Laps > 0 && r.Laps > (MaxSectors-len(r.Lead))/len(r.Loop):
		return fmt.Errorf("more than %d sectors, counting every lap", MaxSectors)
	case len(r.Stops) > MaxSectors:
		return fmt.Errorf("more than %d stops", MaxSectors)
	}
	return nil
}

// validateSectors checks sectors that are numbered from first and should begin
// at from, and returns where they end.
func validateSectors(sectors []Arc, first int, from r2.Vec) (r2.Vec, error) {
	for i, a := range sectors {
		k := first + i
		switch gap := geom.Distance(from, a.From.Point()); {
		case !finite(a.From.X) || !finite(a.From.Y) || !finite(a.From.Heading) || !finite(a.Curvature) || !finite(a.Length):
			return from, fmt.Errorf("sector %d has a number that is not finite", k)
		case a.Length <= 0:
			return from, fmt.Errorf("sector %d has length %g, which is not positive", k, a.Length)
		case math.Abs(a.Curvature)*a.Length > math.Pi+rounding:
			return from, fmt.Errorf("sector %d turns by more than half a turn", k)
		case gap > maxGap:
			return from, fmt.Errorf("sector %d begins %.3g m from station %d", k, gap, k)
		}
		from = a.End().Point()
		if !inRange(from) {
			return from, fmt.Errorf("sector %d does not end within %g m of the origin", k, maxExtent)
		}
	}
	return from, nil
}

func (r *Route) validateStops() error {
	for i, s := range r.Stops {
		switch {
		case s.Station < r.First || s.Station > r.Last():
			return fmt.Errorf("stop at station %d is outside stations %d to %d", s.Station, r.First, r.Last())
		case i > 0 && s.Station < r.Stops[i-1].Station:
			return fmt.Errorf("stop at station %d comes after the one at station %d", s.Station, r.Stops[i-1].Station)
		case !finite(s.Heading):
			return fmt.Errorf("stop at station %d has a heading that is not finite", s.Station)
		case s.Dwell < 0:
			return fmt.Errorf("stop at station %d has a negative dwell, %v", s.Station, s.Dwell)
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func inRange(p r2.Vec) bool { return math.Abs(p.X) <= maxExtent && math.Abs(p.Y) <= maxExtent }
