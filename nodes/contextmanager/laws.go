package contextmanager

import (
	"errors"
	"math"
	"time"

	core "github.com/switchyard-ros/switchyard/control/contextmanager"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// law is a way to command the robot.
type law uint8

const (
	none law = iota
	following
	navigating
	behaving
	recovering
	stopping
)

const (
	// answerTime is how long a law's node may take to accept a goal, its discovery included.
	answerTime = 5 * time.Second
	// haltTime is how long the follower may take to begin braking, by way of the supervisor.
	haltTime = 300 * time.Millisecond
)

type (
	goal     = switchyard_msgs.GoToPosesGoal
	result   = switchyard_msgs.GoToPosesResult
	feedback = switchyard_msgs.GoToPosesFeedback
)

// remote is a law that is a node of its own.
type remote struct {
	name   string
	goals  *ros.ActionClient[goal, result, feedback]
	action *ros.ClientGoal[goal, result, feedback] // the last that was sent, until it ends

	sent     bool // whether it has been given the present goal
	accepted bool
	told     feedback
	command  geom.Twist
	heardAt  time.Duration
}

// laws is the law in force, and what it has come to.
type laws struct {
	remote map[law]*remote
	active law
	number uint64 // of its goal
	since  time.Duration
	ended  event  // how it has, if it has
	why    string // in words
	// reached is the number of the last goal at which a law has arrived.
	reached uint64

	ramp     core.Ramp
	holding  bool // whether the last word to the arbiter was a command
	sentAt   time.Duration
	halting  geom.Twist // the follower's command when it was told to stop, while it brakes
	recovery core.Recovery
	trail    core.Trail

	// In this step.
	ran, switched, joined bool
}

func (m *manager) connect() {
	m.remote = map[law]*remote{}
	for l, name := range []string{following: "pilot", navigating: "navigator", behaving: "behavior"} {
		if name == "" || m.fleet && law(l) != following {
			continue
		}
		r := &remote{name: name, goals: ros.NewActionClient(m.node, name+"/go_to_poses", switchyard_msgs.GoToPoses)}
		m.remote[law(l)] = r
		ros.SubscribeInPlace(m.node, name+"/commands", ros.DefaultQoS, func(c *switchyard_msgs.Command) {
			if t := twistOf(c); m.active == law(l) && r.sent && c.Kind < switchyard_msgs.CommandRelease && 0*(t.Speed+t.TurnRate) == 0 {
				r.command, r.heardAt = t, m.node.Elapsed()
				m.drive(t)
			}
		})
	}
}

func twistOf(c *switchyard_msgs.Command) geom.Twist {
	switch c.Kind {
	case switchyard_msgs.CommandVelocity:
		return tf.FromTwist(c.Twist)
	case switchyard_msgs.CommandGo:
		return geom.Twist{Speed: c.Rate}
	case switchyard_msgs.CommandTurn:
		return geom.Twist{TurnRate: c.Rate}
	}
	return geom.Twist{}
}

// join is the junction function: the next law starts from the arbiter's last command.
// Without it, a law starts from zero.
func (m *manager) join(*firing) { m.joined = true }

// engage makes l the law in force, for a goal. It reports whether that is news.
func (m *manager) engage(l law, number uint64) bool {
	joined, now := m.joined, m.node.Elapsed()
	m.ran, m.joined = true, false
	if l == m.active && number == m.number {
		return false
	}
	// A course that the net gives up has met something, so the pilot is to find the way on.
	m.detour = m.detour || m.open() && m.ended == "" && m.wanted && m.number == m.goal.Number && m.trouble == ""
	m.withdraw()
	if l != m.active {
		if old := m.remote[m.active]; old != nil && old.action != nil {
			old.action.Cancel()
		}
		m.halting = (geom.Twist{})
		if m.active == following && !m.holding && joined {
			m.halting = m.output
		}
		// A command may just have gone out, so this instant's acceleration counts as spent.
		m.ramp = core.NewRamp(m.body, geom.Twist{}, now)
		if joined {
			m.ramp = core.NewRamp(m.body, m.output, now)
		}
	}
	if r := m.remote[l]; r != nil {
		r.sent, r.accepted, r.told = false, false, feedback{Phase: switchyard_msgs.StatusDriving}
		if l != m.active {
			r.command, r.heardAt = geom.Twist{}, math.MinInt64/2
		}
	}
	m.active, m.number, m.since, m.ended, m.blocked = l, number, now, "", false
	m.progress = core.NewProgress(m.body, m.stuckTime, m.now)
	return true
}

// delegate returns the continuous function of a law that is a node.
func (m *manager) delegate(l law) func(*token, time.Duration) {
	return func(t *token, _ time.Duration) {
		r := m.remote[l]
		// Whatever the net says, nothing drives without a goal.
		if r == nil || !m.wanted || t.Object != m.goal.Number {
			m.stop(t, 0)
			if r == nil {
				m.ended, m.why = failed, "its net has chosen a law that would leave the granted space"
			}
			return
		}
		m.engage(l, t.Object)
		switch points, _ := m.errand.Path(); {
		case r.sent || m.ended != "":
		case !m.fleet:
			m.send(r)
		case m.open() || m.holding && !m.rests(): // A route begins where the robot stands.
		case len(points) < 2 || m.detour:
			m.send(r)
		case r.action != nil:
			r.action.Cancel()
		default:
			m.submitCourse(points)
		}
		if r.accepted && r.action != nil && !r.goals.Ready() {
			m.ended, m.why = lawLost, r.name+" is gone"
		}
		switch {
		case m.node.Elapsed()-r.heardAt <= client.Fresh:
			// Between the law's commands, the ramp catches up with the last.
			if r.command != m.ramp.Last() && m.node.Elapsed()-m.sentAt >= core.Period/2 {
				m.drive(r.command)
			}
		case m.fleet && (r.sent || !m.holding || m.open() && !m.withdrawn):
			m.release()
		default:
			m.brake()
		}
	}
}

func (m *manager) send(r *remote) {
	var action *ros.ClientGoal[goal, result, feedback]
	current := func() bool { return r.action == action && m.remote[m.active] == r && r.sent }
	action = r.goals.Send(m.errand.Request(), answerTime, func(res result, err error) {
		switch {
		case !current():
		case err == nil:
			m.arrive()
		case res.Reason != "" && (errors.Is(err, ros.ErrAborted) || errors.Is(err, ros.ErrCanceled)):
			m.ended, m.why = failed, res.Reason
		default:
			m.ended, m.why = lawLost, r.name+" does not answer: "+err.Error()
		}
		if r.action == action {
			r.action = nil
		}
	}).OnAccept(func() { r.accepted = r.accepted || current() }).OnFeedback(func(f feedback) {
		if current() {
			r.told = f
		}
	})
	r.action, r.sent = action, true
}

// recover backs the robot off. In a fleet it may not, as the floor behind it is another's.
func (m *manager) recover(t *token, _ time.Duration) {
	if !m.wanted {
		m.stop(t, 0)
		return
	}
	if m.engage(recovering, t.Object) {
		m.recovery = core.NewRecovery(m.body, m.backOff, m.now)
	}
	command, done := m.recovery.Step(m.now, &m.trail)
	if done || m.fleet || m.trouble != "" || m.ended != "" {
		m.ended, m.why = recovered, ""
		m.brake()
	} else {
		m.drive(command)
	}
}

// stop brings the robot to rest, and holds it. The follower steers along its route as it
// brakes, so it is left to do that for as long as it does.
func (m *manager) stop(*token, time.Duration) {
	m.engage(stopping, 0)
	late := max(0, m.node.Elapsed()-m.since-haltTime).Seconds()
	if from := m.halting; from != (geom.Twist{}) {
		if m.output != (geom.Twist{}) && (late == 0 || math.Abs(m.output.Speed) <= math.Abs(from.Speed)-m.body.MaxAccel*late/2) {
			m.release()
			return
		}
		m.halting, m.ramp = geom.Twist{}, core.NewRamp(m.body, m.output, m.node.Elapsed())
	}
	m.brake()
}

// letGo leaves the robot to the arbiter's other clients, once it stands and the follower
// has nowhere to take it.
func (m *manager) letGo(t *token, dt time.Duration) {
	pilot := m.remote[following]
	if m.active != none && (m.active != stopping || !m.rests() || pilot.action != nil || m.open()) {
		m.stop(t, dt)
		return
	}
	m.engage(none, 0)
	m.release()
}

// rests reports whether a stop is over.
func (m *manager) rests() bool {
	// Odometry may be what is lost, or too noisy to tell.
	late := (m.node.Elapsed() - m.since).Seconds() > 1+m.body.Lag()+2*m.body.MaxSpeed/m.body.MaxAccel
	return m.halting == geom.Twist{} && (m.outranked() || m.ramp.Last() == geom.Twist{} && (core.Still(m.now.Twist) || late))
}

// overruled reports whether somebody else has the robot.
func (m *manager) overruled() bool { return m.latched || m.outranked() }

func (m *manager) outranked() bool {
	return m.winner != "" && m.winner != "follower" && m.winner != m.node.Name()
}

// track keeps the ramp with the arbiter's output while that is not the ramp's.
func (m *manager) track() {
	if m.holding && (m.slowed || m.outranked()) {
		m.ramp.Track(m.output)
	}
}

func (m *manager) drive(t geom.Twist) {
	m.holding = true
	if m.slowed {
		t = m.ramp.Within(t)
	}
	m.sentAt = m.node.Elapsed()
	m.client.Drive(m.ramp.Toward(m.sentAt, t))
}

func (m *manager) brake() {
	m.holding = true
	m.client.Drive(m.ramp.Brake(m.node.Elapsed()))
}

func (m *manager) release() {
	m.holding = false
	m.client.Release()
}
