package mapf

import (
	"math"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/buckets"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const none = -1

// An instance is a problem on one roadmap, with vertices added for the starts and goals that
// are off it.
type instance struct {
	*Problem
	roadmap.Graph
	network         *network
	index           *world.Index
	pitch           float64
	box             r2.Box
	widest, largest float64 // inflated radius, of any robot and of one that the roadmap is for
	narrowest       float64 // edge
	robots          []robot
	free            []int32
	// The vertices from sites on are each for one robot alone, its owner.
	sites int32
	owner []int32
	// onward is, by edge, the place in Out of the edge that goes on straight from it.
	onward    []int8
	script    []move // of the robots on tracks
	heuristic heuristic
}

type robot struct {
	Robot
	inflated float64
	stations roadmap.Line // of its track
	start    int32
	goals    []int32         // vertices
	tables   []distanceTable // to each goal, once it has been needed
}

// A move takes a free robot along an edge, or another along a sector of its track.
type move struct {
	robot, along int32
}

func (p *Planner) newInstance(problem *Problem, style roadmap.Style) *instance {
	network := p.network(style, problem)
	m := network.Roadmap
	f := &instance{Problem: problem, network: network, index: p.index, largest: p.radii[0], pitch: m.Pitch, narrowest: math.Inf(1), sites: int32(len(m.Points))}
	ends := 0
	for i := range problem.Robots {
		r := &problem.Robots[i]
		f.robots, f.widest = append(f.robots, robot{Robot: *r, inflated: r.inflated(), stations: r.stations()}), max(f.widest, r.inflated())
		if r.Free {
			f.free, ends = append(f.free, int32(i)), ends+1+len(r.Goals)
		}
	}
	f.Graph = m.Clone(ends)
	for _, id := range f.free {
		r, first := &f.robots[id], int32(len(f.Points))
		r.start = f.attach(m, id, first, r.From.Point())
		for _, goal := range r.Goals {
			r.goals = append(r.goals, f.attach(m, id, first, goal.Point))
		}
		r.tables = make([]distanceTable, len(r.goals))
	}
	f.box = roadmap.Line(f.Points).Bounds(f.pitch / 2)
	f.Meter.Add(len(f.Edges), perEdge)
	f.narrow()
	f.align()
	made := make([]int32, len(f.robots))
	f.script = make([]move, 0, len(problem.Order))
	for _, id := range problem.Order {
		f.script = append(f.script, move{int32(id), made[id]})
		made[id]++
	}
	return f
}

// docking is how near to a wall a robot may start or end, in metres, as in package routing.
const docking = 0.005

// attach returns the vertex of a robot's start or goal. Those that it has already begin at first.
func (f *instance) attach(m *roadmap.Roadmap, id, first int32, p r2.Vec) int32 {
	r := &f.robots[id]
	if site, ok := m.Site(p); ok && f.index.Clearance(p, r.inflated) >= r.inflated-roadmap.Rounding {
		return site
	}
	for v := first; int(v) < len(f.Points); v++ {
		if geom.Distance(f.Points[v], p) <= roadmap.Same {
			return v
		}
	}
	v := f.Add(p)
	f.owner = append(f.owner, id)
	for _, link := range m.Links(p, r.inflated, r.Radius+min(r.Margin, docking)) {
		f.Join(v, link.Site, link.Line, r.inflated)
	}
	for own := first; own < v; own++ {
		line := roadmap.Line{p, f.Points[own]}
		if line.Length() < 2*f.pitch && f.index.SegmentClearance(line.Piece(1), r.inflated) >= r.inflated {
			f.Join(v, own, line, r.inflated)
		}
	}
	return v
}

// narrow takes parked robots off the width of the edges.
func (f *instance) narrow() {
	parked := buckets.New[*robot](f.box, 4*f.pitch)
	for i := range f.robots {
		r := &f.robots[i]
		if r.parked() && !r.Enters && !r.Leaves {
			list := parked.At(r.From.Point())
			*list = append(*list, r)
		}
	}
	for e := 0; e < len(f.Edges); e += 2 {
		edge := &f.Edges[e]
		for list := range parked.Over(edge.Line.Bounds(2 * f.widest)) {
			for _, r := range *list {
				edge.Width = min(edge.Width, edge.Line.DistanceTo(r.From.Point())-r.inflated)
			}
		}
		f.Edges[e+1].Width, f.narrowest = edge.Width, min(f.narrowest, edge.Width)
	}
}

// kink is the sharpest change of heading that a robot takes without stopping.
const kink = 0.2

func straight(from, to float64) bool { return math.Abs(geom.WrapAngle(to-from)) < kink }

func (f *instance) align() {
	f.onward = make([]int8, len(f.Edges))
	for e := range f.Edges {
		edge := &f.Edges[e]
		f.onward[e] = none
		for k, next := range f.Out[edge.To] {
			if k < exits && straight(edge.Arriving, f.Edges[next].Leaving) {
				f.onward[e] = int8(k)
				break
			}
		}
	}
}

// usable reports whether a free robot may drive along an edge.
func (f *instance) usable(id, e int32) bool {
	r, edge := &f.robots[id], &f.Edges[e]
	far := max(edge.From, edge.To)
	return edge.Width >= r.inflated-roadmap.Rounding && (far < f.sites || f.owner[far-f.sites] == id)
}

// sweep returns the line of a move, and how far from it the robot may reach.
func (f *instance) sweep(m move) (roadmap.Line, float64) {
	r := &f.robots[m.robot]
	if r.Free {
		return f.Edges[m.along].Line, r.inflated
	}
	return r.stations[m.along : m.along+2], r.inflated + r.Track[m.along].Bulge()
}

// stations returns where a robot on a track is after each number of sectors.
func (r *Robot) stations() roadmap.Line {
	line, end := make(roadmap.Line, 0, len(r.Track)+1), r.From
	for _, sector := range r.Track {
		line = append(line, sector.From.Point())
	}
	if len(r.Track) > 0 {
		end = r.Track[len(r.Track)-1].End()
	}
	return append(line, end.Point())
}

// onTrack reports whether a robot on a track is on the floor after some sectors.
func (r *robot) onTrack(k int32) bool {
	return (k > 0 || !r.Enters) && (int(k) < len(r.Track) || !r.Leaves)
}

// passed returns how many of its goals a robot has behind it on reaching a vertex. The
// last never is, since the robot may have to make room there and come back.
func (r *robot) passed(before, v int32) int32 {
	for int(before) < len(r.goals)-1 && r.goals[before] == v {
		before++
	}
	return before
}

// home reports whether a robot may end at a vertex.
func (r *robot) home(passed, v int32) bool {
	return len(r.goals) == 0 || int(passed) == len(r.goals)-1 && r.goals[passed] == v
}
