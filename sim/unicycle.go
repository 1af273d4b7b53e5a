// Package sim holds the plants that stand in for real robots.
//
// A plant has no clock. Its caller hands it commands with the times at which
// they arrived, and advances it; times count from the start of the run. What a
// plant does depends on those commands alone, not on the size of the steps.
//
// Whether robots touch is for package referee to say: a plant drives through
// anything.
package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// NoisePeriod is how long one draw of wheel noise lasts.
const NoisePeriod = 50 * time.Millisecond

const never = time.Duration(math.MaxInt64)

// Limits are what a base can do, the same in either direction. All are positive.
type Limits struct {
	Speed     float64 // m/s
	TurnRate  float64 // rad/s
	Accel     float64 // m/s²
	TurnAccel float64 // rad/s²
}

// Stall is a time during which a base brakes and stands, as when its safety
// scanner trips. While it brakes it still steers along the curvature that it is
// told. Afterwards it obeys the last command that it received.
type Stall struct {
	At, For time.Duration
}

// Config describes a [Unicycle].
type Config struct {
	Start  geom.Pose
	Limits Limits
	// Delay is the time from a command's arrival until the base acts on it.
	Delay time.Duration
	// Noise is the standard deviation of each wheel's speed, as a share of the
	// speed asked of it, from 0 to 1.
	Noise float64
	// Axle is the distance between the wheels in metres. Only noise needs it.
	Axle float64
	Seed uint64
	// Stalls may overlap and come in any order.
	Stalls []Stall
}

func (c *Config) validate() error {
	if !finite(c.Start.X) || !finite(c.Start.Y) || !finite(c.Start.Heading) {
		return fmt.Errorf("start (%g, %g, %g) is not finite", c.Start.X, c.Start.Y, c.Start.Heading)
	}
	for _, limit := range []struct {
		name  string
		value float64
	}{
		{"speed", c.Limits.Speed}, {"turn rate", c.Limits.TurnRate},
		{"acceleration", c.Limits.Accel}, {"turn acceleration", c.Limits.TurnAccel},
	} {
		if !positive(limit.value) {
			return fmt.Errorf("the limit on %s is %g; it must be positive and finite", limit.name, limit.value)
		}
	}
	switch {
	case c.Delay < 0:
		return fmt.Errorf("delay %v is negative", c.Delay)
	case !(c.Noise >= 0 && c.Noise <= 1):
		return fmt.Errorf("noise is %g; it must be from 0 to 1", c.Noise)
	case c.Noise > 0 && !positive(c.Axle):
		return fmt.Errorf("the axle is %g m long; wheel noise needs a positive length", c.Axle)
	}
	for i, s := range c.Stalls {
		if s.At < 0 || s.For < 0 {
			return fmt.Errorf("stall %d, at %v for %v, has a negative time", i+1, s.At, s.For)
		}
	}
	return nil
}

// Unicycle is a differential base. Like Gazebo's and many real ones, it obeys
// its last command for ever, and limits its speed and its turn rate each alone.
type Unicycle struct {
	cfg Config
	now time.Duration
	motion

	command geom.Twist
	pending []delayed // in order of time; those before next are spent
	next    int
	stalls  []Stall // not yet over, in order of their starts

	steering float64       // the turn rate of a stalled base that still rolls
	steered  time.Duration // until when

	source      *rand.PCG
	random      *rand.Rand
	drawn       time.Duration // the end of the period that left and right are for
	left, right float64       // gains of the wheels
}

type delayed struct {
	due   time.Duration
	twist geom.Twist
}

// NewUnicycle returns a base at rest at time zero.
func NewUnicycle(cfg Config) (*Unicycle, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	u := &Unicycle{cfg: cfg, motion: motion{pose: cfg.Start}, stalls: slices.Clone(cfg.Stalls), source: new(rand.PCG)}
	u.pose.Heading = geom.WrapAngle(u.pose.Heading)
	u.random = rand.New(u.source)
	slices.SortFunc(u.stalls, func(a, b Stall) int { return cmp.Compare(a.At, b.At) })
	return u, nil
}

// Pose returns where the base is.
func (u *Unicycle) Pose() geom.Pose { return u.pose }

// Twist returns the velocity that the base has.
func (u *Unicycle) Twist() geom.Twist { return u.twist }

// Command gives the base a velocity that arrived at the given time. Commands
// act in the order given. One that is not finite is dropped, and false returned.
func (u *Unicycle) Command(arrived time.Duration, twist geom.Twist) bool {
	if !finite(twist.Speed) || !finite(twist.TurnRate) {
		return false
	}
	// Far past any limit, yet small enough that noise cannot overflow it.
	const huge = 1e100
	twist = geom.Twist{Speed: clamp(twist.Speed, huge), TurnRate: clamp(twist.TurnRate, huge)}

	last := delayed{twist: u.command}
	if u.next < len(u.pending) {
		last = u.pending[len(u.pending)-1]
	}
	if twist == last.twist {
		return true
	}
	if u.next > len(u.pending)/2 {
		u.pending, u.next = slices.Delete(u.pending, 0, u.next), 0
	}
	u.pending = append(u.pending, delayed{due: max(after(arrived, u.cfg.Delay), last.due), twist: twist})
	return true
}

// Lock stops the base dead and clears its commands, as brakes do that close when the
// power fails.
func (u *Unicycle) Lock() {
	u.twist, u.command, u.steering, u.pending, u.next = geom.Twist{}, geom.Twist{}, 0, u.pending[:0], 0
}

// Advance moves the base on to the given time, unless it is there already.
func (u *Unicycle) Advance(to time.Duration) {
	for u.now < to {
		until := min(to, u.takeCommands())
		stalled, change := u.stalled()
		until = min(until, change)

		target := u.command
		switch {
		case stalled && u.twist == geom.Twist{} && u.steering == 0:
			target = geom.Twist{}
		case stalled:
			target = u.brake()
			until = min(until, u.steered)
		case u.cfg.Noise > 0 && target != geom.Twist{}:
			target = u.disturb(target)
			until = min(until, u.drawn)
		}
		u.approach(target, u.cfg.Limits, (until - u.now).Seconds())
		u.now = until
	}
}

// takeCommands acts on the commands that are due, and returns when the next is.
func (u *Unicycle) takeCommands() time.Duration {
	for ; u.next < len(u.pending); u.next++ {
		c := u.pending[u.next]
		if c.due > u.now {
			return c.due
		}
		u.command = c.twist
	}
	return never
}

// stalled reports whether the base is stalled, and when that may change.
func (u *Unicycle) stalled() (bool, time.Duration) {
	for ; len(u.stalls) > 0; u.stalls = u.stalls[1:] {
		s := u.stalls[0]
		if s.At > u.now {
			return false, s.At
		}
		if end := after(s.At, s.For); end > u.now {
			return true, end
		}
	}
	return false, never
}

// disturb returns what the wheels make of a command at present.
func (u *Unicycle) disturb(t geom.Twist) geom.Twist {
	if u.now >= u.drawn {
		// Seeding each period afresh gives it the same noise whether or not the
		// base moved before, so two controllers can be compared on one seed.
		period := u.now / NoisePeriod
		u.source.Seed(u.cfg.Seed, uint64(period)*0x9e3779b97f4a7c15)
		u.left = max(0, 1+u.cfg.Noise*u.random.NormFloat64())
		u.right = max(0, 1+u.cfg.Noise*u.random.NormFloat64())
		u.drawn = after(period*NoisePeriod, NoisePeriod)
	}
	swing := t.TurnRate * u.cfg.Axle / 2
	left, right := (t.Speed-swing)*u.left, (t.Speed+swing)*u.right
	return geom.Twist{Speed: (left + right) / 2, TurnRate: (right - left) / u.cfg.Axle}
}

// brake returns the velocity that a stalled base aims for at present.
func (u *Unicycle) brake() geom.Twist {
	const period = 5 * time.Millisecond
	if u.now >= u.steered {
		u.steered, u.steering = after(u.now, period), 0
		if c := u.command; c.Speed != 0 {
			u.steering = clamp(c.TurnRate*u.twist.Speed/c.Speed, u.cfg.Limits.TurnRate)
		}
	}
	return geom.Twist{TurnRate: u.steering}
}

// after adds a duration to a time without overflow.
func after(t, d time.Duration) time.Duration { return min(t, never-d) + d }

func finite(x float64) bool   { return math.Abs(x) <= math.MaxFloat64 }
func positive(x float64) bool { return x > 0 && finite(x) }
