package witness

import (
	"iter"
	"math"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// spacing is the most, in metres, between the points that stand for a sector. An overlap
// can be missed by half of it, and is never made up.
const spacing = 0.1

type point struct{ x, y float64 }

// Holder returns a robot that holds space which this one's body would touch at a place,
// or come within room of, with the surplus of each. It returns "" if there is none.
func (r *Robot) Holder(x, y, room float64) string {
	for _, other := range r.witness.robots {
		if other != r && other.holds(point{x, y}, r.radius+r.surplus()+other.radius+other.surplus()+room) {
			return other.name
		}
	}
	return ""
}

// holds reports whether the robot's centre has the right to come within reach of a place.
func (r *Robot) holds(at point, reach float64) bool {
	near := func(p point, reach float64) bool { return (p.x-at.x)*(p.x-at.x)+(p.y-at.y)*(p.y-at.y) < reach*reach }
	for arc, room := range r.holdings {
		if room != nil && room.distance(at) < reach {
			return true
		}
		if room != nil || !near(point{arc.X, arc.Y}, reach+arc.Length) {
			continue
		}
		for q := range points(arc, spacing) {
			if near(q, reach) {
				return true
			}
		}
	}
	return false
}

// holdings yields what the robot has been granted, and has not said that it is past: each
// sector, or else the room round its one station.
func (r *Robot) holdings(yield func(*switchyard_msgs.Arc, *room) bool) {
	a := r.accounts[r.bond()]
	if a == nil {
		return
	}
	for i := len(a.routes) - 1; i >= 0 && r.mayDrive(a.routes[i]); i-- {
		p := a.routes[i]
		if p.way == nil {
			continue
		}
		from, to := max(p.way.First, r.furthest(r.report.Fleet).released), min(max(p.granted, p.way.First), last(p.way))
		offFloor := p.way.Enters && from == p.way.First || p.way.Leaves && from == last(p.way)
		if from == to && !offFloor && !yield(nil, r.roomAt(p, from)) {
			return
		}
		for k := from; k < to; k++ {
			if !yield(sector(p.way, k), nil) {
				return
			}
		}
	}
}

// last returns the number of a route's last station.
func last(m *switchyard_msgs.Route) int64 {
	return m.First + int64(len(m.Lead)) + int64(len(m.Loop))*int64(m.Laps)
}

func sector(m *switchyard_msgs.Route, k int64) *switchyard_msgs.Arc {
	i, lead := k-m.First, int64(len(m.Lead))
	if i < lead {
		return &m.Lead[i]
	}
	return &m.Loop[(i-lead)%int64(len(m.Loop))]
}

func station(m *switchyard_msgs.Route, k int64) point {
	if k == m.First {
		return point{m.X, m.Y}
	}
	arc := sector(m, k-1)
	return along(arc, arc.Length)
}

func points(arc *switchyard_msgs.Arc, spacing float64) iter.Seq[point] {
	return func(yield func(point) bool) {
		steps := int(arc.Length/spacing) + 1
		for i := 0; i <= steps && yield(along(arc, arc.Length*float64(i)/float64(steps))); {
			i++
		}
	}
}

// along returns the point s metres into an arc.
func along(arc *switchyard_msgs.Arc, s float64) point {
	half, chord := arc.Curvature*s/2, s
	if half != 0 {
		chord *= math.Sin(half) / half
	}
	sin, cos := math.Sincos(arc.Heading + half)
	return point{arc.X + chord*cos, arc.Y + chord*sin}
}
