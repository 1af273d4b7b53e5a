package priority

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

const (
	// MaxClients is the most clients that an arbiter remembers. One more takes the
	// place of the one that has been silent longest and has nothing to lose by it.
	MaxClients = 64
	// MaxAssigned is the most clients that can be suspended or given a priority.
	MaxAssigned = MaxClients / 2
)

type client struct {
	name              string
	own, given        int // priorities
	joined, suspended bool
	lost              bool // with its last command
	heard             time.Duration
	request           Request // while it is running
}

func (c *client) priority() int  { return cmp.Or(c.given, c.own) }
func (c *client) assigned() bool { return c.given != 0 || c.suspended }

// Decisions returns those made since the last call. They are valid until the
// next call of any other method.
func (a *Arbiter) Decisions() []Decision {
	list := a.decisions
	a.decisions = list[:0]
	return list
}

func (a *Arbiter) decide(r Request, v Verdict, reason string) {
	a.decisions = append(a.decisions, Decision{r, v, a.status.Holder(), reason})
}

// Submit takes a client's request, and returns what to send, if anything. Each
// request gets a decision at once, except for Release and Leave. A faulty one
// is rejected, and changes nothing.
func (a *Arbiter) Submit(now time.Duration, r Request) (out Command, send bool) {
	out, send = a.Tick(now)
	if err := r.Check(); err != nil {
		r.Client = strings.Clone(strings.ToValidUTF8(r.Client[:min(len(r.Client), MaxName)], ""))
		a.decide(r, Rejected, err.Error())
		return out, send
	}
	if c, changed := a.submit(r); changed {
		return c, true
	}
	return out, send
}

func (a *Arbiter) submit(r Request) (Command, bool) {
	c := a.join(r.Client)
	c.joined, c.heard, c.lost = true, a.now, false
	if Highest <= r.Priority && r.Priority <= Lowest {
		c.own = r.Priority
	}
	if r.Kind >= Release {
		if r.Kind == Leave {
			a.forget(c)
		}
		if c == a.running {
			a.vacate()
		}
		return a.elect(none)
	}

	r.Priority = c.priority()
	out, send := a.rerank(c)
	bid := source{Input: Input{Name: c.name, Priority: Rank(r.Priority)}}
	if reason := a.objection(c, &bid); reason != "" {
		c.lost = true
		a.decide(r, Rejected, reason)
		return out, send
	}
	a.status = (Status{ClientWon, c.name})
	if c != a.running {
		a.clear(Preempted, a.status.String())
	}
	if r.Kind == Reset {
		for i := range a.sources {
			a.sources[i].expires = -Never
		}
	}
	bid.command, bid.expires = r.at(math.Abs(r.Rate)), after(a.now, a.config.ClientTimeout)
	a.sources[a.slot()], a.running, c.request, a.move = bid, c, r, move{lapse: TimedOut}
	if r.IsMove() {
		a.startMove()
	}
	a.decide(r, Accepted, "")
	return a.elect(a.slot())
}

// objection says why a client cannot have the robot, or returns "".
func (a *Arbiter) objection(c *client, bid *source) string {
	switch lock := a.strongestLock(); {
	case c.suspended:
		return "the client is suspended"
	case c == a.running:
		return ""
	case a.winner != none && !bid.beats(&a.sources[a.winner]), lock != nil && bid.Priority < lock.Priority:
		return a.status.String()
	}
	return ""
}

// rerank has a change in a client's standing take effect on its running command.
func (a *Arbiter) rerank(c *client) (Command, bool) {
	if c == a.running {
		a.sources[a.slot()].Priority, c.request.Priority = Rank(c.priority()), c.priority()
		if c.suspended {
			a.status = Status{}
			a.clear(Preempted, "the client is suspended")
		}
	}
	return a.elect(none)
}

// unseat clears the command of a client that has lost an election. One that just
// was not repeated in time needs no word.
func (a *Arbiter) unseat() {
	switch {
	case a.running == nil:
	case a.sources[a.slot()].expires > a.now:
		a.running.lost = true
		a.clear(Preempted, a.status.String())
	case a.running.request.IsMove():
		a.clear(Preempted, Status{a.move.lapse, a.running.name}.String())
	default:
		a.vacate()
	}
}

// clear ends the running command, if there is one, and tells its client.
func (a *Arbiter) clear(v Verdict, reason string) {
	if a.running != nil {
		a.decide(a.running.request, v, reason)
		a.vacate()
	}
}

func (a *Arbiter) vacate() { a.running, a.sources[a.slot()].expires = nil, -Never }

func (a *Arbiter) find(name string) *client {
	if i := slices.IndexFunc(a.clients, func(c *client) bool { return c.name == name }); i >= 0 {
		return a.clients[i]
	}
	return nil
}

func (a *Arbiter) forget(c *client) {
	a.clients = slices.DeleteFunc(a.clients, func(other *client) bool { return other == c })
}

// join returns the client of that name, which may be new. There is always room,
// so that a crowd of names cannot keep a reflex out.
func (a *Arbiter) join(name string) *client {
	if c := a.find(name); c != nil {
		return c
	}
	if len(a.clients) == MaxClients {
		var oldest *client
		for _, c := range a.clients {
			if c != a.running && !c.assigned() && (oldest == nil || c.heard < oldest.heard) {
				oldest = c
			}
		}
		a.forget(oldest)
	}
	c := &client{name: name}
	a.clients = append(a.clients, c)
	return c
}

// Joined reports whether a client has sent a command, and not left.
func (a *Arbiter) Joined(name string) bool {
	c := a.find(name)
	return c != nil && c.joined
}

// Assign gives a client a priority in place of its own, or with 0 takes that
// back, and suspends it or not. The client need not have joined yet. Assign
// returns what to send, if anything.
func (a *Arbiter) Assign(now time.Duration, name string, priority int, suspended bool) (out Command, send bool, err error) {
	if err := checkName(name); err != nil {
		return out, false, err
	}
	if priority < 0 || priority > Lowest {
		return out, false, badPriority(priority)
	}
	others := 0
	for _, c := range a.clients {
		if c.assigned() && c.name != name {
			others++
		}
	}
	if others == MaxAssigned && (priority != 0 || suspended) {
		return out, false, fmt.Errorf("%d clients are suspended or have been given a priority, which is the most", others)
	}
	a.setClock(now)
	c := a.join(name)
	c.given, c.suspended = priority, suspended
	if !c.joined && !c.assigned() {
		a.forget(c)
	}
	out, send = a.rerank(c)
	return out, send, nil
}
