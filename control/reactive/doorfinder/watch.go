package doorfinder

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// abeam is the sine of the angle within which a beam looks straight at a wall.
const abeam = 0.21

// Door is an opening between two posts, in the odometry frame.
type Door struct{ First, Second r2.Vec }

// Middle returns the point between the posts.
func (d Door) Middle() r2.Vec { return geom.Lerp(d.First, d.Second, 0.5) }

// Width returns the distance between the posts.
func (d Door) Width() float64 { return geom.Distance(d.First, d.Second) }

// cloud holds the weighted mean and scatter of points.
type cloud struct {
	weight     float64
	mean       r2.Vec
	xx, xy, yy float64
}

// add takes a point that stands for a length of wall. Earlier ones fade over a span.
func (c *cloud) add(p r2.Vec, length, span float64) {
	if length == 0 {
		return
	}
	fade, d := math.Exp(-length/span), r2.Sub(p, c.mean)
	old := c.weight * fade
	c.weight = old + length
	k := old * length / c.weight
	c.mean = r2.Add(c.mean, r2.Scale(length/c.weight, d))
	c.xx, c.xy, c.yy = fade*c.xx+k*d.X*d.X, fade*c.xy+k*d.X*d.Y, fade*c.yy+k*d.Y*d.Y
}

// watch looks to one side of a passing robot for wall, then depth, then wall again.
type watch struct {
	side float64 // 1 for left, −1 for right

	wall  cloud // of the wall that it follows; empty if there is none
	seen  bool
	depth float64 // of that wall, from the robot's centre
	last  r2.Vec  // where the robot last saw it
	post  r2.Vec  // the last of it that it saw
	open  int     // steps since, in which it was sure of an opening
}

func (w *watch) forget() { *w = watch{side: w.side} }

// look returns the nearest echo along a direction in the base frame, and how far along.
// It is not sure if the cones that look that way may have lost their echoes, or do not
// reach the wall.
func look(v sensing.View, direction r2.Vec, wall float64) (nearest *sensing.Return, depth float64, sure bool) {
	depth = math.Inf(1)
	for i := range v {
		r := &v[i]
		if r.Held || r2.Dot(r.Direction, direction) <= 0 || math.Abs(r2.Cross(r.Direction, direction)) >= abeam {
			continue
		}
		if d := r2.Dot(r.Point(), direction); r.Kind == sensing.Echo && d < depth {
			nearest, depth = r, d
		}
		sure = sure || r.Kind == sensing.Echo || r.Spread == 0 || r.Kind == sensing.Clear && r.Reach > wall
	}
	return nearest, depth, sure
}

// step reports a door once the robot comes level with its second post. The hallway runs
// along a heading in the odometry frame.
func (w *watch) step(s steering.Situation, hallway float64, c *Config) (door Door, found bool) {
	at := s.Pose.Point()
	moved := geom.Distance(at, w.last)
	if moved > c.MaxWidth {
		w.forget()
	}
	across := geom.Pose{Heading: hallway - s.Pose.Heading}.Apply(r2.Vec{Y: w.side})
	w.depth = r2.Dot(s.Pose.Inverse().Apply(w.post), across)
	echo, depth, sure := look(s.View, across, w.depth+c.Radius)
	switch {
	case w.seen && depth > w.depth+c.Radius/2:
		// Noise, or a shut door in its recess, leaves no room to go in.
		if sure && (echo == nil || depth-echo.Tolerance > w.depth+c.Radius) {
			w.open++
		}
		return door, false
	case depth > c.Reach:
		w.forget()
		return door, false
	case !w.seen || depth < w.depth-c.Radius:
		w.forget()
	case w.open > 1:
		// A cone holds a post until its trailing edge has passed, and finds the next with
		// its leading edge.
		door = Door{w.post, s.Pose.Apply(echo.Edge(-w.side * echo.Spread))}
		found = door.Width() >= c.MinWidth && door.Width() <= c.MaxWidth && w.wall.weight > c.Radius/2
	case moved < c.Radius:
		w.wall.add(s.Pose.Apply(echo.Point()), moved, 6*c.Radius)
	}
	w.seen, w.depth, w.last, w.post, w.open = true, depth, at, s.Pose.Apply(echo.Edge(w.side*echo.Spread)), 0
	return door, found
}

// hallway is the walls on both sides of a robot, and the way that they run.
type hallway struct {
	left, right watch
	heading     float64 // in the odometry frame
	known       bool    // whether that comes from the walls, and not from the robot
}

// orient fits the hallway's heading to its walls, and starts afresh if the robot has
// turned away.
func (h *hallway) orient(heading, radius float64) {
	if math.Abs(geom.WrapAngle(heading-h.heading)) > math.Pi/3 {
		h.left.forget()
		h.right.forget()
	}
	a, b := &h.left.wall, &h.right.wall
	xx, xy, yy := a.xx+b.xx, a.xy+b.xy, a.yy+b.yy
	// The points must lie along a line, and not round a pillar or a corner.
	straight := math.Hypot(xx-yy, 2*xy) > 0.9*(xx+yy)
	h.known = straight && max(a.weight, b.weight) > 1.5*radius
	if h.known {
		heading += math.Remainder(math.Atan2(2*xy, xx-yy)/2-heading, math.Pi)
	}
	h.heading = heading
}

// course returns the heading that keeps a robot in the middle, or off the only wall.
func (h *hallway) course(radius float64) float64 {
	shift := 0.0
	for _, w := range []*watch{&h.left, &h.right} {
		if w.seen {
			shift -= w.side * max(0, 2.5*radius-w.depth)
		}
	}
	return h.heading + max(-0.15, min(shift/(6*radius), 0.15))
}
