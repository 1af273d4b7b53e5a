package behavior

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Forces is what steered the robot in one step, in the odometry frame. It is for display.
type Forces struct {
	// Attraction is the direction of eq. 19's force, with the users' requests blended in.
	// In an escape it is toward the boundary.
	Attraction r2.Vec
	// Repulsions are eq. 11's, of the strongest point on each side of the course.
	Repulsions []Repulsion
	Requests   []Request
	// Course is the heading at which they balance. Its length is the share of the cruising speed.
	Course r2.Vec
}

// Repulsion is the push of one point.
type Repulsion struct{ Source, Push r2.Vec }

// Forces returns those of the last step, which the robot took at a pose. It reports false if
// that step sought no course. It changes nothing.
func (l *Layers) Forces(pose geom.Pose) (Forces, bool) {
	if !l.running || l.there {
		return Forces{}, false
	}
	f, turn := l.field, geom.Pose{Heading: pose.Heading}
	f.near, f.speed = nil, l.course.speed
	f.change(l.course.heading)
	out := Forces{
		Attraction: geom.Direction(pose.Heading + angle(f.target)),
		Requests:   l.requests,
		Course:     r2.Scale(l.course.speed/l.Speed, geom.Direction(l.heading)),
	}
	for _, t := range f.strongest {
		if t != nil {
			toward := repulsion(t.point, 0, l.Body.Radius, l.LookAhead/2).now
			out.Repulsions = append(out.Repulsions, Repulsion{pose.Apply(t.point), turn.Apply(r2.Scale(-1, toward))})
		}
	}
	return out, true
}
