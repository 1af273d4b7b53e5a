package constraint

import (
	"cmp"
	"math"
	"slices"
)

// A constraint becomes active at one bound and is released at a wider one, in metres.
const (
	activeSlack, releaseSlack   = 0.04, 0.15 // of Δx, measured from the stand-off
	activeBeyond, releaseBeyond = 0.02, 0.15 // past the end of a wall
)

// Event is a plant event, the paper's τ.
type Event struct {
	Constraint ID
	Activated  bool // or else released
	// Distance is from the robot's rim, and Speed is toward the constraint.
	Distance, Speed float64
}

// Monitor is the process monitor ψ.
type Monitor struct {
	set          *Set
	config       Config
	active, near []ID
	events       []Event
}

// NewMonitor returns a monitor for which nothing is active.
func NewMonitor(set *Set, c Config) *Monitor { return &Monitor{set: set, config: c} }

// Active returns the active constraints, oldest first, until the next step.
func (m *Monitor) Active() []ID { return m.active }

// Slack returns how much further from the constraint the robot is than it need be to
// stop at its stand-off.
func (c *Config) Slack(from *Constraint, s *State) float64 {
	distance, speed := from.Approach(s.Point(), s.Velocity())
	return distance - c.Radius - c.Gap(s.Error) - c.Need(speed)
}

// Step returns the events that a state gives, until the next step. Activations come first,
// the nearest first, so that going from one constraint to the next passes no free state.
func (m *Monitor) Step(s State) []Event {
	c, p, velocity := &m.config, s.Point(), s.Velocity()
	gap := c.Gap(s.Error)
	measure := func(id ID) (e Event, slack, beyond float64) {
		one := &m.set.All[id]
		distance, speed := one.Approach(p, velocity)
		return Event{Constraint: id, Distance: distance - c.Radius, Speed: speed}, distance - c.Radius - gap - c.Need(speed), one.Beyond(p)
	}
	m.events = m.events[:0]
	m.near = m.set.Near(p, c.Radius+gap+activeSlack+c.Need(math.Abs(s.Speed)), m.near)
	for _, id := range m.near {
		if e, slack, beyond := measure(id); slack <= activeSlack && beyond <= activeBeyond && !slices.Contains(m.active, id) {
			e.Activated = true
			m.events = append(m.events, e)
		}
	}
	slices.SortStableFunc(m.events, func(a, b Event) int { return cmp.Compare(a.Distance, b.Distance) })
	for _, e := range m.events {
		m.active = append(m.active, e.Constraint)
	}
	m.active = slices.DeleteFunc(m.active, func(id ID) bool {
		e, slack, beyond := measure(id)
		// Braking for a constraint gives slack. To release it then would chatter, so it is
		// kept for as long as it would bind at top speed.
		closing := 0.0
		if s.Speed != 0 {
			closing = e.Speed / math.Abs(s.Speed) * c.MaxSpeed
		}
		released := min(slack, e.Distance-gap-c.Need(closing)) > releaseSlack || beyond > releaseBeyond
		if released {
			m.events = append(m.events, e)
		}
		return released
	})
	return m.events
}
