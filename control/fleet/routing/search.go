package routing

import (
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	maxExpanded = 2_000_000
	// finest is the spacing below which a lattice is not refined, in metres.
	finest = 0.02
	// heuristicWeight weights the estimate of what is left. It spares most of the search
	// for paths that are at most this much longer, and rarely longer at all.
	heuristicWeight = 1.1
)

// What the steps of a search take.
const (
	perExpansion = 550 * time.Nanosecond
	perClearance = 150 * time.Nanosecond
	perForecast  = 22 * time.Nanosecond // for each flow and spot that is looked at
)

// search is one query in progress.
type search struct {
	*Planner
	Query
	to       r2.Vec
	room     func(r2.Vec) float64 // if set, the search is for a place to step aside to
	box      r2.Box               // it stays inside this
	need     float64              // clearance
	pushy    bool                 // it may pass through parked robots
	metRobot bool                 // whether one of those has kept it from a step
	gaps     []gap                // that it may not cross
	view     surroundings
	grid     *lattice
}

// spacing returns that of the first lattice to try.
func (s *search) spacing() float64 {
	wanted := 0.45 * s.inflated()
	spacing := math.Exp2(math.Floor(math.Log2(wanted)))
	if g := s.world.Grid; g != nil && g.Resolution <= wanted {
		spacing = g.Resolution * math.Floor(wanted/g.Resolution)
	} else if g != nil {
		// Between large cells, the middle of a passage is at a cell's centre or edge.
		for spacing = g.Resolution / 2; spacing > 1.5*s.inflated(); {
			spacing /= 2
		}
	}
	spacing = math.Ldexp(spacing, -s.Halvings)
	const across = 1200 // nodes
	for size := s.box.Size(); max(size.X, size.Y) > across*spacing && spacing < 0.25; {
		spacing *= 2
	}
	// A forecast answers for steps of up to a metre.
	for spacing > 0.5 {
		spacing /= 2
	}
	return spacing
}

// refine searches ever finer lattices, for as long as a finer one might help.
func (s *search) refine() ([]r2.Vec, error) {
	for spacing := s.spacing(); ; spacing /= 2 {
		points, err := s.run(spacing)
		if !errors.Is(err, ErrNoWay) || spacing/2 < min(finest, s.inflated()/8) {
			return points, err
		}
		if err := s.ruleOut(spacing); err != nil {
			return nil, err
		}
	}
}

// run is A* on one lattice. It returns the start, the nodes at which the path
// turns, and the end.
func (s *search) run(spacing float64) ([]r2.Vec, error) {
	s.grid = s.lattice(spacing, s.inflated()+comfort+spacing)
	s.open = s.open[:0]
	start := s.From.Point()
	for _, link := range s.links(start, false) {
		turn := 0.0
		if link.length > spacing/2 {
			turn = math.Abs(geom.WrapAngle(geom.Bearing(start, s.grid.point(link.at)) - s.From.Heading))
		}
		s.reachNode(link.at, link.cost+turnCost*turn*4/math.Pi, link.length, fromStart)
	}
	var exits []link
	var most float64 // room
	if s.room != nil {
		most = s.room(start)
	} else {
		exits = s.links(s.to, true)
		if len(exits) == 0 {
			return nil, ErrNoWay
		}
	}
	best, last, end, found := math.Inf(1), place{}, s.to, false
	for expanded := 0; len(s.open) > 0; {
		c := s.open.Pop()
		if float64(c.Estimate) >= best {
			break
		}
		n := s.grid.node(c.Value)
		if n.closed {
			continue
		}
		expanded++
		if expanded > maxExpanded || expanded%4096 == 0 && s.Meter.Cancelled() {
			return nil, ErrTooFar
		}
		n.closed = true
		p := s.grid.point(c.Value)
		if s.room != nil {
			const better = 0.01 // m; less is not worth a longer path
			if room := s.room(p); room >= 0 {
				return s.trace(c.Value, p), nil
			} else if room > most+better {
				most, last, end, found = room, c.Value, p, true
			}
		} else if r2.Norm2(r2.Sub(p, s.to)) <= 2*s.linkLength()*s.linkLength() {
			for _, exit := range exits {
				if cost := float64(n.cost) + exit.cost; exit.at == c.Value && cost < best {
					best, last, found = cost, c.Value, true
				}
			}
		}
		s.expand(c.Value, p, n)
	}
	if !found {
		return nil, ErrNoWay
	}
	return s.trace(last, end), nil
}

func (s *search) expand(at place, p r2.Vec, n *node) {
	s.Meter.Add(1, perExpansion)
	spacing := s.grid.spacing
	view := s.look(p, math.Sqrt2*spacing, float64(n.driven))
	for i, step := range steps {
		next := place{at.x + step.x, at.y + step.y}
		m := s.grid.node(next)
		if m.closed {
			continue
		}
		line := geom.Segment{A: p, B: s.grid.point(next)}
		clearance := s.clearance(m, line.B)
		if clearance < s.need-coarse || !s.box.Contains(line.B) {
			continue
		}
		length := spacing
		if i%2 == 1 {
			length *= math.Sqrt2
		}
		cost := float64(n.cost) + length*(1+s.proximity(clearance)+s.trespass(line)+view.traffic(r2.Scale(1/length, r2.Sub(line.B, p))))
		if n.arrival != fromStart {
			turn := (i - int(n.arrival)) & 7
			cost += turnCost * float64(min(turn, 8-turn))
		}
		cost += s.entering(view, line)
		if cost >= float64(m.cost) || s.crossesGap(line) {
			continue
		}
		// No obstacle fits between two nodes that are both this far from all.
		both := min(clearance, float64(n.clearance)) - coarse
		if both*both >= s.need*s.need+length*length/4 || s.clear(line, s.need) {
			s.reachNode(next, cost, float64(n.driven)+length, int8(i))
		}
	}
}

// coarse is more than a clearance loses in a node.
const coarse = 1e-5

func (s *search) clearance(n *node, p r2.Vec) float64 {
	if n.clearance < 0 {
		s.Meter.Add(1, perClearance)
		n.clearance = float32(s.index.Clearance(p, s.grid.sight))
	}
	return float64(n.clearance)
}

func (s *search) clear(line geom.Segment, need float64) bool {
	s.Meter.Add(1, perClearance)
	return s.index.SegmentClearance(line, need) >= need-rounding
}

func (s *search) reachNode(at place, cost, driven float64, arrival int8) {
	n := s.grid.node(at)
	n.cost, n.driven, n.arrival = float32(cost), float32(driven), arrival
	if s.room == nil {
		cost += heuristicWeight * geom.Distance(s.grid.point(at), s.to)
	}
	s.open.Push(float32(cost), at)
}

// link joins a point to a node of the lattice.
type link struct {
	at           place
	length, cost float64
}

func (s *search) linkLength() float64 { return 1.5*s.grid.spacing + s.Margin }

// links returns the nodes that can be reached straight from a point. A robot that
// stands closer to a wall than its margin may leave, as long as it comes no closer.
func (s *search) links(p r2.Vec, inward bool) []link {
	need := min(s.need, max(s.Radius+Docking, s.index.Clearance(p, s.need)))
	var links []link
	for _, at := range s.grid.around(p, s.linkLength()) {
		line := geom.Segment{A: p, B: s.grid.point(at)}
		if s.clearance(s.grid.node(at), line.B) < s.need-coarse || !s.clear(line, need) {
			continue
		}
		if inward {
			line.A, line.B = line.B, line.A
		}
		if cost := s.price(line, 0); !math.IsInf(cost, 1) {
			links = append(links, link{at, geom.Distance(line.A, line.B), cost})
		}
	}
	return links
}

func (s *search) trace(at place, end r2.Vec) []r2.Vec {
	points := []r2.Vec{end}
	add := func(p r2.Vec) {
		const same = 1e-7
		if geom.Distance(p, points[len(points)-1]) > same {
			points = append(points, p)
		}
	}
	for leaving := int8(len(steps)); leaving != fromStart; {
		arrival := s.grid.node(at).arrival
		if arrival != leaving {
			add(s.grid.point(at))
		}
		leaving = arrival
		if arrival != fromStart {
			at = place{at.x - steps[arrival].x, at.y - steps[arrival].y}
		}
	}
	add(s.From.Point())
	points[len(points)-1] = s.From.Point()
	slices.Reverse(points)
	return points
}
