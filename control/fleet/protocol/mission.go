package protocol

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
)

// MaxPoints is the most goals or path points that a mission may have.
const MaxPoints = 200_000

// MaxFleetPoints is the most that all missions of a fleet may have at one time.
const MaxFleetPoints = 10 * MaxPoints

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
	// Mission numbers a mission that was admitted. It is zero for one that was refused, whose
	// robot then goes on as before.
	Mission uint64
	// Length is that of its route, in metres. It is zero while the mission is queued.
	Length float64
	// Reason is why it was refused or queued, or else nil.
	Reason *Reason
}

// Admitted reports whether the mission is now the robot's.
func (v *Verdict) Admitted() bool { return v.Mission != 0 }

// Points returns how many goals and path points a mission, which may be nil, has.
func (m *Mission) Points() int {
	if m == nil {
		return 0
	}
	return len(m.Goals) + len(m.Path)
}

// Validate returns why no robot could take a mission on any floor.
func (m *Mission) Validate() error {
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
