package spec

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var (
	shapeKeys    = []string{"disc", "box", "wall"}
	scriptKeys   = []string{"speed", "start", "loop"}
	obstacleSize = yamlfile.Range{Min: 0.001, Max: 10_000, Unit: "m"}
)

// readObstacle reads an obstacle, once the robots are known.
func (l *loader) readObstacle(v yamlfile.Value) {
	m := v.Mapping(slices.Concat([]string{"name", "path"}, shapeKeys, scriptKeys)...)
	o := readShape(m)
	o.Name = m.Get("name").Text()
	if o.Name == "" {
		o.Name = fmt.Sprintf("obstacle %d", len(l.Obstacles)+1)
	}
	_, isRobot := l.byName[o.Name]
	if n := utf8.RuneCountInString(o.Name); n > maxNameLength {
		m.Get("name").Failf("the name has %d characters, over the limit of %d", n, maxNameLength)
	} else if isRobot || slices.ContainsFunc(l.Obstacles, func(other sim.Obstacle) bool { return other.Name == o.Name }) {
		m.Get("name").Failf("a robot or another obstacle is named %q too", o.Name)
	}
	l.readScript(m, &o)
	if m.Err() != nil {
		return
	}
	script, err := o.Script()
	if err != nil {
		m.Failf("%s: %w", o.Name, err)
		return
	}
	for i := range l.Robots {
		r := &l.Robots[i]
		if !r.Enters && o.DistanceTo(r.Start.Point()) < r.Radius-rounding {
			m.Failf("%s overlaps robot %q at its start %s", o.Name, r.Name, formatPoint(r.Start.Point()))
		}
		if end := r.end(); !script.Moves() && o.DistanceTo(end) < r.Radius-r.GoalTolerance {
			m.Warnf("%s stands where robot %q is to end, at %s", o.Name, r.Name, formatPoint(end))
		}
	}
	l.Obstacles = append(l.Obstacles, o)
}

func readShape(m yamlfile.Mapping) (o sim.Obstacle) {
	shapes := slices.DeleteFunc(slices.Clone(shapeKeys), func(key string) bool { return !m.Get(key).Present() })
	switch {
	case len(shapes) == 0:
		m.Failf("an obstacle needs one of disc, box and wall, as in {disc: [3, 0, 0.4]}")
	case len(shapes) > 1:
		m.Get(shapes[1]).Failf("an obstacle has one shape, but this has both %s and %s", shapes[0], shapes[1])
	case shapes[0] == "disc":
		t := m.Get("disc").Tuple(3, "x", "y", "radius")
		o.Pose.X, o.Pose.Y, o.Radius = point(t).X, point(t).Y, t[2].Number(obstacleSize, 0)
	case shapes[0] == "box":
		t := m.Get("box").Tuple(4, "x", "y", "length", "width", "heading")
		o.Pose.X, o.Pose.Y, o.Length, o.Width = point(t).X, point(t).Y, t[2].Number(obstacleSize, 0), t[3].Number(obstacleSize, 0)
		o.Pose.Heading = heading(t[4])
	default:
		t := m.Get("wall").Tuple(4, "x1", "y1", "x2", "y2")
		a, b := point(t), point(t[2:])
		o.Pose, o.Length = geom.Pose{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2, Heading: geom.Bearing(a, b)}, geom.Distance(a, b)
	}
	return o
}

func (l *loader) readScript(m yamlfile.Mapping, o *sim.Obstacle) {
	path := m.Get("path")
	if !path.Present() {
		for _, key := range scriptKeys {
			if m.Get(key).Present() {
				m.Get(key).Failf(`%q goes only with "path"`, key)
			}
		}
		return
	}
	if points := path.List("a path point", maxObstacles); len(points) == 0 {
		path.Failf("the path has no points; without it the obstacle stands")
	}
	for _, v := range l.pointList(path, "a path point") {
		o.Path = append(o.Path, point(v.Tuple(2, "x", "y")))
	}
	o.Speed = m.Need("speed").Number(yamlfile.Range{Min: 0.001, Max: 50, Unit: "m/s"}, 0)
	o.Start, o.Loop = duration(m.Get("start"), anyTime, 0), m.Get("loop").Bool(false)
}
