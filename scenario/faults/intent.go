package faults

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Within these distances, in metres, the operator takes a robot to have been at a goal,
// and to have passed a point of a path, whose corners are rounded.
const (
	atGoal  = 0.1
	atPoint = 0.5
)

// intent is what the operator wants of one robot.
type intent struct {
	*judge.Robot
	wanted   *spec.Mission
	points   []r2.Vec // of its path, with all laps, once it has been admitted
	passed   int      // how many of its goals or points the robot has been at
	due      bool     // whether it is to be submitted
	pending  bool     // whether it has no verdict that stands
	refusals int
	// Since its last admission: whether it was carried, and whether that or a crash has stopped it.
	carried, shaken bool
	fragile         bool          // whether a fault may have ended it
	sound           time.Duration // when it last did not seem lost

	cancelled      bool
	away, removing bool
	calling        bool               // whether a call to cancel or remove is open
	rests          time.Duration      // until when, after one
	end            *judge.RobotResult // of a robot that will not come back
}

func (k *intent) begin(m *spec.Mission) {
	k.wanted, k.passed, k.due, k.refusals, k.cancelled = m, 0, k.end == nil, 0, false
	k.pending, k.points = true, nil
}

// admitted follows each admission. Laps count from where the first has the robot join its path.
func (k *intent) admitted() {
	k.carried, k.shaken = false, false
	k.Adrift = false
	k.ForgetArrival() // A new journal numbers missions anew.
	m, at := k.Admitted, k.Pose.Point()
	if k.points != nil || m != k.wanted {
		return
	}
	k.points = m.Path
	if m.Laps == 0 || m.Laps*len(m.Path) >= spec.MaxPoints {
		return
	}
	leg := func(i int) geom.Segment { return geom.Segment{A: m.Path[i], B: m.Path[(i+1)%len(m.Path)]} }
	joined := 0
	for i := range m.Path {
		if leg(i).DistanceTo(at) < leg(joined).DistanceTo(at) {
			joined = i
		}
	}
	lap := slices.Concat(m.Path[joined+1:], m.Path[:joined+1])
	k.points = append(slices.Repeat(lap, m.Laps), leg(joined).Nearest(at))
}

// follow notes how far the robot has got.
func (k *intent) follow() {
	m, at := k.wanted, k.Pose.Point()
	if m == nil || m != k.Admitted {
		return
	}
	if k.passed < len(m.Goals)-1 && geom.Distance(at, m.Goals[k.passed].Point) <= max(atGoal, k.GoalTolerance)+k.PoseError {
		k.passed++
	}
	for k.passed < len(k.points)-1 && geom.Distance(at, k.points[k.passed]) <= atPoint {
		k.passed++
	}
}

// rest returns what is left of the mission. Laps come as one open path, so that they end where they would have.
func (k *intent) rest() spec.Mission {
	m := *k.wanted
	switch {
	case len(m.Goals) > 0:
		m.Goals = m.Goals[k.passed:]
	case k.points == nil || m.Laps*len(m.Path) >= spec.MaxPoints:
	case k.refusals > 0 && m.Laps == 0:
		// The robot may have been carried to where no straight line leads to its path.
		for _, p := range k.points[k.passed:] {
			m.Goals = append(m.Goals, spec.Goal{Point: p})
		}
		m.Path = nil
	default:
		m.Path, m.Laps = k.points[k.passed:], 0
	}
	return m
}

func (k *intent) arrived() bool {
	if k.carried && k.Admitted != nil && k.Admitted.Laps > 0 {
		return false // Laps end where the route does, and that is now wherever it was put down.
	}
	return k.Finished() && (k.active() || k.Vacated != "" || geom.Distance(k.Pose.Point(), k.Goal()) <= k.GoalTolerance)
}

func (k *intent) active() bool {
	p := k.Status.Standing.Progress
	return p == switchyard_msgs.StandingActive || p == switchyard_msgs.StandingStranded
}

// lapsed reports whether a fault seems to have ended the mission.
func (k *intent) lapsed() bool {
	if !k.fragile || k.due || k.cancelled || k.end != nil || k.Admitted == nil || k.Refusal != "" {
		return false
	}
	return (!k.active() || k.Status.Standing.Mission < k.Number) && !k.arrived()
}

// toCancel reports whether the robot is still on a mission that is no longer wanted.
func (k *intent) toCancel() bool { return k.cancelled && k.end == nil && k.active() }

// blocked reports whether other robots may be what keeps this one from its mission.
func (k *intent) blocked() bool {
	return k.due && k.refusals > 0 || k.Stranded()
}

// driving reports whether the robot is on its way, and so may yet get out of another's.
func (k *intent) driving() bool { return k.active() && k.Status.Phase == switchyard_msgs.StatusDriving }
