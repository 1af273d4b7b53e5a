package simulator

import (
	"fmt"
	"hash/fnv"
	"math"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Robot describes one simulated base: a disc with a wheel on either side.
type Robot struct {
	Name string
	// Namespace is that of its topics and frames, with or without a leading slash.
	// One robot may have none.
	Namespace string
	Start     geom.Pose
	Radius    float64 // m
	// Limits, Delay, Noise and Stalls are as in [sim.Config].
	Limits sim.Limits
	Delay  time.Duration
	Noise  float64
	Stalls []sim.Stall
	Drift  sim.Drift
	// Enters keeps the robot out of the referee's sight until it says true on
	// on_floor, or moves. Leaves lets it say false there, and so be out of sight
	// for as long as it stands still.
	Enters, Leaves bool
	Sensors
	Quirks Quirks
}

// prefix returns what comes before the name of a frame, such as "r1/".
func (r *Robot) prefix() string {
	if namespace := strings.TrimPrefix(r.Namespace, "/"); namespace != "" {
		return namespace + "/"
	}
	return ""
}

type robot struct {
	start    geom.Pose
	plant    *sim.Unicycle // drives as the wheels turn, from the zero pose
	odometer *sim.Odometer
	local    geom.Pose // the plant's pose when last seen
	pose     geom.Pose // where it truly is, on the map

	onFloor, entered bool
	lifted           bool
	truth            geom.Pose // where it truly is, from start
	senses           *senses   // nil if it has no sensors
	quirks           *quirks   // nil if it has none

	odometry  nav_msgs.Odometry
	publisher *ros.Publisher[nav_msgs.Odometry]
}

func newRobot(n *ros.Node, cfg Robot, seed int64, elapsed func() time.Duration) (*robot, error) {
	if p := cfg.Start; !(max(math.Abs(p.X), math.Abs(p.Y)) <= world.MaxCoordinate && math.Abs(p.Heading) <= math.MaxFloat64) {
		return nil, fmt.Errorf("the start (%g, %g, %g) must be finite and within %.0f m of zero", p.X, p.Y, p.Heading, world.MaxCoordinate)
	}
	if !(cfg.Radius > 0 && cfg.Radius <= world.MaxCoordinate) {
		return nil, fmt.Errorf("the radius is %g m; it must be positive and finite", cfg.Radius)
	}
	topics := "/" + cfg.prefix()
	if _, err := n.Resolve(topics + "base/cmd_vel"); err != nil {
		return nil, fmt.Errorf("namespace %q: %w", cfg.Namespace, err)
	}
	plant, err := sim.NewUnicycle(sim.Config{
		Limits: cfg.Limits, Delay: cfg.Delay, Noise: cfg.Noise, Axle: 2 * cfg.Radius, Seed: seedFor(seed, cfg.Name), Stalls: cfg.Stalls,
	})
	if err != nil {
		return nil, err
	}
	odometer, err := sim.NewOdometer(cfg.Drift, 2*cfg.Radius, seedFor(seed, cfg.Name+"\ndrift"))
	if err != nil {
		return nil, err
	}

	r := &robot{
		start: cfg.Start, plant: plant, odometer: odometer, pose: cfg.Start.Compose(geom.Pose{}),
		onFloor: !cfg.Enters, entered: !cfg.Enters, odometry: nav_msgs.NewOdometry(),
		publisher: ros.NewPublisher[nav_msgs.Odometry](n, topics+"base/odom", ros.DefaultQoS),
	}
	r.odometry.Header.FrameID, r.odometry.ChildFrameID = cfg.prefix()+"odom", cfg.prefix()+"base_link"
	cmdvel.Subscribe(n, topics+"base/cmd_vel", ros.DefaultQoS, false, func(t geometry_msgs.Twist) {
		if !r.lifted {
			plant.Command(elapsed(), tf.FromTwist(t))
		}
	})
	log := n.ThrottledLog(5 * time.Second)
	ros.Subscribe(n, topics+"on_floor", ros.LatchedQoS, func(m std_msgs.Bool) {
		switch {
		case m.Data:
			r.onFloor, r.entered = true, true
		case cfg.Leaves:
			r.onFloor = false
		case r.onFloor:
			log.Warn("a robot that is not one that leaves said that it is off the floor; it stays on", "robot", cfg.Name)
		}
	})
	return r, nil
}

// seedFor gives each part random numbers of its own, so that adding one does not
// disturb the others.
func seedFor(seed int64, part string) uint64 {
	hash := fnv.New64a()
	_, _ = fmt.Fprintln(hash, seed, part) // A hash never fails.
	return hash.Sum64()
}

// advance brings the robot to a time, and reports whether it changed its place.
func (r *robot) advance(to time.Duration) (moved bool) {
	r.plant.Advance(to)
	r.odometry.Twist.Twist = tf.ToTwist(r.odometer.Count(r.plant.Twist()))
	if r.plant.Pose() == r.local {
		return false
	}
	before := r.pose.Point()
	r.local = r.plant.Pose()
	truth, counted := r.odometer.Follow(r.local)
	r.truth, r.pose, r.odometry.Pose.Pose = truth, r.start.Compose(truth), tf.ToPose(counted)
	moved = r.pose.Point() != before
	if moved && !r.entered {
		r.onFloor, r.entered = true, true
	}
	return moved
}
