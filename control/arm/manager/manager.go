// Package manager is the paper's context manager: the functions and signals that its net
// names, and the modules that the net's marking activates. The net itself, which is the
// built-in "arm" or a user's own, decides every switch.
//
// For each measurement the caller calls [Manager.Sense], steps the net's player, and takes
// [Manager.Torque]. Events wait until the next measurement, so a junction function and the
// first cycle of its law see the same one.
package manager

import (
	"errors"
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Net is the name of the built-in net.
const Net = "arm"

// The input places that a net must have.
const GoalPlace, BaseGoalPlace, EventPlace = "goal", "base_goal", "events"

// Config tunes a manager.
type Config struct {
	arm.Model
	Period       time.Duration // of the control laws
	Watchdog     time.Duration // without a cycle, after which the arm is left to its brakes
	Junctions    bool          // off only to see what they are good for
	Margin       float64       // rad from a singularity at which a task-space law is left
	Clearance    float64       // m by which the tool is lifted on a detour
	SearchDepth  float64       // m that the tool goes in search of a surface
	ContactForce float64       // N
	MaxForce     float64       // N
}

// DefaultConfig returns the settings for the simulated arm.
func DefaultConfig() Config {
	return Config{
		Model: arm.Model{Tool: 0.1}, Period: 2 * time.Millisecond, Watchdog: 50 * time.Millisecond, Junctions: true,
		Margin: 0.12, Clearance: 0.02, SearchDepth: 0.05, ContactForce: 3, MaxForce: 50,
	}
}

// bump is the rise of the force, in newtons, that stops a motion which seeks no surface.
func (c Config) bump() float64 { return 5 * c.ContactForce }

// Ages at which the force and the odometry no longer count.
const forceTimeout, odomTimeout = 50 * time.Millisecond, 250 * time.Millisecond

// Manager is the context manager without its token player.
type Manager struct {
	config Config
	net    *nets.Player[*Objective]
	err    error // of a module's net

	now, stamp time.Duration // the caller's time, and that of the latest joint state
	dt         float64       // s since the joint state before
	state      arm.State
	joints     reading[struct{}]
	force      reading[r3.Vec] // in the tool's frame
	odom       reading[arm.Base]

	arm, base *Objective // that are being pursued
	events    []event    // on their way to the net
	modules

	torque  arm.Joints
	command geom.Twist // for the base
	driving bool       // whether command counts

	leastForce float64 // N, since the base set off
	hit        bool    // whether the base is being stopped for a contact
	ours       bool    // whether the base set off at our command
	barred     bool    // whether it is held until the next goal, since another client drove into that contact
}

// reading is the latest value of a sensor.
type reading[T any] struct {
	value T
	at    time.Duration
	ever  bool
}

func (r *reading[T]) fresh(now, timeout time.Duration) bool { return r.ever && now-r.at < timeout }

// event is an occurrence that an observer or a watchdog reports.
type event struct{ kind, reason string }

// New returns a manager. Give its Bindings to a player, and that to Attach.
func New(c Config) (*Manager, error) {
	m := &Manager{config: c}
	return m, m.makeModules()
}

// Attach gives the manager the player of its net.
func (m *Manager) Attach(p *nets.Player[*Objective]) { m.net = p }

// Feel takes the force of the surroundings on the tool, in the tool's frame.
func (m *Manager) Feel(now time.Duration, force r3.Vec) { m.force = reading[r3.Vec]{force, now, true} }

// Locate takes the base's odometry.
func (m *Manager) Locate(now time.Duration, base arm.Base) {
	if !m.odom.fresh(now, odomTimeout) {
		m.state.Base = base
	}
	m.odom = reading[arm.Base]{base, now, true}
}

// Sense takes a joint state. It reports false of one that is no newer than the last, and the
// net must then not be stepped.
func (m *Manager) Sense(now, stamp time.Duration, angle, speed arm.Joints) bool {
	m.dt = 0
	if m.measured() {
		if stamp <= m.stamp {
			return false
		}
		m.dt = (stamp - m.stamp).Seconds()
	}
	// After a gap a law's reference would leap, so the watchdog's word stands even if it is late.
	if m.dt >= m.config.Watchdog.Seconds() {
		m.dt = 0
		m.timeOut()
	}
	m.now, m.stamp, m.joints = now, stamp, reading[struct{}]{at: now, ever: true}
	s := &m.state
	s.Angle, s.Speed, s.Chain, s.Force = angle, speed, m.config.Forward(angle), r3.Vec{}
	if m.feeling() {
		s.Force = s.Tool.Rotation.Apply(m.force.value)
	}
	if m.located() {
		s.Base = s.Base.Tracking(m.odom.value.After((now - m.odom.at).Seconds()), m.dt)
	} else {
		s.Base.Twist = geom.Twist{}
	}
	m.deliver()
	return true
}

// Watch runs the watchdogs between measurements. If it reports true, the net must be settled.
func (m *Manager) Watch(now time.Duration) bool {
	m.now = now
	if m.measured() {
		return false
	}
	if m.active != nil {
		m.check(m.active.Settle(now, m.stamp))
	}
	m.command, m.driving = geom.Twist{}, m.command != geom.Twist{}
	m.deliver()
	return true
}

func (m *Manager) measured() bool { return m.joints.fresh(m.now, m.config.Watchdog) }
func (m *Manager) feeling() bool  { return m.force.fresh(m.now, forceTimeout) }
func (m *Manager) located() bool  { return m.odom.fresh(m.now, odomTimeout) }

func (m *Manager) timeOut() { m.events = []event{{"timeout", "the arm's joint states have stopped"}} }

// deliver hands the net the oldest event, if it has room.
func (m *Manager) deliver() {
	if len(m.events) == 0 {
		return
	}
	e := m.events[0]
	if err := m.net.Put(EventPlace, nil, nets.Data{"event": expr.Text(e.kind), "reason": expr.Text(e.reason)}); !errors.Is(err, nets.ErrFull) {
		m.events = m.events[1:]
		m.check(err)
	}
}

func (m *Manager) check(err error) {
	if m.err == nil {
		m.err = err
	}
}

// Err returns the fault, if any, that keeps the manager from commanding the arm.
func (m *Manager) Err() error { return m.err }

// Torque returns the command for the arm and its law, which is "" if there is no command.
func (m *Manager) Torque() (arm.Joints, string) {
	if m.active == nil || m.err != nil {
		return arm.Joints{}, ""
	}
	return m.torque, laws[m.function]
}

// Twist returns the command for the base, and false if the base is left to others.
func (m *Manager) Twist() (geom.Twist, bool) { return m.command, m.driving }

// Barred reports whether the base is held because another client has driven the tool into something.
func (m *Manager) Barred() bool { return m.barred }

// Submit takes a goal, or says why not. The net calls done, with no reason if the goal is achieved.
func (m *Manager) Submit(g arm.Goal, done func(reason string)) (*Objective, error) {
	g, err := g.Complete()
	if err != nil {
		return nil, err
	}
	needsArm, needsBase := g.Needs()
	switch {
	case needsArm && m.arm != nil:
		return nil, errors.New("the arm is busy with another goal")
	case needsBase && (m.base != nil || m.anchored()):
		return nil, errors.New("the base is taken up by another goal")
	case !m.measured():
		return nil, errors.New("the arm sends no joint states")
	case g.Frame == arm.FrameOdom && !m.located():
		return nil, errors.New("there is no odometry: is the arm on a base, and its mount set?")
	case g.Force > 0.8*m.config.MaxForce:
		return nil, fmt.Errorf("a force of %g N is over 80%% of max_force, which is %g N", g.Force, m.config.MaxForce)
	}
	o, slot, place := m.plan(g), &m.arm, GoalPlace
	o.done = done
	if !needsArm {
		slot, place = &m.base, BaseGoalPlace
	}
	if err := m.net.Put(place, o, nil); err != nil {
		return nil, err
	}
	*slot = o
	if m.barred {
		m.barred, m.hit = false, false
	}
	return o, nil
}

// anchored reports whether the arm's goal takes up the base too.
func (m *Manager) anchored() bool {
	if m.arm == nil {
		return false
	}
	_, base := m.arm.goal.Needs()
	return base
}

// Cancel makes the net stop and give up a goal, for a reason.
func (m *Manager) Cancel(o *Objective, reason string) { o.canceled = reason }

func (m *Manager) report(_ string, t *nets.Token[*Objective]) {
	switch t.Object {
	case nil:
		return
	case m.arm:
		m.arm = nil
	case m.base:
		m.base = nil
	default:
		return // a net may copy a token, but a goal ends once
	}
	t.Object.done(t.Get("reason").String())
}

// Reset kills the modules, forgets the goals, and takes the net back to its first marking.
func (m *Manager) Reset() {
	m.killModules()
	*m = Manager{config: m.config, net: m.net, now: m.now}
	m.check(m.makeModules())
	m.net.Reset()
}
