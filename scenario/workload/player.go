// Package workload gives a scenario's robots their missions, its events and its endless work.
package workload

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// joinTime is the longest that the first missions wait for robots to join the fleet.
const joinTime, joinTimeWithFaults = 10 * time.Second, 2 * time.Minute

// Gather is how long a request may wait for the missions that robots submit themselves.
const Gather = 3 * time.Second

// Mission is one robot's.
type Mission struct {
	Robot *judge.Robot
	*spec.Mission
}

// Submitter takes the missions of routed robots to the supervisor, and gives each robot its verdict.
type Submitter interface {
	Submit([]Mission)
	Cancel(*judge.Robot)
	// Pending reports whether a mission of the robot has no verdict yet.
	Pending(*judge.Robot) bool
}

// Player plays the workload of one run.
type Player struct {
	// Submitter may be set before [Player.Setup]. By default the player's node calls the supervisor.
	Submitter Submitter

	judge  *judge.Judge
	node   *ros.Node
	direct *direct
	byName map[string]*robot
	events []spec.Event // those to come
	shift  *shift       // nil with no work
	calls  int          // that have no answer yet
	// roaming tells that some robot will set off with no request that names all the others.
	roaming bool
	begun   bool // whether the first missions are given
}

// New returns a player for the robots of a judge.
func New(j *judge.Judge) *Player {
	s := j.Scenario
	p := &Player{judge: j, byName: map[string]*robot{}, shift: newShift(s, j.Robots)}
	for _, r := range j.Robots {
		p.byName[r.Name] = &robot{Robot: r}
		if !r.Routed() {
			p.byName[r.Name].job = &job{Assignment: r.Assignment}
		}
	}
	p.roaming = slices.ContainsFunc(j.Robots, func(r *judge.Robot) bool { return r.Supervised() && !r.Routed() }) ||
		slices.ContainsFunc(s.Events, func(e spec.Event) bool { return e.Teleop != nil })
	p.events = slices.DeleteFunc(slices.Clone(s.Events), func(e spec.Event) bool {
		// The simulator plays stalls, and only a robot with clients is judged by how long it stands.
		return e.Stall > 0 && j.Named(e.Robot).Routed() || e.At >= s.Timeout
	})
	return p
}

// Setup connects n to the supervisor and to the robots.
func (p *Player) Setup(n *ros.Node) {
	p.node = n
	if p.Submitter == nil {
		p.direct = newDirect(p)
		p.Submitter = p.direct
	}
	for _, e := range p.events {
		p.connect(e)
	}
	for _, seen := range p.judge.Robots {
		r := p.byName[seen.Name]
		if r.Pilot() != "" {
			r.goTo = ros.NewActionClient(n, "/"+r.Namespace+"/go_to_poses", switchyard_msgs.GoToPoses)
		}
		if r.Controller == parts.Auto {
			r.followPath = ros.NewActionClient(n, "/"+r.Namespace+"/follow_path", switchyard_msgs.FollowPath)
		}
	}
}

// HasSupervisor reports whether the player's own calls would reach one.
func (p *Player) HasSupervisor() bool { return p.direct != nil && p.direct.client.Ready() }

// Missing returns a part of a robot that the player needs and has not found, or "".
func (p *Player) Missing(name string) string {
	switch r := p.byName[name]; {
	case r.goTo != nil && !r.goTo.Ready() || r.followPath != nil && !r.followPath.Ready():
		return "server of go_to_poses"
	case r.orders != nil && r.orders.Subscribers() == 0:
		return "node that takes orders"
	}
	return ""
}

// Begin gives the first missions, once the supervisor knows where every robot stands.
func (p *Player) Begin() {
	joining := func(r *judge.Robot) bool { return r.Supervised() && p.roaming && r.Status.Route == 0 }
	patience := joinTime
	if p.roaming && len(p.judge.Scenario.Faults) > 0 {
		patience = joinTimeWithFaults
	}
	if p.begun || p.judge.Now < patience && slices.ContainsFunc(p.judge.Robots, joining) {
		return
	}
	p.begun = true
	var first []Mission
	for _, r := range p.judge.Robots {
		first = append(first, Mission{r, &r.Mission})
	}
	p.give(first)
}

// Step plays the events and the work that are due.
func (p *Player) Step() {
	if p.begun {
		p.play()
		p.work()
	}
}

// Busy reports whether anything is yet to be played or answered.
func (p *Player) Busy() bool {
	return !p.begun || p.calls > 0 || len(p.events) > 0 || p.shift.busy(p.judge.Now)
}

// Result returns what has been done of the work, or nil if the scenario has none.
func (p *Player) Result() *Result { return p.shift.report(p.judge.Now) }

// give submits the missions of those robots that are routed, and sends the others theirs.
func (p *Player) give(missions []Mission) {
	var routed []Mission
	for _, m := range missions {
		if m.Robot.Routed() {
			routed = append(routed, m)
		} else {
			p.dispatch(p.byName[m.Robot.Name], m.Mission)
		}
	}
	if len(routed) > 0 {
		p.Submitter.Submit(routed)
	}
}
