package navigator

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxSequence is the most states that may be written by hand.
const MaxSequence = 1000

// Planner finds sequences of discrete states. It keeps what each search has learnt.
type Planner struct {
	world  *world.World
	set    *constraint.Set
	config constraint.Config
	graphs map[[2]float64]*graph // by gap and spare room
}

// NewPlanner returns a planner for a world, which may be nil, and its constraints.
func NewPlanner(w *world.World, set *constraint.Set, c constraint.Config) *Planner {
	if w == nil {
		w = new(world.World)
	}
	return &Planner{world: w, set: set, config: c, graphs: map[[2]float64]*graph{}}
}

// Goal is where to go, and how.
type Goal struct {
	geom.Pose
	Turn      bool    // whether the heading counts
	Tolerance float64 // m
	// Sequence names states to pass in order, such as "wall 3" or "pillar 1 left", which
	// keeps the pillar on the robot's left. The search fills in what it leaves out.
	Sequence []string
}

// Plan returns the route to a goal, or why there is none.
func (p *Planner) Plan(from geom.Pose, to Goal) (*Route, error) {
	return p.plan(constraint.State{Pose: from}, to, nil, math.MaxInt)
}

// waypoint is a state written by hand.
type waypoint struct {
	text  string
	place int // in the sequence
	id    constraint.ID
	sense float64 // 0 for either
}

func (p *Planner) parse(sequence []string) ([]waypoint, error) {
	if len(sequence) > MaxSequence {
		return nil, fmt.Errorf("the sequence has %d states, over the limit of %d", len(sequence), MaxSequence)
	}
	var all []waypoint
	for i, text := range sequence {
		w, name := waypoint{text: text, place: i}, strings.ToLower(strings.TrimSpace(text))
		for k, side := range []string{" left", " right"} {
			if rest, ok := strings.CutSuffix(name, side); ok {
				name, w.sense = rest, senses[k]
			}
		}
		var err error
		w.id, err = p.set.Lookup(name)
		if err == nil && w.sense != 0 && (w.id == constraint.Free || p.set.All[w.id].Kind == constraint.Wall) {
			err = fmt.Errorf("%q has a side, which only pillars and corners take", text)
		}
		if err != nil {
			return nil, fmt.Errorf("state %d of the sequence: %w", i+1, err)
		} else if w.id != constraint.Free {
			all = append(all, w)
		}
	}
	return all, nil
}

// plan returns the route with the most spare room that passes no gate. If there is none, it
// tries the gates again.
func (p *Planner) plan(s constraint.State, goal Goal, gates []gate, effort int) (*Route, error) {
	c := &p.config
	written, err := p.parse(goal.Sequence)
	if err != nil {
		return nil, err
	}
	if place := p.world.Describe(s.Point()); place != world.InFreeSpace {
		return nil, fmt.Errorf("the robot, at (%.2f, %.2f), is %s", s.X, s.Y, place)
	}
	if place := p.world.Describe(goal.Point()); place != world.InFreeSpace {
		return nil, fmt.Errorf("it is %s", place)
	}
	end, ok := p.nudge(goal.Point(), c.Least(), 0.8*goal.Tolerance)
	if !ok {
		id, distance := p.set.Closest(goal.Point(), c.Radius+c.Least())
		return nil, fmt.Errorf("it is %.2f m from %s, and the robot needs %.2f m", distance, p.set.Name(id), c.Radius+c.Least())
	}
	rooms := spares(s.Error)
	for _, spare := range rooms[:len(rooms)-1] {
		if roomy, ok := p.nudge(goal.Point(), c.Least()+spare, goal.Tolerance/2); ok {
			end = roomy
			break
		}
	}
	for ; ; gates = nil {
		for _, spare := range rooms {
			next := search{from: s.Pose, facing: true, terms: terms{want: c.Least() + rooms[0], gates: gates, effort: &effort}}
			if next.graph, err = p.graph(c.Gap(s.Error), spare, &effort); err != nil {
				return nil, err
			}
			var r *Route
			r, err = p.route(next, written, end)
			if err == nil || errors.Is(err, errEffort) {
				return r, err
			}
		}
		if len(gates) == 0 {
			return nil, err
		}
	}
}

// graph returns the graph for a stand-off, in which each passage has some room to spare.
func (p *Planner) graph(gap, spare float64, effort *int) (*graph, error) {
	const most = 8 // that are kept
	c := p.config
	c.Margin += spare
	key := [2]float64{max(gap, c.Least()), spare}
	if p.graphs[key] == nil {
		*effort -= 100 * len(p.set.All)
		if *effort < 0 {
			return nil, errEffort
		}
		if len(p.graphs) == most {
			clear(p.graphs)
		}
		p.graphs[key] = newGraph(p.set, &c, key[0])
	}
	return p.graphs[key], nil
}

// route runs a search through the states written by hand, to an end.
func (p *Planner) route(next search, written []waypoint, end r2.Vec) (*Route, error) {
	r, c, start, least := new(Route), &p.config, next.from.Point(), next.config.Least()
	// A robot that is too close to something first moves straight away from it.
	if id, _ := p.set.Closest(start, c.Radius+next.want-graze); id != constraint.Free {
		for _, gap := range []float64{next.want + 0.03, next.want, least, c.Least()} {
			out, ok := p.nudge(start, gap, c.Radius)
			if way := (geom.Segment{A: start, B: out}); ok && !shut(next.gates, way) {
				r.line(way, constraint.Free)
				next.from.X, next.from.Y = out.X, out.Y
				break
			}
		}
	}
	for i, w := range written {
		if p.set.All[w.id].Kind != constraint.Wall {
			next.via = append(next.via, w)
		} else if err := p.follow(r, &next, written[i:], end); err != nil {
			return nil, err
		}
	}
	next.to = end
	if err := next.run(r); err != nil {
		return nil, err
	}
	r.pace(c, p.set)
	return r, nil
}

// nudge moves a point, by no more than a limit, to where the robot has a gap all round.
func (p *Planner) nudge(from r2.Vec, gap, limit float64) (r2.Vec, bool) {
	at, need := from, p.config.Radius+gap
	for range 50 {
		id, distance := p.set.Closest(at, need-graze/2)
		if id == constraint.Free {
			return at, geom.Distance(at, from) <= limit
		}
		at = r2.Add(at, polar(need-distance, geom.Bearing(p.set.All[id].Nearest(at), at)))
	}
	return from, false
}

// follow adds the way to the first of some states, which is a wall, and along it. It
// leaves s as the search that goes on from there.
func (p *Planner) follow(r *Route, s *search, states []waypoint, end r2.Vec) error {
	w, wall := states[0], &p.set.All[states[0].id]
	before, after := s.from.Point(), end
	ownCorner := func(one *constraint.Constraint) bool { return one.A == wall.A || one.A == wall.B }
	enters, leaves := true, true // whether it comes from afar, and goes afar
	if len(s.via) > 0 {
		last := &p.set.All[s.via[len(s.via)-1].id]
		before, enters = last.A, !ownCorner(last)
	}
	if len(states) > 1 {
		next := &p.set.All[states[1].id]
		after, leaves = geom.Lerp(next.A, next.B, 0.5), next.Separation(wall.Segment) > graze
		if !enters && next.Kind == constraint.Corner && ownCorner(next) {
			return nil // The way between its corners follows it anyway.
		}
	}
	side := before
	if !enters {
		side = after
		if wall.Distance(after) < p.config.Radius {
			side = end
		}
	}
	line, ok := p.track(s.graph, wall, side, before)
	if !ok {
		return fmt.Errorf("the sequence's %q has no room beside it for the robot", w.text)
	}
	// The robot meets the wall and leaves it at half a right angle, if it is long enough.
	way := geom.Segment{A: line.Nearest(before), B: line.Nearest(after)}
	if length := geom.Distance(way.A, way.B); length < p.config.Radius {
		// To follow it at all, the robot must go out of its way.
		far := line.A
		if geom.Distance(way.A, line.B) > geom.Distance(way.A, far) {
			far = line.B
		}
		way.B = geom.Lerp(way.A, far, min(1, 2*p.config.Radius/geom.Distance(way.A, far)))
	} else {
		a, b := way.A, way.B
		if enters {
			way.A = geom.Lerp(a, b, min(geom.Distance(before, a)/length, 1.0/3))
		}
		if leaves {
			way.B = geom.Lerp(b, a, min(geom.Distance(after, b)/length, 1.0/3))
		}
	}
	s.to = way.A
	if err := s.run(r); err != nil {
		if stuck, ok := errors.AsType[noWay](err); ok && stuck.state == "" {
			return noWay{w.text, stuck.width}
		}
		return err
	}
	count := len(r.pieces)
	r.written = w.place + 1
	r.line(way, w.id)
	if len(r.pieces) > count {
		r.pieces[count].entry = enters
	}
	*s = search{graph: s.graph, from: geom.Pose{X: way.B.X, Y: way.B.Y}, terms: s.terms}
	return nil
}

// track returns the open stretch beside a wall that is nearest to a point. It prefers the
// side that another point is on, and the full stand-off.
func (p *Planner) track(g *graph, wall *constraint.Constraint, side, near r2.Vec) (geom.Segment, bool) {
	along := r2.Sub(wall.B, wall.A)
	normal := polar(math.Copysign(1, r2.Cross(along, r2.Sub(side, wall.A))), geom.Bearing(wall.A, wall.B)+math.Pi/2)
	count := math.Ceil(min(r2.Norm(along)/0.02, 5000))
	for _, sign := range senses {
		for gap := g.gap; gap >= g.config.Least(); gap /= 2 {
			var best, run geom.Segment
			found, running, offset := false, false, p.config.Radius+gap
			for i := 0.0; i <= count; i++ {
				at := r2.Add(geom.Lerp(wall.A, wall.B, i/count), r2.Scale(sign*offset, normal))
				if id, _ := p.set.Closest(at, offset-graze); id != constraint.Free {
					running = false
					continue
				}
				if !running {
					run.A, running = at, p.world.Describe(at) == world.InFreeSpace
				}
				run.B = at
				if running && (!found || run.A == best.A || run.DistanceTo(near) < best.DistanceTo(near)) {
					best, found = run, true
				}
			}
			if found {
				return best, true
			}
		}
	}
	return geom.Segment{}, false
}
