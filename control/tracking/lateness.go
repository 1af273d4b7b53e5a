package tracking

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// Notable is the lateness from which a person should be told, since it costs much speed.
	Notable = 200 * time.Millisecond
	// unnoticed is the lateness, in seconds, that every plan allows for.
	unnoticed = delayDoubt + 0.01
	// lateReserve allows for commands that are later than those whose lateness shows.
	lateReserve = 1.5
)

// lateness measures by how much the base answers later than Config.Delay says, on the whole
// way from odometry to a command and back. Commands have no stamps, so it asks how long ago
// the base was told to do what it does now. Spans are in seconds.
type lateness struct {
	allowed float64 // what the follower allows for

	// A base that lags may be late, or may have stalled. It is proven late once it catches up.
	lag      float64
	agreed   time.Duration // when it should have done what it last did
	measured geom.Twist    // which is this

	proven float64
	since  time.Duration // when that was last zero
	trial  trial
	history
}

// A trial is the time after which the proven lateness may fall. A steady speed proves nothing,
// so a robot that is notably late brakes at the beginning of each.
type trial struct {
	began time.Duration
	// The lateness has been at least worst at some time, and at most best at another.
	worst, best float64
}

// measure takes the twist of one odometry message, and the command that has stood before it.
func (l *lateness) measure(c *Config, now time.Duration, command, measured geom.Twist) {
	l.extend(c, now, command)
	r := newReading(c, measured, command, l.newest.twist)
	agreed, found := l.lastAgreed(&r, now-c.Delay-latest)
	switch {
	case found && agreed > l.agreed && differ(measured, l.measured):
		l.prove(l.lag)
	case !found && l.lag > seconds(latest)-0.2:
		l.reset(now, l.newest.twist) // It has stalled, and will go on with the latest command.
	}
	l.lag, l.agreed, l.measured = 0, agreed, measured
	if lag := seconds(now - agreed - c.Delay); found && lag > unnoticed {
		l.lag = lag
	}
	if found && l.proven > 0 {
		first := l.firstAgreed(&r, now-c.Delay-min(latest, duration(l.allowed)+Notable))
		l.trial.best = min(l.trial.best, seconds(now-first-c.Delay))
	}
	l.judge(now)
	l.allowed = lateReserve * max(l.proven, l.lag)
}

// differ tells a base that has answered from one that stands.
func differ(a, b geom.Twist) bool {
	return math.Abs(a.Speed-b.Speed) > restSpeed/5 || math.Abs(a.TurnRate-b.TurnRate) > restTurnRate
}

// prove takes a lateness that is certain.
func (l *lateness) prove(late float64) {
	l.proven, l.trial.worst = max(l.proven, late), max(l.trial.worst, late)
}

// judge ends a trial that has lasted long enough. Trials get longer while the lateness lasts.
func (l *lateness) judge(now time.Duration) {
	const prompt, longest = 0.1, 10.0
	t := &l.trial
	switch {
	case l.proven == 0:
		l.since = now
	case l.lag > 0 || seconds(now-t.began) < max(3*l.probeTime(), min(seconds(t.began-l.since)/4, longest)):
		return
	case t.worst == 0 && t.best < prompt:
		l.proven = 0
	case t.worst == 0:
		l.proven = min(l.proven, t.best)
	default:
		l.proven = max(t.worst, min(l.proven, t.best), 0.8*l.proven)
	}
	l.beginTrial(now)
}

func (l *lateness) beginTrial(now time.Duration) { l.trial = trial{began: now, best: math.Inf(1)} }

func (l *lateness) probeTime() float64 { return 0.7 + l.proven }

// probing reports whether the robot is to brake, to learn whether it is still late.
func (l *lateness) probing(now time.Duration) bool {
	return l.proven >= seconds(Notable) && seconds(now-l.trial.began) < l.probeTime()
}

// suspend is for a base that obeys another: how it answers then says nothing.
func (l *lateness) suspend(now time.Duration, measured geom.Twist) {
	l.reset(now, measured)
	l.lag, l.allowed = 0, lateReserve*l.proven
}
