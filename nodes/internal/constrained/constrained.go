// Package constrained is what the process monitor and the navigator share: their
// parameters, the constraints of the map, and the robot's state among them.
//
//	/map, /obstacles  in  as package floor has them
//	neighbours        in  switchyard_msgs/Obstacles, latched: other robots, as pillars
//	odom              in  nav_msgs/Odometry
//	amcl_pose         in  geometry_msgs/PoseWithCovarianceStamped, if anybody publishes it
package constrained

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// NeighboursTopic has the robots that the navigator has found in its way.
const NeighboursTopic = "neighbours"

// roughError is twice the standard deviation, in metres, of a pose that is only a guess.
const roughError = 0.25

// Robot follows a robot among the constraints of a map.
type Robot struct {
	Config constraint.Config
	World  *world.World
	Set    *constraint.Set // nil without a map that can be used
	// Checksum is that of Set.
	Checksum uint64
	// Refusal says why the map cannot be used, if there is one and it cannot.
	Refusal string

	mapped      *world.World // without the neighbours; nil until it has come
	neighbours  []geom.Disc
	node        *ros.Node
	locator     *locator.Locator
	uncertainty *locator.Uncertainty
	frames      *errand.Frames
	odomTimeout time.Duration
	maxError    float64
}

// Follow declares the parameters, and calls mapped when the constraints change. It calls
// step with each state, or with what keeps it from knowing the state.
func Follow(n *ros.Node, l *locator.Locator, frames *errand.Frames, mapped func(), step func(s constraint.State, trouble string)) *Robot {
	r := &Robot{
		Config: constraint.DefaultConfig(client.Body(n)),
		node:   n, locator: l, uncertainty: locator.HearUncertainty(n), frames: frames, odomTimeout: 250 * time.Millisecond, maxError: 1,
	}
	c, fixed, metres := &r.Config, ros.ReadOnly(), ros.Unit("m")
	ros.Bind(n, &c.Margin, "margin", "Gap from the robot's rim that it must always be able to stop short of.", metres, ros.Range(0, 10), fixed)
	ros.Bind(n, &c.StandOff, "stand_off", "Gap at which the robot follows walls and rounds corners, where there is room.", metres, ros.Range(0, 10), fixed)
	ros.Bind(n, &c.Tolerance, "map_tolerance", "How far a constraint may lie in front of the grid cells that it covers.", metres, ros.Range(0, 10), fixed)
	ros.Bind(n, &c.DelayTerm, "delay_term", "Allow for command_delay and odom_period in the constraints. Off is unsafe, and is for comparison.", fixed)
	ros.Bind(n, &c.Velocity, "velocity_constraints", "Let constraints depend on velocity. Off leaves only position, and is for comparison.", fixed)
	ros.Bind(n, &c.Period, "odom_period", "Usual time between odometry messages.", ros.Range(0.001, 1), fixed)
	ros.Bind(n, &r.odomTimeout, "odom_timeout", "Silence of odometry after which the robot is stopped.", ros.Positive(), fixed)
	ros.Bind(n, &r.maxError, "max_pose_error", "Two standard deviations of amcl_pose at which the robot counts as lost.", metres, ros.Range(0.001, 1000), fixed)

	floor.Listen(n, frames.Map, func(m *floor.Map) {
		r.mapped = m.World
		r.extract()
		mapped()
	})
	ros.SubscribeInPlace(n, NeighboursTopic, ros.LatchedQoS, func(m *switchyard_msgs.Obstacles) {
		w, err := wire.FromObstacles(m)
		if err != nil {
			n.Log().Error("ignored "+NeighboursTopic, "error", err)
			return
		}
		changed := !slices.Equal(w.Pillars, r.neighbours)
		r.neighbours = w.Pillars
		if changed && r.mapped != nil {
			r.extract()
			mapped()
		}
	})
	var watchdog *ros.Timer
	silence := "waits for odometry"
	watchdog = n.After(r.odomTimeout, func() {
		watchdog.Reset(r.odomTimeout)
		step(constraint.State{}, silence)
	})
	l.OnOdometry(func(fix locator.Fix, trouble string) {
		silence = "waits for odometry, which has stopped"
		watchdog.Reset(r.odomTimeout)
		if n.Active() {
			step(r.locate(fix, trouble))
		}
	})
	return r
}

func (r *Robot) extract() {
	w := *r.mapped
	w.Pillars = slices.Concat(w.Pillars, r.neighbours)
	set, err := constraint.Extract(&w, &r.Config)
	r.World, r.Set, r.Refusal = &w, set, ""
	if err != nil {
		r.Refusal = err.Error()
		return
	}
	r.Checksum = set.Checksum()
}

func (r *Robot) locate(fix locator.Fix, trouble string) (constraint.State, string) {
	origin, err := r.locator.Origin(r.frames.Map, r.frames.Timeout)
	s := constraint.State{Pose: origin.Compose(fix.Pose), Twist: fix.Twist, Error: 2 * r.uncertainty.Position}
	switch {
	case r.Refusal != "":
		return s, r.Refusal
	case r.Set == nil:
		return s, "waits for a map"
	case trouble != "":
		return s, trouble
	case err != nil:
		return s, err.Error()
	case !(s.Error <= r.maxError):
		return s, fmt.Sprintf("waits for its localisation, which may be off by more than %g m", r.maxError)
	}
	return s, ""
}

// Settling is for a robot that is about to drive. While its pose is rough it asks the localiser
// for a better one, and reports whether that may yet come.
func (r *Robot) Settling() bool {
	return r.uncertainty.Awaited() || !(2*r.uncertainty.Position <= min(roughError, r.maxError)) && !r.uncertainty.Refine()
}
