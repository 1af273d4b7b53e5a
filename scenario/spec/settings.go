package spec

import (
	"time"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

var settingKeys = []string{
	"radius", "max_speed", "max_accel", "max_turn_rate", "max_turn_accel", "goal_tolerance", "margin",
	"command_delay", "wheel_noise", "wheel_slip", "odometry_drift", "enter", "leave", "base", "controller", "map",
	"clients", "sonar", "infrared", "lidar", "bumpers",
}

// DefaultRobot returns the settings of a robot for which a file gives none.
func DefaultRobot() Robot {
	return Robot{
		Base: parts.Unicycle, Radius: 0.3, MaxSpeed: 1, MaxAccel: 1, MaxTurnRate: 2, MaxTurnAccel: 8,
		GoalTolerance: 0.1, Margin: 0.05, CommandDelay: 50 * time.Millisecond, WheelNoise: 0.01,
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

// Body returns the parameters by which a follower or a client knows the robot's size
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
	r, clients := l.readSettings(s)
	r.Name, l.clients = name, append(l.clients, clients...)
	if machine := parts.FindBase(r.Base).Profile; machine.Radius > 0 {
		if r.Radius < machine.Radius {
			s.get("radius").Failf("robot %q: a %s needs a radius of at least %g m, not %g", name, r.Base, machine.Radius, r.Radius)
		}
		limit := func(key string, value, most float64, unit string) {
			if value > most {
				s.get(key).Failf("robot %q: the %s of a %s is at most %g %s, not %g", name, key, r.Base, most, unit, value)
			}
		}
		limit("max_speed", r.MaxSpeed, machine.MaxSpeed, "m/s")
		limit("max_accel", r.MaxAccel, machine.MaxAccel, "m/s²")
		limit("max_turn_rate", r.MaxTurnRate, machine.MaxTurnRate, "rad/s")
		limit("max_turn_accel", r.MaxTurnAccel, machine.MaxTurnAccel, "rad/s²")
	}
	switch {
	case r.Leaves && !r.Supervised():
		s.get("leave").Failf("robot %q is driven by its clients, and cannot leave the floor", name)
	case r.Supervised() && r.Lidar.Beams > 0 && !l.hasLidar:
		l.hasLidar = true
		s.get("lidar").Warnf("robot %q has no clients, so it drives by the map and does not read its lidar", name)
	}
	return r
}

func (l *loader) readSettings(s settings) (r Robot, clients []clientEntry) {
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
	r.Enters = s.get("enter").Bool(r.Enters)
	r.Leaves = s.get("leave").Bool(r.Leaves)

	onlyFirst := func(key string, choices ...string) {
		if choice := s.get(key).Choice(choices...); choice != choices[0] {
			s.get(key).Failf("%s %q is not supported by this version; use %q", key, choice, choices[0])
		}
	}
	onlyFirst("controller", "path", "constraint", "behavior", "auto")
	if r.Clients, clients = l.readClients(s.get("clients")); r.Supervised() {
		onlyFirst("map", "known", "unknown")
	} else {
		s.get("map").Choice("known", "unknown") // Clients never read it.
	}
	l.readSensors(s, &r, base.Profile)
	return r, clients
}
