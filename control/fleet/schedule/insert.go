package schedule

import (
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
)

// Query asks for a robot's route through some goals, in place of the one that it has.
type Query struct {
	Robot int
	// The route is to start at a station of this number and place.
	First int
	From  r2.Vec
	Goals []protocol.Goal
	// Yields is as in [Robot], for the new route.
	Yields bool
	// Gain, unless it is zero, is by how much earlier than now the last goal has to be reached.
	Gain time.Duration
}

// Change tells why a robot has a new route in the schedule.
type Change struct {
	Robot int
	// Passer is the robot that its tail is for, or None if it has no tail.
	Passer int
	// Vacates tells that the tail does not lead back, since the passer stays there.
	Vacates bool
}

// Why a query has no route.
var (
	ErrNoWay  = errors.New("the roadmap has no way there")
	ErrNoRoom = errors.New("the other robots leave no room")
)

const (
	// One search may make mostLabels, and labelsPerGoal for each of its goals.
	mostLabels, labelsPerGoal = 40_000, 20_000
	// mostTries is how many robots may turn out not to make way.
	mostTries = 4
)

// Insert gives a robot a route between the moves of the others, and tails to those that it has to
// pass. The first change is its own. After an error the schedule is as it was.
func (s *Schedule) Insert(q *Query) ([]Change, error) {
	id := int32(q.Robot)
	r := *s.tracks[id].Robot
	r.Yields = q.Yields
	m := mover{Robot: &r, id: id, pushes: true}
	for try := 0; try < mostTries && !s.meter.Cancelled(); try++ {
		own, passer, pushed, err := s.plan(m, q)
		if err != nil {
			return nil, err
		}
		was := map[int32]*Robot{id: s.tracks[id].Robot}
		s.set(id, own)
		changes := []Change{{Robot: q.Robot, Passer: int(passer)}}
		for _, other := range pushed {
			was[other] = s.tracks[other].Robot
			vacates, ok := s.push(other, id)
			if !ok {
				m.firm = append(m.firm, other)
				break
			}
			changes = append(changes, Change{Robot: int(other), Passer: q.Robot, Vacates: vacates})
		}
		if len(changes) > len(pushed) {
			return changes, nil
		}
		for _, c := range changes {
			s.set(int32(c.Robot), was[int32(c.Robot)])
		}
	}
	return nil, ErrNoRoom
}

// plan returns a mover with a route for a query, whom its tail is for, and those that have to make way.
func (s *Schedule) plan(m mover, q *Query) (_ *Robot, passer int32, pushed []int32, _ error) {
	t := &trip{Schedule: s, mover: m, bound: forever, left: mostLabels + labelsPerGoal*len(q.Goals), passer: None}
	defer t.detach()
	start := t.attach(q.From)
	for _, g := range q.Goals {
		t.home = t.attach(g.Point)
		t.goals = append(t.goals, goal{vertex: t.home, dwell: min(g.Dwell, longest)})
	}
	s.priceRests(&m)
	from := start
	for i := range t.goals {
		g := &t.goals[i]
		g.table = s.flood(i, &m, g.vertex, from)
		if g.table[from] == unreachable {
			return nil, None, nil, ErrNoWay
		}
		from = g.vertex
	}
	if own := &s.tracks[m.id]; q.Gain > 0 {
		k := own.LastGoal - own.Route.First - 1
		t.bound, t.left = own.Times[k]+own.sectors[k].takes-q.Gain, mostLabels/7
	}
	if !t.setOut(departure{vertex: start, heading: m.Heading, resting: m.Resting, ready: m.Ready}, -forever, q.Gain == 0) {
		return nil, None, nil, ErrNoRoom
	}
	d := s.draw(&m, t.corners(q.From))
	r := *m.Robot
	r.Route, r.Times, r.Reserves = route.Route{First: q.First, Start: q.From, Lead: d.sectors}, d.times, false
	for i, g := range q.Goals {
		r.LastGoal = q.First + d.reached[i]
		r.Route.Stops = append(r.Route.Stops, route.Stop{Station: r.LastGoal, Turn: g.Turn, Heading: g.Heading, Dwell: g.Dwell})
	}
	if r.LastGoal < r.Route.Last() {
		r.Route.Stops = append(r.Route.Stops, route.Stop{Station: r.Route.Last()})
	}
	return &r, t.passer, t.pushed(), nil
}

// setOut runs a trip for a mover that has got to its start by a move at some time. If others shut it in
// and it insists, it sets out earlier than it can, which is to have them wait.
func (t *trip) setOut(from departure, came time.Duration, insists bool) bool {
	from.stay = t.stayAt(t.Points[from.vertex], came)
	ready := from.ready
	for _, lead := range []time.Duration{0, 3 * time.Second, 12 * time.Second} {
		from.ready = max(min(ready, from.stay.to-visit)-lead, came+instant)
		t.moves = t.moves[:0]
		if t.run(0, from) {
			return true
		}
		if !insists || t.left <= 0 || from.ready == came+instant || t.meter.Cancelled() {
			break
		}
	}
	return false
}

// stayAt returns until when a mover can stay where it has come to by a move at some time.
func (t *trip) stayAt(p r2.Vec, came time.Duration) interval {
	stay := interval{to: forever, ender: None}
	for _, near := range t.passing(nil, roadmap.Line{p, p}, t.Inflated, func(p pass) bool { return p.robot != t.id }) {
		times := t.tracks[near.robot].Times
		times = times[max(len(times)+int(near.from), 0):min(len(times)+int(near.to)+1, len(times))]
		if k, _ := slices.BinarySearch(times, came); k < len(times) && times[k] <= stay.to {
			stay.to, stay.ender = times[k]-instant, near.robot
		}
	}
	return stay
}
