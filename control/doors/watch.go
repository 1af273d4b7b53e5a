package doors

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	abeam  = 0.2  // sine of the angle within which a beam looks straight to the side
	swerve = 0.35 // rad: a change of heading that spoils a measurement
)

// Door is an opening between two posts, in the odometry frame.
type Door struct{ First, Second r2.Vec }

// Middle returns the point between the posts.
func (d Door) Middle() r2.Vec { return geom.Lerp(d.First, d.Second, 0.5) }

// Width returns the distance between the posts.
func (d Door) Width() float64 { return geom.Distance(d.First, d.Second) }

// watch looks to one side of a passing robot for wall, then depth, then wall again.
type watch struct {
	side float64 // 1 for left, −1 for right

	walled bool
	began  r2.Vec    // where the robot first saw this wall
	last   geom.Pose // and where it last did
	post   r2.Vec    // the last of the wall that it saw
	open   int       // steps since
}

// look returns the nearest echo straight to the side, if there is one.
func (w *watch) look(v sensing.View) (nearest *sensing.Return) {
	for i := range v {
		r := &v[i]
		if r.Kind == sensing.Echo && !r.Held && w.side*r.Direction.Y > 0 && math.Abs(r.Direction.X) < abeam &&
			(nearest == nil || w.side*r.Point().Y < w.side*nearest.Point().Y) {
			nearest = r
		}
	}
	return nearest
}

// step reports a door once the robot comes level with its second post.
func (w *watch) step(s steering.Situation, c *Config) (door Door, found bool) {
	at := s.Pose.Point()
	if math.Abs(geom.WrapAngle(s.Pose.Heading-w.last.Heading)) > swerve || geom.Distance(at, w.last.Point()) > c.MaxWidth {
		w.walled = false
	}
	wall, depth := w.side*s.Pose.Inverse().Apply(w.post).Y, math.Inf(1)
	echo := w.look(s.View)
	if echo != nil {
		depth = w.side * echo.Point().Y
	}
	switch {
	case w.walled && depth > wall+c.Radius:
		w.open++
		return door, false
	case depth > c.Reach:
		w.walled = false
		return door, false
	case !w.walled || depth < wall-c.Radius:
		w.began = at
	case w.open > 2 && geom.Distance(at, w.last.Point()) > c.Radius:
		// A cone holds a post until its trailing edge has passed, and finds the next with
		// its leading edge.
		door = Door{w.post, s.Pose.Apply(echo.Edge(-w.side * echo.Spread))}
		found = door.Width() >= c.MinWidth && door.Width() <= c.MaxWidth && geom.Distance(w.began, w.last.Point()) > c.Radius/2
		w.began = at
	}
	w.walled, w.last, w.post, w.open = true, s.Pose, s.Pose.Apply(echo.Edge(w.side*echo.Spread)), 0
	return door, found
}
