// Package lateness measures by how much a base answers later than it is said to, as when the
// robot's computer is overloaded. Commands have no stamps, so it asks how long ago the base was
// told to do what it does now.
package lateness

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// Unnoticed is the lateness that is not told from noise, and that every controller allows for.
	Unnoticed = 40 * time.Millisecond
	// Notable is the lateness from which a person should be told, since it costs much speed.
	Notable = 200 * time.Millisecond
	// Latest is the longest that is looked for. A base that takes longer has stalled.
	Latest = 1500 * time.Millisecond

	longestTrial = 10 * time.Second
)

// Base is what is expected of a base.
type Base struct {
	chassis.Body
	WheelNoise float64 // the standard deviation of a wheel's speed, as a share of it
}

// Meter watches one base. Times are readings of one clock that does not step back.
type Meter struct {
	Base

	// A base that lags may be late, or may have stalled. It is proven late once it catches up.
	lag      time.Duration
	agreed   time.Duration // when it should have done what it last did
	measured geom.Twist    // which is this

	stalled bool

	proven time.Duration
	since  time.Duration // when that was last zero
	trial  trial
	history
}

// A trial is the time after which the proven lateness may fall.
type trial struct {
	began time.Duration
	// The lateness has been at least worst at some time, and at most best at another.
	worst, best time.Duration
}

// Proven returns the lateness that the base is known to have had of late.
func (m *Meter) Proven() time.Duration { return m.proven }

// Suspected also counts the time for which the base has not answered yet.
func (m *Meter) Suspected() time.Duration { return max(m.proven, m.lag) }

// WithReserve allows for commands that are later than those whose lateness shows.
func WithReserve(late time.Duration) time.Duration { return 3 * late / 2 }

// Sent notes a command.
func (m *Meter) Sent(now time.Duration, command geom.Twist) {
	if command != m.command {
		m.extend(&m.Base, now)
		m.command = command
	}
}

// Measure takes the twist that odometry has found at a time.
func (m *Meter) Measure(now, at time.Duration, measured geom.Twist) {
	m.extend(&m.Base, now)
	r, due := m.newReading(&m.Base, measured), at-m.Delay
	agreed, found := m.lastAgreed(&r, due-Latest)
	switch {
	case found && agreed > m.agreed && differ(measured, m.measured):
		m.Prove(m.lag)
	case !found && !differ(measured, m.measured) && (m.stalled || m.lag > Latest-Notable):
		m.stalled = true
		m.reset(now, m.newest.twist) // It will go on with the latest command.
	default:
		m.stalled = false
	}
	m.lag, m.agreed, m.measured = 0, agreed, measured
	if found && due-agreed > Unnoticed {
		m.lag = due - agreed
		// The room in a reading tells lateness from noise, and hides some of it.
		for _, exact := range r.exactly() {
			if at, found := m.lastAgreed(&exact, agreed-Notable); found {
				m.lag = max(m.lag, min(due-at, due-agreed+Notable))
			}
		}
	}
	if found && m.proven > 0 {
		first := m.firstAgreed(&r, due-min(Latest, WithReserve(m.proven)+Notable))
		m.trial.best = min(m.trial.best, max(0, due-first))
	}
	m.judge(now)
}

// differ tells a base that has answered from one that stands.
func differ(a, b geom.Twist) bool {
	const speed, turnRate = 0.001, 0.02
	return math.Abs(a.Speed-b.Speed) > speed || math.Abs(a.TurnRate-b.TurnRate) > turnRate
}

// Prove takes a lateness that is known by other means.
func (m *Meter) Prove(late time.Duration) {
	m.proven, m.trial.worst = max(m.proven, late), max(m.trial.worst, late)
}

// judge ends a trial that has lasted long enough. Trials get longer while the lateness lasts.
func (m *Meter) judge(now time.Duration) {
	t := &m.trial
	switch {
	case m.proven == 0:
		m.since = now
	case m.lag > 0 || now-t.began < max(3*m.probeTime(), min((t.began-m.since)/4, longestTrial)):
		return
	case t.worst == 0 && t.best < Notable/2:
		m.proven = 0
	case t.worst == 0:
		m.proven = min(m.proven, t.best)
	default:
		m.proven = max(t.worst, min(m.proven, t.best), 4*m.proven/5)
	}
	m.trial = trial{began: now, best: Latest}
}

func (m *Meter) probeTime() time.Duration { return 700*time.Millisecond + m.proven }

// Probing asks a robot that is notably late to brake, at the beginning of each trial. At a
// steady speed it would never learn that its commands are on time again.
func (m *Meter) Probing(now time.Duration) bool {
	return m.proven >= Notable && now-m.trial.began < m.probeTime()
}

// Suspend takes the place of Measure while the base obeys another: how it answers then says nothing.
func (m *Meter) Suspend(now time.Duration, measured geom.Twist) {
	m.reset(now, measured)
	m.lag = 0
}
