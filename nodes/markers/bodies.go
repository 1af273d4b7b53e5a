package markers

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// smallPrint is the size of other text, as a share of that of a name.
const smallPrint = 0.75

// drawFloor draws the walls and the pillars. rviz draws a grid by itself, from /map.
func (v *node) drawFloor(s *sketch) {
	const thickness = 0.08 // m
	box := v.bounds
	if v.extent > 0 && v.world.Grid == nil {
		m := s.add("floor", 0, vm.MarkerCube, floorLevel, white)
		m.Pose.Position.X, m.Pose.Position.Y = box.Center().X, box.Center().Y
		m.Scale = gm.Vector3{X: box.Size().X + thickness, Y: box.Size().Y + thickness, Z: 0.01}
	}
	walls := s.brush("walls", wallHeight, obstacle)
	for _, w := range v.world.Walls {
		heading := geom.Bearing(w.A, w.B)
		walls.line(along(w.A, heading, -thickness/2), along(w.B, heading, thickness/2), thickness)
		for _, side := range []float64{-thickness / 2, thickness / 2} {
			// Its two faces, for a view from the side.
			a, b := facing(w.A, heading).Apply(r2.Vec{Y: side}), facing(w.B, heading).Apply(r2.Vec{Y: side})
			if side > 0 {
				a, b = b, a
			}
			foot := func(p r2.Vec) gm.Point { return gm.Point{X: p.X, Y: p.Y, Z: -wallHeight} }
			top := func(p r2.Vec) gm.Point { return gm.Point{X: p.X, Y: p.Y} }
			walls.Points = append(walls.Points, foot(a), foot(b), top(b), foot(a), top(b), top(a))
		}
	}
	for i, p := range v.world.Pillars {
		s.cylinder("pillars", int32(i), p, wallHeight, obstacle)
	}
}

// drawRobots draws each robot under its name, who drives it, and what the tools have to say.
func (v *node) drawRobots(s *sketch) {
	size, chosen, robots := v.lettering(), v.chosen(), v.visible()
	noses := s.brush("headings", bodyHeight+0.01, white)
	for _, r := range robots {
		at, c := r.pose.Point(), r.colour()
		if !r.onMap || !v.fresh(r.heardAt) {
			c = unsure
		}
		s.cylinder("bodies", r.id, geom.Disc{Centre: at, Radius: r.radius}, bodyHeight, c)
		corner := func(x, y float64) r2.Vec { return r.pose.Apply(r2.Vec{X: x * r.radius, Y: y * r.radius}) }
		noses.triangle(corner(0.85, 0), corner(-0.25, 0.42), corner(-0.25, -0.42))

		above := r2.Vec{X: at.X, Y: at.Y + 1.3*r.radius + size}
		// Each robot of a fleet is driven by its follower nearly always.
		if r.winner != "follower" || r.context != "" || len(robots) <= crowd || r == chosen {
			control := r.winner
			if r.context != "" {
				control = strings.TrimSpace(control + " [" + r.context + "]")
			}
			top := r2.Vec{X: at.X, Y: above.Y - size + smallPrint*size*float64(len(wrap(control)))}
			above.Y += s.text("control", r.id, top, smallPrint*size, faintInk, control)
		}
		s.text("names", r.id, above, size, ink, r.name)
		if r == chosen {
			s.brush("chosen", markLevel, ink).ring(at, 1.25*r.radius, 0.14*r.radius)
		}
	}
	if v.Elapsed() < v.notice.until {
		s.text("notice", 0, v.notice.at, size, alarm, v.notice.text)
	}
}

// hindrance says why a robot does not go on, and names the robot that it waits for.
func (v *node) hindrance(r *robot) (reason, other string) {
	standing := r.status.Standing
	switch {
	case !v.fresh(r.heardAt):
		return "silent: no odometry", ""
	case r.stopped:
		return "emergency stop", ""
	case r.held != "" && standing.WaitsFor == "":
		return r.held, ""
	case standing.Progress == sm.StandingDone || standing.Progress == sm.StandingCancelled:
		return "", ""
	case standing.Reason == "" && !r.onMap && v.extent > 0:
		return "not on the map: drawn by its odometry", ""
	}
	return standing.Reason, standing.WaitsFor
}

// drawWaits draws an arrow from each robot to the one that it waits for, and writes why.
func (v *node) drawWaits(s *sketch) {
	size, chosen, robots := v.lettering(), v.chosen(), v.visible()
	named := make(map[string]*robot, len(robots))
	for _, r := range robots {
		named[r.name] = r
	}
	// A robot that has yet to enter waits too, where it will.
	waiting := slices.DeleteFunc(slices.Clone(v.robots), func(r *robot) bool {
		reason, _ := v.hindrance(r)
		return !r.placed || reason == ""
	})
	arrows := s.brush("arrows", arrowLevel, alarm)
	for _, r := range waiting {
		reason, name := v.hindrance(r)
		at := r.pose.Point()
		top := r2.Vec{X: at.X, Y: at.Y - 1.4*r.radius}
		if other := named[name]; other != nil && other != r {
			to := other.pose.Point()
			heading := geom.Bearing(at, to)
			arrows.arrow(along(at, heading, r.radius/2), along(to, heading, -0.8*other.radius), size/5)
			if math.Sin(heading) < -0.2 { // The words go beside it, and not over the arrow.
				aside := 1.4*r.radius + smallPrint*size*halfWidth(wrap(reason))
				top = r2.Vec{X: at.X - math.Copysign(aside, to.X-at.X), Y: at.Y + smallPrint*size/2}
			}
		}
		if len(waiting) <= crowd || r == chosen || name == "" {
			s.text("reasons", r.id, top, smallPrint*size, alarm, reason)
		}
	}
}
