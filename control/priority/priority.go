// Package priority decides which of several sources of commands drives a robot.
//
// An input is fresh from the arrival of a command until its time-out has
// passed. The fresh input of the largest priority wins, as in twist_mux; among
// equals, the one whose name sorts first. Unlike twist_mux, an [Arbiter] is
// never silent: when the winner times out it sends the last command of the next
// fresh input, and when there is none it sends zeros, because many bases obey
// their last command for ever.
//
// The arbiter has no clock. Call [Arbiter.Offer] for each command and
// [Arbiter.Tick] no later than [Arbiter.Deadline], and send what they return.
package priority

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// None is the winner while no input is fresh.
const None = -1

// MaxInputs is the most inputs that an arbiter takes.
const MaxInputs = 256

// Never is the deadline of an arbiter that has nothing to wait for.
const Never = time.Duration(math.MaxInt64)

// Input is a source of commands.
type Input struct {
	Name     string
	Priority int // larger wins
	// Timeout is the age at which a command stops being fresh. Zero is never.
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

// Arbiter chooses among inputs, which it knows by their indices. Times are
// readings of one clock, from any origin.
type Arbiter struct {
	inputs []input
	repeat time.Duration

	now      time.Duration
	winner   int
	nextZero time.Duration // while there is no winner
}

type input struct {
	Input
	command Command
	expires time.Duration
}

// New returns an arbiter that, while no input is fresh, sends zeros once every
// repeat. Its first zeros are due at once: the base may be obeying a command
// from before the arbiter started.
func New(inputs []Input, repeat time.Duration) (*Arbiter, error) {
	switch {
	case len(inputs) == 0:
		return nil, errors.New("there are no inputs")
	case len(inputs) > MaxInputs:
		return nil, fmt.Errorf("there are %d inputs; the most is %d", len(inputs), MaxInputs)
	case repeat <= 0:
		return nil, fmt.Errorf("zeros are to repeat every %v; the period must be positive", repeat)
	}
	a := &Arbiter{repeat: repeat}
	names := make(map[string]bool)
	for i, in := range inputs {
		switch {
		case in.Name == "":
			return nil, fmt.Errorf("input %d has no name", i+1)
		case names[in.Name]:
			return nil, fmt.Errorf("two inputs are named %q", in.Name)
		case in.Timeout < 0:
			return nil, fmt.Errorf("input %q has the negative time-out %v", in.Name, in.Timeout)
		}
		names[in.Name] = true
		a.inputs = append(a.inputs, input{Input: in})
	}
	a.Reset()
	return a, nil
}

// Reset forgets every command, and makes zeros due.
func (a *Arbiter) Reset() {
	for i := range a.inputs {
		a.inputs[i].expires = -Never
	}
	a.now, a.winner, a.nextZero = -Never, None, -Never
}

// Winner returns the input that holds the robot, or [None].
func (a *Arbiter) Winner() int { return a.winner }

// Deadline returns the time at which Tick next has something to send, unless a
// command comes first. It may have passed.
func (a *Arbiter) Deadline() time.Duration {
	if a.winner == None {
		return a.nextZero
	}
	return a.inputs[a.winner].expires
}

// Offer takes a command that arrived on input i just now, and returns what to
// send, if anything. A command that is not finite is dropped: it neither
// replaces the input's last one nor keeps the input fresh.
func (a *Arbiter) Offer(now time.Duration, i int, c Command) (out Command, send bool) {
	if !c.Finite() {
		return a.Tick(now)
	}
	a.setClock(now)
	in := &a.inputs[i]
	in.command, in.expires = c, Never
	if in.Timeout > 0 {
		in.expires = after(now, in.Timeout)
	}
	switch {
	case a.winner == None || a.inputs[a.winner].expires <= now:
		return a.elect()
	case i == a.winner || a.beats(i, a.winner):
		a.winner = i
		return c, true
	}
	return Command{}, false
}

// Tick lets time pass, and returns what to send, if anything.
func (a *Arbiter) Tick(now time.Duration) (out Command, send bool) {
	if a.setClock(now); now < a.Deadline() {
		return Command{}, false
	}
	return a.elect()
}

// setClock forgets all commands if the clock has stepped back, as it does when
// a simulation restarts: their ages are then unknown.
func (a *Arbiter) setClock(now time.Duration) {
	if now < a.now {
		a.Reset()
	}
	a.now = now
}

func (a *Arbiter) elect() (Command, bool) {
	a.winner = None
	for i := range a.inputs {
		if a.inputs[i].expires > a.now && (a.winner == None || a.beats(i, a.winner)) {
			a.winner = i
		}
	}
	if a.winner == None {
		a.nextZero = after(a.now, a.repeat)
		return Command{}, true
	}
	return a.inputs[a.winner].command, true
}

func (a *Arbiter) beats(i, j int) bool {
	p, q := &a.inputs[i], &a.inputs[j]
	return p.Priority > q.Priority || p.Priority == q.Priority && p.Name < q.Name
}

// after adds a duration to a time without overflow.
func after(t, d time.Duration) time.Duration { return min(t, Never-d) + d }
