// Package priority decides which of several sources of commands drives a robot.
//
// An input is fresh from the arrival of a command until its time-out has
// passed. The fresh input of the largest priority wins, as in twist_mux; among
// equals, the one whose name sorts first. A lock that is on blocks all that have
// a smaller priority than its own. Unlike twist_mux, an [Arbiter] is never
// silent: when the winner times out it sends the last command of the next fresh
// input, and when there is none it sends zeros, because many bases obey their
// last command for ever.
//
// Clients are those of Dekhil, Efros and Sobh, "Commanding sensors and
// controlling indoor autonomous mobile robots". They come and go, compete on the
// same scale by [Rank], and get a [Decision] on each command. A client that
// loses has its command cleared, so at most one is running.
//
// The arbiter has no clock. Tell it of each event, call [Arbiter.Tick] no later
// than [Arbiter.Deadline], and send what these calls return.
package priority

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// MaxInputs is the most inputs that an arbiter takes, and the most locks.
const MaxInputs = 256

// Never is the deadline of an arbiter that has nothing to wait for.
const Never = time.Duration(math.MaxInt64)

// none is the index of no source and no lock.
const none = -1

// Input is a source of commands, or a lock.
type Input struct {
	Name     string
	Priority int // larger wins
	// Timeout is the age at which a command stops being fresh, or a lock that has
	// not been heard goes on. Zero is never.
	Timeout time.Duration
}

// Command is a velocity in m/s and rad/s. It has all six axes, so that bases
// other than unicycles can be arbitrated.
type Command struct {
	Linear, Angular r3.Vec
}

// Finite reports whether c is free of NaN and infinity.
func (c Command) Finite() bool {
	// x − x is zero for a finite x, and NaN for any other.
	l, a := r3.Sub(c.Linear, c.Linear), r3.Sub(c.Angular, c.Angular)
	return l.X+l.Y+l.Z+a.X+a.Y+a.Z == 0
}

// Config is what an arbiter is made from.
type Config struct {
	Inputs, Locks []Input
	// Repeat is the time between zeros while there is no winner.
	Repeat time.Duration
	// ClientTimeout is for how long a client's command is fresh.
	ClientTimeout time.Duration
	Moves         Moves
}

// DefaultConfig returns a configuration with no inputs and no locks.
func DefaultConfig() Config {
	return Config{
		Repeat: time.Second, ClientTimeout: 500 * time.Millisecond,
		Moves: Moves{
			Accel: 0.3, TurnAccel: 0.8, Lag: 400 * time.Millisecond,
			OdometryTimeout: 500 * time.Millisecond, StallTimeout: 3 * time.Second,
		},
	}
}

// Arbiter chooses among inputs, which it knows by their indices, and clients,
// which it knows by name. Times are readings of one clock, from any origin.
type Arbiter struct {
	sources  []source // the inputs, and then a slot for the running client
	now      time.Duration
	winner   int
	nextZero time.Duration // while there is no winner
	nextLock time.Duration // when the first heartbeat expires
	status   Status

	decisions []Decision
	config    Config
	locks     []lock
	clients   []*client
	running   *client // whose command is in the slot
	move      move
	odometry  odometry
}

type source struct {
	Input
	command Command
	expires time.Duration
}

func (s *source) beats(t *source) bool {
	return s.Priority > t.Priority || s.Priority == t.Priority && s.Name < t.Name
}

// New returns an arbiter. Its first zeros are due at once: the base may be
// obeying a command from before the arbiter started.
func New(c Config) (*Arbiter, error) {
	if err := cmp.Or(checkInputs("input", c.Inputs), checkInputs("lock", c.Locks)); err != nil {
		return nil, err
	}
	if m := c.Moves; min(c.Repeat, c.ClientTimeout, m.Lag, m.OdometryTimeout, m.StallTimeout) <= 0 || !(min(m.Accel, m.TurnAccel) > 0) {
		return nil, errors.New("the period of zeros, the clients' time-out and the settings of moves must be positive")
	}
	a := &Arbiter{config: c, sources: make([]source, len(c.Inputs)+1)}
	for i, in := range c.Inputs {
		a.sources[i].Input = in
	}
	for _, in := range c.Locks {
		a.locks = append(a.locks, lock{Input: in})
	}
	a.Reset()
	return a, nil
}

func checkInputs(kind string, inputs []Input) error {
	if len(inputs) > MaxInputs {
		return fmt.Errorf("there are %d %ss; the most is %d", len(inputs), kind, MaxInputs)
	}
	names := make(map[string]bool)
	for i, in := range inputs {
		switch {
		case in.Name == "":
			return fmt.Errorf("%s %d has no name", kind, i+1)
		case names[in.Name]:
			return fmt.Errorf("two %ss are named %q", kind, in.Name)
		case in.Timeout < 0:
			return fmt.Errorf("%s %q has the negative time-out %v", kind, in.Name, in.Timeout)
		}
		names[in.Name] = true
	}
	return nil
}

// Reset forgets all that has an age: commands, heartbeats and odometry. It makes
// zeros due. Locks that are on stay on, and clients keep their priorities.
func (a *Arbiter) Reset() {
	a.winner, a.status = none, Status{}
	a.clear(Preempted, "the arbiter was reset")
	for i := range a.sources {
		a.sources[i].expires = -Never
	}
	for i := range a.locks {
		a.locks[i].expires = -Never
	}
	a.now, a.nextZero, a.nextLock, a.odometry.expires = -Never, -Never, -Never, -Never
}

// Deadline returns the time at which Tick next has something to do, unless a
// command comes first. It may have passed.
func (a *Arbiter) Deadline() time.Duration {
	if a.winner == none {
		return min(a.nextZero, a.nextLock)
	}
	return min(a.sources[a.winner].expires, a.nextLock)
}

// Offer takes a command that arrived on input i just now, and returns what to
// send, if anything. A command that is not finite is dropped: it neither
// replaces the input's last one nor keeps the input fresh.
func (a *Arbiter) Offer(now time.Duration, i int, c Command) (out Command, send bool) {
	if !c.Finite() {
		return a.Tick(now)
	}
	a.setClock(now)
	in := &a.sources[i]
	in.command, in.expires = c, Never
	if in.Timeout > 0 {
		in.expires = after(now, in.Timeout)
	}
	if i == a.winner && now < a.nextLock {
		return c, true
	}
	return a.elect(i)
}

// Tick lets time pass, and returns what to send, if anything.
func (a *Arbiter) Tick(now time.Duration) (out Command, send bool) {
	a.setClock(now)
	if now < a.Deadline() {
		return Command{}, false
	}
	return a.elect(none)
}

// setClock forgets all commands if the clock has stepped back, as it does when
// a simulation restarts: their ages are then unknown.
func (a *Arbiter) setClock(now time.Duration) {
	if now < a.now {
		a.Reset()
	}
	a.now = now
}

func (a *Arbiter) slot() int { return len(a.sources) - 1 }

// elect finds the winner, and returns its command if the winner is new or is the
// source that has just spoken.
func (a *Arbiter) elect(spoke int) (Command, bool) {
	was, lock := a.winner, a.strongestLock()
	a.winner = none
	for i := range a.sources {
		switch s := &a.sources[i]; {
		case lock != nil && s.Priority < lock.Priority:
			// What was said under a lock must not move the robot when it opens.
			s.command = Command{}
		case s.expires > a.now && (a.winner == none || s.beats(&a.sources[a.winner])):
			a.winner = i
		}
	}
	a.explain(was, lock)
	if a.winner != a.slot() {
		a.unseat()
	}
	switch {
	case a.winner != none && (a.winner != was || a.winner == spoke):
		return a.sources[a.winner].command, true
	case a.winner == none && (was != none || a.now >= a.nextZero):
		a.nextZero = after(a.now, a.config.Repeat)
		return Command{}, true
	}
	return Command{}, false
}

// after adds a duration to a time without overflow.
func after(t, d time.Duration) time.Duration { return min(t, Never-d) + d }
