package gazebo

import (
	"math"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// All robots are equally high and scan at one height, so that each sees every other.
const (
	bodyHeight = 0.3 // m
	scanHeight = 0.2 // m
)

const (
	gravity = 9.81 // m/s²
	// grip is the friction of wheels and floor, that of soft rubber.
	grip = 1.5
	// loading is the mass of a body for each square metre of its disc: 14 kg at a radius of 0.3 m.
	loading = 50
)

var (
	black    = colour{0.1, 0.1, 0.1}
	liveries = []colour{{0, 0.45, 0.7}, {0.9, 0.6, 0}, {0, 0.62, 0.45}, {0.8, 0.47, 0.65}, {0.84, 0.37, 0}, {0.34, 0.7, 0.91}}
)

// chassis has the measures of a robot, in metres and kilograms. All of it lies within
// the robot's disc.
type chassis struct {
	mass, clearance     float64
	wheel, track        float64 // a wheel's radius, and the distance between the two
	caster, casterAhead float64 // a caster's radius, and its distance from the axle
	centre              float64 // the height of the body's centre of mass
}

func (r *Robot) chassis() chassis {
	wheel, ahead := min(r.Radius/4, 0.45*scanHeight), 0.75*r.Radius
	return chassis{
		mass: loading * math.Pi * r.Radius * r.Radius, clearance: wheel / 3,
		wheel: wheel, track: 1.4 * r.Radius, caster: wheel / 2, casterAhead: ahead,
		// So low that at full acceleration a caster takes no more than a quarter of the weight.
		centre: min(wheel, ahead*gravity/r.Limits.Accel/4),
	}
}

// model returns the robot, standing at its start. index picks its colour.
func (r *Robot) model(name string, index int) *element {
	c := r.chassis()
	model := named("model", name, pose(r.Start, 0), r.body(c, name, liveries[index%len(liveries)])).unmapped()
	model.add(c.wheelOn("left", 1)...).add(c.wheelOn("right", -1)...)
	rate, l := 1/posePeriod.Seconds(), r.Limits
	either := func(quantity string, most float64) []*element {
		return []*element{numbers("min_"+quantity, -most), numbers("max_"+quantity, most)}
	}
	drive := system("diff-drive", "DiffDrive",
		text("left_joint", "left_wheel_joint"), text("right_joint", "right_wheel_joint"),
		numbers("wheel_separation", c.track), numbers("wheel_radius", c.wheel),
		text("topic", gzTopic(name, commandTopic)), text("odom_topic", gzTopic(name, odometryTopic)), numbers("odom_publish_frequency", rate),
		text("frame_id", r.frame("odom")), text("child_frame_id", r.frame("base_link")),
	)
	drive.add(either("linear_velocity", l.Speed)...).add(either("angular_velocity", l.TurnRate)...)
	drive.add(either("linear_acceleration", l.Accel)...).add(either("angular_acceleration", l.TurnAccel)...)
	// This one reads the model's pose in the world, and not its wheels.
	truth := system("odometry-publisher", "OdometryPublisher",
		text("odom_topic", gzTopic(name, truthTopic)), numbers("odom_publish_frequency", rate),
		text("odom_frame", "map"), text("robot_base_frame", r.frame("base_link")),
	)
	return model.add(drive, truth)
}

func (r *Robot) body(c chassis, model string, livery colour) *element {
	height := bodyHeight - c.clearance
	at, shape := pose(geom.Pose{}, c.clearance+height/2), cylinder(r.Radius, height)
	// The mass is that of a flat disc of ballast.
	spin := c.mass * r.Radius * r.Radius / 2
	tilt := spin/2 + c.mass*c.centre*c.centre/3
	link := named("link", "base_link",
		inertial(c.centre, c.mass, tilt, spin),
		named("collision", "body", at, shape, friction(0)),
		named("visual", "body_visual", at, shape, livery.material()),
		named("visual", "nose_visual", pose(geom.Pose{X: r.Radius / 2}, bodyHeight), box(0.8*r.Radius, r.Radius/6, 0.01), black.material()),
	)
	// Casters slide. They are a hair above the floor, or they could take the weight off the wheels.
	for i, name := range []string{"front_caster", "rear_caster"} {
		at := pose(geom.Pose{X: float64(1-2*i) * c.casterAhead}, c.caster+c.casterAhead/2000)
		link.add(named("collision", name, at, sphere(c.caster), friction(0)), named("visual", name+"_visual", at, sphere(c.caster), black.material()))
	}
	return link.add(r.lidar(model))
}

// wheelOn returns a wheel and its joint. It collides as a ball, whose one point of contact
// makes the track exact; a cylinder would scrub in every turn.
func (c chassis) wheelOn(side string, sign float64) []*element {
	const endless = 1e16
	name, mass := side+"_wheel", c.mass/20
	moment := 0.4 * mass * c.wheel * c.wheel
	return []*element{
		named("link", name,
			pose(geom.Pose{Y: sign * c.track / 2}, c.wheel), inertial(0, mass, moment, moment),
			named("collision", "tyre", sphere(c.wheel), friction(grip)),
			named("visual", "tyre_visual", numbers("pose", 0, 0, 0, math.Pi/2, 0, 0), cylinder(c.wheel, c.wheel/2), black.material()),
		),
		named("joint", name+"_joint", text("parent", "base_link"), text("child", name),
			tag("axis", numbers("xyz", 0, 1, 0), tag("limit", numbers("lower", -endless), numbers("upper", endless))),
		).with("type", "revolute"),
	}
}

func inertial(height, mass, tilt, spin float64) *element {
	return tag("inertial", pose(geom.Pose{}, height), numbers("mass", mass), tag("inertia",
		numbers("ixx", tilt), numbers("ixy", 0), numbers("ixz", 0), numbers("iyy", tilt), numbers("iyz", 0), numbers("izz", spin),
	))
}

// lidar is inside the body, whose surface cannot be seen from there.
func (r *Robot) lidar(model string) *element {
	l := r.Lidar
	if l.Beams == 0 {
		return nil
	}
	// In a full circle the last beam is not the first again.
	fov, beams := min(l.FOV, 2*math.Pi), float64(l.Beams)
	sweep := min(fov, 2*math.Pi*(beams-1)/beams)
	scanner := tag("lidar",
		tag("scan", tag("horizontal",
			numbers("samples", beams), numbers("resolution", 1), numbers("min_angle", -fov/2), numbers("max_angle", sweep-fov/2),
		)),
		tag("range", numbers("min", min(0.05, l.Range/2)), numbers("max", l.Range), numbers("resolution", 0.001)),
	)
	if l.Noise > 0 {
		scanner.add(tag("noise", text("type", "gaussian"), numbers("mean", 0), numbers("stddev", l.Noise)))
	}
	return named("sensor", "laser",
		pose(geom.Pose{}, scanHeight), text("topic", gzTopic(model, scanTopic)), text("gz_frame_id", r.frame("laser")),
		numbers("update_rate", l.Rate), text("always_on", "true"), scanner,
	).with("type", "gpu_lidar")
}
