// Package view draws what happened in a run.
//
// The caller fills in a [Run], which is plain data, and [Picture] makes one
// figure of it: the map with the paths, the sectors that each robot held over
// time, the tracking error and the error of the pose. Sectors and tracking follow figures 5 and 6 of
// Roszkowska, "Hybrid motion control for multiple mobile robot systems" (2018).
//
// Data is reduced to what pixels can show, and without losing extremes: one
// sample of a large error in ten hours is still drawn.
package view

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Run is the record of a run. Lengths are in metres in the map frame, and times
// in seconds from the start, each series in order.
type Run struct {
	Title string
	World *world.World // nil is an open plane
	// Obstacles are on no map. Those that move are drawn with their tracks.
	Obstacles []sim.Obstacle
	Robots    []Robot
	Contacts  []r2.Vec
}

// Robot is the record of one robot. Any of its series may be empty.
type Robot struct {
	Name   string
	Radius float64
	// Margin is how far the robot may stray from its path.
	Margin  float64
	Planned [][]r2.Vec
	Goals   []r2.Vec
	// Clients are the names of those that compete for the robot, or of their states. If it has
	// any, its track has the colour of the winner, and it has no place in the panel of sectors.
	Clients []string
	// Track is ground truth. Its first sample is the start, so a robot that was
	// refused still has one.
	Track  []Sample
	Errors []ErrorSample
	Holds  []Hold
	// Fixes are for a robot that may be wrong about its place. Their estimates count
	// only if it is Localized.
	Fixes     []Fix
	Localized bool
	// Approach gets a panel, for the first robot that has one.
	Approach *Approach
	// Shared tells for each sector of the lap whether it conflicts with another
	// robot's route. Without it, [Hold.Shared] speaks for a whole hold, and the
	// lap ends at the largest station held.
	Shared []bool
}

// Sample is where a robot was.
type Sample struct {
	Time float64
	Pose geom.Pose
	// Client is the one that held the robot from then on, if any.
	Client string
	// Label, if not empty, is written beside the stretch of track that has it.
	Label string
}

// Fix is where a robot was, where its odometry alone put it, and where its localizer did.
type Fix struct {
	Time                      float64
	True, Reckoned, Estimated r2.Vec
}

// ErrorSample is how far a robot was to the left of its path.
type ErrorSample struct {
	Time, Lateral float64
}

// Hold is what a robot held from Time until its next Hold, or the end of the run.
type Hold struct {
	Time float64
	// From and To are stations, numbered within the lap. To is less than From
	// when the hold runs over the end of the lap.
	From, To int
	// Shared marks all the held sectors as conflicting with another robot's route.
	Shared  bool
	Waiting bool
}

// duration returns the last time in any series.
func (r *Run) duration() (end float64) {
	for i := range r.Robots {
		b := &r.Robots[i]
		if n := len(b.Track); n > 0 {
			end = max(end, b.Track[n-1].Time)
		}
		if n := len(b.Errors); n > 0 {
			end = max(end, b.Errors[n-1].Time)
		}
		if n := len(b.Fixes); n > 0 {
			end = max(end, b.Fixes[n-1].Time)
		}
		if n := len(b.Holds); n > 0 {
			end = max(end, b.Holds[n-1].Time)
		}
	}
	return end
}

func (r *Run) validate() error {
	if err := validateWorld(r.World); err != nil {
		return err
	}
	for i := range r.Obstacles {
		if _, err := r.Obstacles[i].Script(); err != nil {
			return fmt.Errorf("obstacle %d: %w", i+1, err)
		}
	}
	if !allInRange(r.Contacts...) {
		return fmt.Errorf("a contact %w", errRange)
	}
	for i := range r.Robots {
		if err := r.Robots[i].validate(); err != nil {
			return fmt.Errorf("robot %q: %w", r.Robots[i].Name, err)
		}
	}
	return nil
}

func validateWorld(w *world.World) error {
	if w == nil {
		return nil
	}
	for i, wall := range w.Walls {
		if !allInRange(wall.A, wall.B) {
			return fmt.Errorf("wall %d %w", i+1, errRange)
		}
	}
	for i, p := range w.Pillars {
		if !allInRange(p.Centre) || !isSize(p.Radius) {
			return fmt.Errorf("pillar %d %w", i+1, errRange)
		}
	}
	if w.Grid != nil {
		return w.Grid.Validate()
	}
	return nil
}

func (b *Robot) validate() error {
	if !isSize(b.Radius) || !isSize(b.Margin) {
		return fmt.Errorf("the radius or the margin %w", errRange)
	}
	if !allInRange(b.Goals...) {
		return fmt.Errorf("a goal %w", errRange)
	}
	for i, path := range b.Planned {
		if !allInRange(path...) {
			return fmt.Errorf("planned path %d %w", i+1, errRange)
		}
	}
	return errors.Join(
		validateSeries("track sample", b.Track, func(s Sample) (float64, bool) {
			return s.Time, inRange(s.Pose.X) && inRange(s.Pose.Y) && inRange(s.Pose.Heading)
		}),
		validateSeries("error sample", b.Errors, func(s ErrorSample) (float64, bool) { return s.Time, inRange(s.Lateral) }),
		validateSeries("fix", b.Fixes, func(f Fix) (float64, bool) { return f.Time, allInRange(f.True, f.Reckoned, f.Estimated) }),
		validateSeries("hold", b.Holds, func(h Hold) (float64, bool) { return h.Time, isSize(float64(h.From)) && isSize(float64(h.To)) }),
	)
}

func validateSeries[T any](name string, series []T, read func(T) (time float64, ok bool)) error {
	last := 0.0
	for i, s := range series {
		time, ok := read(s)
		if !ok || !inRange(time) {
			return fmt.Errorf("%s %d %w", name, i+1, errRange)
		}
		if time < last {
			return fmt.Errorf("%s %d goes back in time, from %g s to %g s", name, i+1, last, time)
		}
		last = time
	}
	return nil
}

var errRange = errors.New("has a number that is out of range")

func inRange(x float64) bool { return math.Abs(x) <= 1e12 }
func isSize(x float64) bool  { return x >= 0 && inRange(x) }

func allInRange(points ...r2.Vec) bool {
	for _, p := range points {
		if !inRange(p.X) || !inRange(p.Y) {
			return false
		}
	}
	return true
}
