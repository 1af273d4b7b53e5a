package dispatch

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
)

// MaxPoints is the most goals or path points that a mission may have.
const MaxPoints = 200_000

// Mission is goals to plan for, or a path to follow. With neither, the robot is
// to stay at the end of its grant.
type Mission struct {
	Robot string
	Goals []Goal
	Path  []r2.Vec
	// Laps, if above zero, closes Path and is how often to drive round it.
	Laps int
	// Turn has the robot face Heading at the end of Path.
	Turn    bool
	Heading float64
	// Leaves takes the robot off the floor when it has arrived.
	Leaves bool

	// MakesWayFor is set by the dispatcher alone, on the mission by which it moves an idle
	// robot out of the way of the one named. Vacates tells that it is not to come back.
	MakesWayFor string
	Vacates     bool
}

// Goal is a place to stop at.
type Goal struct {
	Point   r2.Vec
	Turn    bool // whether to face Heading
	Heading float64
	Dwell   time.Duration
}

// Verdict is the answer to a mission.
type Verdict struct {
	// Mission numbers a mission that was admitted, and Length is that of its route.
	Mission uint64
	Length  float64
	// Refusal, if not empty, is why it was not. The robot then goes on as before.
	Refusal string
}

func (m *Mission) validate() error {
	points := slices.Clip(m.Path)
	finite := !math.IsNaN(m.Heading * 0)
	for _, goal := range m.Goals {
		points = append(points, goal.Point)
		finite = finite && !math.IsNaN(goal.Heading*0) && goal.Dwell >= 0
	}
	switch {
	case len(m.Goals) > 0 && len(m.Path) > 0:
		return errors.New("a mission has goals or a path, not both")
	case len(points) > MaxPoints:
		return fmt.Errorf("it has %d points, and the limit is %d", len(points), MaxPoints)
	case m.Laps < 0 || m.Laps > route.MaxSectors || m.Laps > 0 && len(m.Path) < 2:
		return fmt.Errorf("laps go with a path of two points or more, and number from 1 to %d", route.MaxSectors)
	case !finite:
		return errors.New("a heading is not a number, or a dwell is negative")
	}
	for _, p := range points {
		if !onEarth(p) {
			return fmt.Errorf("the point (%g, %g) is not on any floor", p.X, p.Y)
		}
	}
	return nil
}

func onEarth(p r2.Vec) bool {
	return math.Abs(p.X) <= world.MaxCoordinate && math.Abs(p.Y) <= world.MaxCoordinate
}

// fold finds a patrol that is written out lap by lap, since laps cost nothing to
// compare with other routes and a list costs its square. The items from start on
// go laps times round a loop of the given period, and end where they began. With
// no such loop, laps is zero.
func fold[T comparable](items []T) (start, period, laps int) {
	const worthwhile = 3
	// border[i] is the prefix function (Knuth, Morris and Pratt) of the list read backward.
	last := len(items) - 1
	border := make([]int, len(items))
	for i := 1; i <= last; i++ {
		k := border[i-1]
		for k > 0 && items[last-i] != items[last-k] {
			k = border[k-1]
		}
		if items[last-i] == items[last-k] {
			k++
		}
		border[i] = k
		if p := i + 1 - k; p > 1 && i/p >= worthwhile {
			period, laps = p, i/p
		}
	}
	return last - laps*period, period, laps
}

// inReach refuses a job whose route is sure to have too many sectors, which the planner
// would take long to find out.
func (d *Dispatcher) inReach(j *job) error {
	metres, from := 0.0, j.anchor
	for _, goal := range j.Goals {
		metres, from = metres+r2.Norm(r2.Sub(goal.Point, from)), goal.Point
	}
	if metres > route.MaxSectors*d.options.SectorLength {
		return fmt.Errorf("its goals are %.0f km apart in all, which is more than %d sectors", metres/1000, route.MaxSectors)
	}
	return nil
}
