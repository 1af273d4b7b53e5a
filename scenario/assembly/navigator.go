package assembly

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	navigatorcore "github.com/switchyard-ros/switchyard/control/constraint/navigator"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/navigator"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func navigatorParameters(r *spec.Robot) map[string]any {
	return r.Nodes[slices.IndexFunc(r.Nodes, func(n spec.Node) bool { return n.Name == parts.Navigator })].Parameters
}

// ConstraintConfig returns the settings that a robot's navigator will have.
func ConstraintConfig(r *spec.Robot) constraint.Config {
	given := navigatorParameters(r)
	c := constraint.DefaultConfig(steering.DefaultBody())
	for name, field := range map[string]*float64{
		"radius": &c.Radius, "max_speed": &c.MaxSpeed, "max_accel": &c.MaxAccel, "max_turn_rate": &c.MaxTurnRate,
		"max_turn_accel": &c.MaxTurnAccel, "margin": &c.Margin, "stand_off": &c.StandOff, "map_tolerance": &c.Tolerance,
	} {
		if value, ok := given[name].(float64); ok {
			*field = value
		}
	}
	for name, field := range map[string]*time.Duration{"command_delay": &c.Delay, "odom_period": &c.Period} {
		if seconds, ok := given[name].(float64); ok {
			*field = time.Duration(seconds * float64(time.Second))
		}
	}
	c.DelayTerm, c.Velocity = given["delay_term"] != false, given["velocity_constraints"] != false
	return c
}

// Forecast searches as the robot's navigator would.
func Forecast(w *world.World, r *spec.Robot) (navigator.Forecast, error) {
	var goals []navigatorcore.Goal
	for _, g := range r.Mission.Goals {
		goals = append(goals, navigatorcore.Goal{Pose: geom.Pose{X: g.Point.X, Y: g.Point.Y, Heading: g.Heading}, Turn: g.Turn, Tolerance: r.GoalTolerance})
	}
	states, _ := navigatorParameters(r)["sequence"].([]any)
	if len(goals) > 0 {
		for _, state := range states {
			goals[0].Sequence = append(goals[0].Sequence, fmt.Sprint(state))
		}
	}
	return navigator.Check(w, ConstraintConfig(r), r.Start, goals)
}
