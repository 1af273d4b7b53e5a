package behavior

import (
	core "github.com/switchyard-ros/switchyard/control/behavior"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func settings(n *ros.Node) core.Config {
	c := core.DefaultConfig()
	c.Body = client.Body(n)
	number := func(v *float64, name, unit string, least, most float64, description string) {
		ros.Bind(n, v, name, description, ros.Unit(unit), ros.Range(least, most), ros.ReadOnly())
	}
	number(&c.Axle, "axle", "m", 0, 100, "Distance between the wheels; 0 for 1.5 radii.")
	number(&c.Speed, "speed", "m/s", 0, 1000, "Speed in the open; 0 for max_speed.")
	number(&c.Tolerance, "goal_tolerance", "m", 0.001, 1000, "How near the robot must come to a goal.")
	number(&c.Aim, "heading_tolerance", "rad", 0.005, 7, "How nearly it must face a goal's heading.")
	number(&c.Margin, "margin", "m", 0, 100, "Least gap that a course may leave; 0 for 0.12 radii.")
	number(&c.SafeDistance, "safe_distance", "m", 0, 100, "Gap at which things begin to repel and slow the robot; 0 for 1.5 radii.")
	number(&c.LookAhead, "look_ahead", "m", 0, 1000, "How far along its way standing things count; 0 for 3.5 radii and the braking distance.")
	number(&c.Horizon, "horizon", "s", 0, 60, "How far ahead moving things count; 0 for 3 s and half the time to turn about.")
	number(&c.MotionDecay, "motion_decay", "1/s", 0.5, 10, "The paper's D of layer 0: how fast errors of place and heading decay.")
	number(&c.AvoidDecay, "avoidance_decay", "1/s", 1, 1000, "D of layer 1. The smaller it is, the more the rate of the repulsive force counts.")
	number(&c.GoalDecay, "goal_decay", "1/s", 4, 1000, "D of layer 2, likewise for the attractive force.")
	number(&c.Patience, "patience", "s", 0, 3600, "Time without progress that makes a local minimum; 0 for 2 s and the time to turn about and drive two radii.")
	number(&c.EscapeLimit, "escape_limit", "m", 0.1, 10_000, "How far the robot follows one boundary before it gives the goal up.")
	return c
}

// serveSwitches is layer 3. Each switch is a parameter too, which gives its first state.
func (b *node) serveSwitches() {
	serve := func(v *bool, name, what string) {
		changed := func(on bool) {
			if !b.layers.Drive {
				b.client.Drive(geom.Twist{}) // without waiting for the next step
			}
			b.Log().Info("switched "+what, "on", on)
			b.report()
		}
		p := ros.Bind(b.Node, v, name, "Whether "+what+" is on. The service of this name sets it too.").OnChange(changed)
		ros.Serve(b.Node, "~/"+name, std_srvs.SetBool, func(r std_srvs.SetBoolRequest) std_srvs.SetBoolResponse {
			if err := p.Set(r.Data); err != nil {
				return std_srvs.SetBoolResponse{Message: err.Error()}
			}
			return std_srvs.SetBoolResponse{Success: true, Message: what + map[bool]string{true: " is on", false: " is off"}[r.Data]}
		})
	}
	serve(&b.layers.Drive, "enable_drive", "driving")
	serve(&b.layers.Goal, "enable_goal", "goal seeking")
	serve(&b.layers.Avoidance, "enable_avoidance", "avoidance")
}
