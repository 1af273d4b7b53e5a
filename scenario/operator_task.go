package scenario

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Within these distances, in metres, the operator takes a robot to have been at a goal,
// and to have passed a point of a path, whose corners are rounded.
const (
	atGoal  = 0.1
	atPoint = 0.5
)

// task is what the operator wants of one robot.
type task struct {
	*robot
	wanted   *spec.Mission
	passed   int  // how many of its goals or points, in all laps, the robot has been at
	due      bool // whether it is to be submitted
	refusals int
	fragile  bool          // whether a fault may have ended it
	sound    time.Duration // when it last did not seem lost

	cancelled      bool
	away, removing bool
	calling        bool          // whether a call to cancel or remove is open
	rests          time.Duration // until when, after one
	end            *RobotResult  // of a robot that will not come back
}

func (k *task) begin(m *spec.Mission) {
	k.wanted, k.passed, k.due, k.refusals, k.cancelled = m, 0, k.end == nil, 0, false
	k.asking = 1
}

// follow notes how far the robot has got.
func (k *task) follow() {
	m, at := k.wanted, k.pose.Point()
	switch {
	case m == nil || m != k.mission:
	case k.passed < len(m.Goals)-1:
		if geom.Distance(at, m.Goals[k.passed].Point) <= max(atGoal, k.GoalTolerance)+k.PoseError {
			k.passed++
		}
	case k.passed < len(m.Path)*max(1, m.Laps)-1:
		if geom.Distance(at, m.Path[k.passed%len(m.Path)]) <= atPoint {
			k.passed++
		}
	}
}

// rest returns what is left of the mission.
func (k *task) rest() spec.Mission {
	m := *k.wanted
	switch {
	case len(m.Goals) > 0:
		m.Goals = m.Goals[k.passed:]
	case m.Laps > 0:
		m.Laps -= k.passed / len(m.Path)
	case k.refusals > 0 && k.fragile && k.mission == k.wanted:
		// The robot may have been carried to where no straight line leads to its path.
		for _, p := range m.Path[k.passed:] {
			m.Goals = append(m.Goals, spec.Goal{Point: p})
		}
		m.Path = nil
	default:
		m.Path = m.Path[k.passed:]
	}
	return m
}

func (k *task) arrived() bool {
	return k.finished() && (k.active() || k.vacated || geom.Distance(k.pose.Point(), k.goal()) <= k.GoalTolerance)
}

func (k *task) active() bool {
	p := k.status.Standing.Progress
	return p == switchyard_msgs.StandingActive || p == switchyard_msgs.StandingStranded
}

// lapsed reports whether a fault seems to have ended the mission.
func (k *task) lapsed() bool {
	if !k.fragile || k.due || k.cancelled || k.end != nil || k.mission == nil || k.refusal != "" {
		return false
	}
	return !(k.active() && k.status.Standing.Mission >= k.number) && !k.arrived()
}

// toCancel reports whether the robot is still on a mission that is no longer wanted.
func (k *task) toCancel() bool { return k.cancelled && k.end == nil && k.active() }
