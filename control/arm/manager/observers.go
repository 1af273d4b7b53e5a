package manager

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/arm/module"
)

type rule = module.Rule[event]

const lostOdometry, lostForce = "the base's odometry has stopped", "the force sensor is silent"

// rules makes the rule of each observer, afresh whenever that is armed.
var rules = map[string]func(*Manager) rule{
	"watch_progress":    func(m *Manager) rule { return m.progress("arrived") },
	"watch_rest":        func(m *Manager) rule { return m.progress("rest") },
	"watch_contact":     (*Manager).contact,
	"watch_force":       (*Manager).pressure,
	"watch_singularity": (*Manager).singular,
	"watch_stops":       (*Manager).stops,
	"watch_odometry": func(m *Manager) rule {
		return func() (event, bool) { return event{"fault", lostOdometry}, !m.located() }
	},
}

func fault(format string, args ...any) (event, bool) {
	return event{"fault", fmt.Sprintf(format, args...)}, true
}

func (m *Manager) progress(kind string) rule {
	return func() (event, bool) {
		if m.active == nil {
			return event{}, false
		}
		arrived, trouble := m.law.Progress(&m.state)
		trouble = m.refusal + trouble
		if trouble != "" {
			return fault("%s", trouble)
		}
		return event{kind: kind}, arrived
	}
}

// contact reports a rise of the force. So a tool that starts in contact can be taken out of it.
func (m *Manager) contact() rule {
	least, rise, seeking := r3.Norm(m.state.Force), m.config.bump(), m.next().seeking
	if seeking {
		least, rise = 0, m.config.ContactForce
	}
	return func() (event, bool) {
		if seeking && !m.feeling() {
			return fault(lostForce)
		}
		force := r3.Norm(m.state.Force)
		least = min(least, force)
		return event{kind: "contact"}, force > least+rise
	}
}

// pressure watches a force loop, and the sensor that it depends on.
func (m *Manager) pressure() rule {
	const (
		patience = 200 * time.Millisecond
		still    = 1e-3 // m that the tool may slide on one and the same reading
	)
	limit := max(m.config.MaxForce, r3.Norm(m.state.Force)+m.config.ContactForce)
	touched, reading, readAt := m.stamp, m.force.value, m.state.Tool.Position
	return func() (event, bool) {
		if m.touching() {
			touched = m.stamp
		}
		if m.force.value != reading || touched != m.stamp {
			reading, readAt = m.force.value, m.state.Tool.Position
		}
		switch force := r3.Norm(m.state.Force); {
		case !m.feeling():
			return fault(lostForce)
		case force > limit:
			return fault("the force has risen to %.0f N", force)
		case m.stamp-touched > patience:
			return fault("the tool feels no surface: either that ends here, or the force sensor has failed")
		case r3.Norm(r3.Sub(m.state.Tool.Position, readAt)) > still:
			return fault("the force sensor is stuck at one reading")
		}
		return event{}, false
	}
}

func (m *Manager) touching() bool {
	return -r3.Dot(m.state.Force, m.next().press) > m.config.ContactForce/2
}

func (m *Manager) singularity() arm.Singularity {
	return arm.Estimate(m.state.Angle, m.state.Speed, m.config.Margin)
}

func (m *Manager) singular() rule {
	return func() (event, bool) {
		s := m.singularity()
		return event{"singular", string(s)}, s != arm.Regular
	}
}

// stops is for laws that do not know beforehand where they take the joints.
func (m *Manager) stops() rule {
	return func() (event, bool) {
		if joint := arm.Beyond(arm.StoppedAt(m.state.Angle, m.state.Speed), arm.StopMargin/2); joint > 0 {
			return fault("joint %d is about to meet its stop", joint)
		}
		return event{}, false
	}
}
