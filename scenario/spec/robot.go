package spec

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	maxNameLength = 64 // characters
	// rounding lets a robot stand exactly its radius from a wall or another robot.
	rounding = 1e-9
)

var robotKeys = slices.Concat([]string{"name", "start"}, missionKeys, settingKeys)

func (l *loader) readRobot(v yamlfile.Value, defaults yamlfile.Mapping) {
	m := v.Mapping(robotKeys...)
	r := l.newRobot(m.Need("name").Text(), settings{m, defaults})
	if n := utf8.RuneCountInString(r.Name); n > maxNameLength {
		m.Get("name").Failf("the name has %d characters, over the limit of %d", n, maxNameLength)
	}
	m.Value = m.Called(fmt.Sprintf("robot %q", r.Name))
	start := m.Need("start").Tuple(2, "x", "y", "heading")
	p := point(start)
	r.Start = geom.Pose{X: p.X, Y: p.Y, Heading: heading(start[2])}
	if m.Err() != nil {
		return
	}
	if err := l.checkName(&r); err != nil {
		m.Get("name").Failf("%w", err)
	}
	if err := l.checkStart(&r); err != nil {
		m.Get("start").Failf("%w", err)
	}

	source, laps := m, m.Get("laps")
	if !hasMission(m) {
		source = defaults
	}
	if !hasMission(source) && !r.Roams() && (l.Work == nil || !r.Routed() || r.Leaves) {
		m.Failf(`robot %q needs "goals" or "path"; "goals: []" parks it`, r.Name)
	}
	if !laps.Present() && source.Get("path").Present() {
		laps = defaults.Get("laps")
	}
	r.Mission = l.readMission(&r, source, laps)
	r.Works = l.Work != nil && (!hasMission(source) || len(r.Mission.Goals)+len(r.Mission.Path) > 0)
	l.add(r)
}

func (l *loader) add(r Robot) {
	l.byName[r.Name] = len(l.Robots)
	l.Robots = append(l.Robots, r)
}

func (l *loader) checkName(r *Robot) error {
	if _, taken := l.byName[r.Name]; taken {
		return fmt.Errorf("two robots are named %q", r.Name)
	}
	return nil
}

// checkStart checks r's start against the world and the robots before it.
func (l *loader) checkStart(r *Robot) error {
	p := r.Start.Point()
	if err := l.checkPoint(r, "start", p); err != nil || r.Enters {
		return err
	}
	for i := range l.Robots {
		other := &l.Robots[i]
		if d := geom.Distance(p, other.Start.Point()); d < r.Radius+other.Radius-rounding && !other.Enters {
			return fmt.Errorf("robots %q and %q overlap at their starts: %s and %s are %.4g m apart, and their radii need %.4g m",
				other.Name, r.Name, formatPoint(other.Start.Point()), formatPoint(p), d, r.Radius+other.Radius)
		}
	}
	return nil
}

// checkPoint checks that r fits at p.
func (l *loader) checkPoint(r *Robot, what string, p r2.Vec) error {
	// A robot stops within a few millimetres of where it should.
	const spare = 0.005
	clearance := l.index.Clearance(p, r.Radius+spare)
	if clearance >= r.Radius+spare-rounding {
		return nil
	}
	subject := fmt.Sprintf("robot %q: the %s %s", r.Name, what, formatPoint(p))
	switch place := l.World.Describe(p); place {
	case world.InFreeSpace:
		return fmt.Errorf("%s is %.4g m from an obstacle, closer than the robot's radius of %g m and 5 mm to spare", subject, clearance, r.Radius)
	case world.OffMap:
		box, _ := l.World.Bounds()
		return fmt.Errorf("%s is %s, which lies within %s to %s", subject, place, formatPoint(box.Min), formatPoint(box.Max))
	default:
		return fmt.Errorf("%s is %s", subject, place)
	}
}

// formatPoint gives enough digits to show a point as it was typed, and too few
// to show rounding.
func formatPoint(p r2.Vec) string { return fmt.Sprintf("(%.12g, %.12g)", p.X, p.Y) }

// point reads the first two items of a tuple.
func point(t []yamlfile.Value) r2.Vec {
	return r2.Vec{X: t[0].Number(coordinate, 0), Y: t[1].Number(coordinate, 0)}
}

func heading(v yamlfile.Value) float64 {
	angle := v.Number(yamlfile.Range{Min: -1000, Max: 1000, Unit: "rad"}, 0)
	if math.Abs(angle) > 2*math.Pi+0.1 {
		v.Warnf("a heading of %g is more than a full turn; it is read as radians, not degrees", angle)
	}
	return geom.WrapAngle(angle)
}
