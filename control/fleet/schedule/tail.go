package schedule

import (
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// pushed returns the robots that stay where a trip's path leads later.
func (t *trip) pushed() (robots []int32) {
	meet := func(passes []pass, until time.Duration) {
		for _, p := range passes {
			if p.to == 0 && t.concerns(p, &t.mover) && t.claimOf(p, &t.mover).from < until && !slices.Contains(robots, p.robot) {
				robots = append(robots, p.robot)
			}
		}
	}
	leaves := forever
	for _, m := range t.moves {
		if m.edge != None {
			meet(t.atVertex(t.Edges[m.edge].To), leaves)
			meet(t.atEdge(m.edge), m.end)
			leaves = m.end
		}
	}
	return robots
}

// push gives a robot a tail that lets another pass, and reports whether it could.
func (s *Schedule) push(id, passer int32) (vacates, ok bool) {
	r, other := s.tracks[id].Robot, &s.tracks[passer]
	vacates = geom.Distance(s.tracks[id].end, other.end) < r.Inflated+other.Inflated
	if vacates && r.LastGoal != None {
		return false, false
	}
	// A tail that it has already is best replaced, and else made longer.
	for _, from := range slices.Compact([]int{max(r.LastGoal, r.Route.First), r.Route.Last()}) {
		if tailed := s.tail(id, from-r.Route.First, vacates); tailed != nil {
			s.set(id, tailed)
			return vacates, true
		}
	}
	return false, false
}

// tail returns a robot with a new route after some sectors of its own, to where it can stay, or nil.
func (s *Schedule) tail(id int32, kept int, vacates bool) *Robot {
	own := &s.tracks[id]
	r := *own.Robot
	t := &trip{Schedule: s, mover: mover{Robot: &r, id: id}, home: None, bound: forever, left: mostLabels}
	at := r.Route.Station(r.Route.First + kept)
	defer t.detach()
	from, came := departure{vertex: t.attach(at), heading: r.Heading, resting: r.Resting, ready: r.Ready}, -forever
	if !vacates {
		t.home = t.attach(own.end)
	}
	if kept > 0 {
		came = r.Times[kept-1]
		from.heading, from.resting, from.ready = r.Route.Lead[kept-1].End().Heading, true, came+own.sectors[kept-1].takes
	}
	r.Route.Stops = slices.DeleteFunc(slices.Clone(r.Route.Stops), func(s route.Stop) bool { return s.Station > r.LastGoal })
	if n := len(r.Route.Stops); n > 0 && r.LastGoal == r.Route.First+kept {
		from.ready += visit + min(r.Route.Stops[n-1].Dwell, longest)
	}
	if !t.setOut(from, came, true) {
		return nil
	}
	d := s.draw(&t.mover, t.corners(at))
	r.Route.Lead, r.Times = slices.Concat(r.Route.Lead[:kept], d.sectors), slices.Concat(r.Times[:kept], d.times)
	r.Route.Stops = append(r.Route.Stops, route.Stop{Station: r.Route.Last()})
	return &r
}
