// Package witness hears all that supervisors and robots send each other, and tells when
// a supervisor or a robot breaks a promise. A broken promise ends in a contact only now and then,
// so this finds in one run what the referee would need hundreds for.
//
// It shares no code with the supervisor or the follower, and does its own geometry.
package witness

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// maxBroken bounds the list: one fault tends to bring many.
const maxBroken = 10

// Witness watches one fleet.
type Witness struct {
	robots  []*Robot
	leaders map[term]string
	broken  []string
}

// term is one epoch of one supervisor.
type term struct{ fleet, epoch uint64 }

// bond is between one supervisor and one life of a robot. Promises hold within it.
type bond struct{ fleet, life uint64 }

// Robot is what the witness knows of one robot.
type Robot struct {
	witness      *Witness
	name         string
	radius       float64
	report       switchyard_msgs.Report // the last that it sent
	removed      uint64                 // the last life that was taken off the floor
	marks        map[uint64]*marks      // by fleet
	accounts     map[bond]*account
	sizeRequests sizeRequests
	body
}

// marks are the furthest that a robot has got with one supervisor, in any life.
type marks struct {
	epoch, route      uint64
	released, granted int64
}

// account is what a robot has been promised.
type account struct {
	latest switchyard_msgs.Grant // by epoch and sequence
	routes []*promise            // by number
}

// promise is one route, and how far it has been granted.
type promise struct {
	number               uint64
	way                  *switchyard_msgs.Route // nil until it is heard
	makesWay, roomJudged bool
	granted, judged      int64 // the latter is how far that has been compared with others
}

// Origin is where and when a message was sent.
type Origin struct {
	Time   time.Duration
	Sender string
	// CutOff tells that the sender is a replica which has long been without a majority.
	CutOff bool
	// Informed tells that no fault can have kept the reports of the last second from the sender.
	Informed bool
}

// New returns a witness of no robots.
func New() *Witness { return &Witness{leaders: map[term]string{}} }

// Add adds a robot of a radius in metres.
func (w *Witness) Add(name string, radius float64) *Robot {
	r := &Robot{witness: w, name: name, radius: radius, marks: map[uint64]*marks{}, accounts: map[bond]*account{}}
	w.robots = append(w.robots, r)
	return r
}

// Broken returns the first promises that were broken, in words.
func (w *Witness) Broken() []string { return w.broken }

func (w *Witness) accuse(o Origin, format string, args ...any) {
	if len(w.broken) < maxBroken {
		w.broken = append(w.broken, fmt.Sprintf("at %.2f s, %s ", o.Time.Seconds(), o.Sender)+fmt.Sprintf(format, args...))
	}
}

// Report takes a report that the robot has sent.
func (r *Robot) Report(m *switchyard_msgs.Report) {
	// A follower that has restarted no longer knows what it has released.
	seen := r.furthest(m.Fleet)
	if m.Life != r.report.Life {
		r.released, r.sizeRequests = 0, sizeRequests{}
	}
	r.sizeRequests.note(m)
	r.report, seen.released = *m, max(seen.released, m.Released)
}

// Remove tells that the robot has been switched off and taken away. Until it reports
// again it holds nothing, and what was promised to this life is void.
func (r *Robot) Remove() {
	r.removed = r.report.Life
	r.report = switchyard_msgs.Report{}
	for _, seen := range r.marks {
		seen.released = 0 // Its stations may be numbered anew.
	}
}

func (r *Robot) furthest(fleet uint64) *marks {
	if r.marks[fleet] == nil {
		r.marks[fleet] = new(marks)
	}
	return r.marks[fleet]
}

func (r *Robot) account(b bond) *account {
	if r.accounts[b] == nil {
		r.accounts[b] = new(account)
	}
	return r.accounts[b]
}

// promise returns the route of a number.
func (a *account) promise(number uint64) *promise {
	i := len(a.routes)
	for i > 0 && a.routes[i-1].number > number {
		i--
	}
	if i > 0 && a.routes[i-1].number == number {
		return a.routes[i-1]
	}
	p := &promise{number: number}
	if i > 0 {
		p.judged = a.routes[i-1].judged // Stations are numbered on from route to route.
	}
	a.routes = slices.Insert(a.routes, i, p)
	return p
}

// Route takes a route that was sent to the robot, and keeps it.
func (r *Robot) Route(o Origin, m *switchyard_msgs.Route) {
	b := bond{m.Fleet, m.Life}
	p, seen := r.account(b).promise(m.Number), r.furthest(m.Fleet)
	news := m.Number > seen.route
	seen.route = max(seen.route, m.Number)
	switch {
	case news && o.CutOff && !r.firstWord(b, m.Epoch):
		r.witness.accuse(o, "gave %s route %d while cut off from the majority", r.name, m.Number)
	case p.way != nil && !sameWay(p.way, m):
		r.witness.accuse(o, "gave %s a second route with the number %d", r.name, m.Number)
		return
	}
	p.way = m
	r.judge(o, b, p)
}

// firstWord reports whether a leader has yet to grant this life of the robot anything. It may
// then send what was made durable earlier, by the leader before it or while the robot obeyed another.
func (r *Robot) firstWord(b bond, epoch uint64) bool {
	return r.furthest(b.fleet).epoch != epoch || r.account(b).latest.Sequence == 0
}

func sameWay(a, b *switchyard_msgs.Route) bool {
	return a.First == b.First && a.X == b.X && a.Y == b.Y && a.Laps == b.Laps && a.Room == b.Room && slices.Equal(a.Lead, b.Lead) && slices.Equal(a.Loop, b.Loop)
}

// Grant takes a grant that was sent to the robot.
func (r *Robot) Grant(o Origin, m *switchyard_msgs.Grant) {
	w, b, t := r.witness, bond{m.Fleet, m.Life}, term{m.Fleet, m.Epoch}
	if leader := w.leaders[t]; leader != "" && leader != o.Sender {
		w.accuse(o, "granted in epoch %d, which is that of %s", m.Epoch, leader)
	}
	w.leaders[t] = o.Sender

	a, first := r.account(b), r.firstWord(b, m.Epoch)
	p := a.promise(m.Route)
	// A late report brings a removed robot back as a newcomer, which is halted on whatever route it names.
	if m.Halt && m.Granted == 0 && (m.Life == r.removed || p.way == nil && p.granted == 0) {
		return
	}
	if m.MakesWay && !p.makesWay && r.held && o.Informed && o.Time-r.heldSince > noticed {
		w.accuse(o, "sent %s to make way while it was held", r.name)
	}
	p.makesWay = p.makesWay || m.MakesWay
	if a.latest.Sequence == 0 {
		p.judged = m.Granted // An earlier life was granted this much, and may have released any of it.
	}
	if last := &a.latest; m.Epoch > last.Epoch || m.Epoch == last.Epoch && m.Sequence >= last.Sequence {
		switch {
		case m.Route < last.Route:
			w.accuse(o, "put %s back from route %d to route %d", r.name, last.Route, m.Route)
		case m.Granted < p.granted:
			w.accuse(o, "took back a grant: %s had route %d up to station %d, and now only up to %d", r.name, m.Route, p.granted, m.Granted)
		}
		earlier := a.latest
		a.latest = *m
		r.judgeSize(o, b, &earlier)
	}
	seen := r.furthest(m.Fleet)
	if m.Granted > seen.granted && o.CutOff && !first {
		w.accuse(o, "granted %s station %d while cut off from the majority", r.name, m.Granted)
	}
	seen.granted, seen.epoch = max(seen.granted, m.Granted), max(seen.epoch, m.Epoch)
	if m.Granted > p.granted {
		p.granted = m.Granted
		if m.Halt {
			p.judged = m.Granted // It was decided before the reason to halt was heard, and will not be driven.
		}
		r.judge(o, b, p)
	}
}

// judge compares what is newly granted with what all others hold.
func (r *Robot) judge(o Origin, b bond, p *promise) {
	if p.way == nil || b != r.bond() || !r.mayDrive(p) {
		return
	}
	r.judgeRoom(o, p)
	for k := max(p.judged, p.way.First); k < min(p.granted, last(p.way)); k++ {
		r.judgeArc(o, sector(p.way, k))
	}
	p.judged = max(p.judged, p.granted)
}

func (r *Robot) judgeArc(o Origin, arc *switchyard_msgs.Arc) {
	for at := range points(arc, spacing) {
		if other := r.Holder(at.x, at.y, 0); other != "" {
			r.witness.accuse(o, "granted %s space at (%.1f, %.1f), which %s holds", r.name, at.x, at.y, other)
			return
		}
	}
}

func (r *Robot) bond() bond { return bond{r.report.Fleet, r.report.Life} }

// mayDrive reports whether the robot is on a route, or has yet to come to it.
func (r *Robot) mayDrive(p *promise) bool {
	return p.number > r.report.Route || p.number == r.report.Route && !r.halted()
}

func (r *Robot) halted() bool {
	return r.report.Motion != switchyard_msgs.ReportUnderway && r.report.Motion != switchyard_msgs.ReportArrived
}
