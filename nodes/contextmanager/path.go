package contextmanager

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// berth is how far from an obstacle, beyond the robot's radius, a path's points are left out, in metres.
const berth = 1.0

// onPath is how the robot gets on with a goal that is a path.
type onPath struct {
	course
	// detour tells that the pilot, and not a course, is to take the robot to the next point.
	detour bool
}

// walk passes the points of a path that the robot has come to, and those by something
// that stands on the path. The law in force then gets the next.
func (m *manager) walk() {
	points, frame := m.errand.Path()
	origin, err := m.senses.TF.Lookup(frame, m.senses.OdomFrame())
	if len(points) == 0 || err != nil || m.trouble != "" || m.number != m.goal.Number {
		return
	}
	pose, left := origin.Pose.Compose(m.now.Pose), points
	robot, near := pose.Point(), m.body.Radius/2+0.05
	var at r2.Vec
	found := false
	if m.mission != 0 && !m.withdrawn {
		// The follower keeps to the path, if not to within near of each point.
		for len(left) > 1 && passed(robot, left[0].Point(), left[1].Point(), near+m.body.Radius) {
			left = left[1:]
		}
		at, found = pose.Apply(r2.Vec{X: m.body.Radius + berth/2}), m.obstructed()
		if found {
			m.blocked, m.detour = true, true
			m.withdraw()
		}
	} else if !m.fleet {
		for len(left) > 1 && geom.Distance(robot, left[0].Point()) <= near {
			left = left[1:]
		}
		if point := left[0].Point(); geom.Distance(robot, point) < 2*(berth+m.body.Radius) {
			at, found = m.echoOn(geom.Segment{A: robot, B: point}, pose)
			found = found && !m.explained(at, 0)
		}
	}
	for found && len(left) > 1 && geom.Distance(at, left[0].Point()) < berth+m.body.Radius {
		left = left[1:]
	}
	for range len(points) - len(left) {
		m.pass()
	}
}

// passed reports whether the robot is near a point, or just beyond it on its way to the next.
func passed(robot, point, next r2.Vec, near float64) bool {
	away := geom.Distance(robot, point)
	return away <= near || away <= 3*near && (geom.Segment{A: point, B: next}).DistanceTo(robot) < away-near/2
}

func (m *manager) pass() {
	m.errand.Pass()
	if r := m.remote[m.active]; r != nil {
		r.sent = false
	}
}

// arrive takes a law's word that it is at the pose that it was given.
func (m *manager) arrive() {
	if points, _ := m.errand.Path(); len(points) > 1 {
		m.detour = false
		m.pass()
	} else {
		m.ended, m.why, m.reached = arrived, "", m.number
	}
}

// echoOn returns the nearest echo that the robot would touch along a segment. pose is the
// robot's in the segment's frame.
func (m *manager) echoOn(way geom.Segment, pose geom.Pose) (at r2.Vec, found bool) {
	back, least := pose.Inverse(), 0.0
	way = geom.Segment{A: back.Apply(way.A), B: back.Apply(way.B)}
	for i := range m.now.View {
		r := &m.now.View[i]
		// The whole arc must be in the way, or the echo may be of something beside it.
		if r.Hit() && !r.Held && (!found || r.Range < least) && way.DistanceTo(r.Point()) < m.body.Radius-r.Tolerance-r.Range*r.Spread {
			at, least, found = pose.Apply(r.Point()), r.Range, true
		}
	}
	return at, found
}

// explained reports whether the map has something near a point of it.
func (m *manager) explained(p r2.Vec, tolerance float64) bool {
	return m.floor != nil && m.floor.Index().Clearance(p, 2*(tolerance+mapSlack)) < tolerance+mapSlack
}
