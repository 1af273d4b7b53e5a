package envelope

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	corner   = 0.2  // rad: the follower stops and turns at a kink that is sharper
	aligned  = 0.6  // rad: a robot that heads further off its route is not driving along it
	settling = 0.5  // m in which the follower makes good an offset
	farthest = 4096 // sectors that are searched for a robot that is not where it was
)

// lane is the part of its route that a supervised robot holds.
type lane struct {
	route          route.Route
	routed, paused bool
	// The robot holds from station released to station granted. The follower, which does
	// the releasing, is never ahead of this one.
	released, granted int
	at                int // the sector that the robot is in

	// Where a command will find the robot, from board.
	sector      int
	from        r2.Vec
	s, l, theta float64

	// The sectors from clearFrom to before clearTo are at least room from the obstacles of surveyed.
	surveyed           *world.Index
	clearFrom, clearTo int
	room               float64
}

// SetRoute takes a valid route. What was granted stays so, if the route goes on from it.
func (e *Envelope) SetRoute(r route.Route) {
	l := &e.lane
	if !l.routed || r.First > l.granted || r.Last() < l.released {
		l.released, l.granted, l.at = r.First, r.First, r.First
	}
	l.route, l.routed, l.surveyed = r, true, nil
	l.released, l.granted = max(l.released, r.First), min(l.granted, r.Last())
	l.at = max(r.First, min(l.at, l.granted-1))
}

// DropRoute forgets the route and the grant.
func (e *Envelope) DropRoute() { e.lane, e.roaming = lane{}, roaming{drove: e.roaming.drove} }

// SetGrant lets the robot drive up to a station of its route.
func (e *Envelope) SetGrant(station int) {
	e.lane.granted = max(e.lane.granted, min(station, e.lane.route.Last()))
}

// Release tells that the robot has passed a station. A route that is heard late may cover
// the same ground twice, and then the pose does not tell how far the robot has got.
func (e *Envelope) Release(station int) {
	l := &e.lane
	l.released = max(l.released, min(station, l.granted))
	l.at = max(l.at, min(station, l.granted)-1)
}

// Pause keeps all but the follower from driving, as when another robot stands in the grant.
func (e *Envelope) Pause(on bool) { e.lane.paused = on }

// locate follows a pose on from sector k, which is granted.
func (l *lane) locate(c *Config, k int, pose geom.Pose) (_ int, arc route.Arc, s, offset float64) {
	for ; ; k++ {
		arc = l.route.Sector(k)
		s, offset = arc.Project(pose.Point())
		// On the way back from a hairpin, only the release tells that the way there is behind it.
		if k+1 >= l.granted || k >= l.released && s < arc.Length-c.GrantMargin {
			return k, arc, s, offset
		}
		// At a corner it has gone on once it faces the new way.
		before, after := arc.From.Heading+arc.Curvature*arc.Length, l.route.Sector(k+1).From.Heading
		on := s >= arc.Length
		if between(before, after) > corner {
			on = between(pose.Heading, after) < between(pose.Heading, before) || s >= arc.Length+c.GrantMargin
		}
		if !on {
			return k, arc, s, offset
		}
	}
}

func between(a, b float64) float64 { return math.Abs(geom.WrapAngle(a - b)) }

// beside reports whether Frenet coordinates are within a distance of their arc.
func beside(arc *route.Arc, s, offset, within float64) bool {
	beyond := max(-s, s-arc.Length, 0)
	return beyond*beyond+offset*offset <= within*within
}

// track releases what the robot has left behind.
func (l *lane) track(c *Config, pose geom.Pose, doubt float64) {
	if l.at >= l.granted {
		return
	}
	within := c.GrantMargin + doubt
	k, arc, s, offset := l.locate(c, l.at, pose)
	// It may have been driving for a while when it was first heard of.
	for j := min(l.granted, l.at+farthest) - 1; !beside(&arc, s, offset, within); j-- {
		if j < l.at {
			return
		}
		k, arc = j, l.route.Sector(j)
		s, offset = arc.Project(pose.Point())
	}
	l.at, l.released = k, max(l.released, k)
	if s >= arc.Length-c.GrantMargin/2 {
		l.released = max(l.released, k+1)
	}
}

// board reports whether a robot drives along its route, and notes where.
func (l *lane) board(c *Config, pose geom.Pose, doubt float64) bool {
	if l.at >= l.granted {
		return false
	}
	var arc route.Arc
	l.sector, arc, l.s, l.l = l.locate(c, l.at, pose)
	l.from, l.theta = pose.Point(), geom.WrapAngle(pose.Heading-arc.From.Heading-arc.Curvature*l.s)
	return beside(&arc, l.s, l.l, c.GrantMargin+doubt) && math.Abs(l.theta) <= aligned
}

// roomy reports whether the next stretch of the route is granted and well clear of the map,
// as it mostly is. It measures each sector once, and so spares most calls of ride.
func (l *lane) roomy(c *Config, m *world.Index, way, doubt float64) bool {
	need := c.Radius + doubt + math.Abs(l.l)
	if m != l.surveyed || l.sector < l.clearFrom || l.sector > l.clearTo || need > l.room {
		l.surveyed, l.clearFrom, l.clearTo, l.room = m, l.sector, l.sector, need+c.GrantMargin/4
	}
	way += l.s
	for k := l.sector; k < l.granted && l.s >= 0; k++ {
		arc := l.route.Sector(k)
		if m != nil && k == l.clearTo {
			if room := l.room + arc.Bulge(); m.SegmentClearance(arc.Chord(), room) < room {
				return false
			}
			l.clearTo++
		}
		way -= arc.Length
		if way <= 0 {
			return true
		}
	}
	return false
}

// ride makes p the next stretch of the route, and reports whether that ends within the
// grant, or at most spare beyond it.
func (l *lane) ride(p *path, way, spare float64) bool {
	p.start(l.from)
	s, gone := l.s, 0.0
	for k := l.sector; ; k++ {
		arc := l.route.Sector(k)
		last := k+1 >= l.granted || s+way-gone <= arc.Length
		piece := arc.Length - s
		if last {
			piece = way - gone
		}
		// No chord is over a millimetre from its arc.
		steps := min(mostSteps, max(1, math.Ceil(piece*math.Sqrt(math.Abs(arc.Curvature)/0.008))))
		for i := 1.0; i <= steps && piece > 0; i++ {
			on := arc.At(s + piece*i/steps)
			at := on.Point()
			if offset := l.l * (1 - (gone+piece*i/steps)/settling); offset*l.l > 0 {
				at = r2.Add(at, turned(r2.Vec{Y: offset}, geom.Direction(on.Heading)))
			}
			p.add(at)
		}
		if last {
			return s+piece <= arc.Length+spare
		}
		s, gone = 0, gone+piece
	}
}

// holds reports whether a path stays within tube of what the robot holds, or at least no
// farther from it than it starts.
func (l *lane) holds(p *path, tube float64) bool {
	// Only sectors close by count: a far part of the route may pass here too.
	end := min(l.at+1, l.granted)
	for way := p.length() + tube; end < l.granted && way > 0; end++ {
		way -= l.route.Sector(end).Length
	}
	station := l.route.Station(l.released)
	distance := func(at r2.Vec) float64 {
		d := geom.Length(r2.Sub(at, station))
		for k := l.released; k < end && d > tube; k++ {
			d = min(d, l.route.Sector(k).DistanceTo(at))
		}
		return d
	}
	tube = max(tube, distance(p.points[0])) + rounding
	for i := len(p.points) - 1; i > 0; i-- {
		if distance(p.points[i]) > tube {
			return false
		}
	}
	return true
}
