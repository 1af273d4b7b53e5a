package spec

import (
	"fmt"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/chassis"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/nodes/localizer"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

var settingKeys = []string{
	"radius", "max_speed", "max_accel", "max_turn_rate", "max_turn_accel", "goal_tolerance", "margin", "pose_error",
	"command_delay", "wheel_noise", "wheel_slip", "odometry_drift", "enter", "leave", "make_way", "base", "controller", "map",
	"clients", "sonar", "infrared", "lidar", "bumpers", "navigator", "behavior", "context", "pilot", "spotter", "localizer", "envelope", "logbook",
}

// DefaultRobot returns the settings of a robot for which a file gives none.
func DefaultRobot() Robot {
	b := chassis.Default()
	return Robot{
		Base: parts.Unicycle, Controller: parts.Path, GoalTolerance: 0.1, Margin: 0.05, WheelNoise: 0.01,
		Radius: b.Radius, MaxSpeed: b.MaxSpeed, MaxAccel: b.MaxAccel, MaxTurnRate: b.MaxTurnRate, MaxTurnAccel: b.MaxTurnAccel, CommandDelay: b.Delay,
	}
}

// RobotOn is [DefaultRobot] with the size and the limits of a base.
func RobotOn(base parts.Base) Robot {
	r := DefaultRobot()
	if machine := base.Profile; machine.Radius > 0 {
		r.Base, r.Radius, r.MaxSpeed, r.MaxAccel = base.Name, machine.Radius, machine.MaxSpeed, machine.MaxAccel
		r.MaxTurnRate, r.MaxTurnAccel = machine.MaxTurnRate, machine.MaxTurnAccel
	}
	return r
}

// Chassis returns the robot's size and limits as its controllers have them.
func (r *Robot) Chassis() chassis.Body {
	return chassis.Body{
		Radius: r.Radius, MaxSpeed: r.MaxSpeed, MaxAccel: r.MaxAccel, MaxTurnRate: r.MaxTurnRate, MaxTurnAccel: r.MaxTurnAccel, Delay: r.Latency(),
	}
}

// Body returns the parameters by which a node knows the robot's size
// and limits.
func (r *Robot) Body() map[string]any {
	return map[string]any{
		"radius": r.Radius, "max_speed": r.MaxSpeed, "max_accel": r.MaxAccel, "max_turn_rate": r.MaxTurnRate,
		"max_turn_accel": r.MaxTurnAccel, "command_delay": r.Latency().Seconds(),
	}
}

// Latency returns the time from a measured pose until the base acts on the command
// that answers it, the link to the base included.
func (r *Robot) Latency() time.Duration { return r.CommandDelay + parts.FindBase(r.Base).Profile.Delay }

// settings are a robot's own keys, and those that it falls back on.
type settings struct{ own, defaults yamlfile.Mapping }

func (s settings) get(key string) yamlfile.Value {
	if v := s.defaults.Get(key); v.Present() && !s.own.Get(key).Present() {
		return v
	}
	return s.own.Get(key)
}

// newRobot returns the robot to be added next, with its settings.
func (l *loader) newRobot(name string, s settings) Robot {
	r, sources := l.readSettings(s)
	r.Name = name
	l.sources = append(l.sources, sources)
	l.fitMachine(s, &r)
	controller := parts.FindController(r.Controller)
	for _, c := range append([]parts.Controller{{Name: parts.Auto, Client: parts.Pilot}}, parts.Controllers...) {
		if v := s.own.Get(c.Client); v.Present() && c.Name != r.Controller && r.Controller != parts.Auto {
			v.Failf(`robot %q: %q goes only with "controller: %s"`, name, c.Client, c.Name)
		}
	}
	if r.Leaves && !r.Routed() {
		s.get("leave").Failf("robot %q is driven by %s, and cannot leave the floor", name, r.DrivenBy())
	}
	v := s.get("map")
	if r.Mapless {
		switch {
		case r.Routed() || controller.Maps:
			v.Failf(`robot %q: controller %q drives by the map; with "map: unknown" use "controller: auto" or "behavior", or clients`, name, r.Controller)
		case r.Has(parts.Localizer.Name):
			v.Failf("robot %q: a localizer needs the map", name)
		case r.Nodes[0].Parameters[envelopeMap] == true:
			v.Failf("robot %q: its envelope cannot use a map that is unknown", name)
		}
		r.Nodes[0].Parameters[envelopeMap] = false
	}
	return r
}

// fitMachine lowers limits that a robot's base cannot reach.
func (l *loader) fitMachine(s settings, r *Robot) {
	machine := parts.FindBase(r.Base).Profile
	if machine.Radius == 0 {
		return
	}
	if r.Radius < machine.Radius {
		l.warnOnce(s.get("radius"), r.Name, fmt.Sprintf("a real %s needs a radius of %g m; it is simulated with %g m, and its sensors inside that",
			r.Base, machine.Radius, r.Radius))
	}
	var first yamlfile.Value
	var lowered []string
	limit := func(key string, value *float64, most float64, unit string) {
		if *value <= most {
			return
		}
		if len(lowered) == 0 {
			first = s.get(key)
		}
		*value, lowered = most, append(lowered, fmt.Sprintf("%s to %.3g %s", key, most, unit))
	}
	limit("max_speed", &r.MaxSpeed, machine.MaxSpeed, "m/s")
	limit("max_accel", &r.MaxAccel, machine.MaxAccel, "m/s²")
	limit("max_turn_rate", &r.MaxTurnRate, machine.MaxTurnRate, "rad/s")
	limit("max_turn_accel", &r.MaxTurnAccel, machine.MaxTurnAccel, "rad/s²")
	if len(lowered) > 0 {
		l.warnOnce(first, r.Name, fmt.Sprintf("limits are lowered to those of a %s: %s", r.Base, strings.Join(lowered, ", ")))
	}
}

// warnOnce warns of a robot, unless it has said the same of another.
func (l *loader) warnOnce(v yamlfile.Value, robot, text string) {
	if !l.warned[text] {
		l.warned[text] = true
		v.Warnf("robot %q: %s", robot, text)
	}
}

func (l *loader) readSettings(s settings) (r Robot, sources []yamlfile.Value) {
	var bases []string
	for _, b := range parts.Bases {
		bases = append(bases, b.Name)
	}
	base := parts.FindBase(s.get("base").Choice(bases...))
	r = RobotOn(base)
	set := func(field *float64, key string, least, most float64, unit string) {
		*field = s.get(key).Number(yamlfile.Range{Min: least, Max: most, Unit: unit}, *field)
	}
	set(&r.Radius, "radius", 0.01, 20, "m")
	set(&r.MaxSpeed, "max_speed", 0.001, 50, "m/s")
	set(&r.MaxAccel, "max_accel", 0.001, 100, "m/s²")
	set(&r.MaxTurnRate, "max_turn_rate", 0.001, 50, "rad/s")
	set(&r.MaxTurnAccel, "max_turn_accel", 0.001, 1000, "rad/s²")
	set(&r.GoalTolerance, "goal_tolerance", 0.001, 100, "m")
	set(&r.Margin, "margin", 0.001, 10, "m")
	set(&r.WheelNoise, "wheel_noise", 0, 0.5, "")
	r.CommandDelay = duration(s.get("command_delay"), yamlfile.Range{Min: 0, Max: 2, Unit: "s"}, r.CommandDelay.Seconds())
	r.Drift = readDrift(s.get("wheel_slip"), s.get("odometry_drift"))
	r.Quirks = readQuirks(s.get("odometry_drift"), s.get(parts.Localizer.Name), r.Base)
	r.Enters = s.get("enter").Bool(r.Enters)
	r.Leaves = s.get("leave").Bool(r.Leaves)
	r.StaysPut = !s.get("make_way").Bool(true)

	r.Controller = s.get("controller").Choice(parts.Path, parts.Constraint, parts.Behavior, parts.Auto)
	r.Mapless = s.get("map").Choice("known", "unknown") == "unknown"
	if r.Mapless && !s.get("controller").Present() && len(s.get("clients").List("a client", 100)) == 0 {
		r.Controller = parts.Auto
	}
	sources = l.readNodes(s, &r)
	if r.Has(parts.Localizer.Name) {
		r.PoseError = localizer.PoseError
	}
	if r.Quirks.AMCL {
		r.PoseError = simulator.AMCLPoseError
	}
	set(&r.PoseError, "pose_error", 0, 10, "m")
	l.readSensors(s, &r, base.Profile)
	return r, append(sources, l.readSpotter(s, &r)...)
}
