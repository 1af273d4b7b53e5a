package navigator

import (
	"fmt"

	"github.com/switchyard-ros/switchyard/control/constraint"
	core "github.com/switchyard-ros/switchyard/control/constraint/navigator"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Forecast is what the navigator would make of some goals.
type Forecast struct {
	Set    *constraint.Set // print each of Set.All to list the constraints
	States [][]string      // the sequence to each goal that can be reached
	Length float64         // m, of the way to all of those
}

// Check searches as the navigator would, from a start through some goals. The error is
// that with which it would abort.
func Check(w *world.World, c constraint.Config, start geom.Pose, goals []core.Goal) (Forecast, error) {
	set, err := constraint.Extract(w, &c)
	if err != nil {
		return Forecast{}, err
	}
	f, planner := Forecast{Set: set}, core.NewPlanner(w, set, c)
	for _, goal := range goals {
		route, err := planner.Plan(start, goal)
		if err != nil {
			return f, fmt.Errorf("cannot reach (%.2f, %.2f): %w", goal.X, goal.Y, err)
		}
		f.States, f.Length = append(f.States, set.Names(route.States())), f.Length+route.Length()
		if poses := route.Poses(); len(poses) > 0 {
			start = poses[len(poses)-1]
		}
		if goal.Turn {
			start.Heading = goal.Heading
		}
	}
	return f, nil
}
