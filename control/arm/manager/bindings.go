package manager

import (
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type (
	token  = nets.Token[*Objective]
	firing = nets.Firing[*Objective]
)

// Bindings returns everything that the manager's net may name.
func (m *Manager) Bindings() nets.Bindings[*Objective] {
	b := nets.Bindings[*Objective]{
		Numbers: map[string]func() float64{"force": func() float64 { return r3.Norm(m.state.Force) }},
		Texts: map[string]func() string{
			"next":       func() string { return m.next().law },
			"obstacle":   m.obstacle,
			"base_fault": m.baseFault,
		},
		Bools: map[string]func() bool{
			"seeking":          func() bool { return m.next().seeking },
			"touching":         m.touching,
			"near_singularity": func() bool { return m.singularity() != arm.Regular },
			"measured":         m.measured,
			"base_arrived": func() bool {
				_, there := m.steer()
				return there && m.state.Base.Resting()
			},
		},
		Continuous: map[string]func(*token, time.Duration){"park": m.park, "drive": m.drive},
		Laws:       map[string][]string{"park": {"base"}, "drive": {"base"}, "coupled": {"base"}},
		Junction: map[string]func(*firing){
			"next_sub_goal": func(*firing) { m.replace() },
			"plan_search":   func(*firing) { m.replace(m.search(m.next()), m.next()) },
			"plan_detour":   func(*firing) { m.replace(m.detour(m.next())...) },
			"join_base":     m.joinBase,
		},
		Fired:  func(*firing) { m.configure() },
		Output: m.report,
	}
	for function, law := range laws {
		b.Continuous[function] = m.control
		b.Laws[function] = append(b.Laws[function], "arm")
		b.Junction["join_"+strings.ToLower(law)] = func(*firing) {
			m.configure()
			if m.config.Junctions && laws[m.function] == law {
				m.law.Join(&m.state, m.torque)
			}
		}
	}
	for name := range rules {
		b.Continuous[name] = func(*token, time.Duration) { m.check(m.observers[name].Step(m.stamp)) }
	}
	return b
}

// control runs the active control module.
func (m *Manager) control(*token, time.Duration) {
	if m.active == nil { // the first marking has a law, and nothing has fired yet
		m.configure()
	}
	m.check(m.active.Step(m.now, m.stamp))
	if reach, ok := m.law.(*arm.Reach); ok {
		m.slew(reach.Command)
	}
	if o := m.arm; o != nil && o.canceled != "" && len(m.events) == 0 {
		m.events = append(m.events, event{"canceled", o.canceled})
	}
}

// park brings the base to rest, and then leaves it to others unless the arm needs it still.
func (m *Manager) park(*token, time.Duration) {
	moving := m.command != geom.Twist{}
	m.slew(geom.Twist{})
	m.driving = m.located() && m.anchored() || moving || m.hit
}

func (m *Manager) drive(*token, time.Duration) {
	command, _ := m.steer()
	m.slew(command)
}

// slew takes every law's command for the base. If the tool hits something while that moves,
// the base is braked as hard as it can be, and held until it rests. Another client would
// only drive on, so against that it is held until the next goal.
func (m *Manager) slew(command geom.Twist) {
	force, resting := r3.Norm(m.state.Force), m.state.Base.Resting()
	if m.command != (geom.Twist{}) {
		m.ours = true
	} else if resting {
		m.leastForce, m.ours = force, false
	}
	m.leastForce = min(m.leastForce, force)
	struck := force > m.leastForce+m.config.bump()
	m.barred = m.barred || struck && !m.hit && !m.ours && !m.anchored()
	m.hit = struck || m.barred || m.hit && (m.base != nil || !resting)
	m.command, m.driving = arm.Slew(m.command, command, m.dt), true
	if m.hit {
		m.command = geom.Twist{}
	}
}

// joinBase starts a law of the base from how the base moves, if somebody else has been driving it.
func (m *Manager) joinBase(*firing) {
	if !m.config.Junctions {
		m.command = geom.Twist{}
	} else if !m.driving {
		m.command = m.state.Base.Twist
	}
}

func (m *Manager) steer() (command geom.Twist, there bool) {
	if m.base == nil {
		return command, true
	}
	g := &m.base.goal
	return arm.Drive(m.state.Base, r2.Vec{X: g.Target[0], Y: g.Target[1]}, g.Speed)
}

func (m *Manager) baseFault() string {
	switch {
	case m.base != nil && m.base.canceled != "":
		return m.base.canceled
	case m.hit && m.state.Base.Resting():
		return "the tool has hit something"
	case !m.located():
		return lostOdometry
	case !m.measured():
		return "the arm's joint states have stopped"
	}
	return ""
}
