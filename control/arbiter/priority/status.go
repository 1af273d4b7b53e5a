package priority

import (
	"fmt"
	"time"
)

// Cause is why the robot does what it does.
type Cause uint8

// The causes. With any but InputWon and ClientWon, the robot gets zeros.
const (
	Idle Cause = iota
	InputWon
	ClientWon
	Locked
	HeartbeatLost
	TimedOut
	OdometryLost
	OdometryJumped
	Stalled
)

// Status says who holds the robot and why.
type Status struct {
	Cause Cause
	Name  string // of the input, client or lock that the cause is about
}

// Holder returns the input, client or lock that holds the robot, or "".
func (s Status) Holder() string {
	if s.Cause > HeartbeatLost {
		return ""
	}
	return s.Name
}

func (s Status) String() string {
	if s.Cause == Idle {
		return "no input is fresh"
	}
	around := [...][2]string{
		InputWon:       {"", " holds the robot"},
		ClientWon:      {"client ", " holds the robot"},
		Locked:         {"lock ", " holds the robot: it is on"},
		HeartbeatLost:  {"lock ", " holds the robot: its heartbeat is missing"},
		TimedOut:       {"no input is fresh: ", " timed out"},
		OdometryLost:   {"stopped ", ": there is no odometry"},
		OdometryJumped: {"stopped ", ": the odometry jumped"},
		Stalled:        {"stopped ", ": the robot makes no progress"},
	}[s.Cause]
	return around[0] + s.Name + around[1]
}

// Status returns who holds the robot and why.
func (a *Arbiter) Status() Status { return a.status }

// explain sets the status after an election. The cause of a stop stays until
// something else takes the robot.
func (a *Arbiter) explain(was int, lock *lock) {
	switch {
	case a.winner == a.slot():
		a.status = Status{ClientWon, a.running.name}
	case a.winner != none:
		a.status = Status{InputWon, a.sources[a.winner].Name}
	case lock != nil && lock.on:
		a.status = Status{Locked, lock.Name}
	case lock != nil:
		a.status = Status{HeartbeatLost, lock.Name}
	case was == a.slot() && a.running != nil:
		a.status = Status{a.move.lapse, a.running.name}
	case was != none && was != a.slot():
		a.status = Status{TimedOut, a.sources[was].Name}
	case a.status.Holder() != "":
		a.status = Status{}
	}
}

// Role tells inputs, locks and clients apart.
type Role uint8

// The roles.
const (
	AsInput Role = iota
	AsLock
	AsClient
)

func (r Role) String() string { return [...]string{"input", "lock", "client"}[r] }

// Contender is the state of an input, a lock or a client.
type Contender struct {
	Role     Role
	Name     string
	Priority int // of a client, from Highest to Lowest; 0 if it has given none
	State    string
}

// Contenders lists the inputs, the locks, and the clients in the order of their
// joining. It changes nothing, and now is no earlier than in the last call.
func (a *Arbiter) Contenders(now time.Duration) (list []Contender) {
	blocked := func(priority int) string {
		for _, l := range a.locks {
			if l.blocks(priority, now) {
				return fmt.Sprint("blocked by lock ", l.Name)
			}
		}
		return ""
	}
	for i, s := range a.sources[:a.slot()] {
		state := blocked(s.Priority)
		switch {
		case state != "":
		case i == a.winner:
			state = "running"
		case s.expires > now:
			state = "outranked"
		case s.expires == -Never:
			state = "silent"
		default:
			state = "timed out"
		}
		list = append(list, Contender{AsInput, s.Name, s.Priority, state})
	}
	for _, l := range a.locks {
		state := "off"
		if l.on {
			state = "on"
		} else if l.silent(now) {
			state = "heartbeat missing"
		}
		list = append(list, Contender{AsLock, l.Name, l.Priority, state})
	}
	for _, c := range a.clients {
		state := blocked(Rank(c.priority()))
		switch {
		case c.suspended:
			state = "suspended"
		case !c.joined:
			state = "not joined"
		case state != "":
		case c == a.running:
			state = "running"
		case c.lost && now < after(c.heard, a.config.ClientTimeout):
			state = "outranked"
		default:
			state = "silent"
		}
		list = append(list, Contender{AsClient, c.name, c.priority(), state})
	}
	return list
}
