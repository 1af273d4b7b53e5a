package nomad200

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// simulate puts the emulator and the simulator under the driver, with a wall 2 m ahead.
func (r *rig) simulate(noise float64) {
	p := Profile()
	p.Sonar.Sigma, p.Infrared.Sigma = 0, 0
	r.start("emulator", nil, Emulate)
	r.start("simulator", nil, simulator.New(simulator.Config{
		World: &world.World{Walls: []geom.Segment{{A: r2.Vec{X: 2, Y: -9}, B: r2.Vec{X: 2, Y: 9}}}},
		Robots: []simulator.Robot{{
			Name: "nomad", Radius: p.Radius, Noise: noise,
			Limits:  sim.Limits{Speed: p.MaxSpeed, TurnRate: p.MaxTurnRate, Accel: p.MaxAccel, TurnAccel: p.MaxTurnAccel},
			Sensors: simulator.Sensors{Sonar: simulator.Ring{Ring: p.Sonar}, Infrared: simulator.Ring{Ring: p.Infrared}, Bumpers: true, PlacedByDriver: true},
		}},
	}))
}

func TestOdometryIsFreshAndTheDelayAsStated(t *testing.T) {
	r := newRig(t, nil)
	r.simulate(0.02)
	var truth geom.Pose
	var answered, moved ros.Time
	var worst, worstAngle float64
	var count int
	commands := cmdvel.NewPublisher(r.user, "cmd_vel", false, "")
	ros.SubscribeInPlace(r.user, "base/odom", ros.DefaultQoS, func(m *nav_msgs.Odometry) {
		truth = tf.FromPose(m.Pose.Pose)
		if truth == (geom.Pose{}) {
			moved = r.Now()
		}
	})
	ros.SubscribeInPlace(r.user, "odom", ros.DefaultQoS, func(m *nav_msgs.Odometry) {
		if r.Now() <= ros.Time(second) {
			return
		}
		count++
		if answered == 0 {
			answered = r.Now()
		}
		pose := tf.FromPose(m.Pose.Pose)
		worst, worstAngle = max(worst, geom.Distance(pose.Point(), truth.Point())), max(worstAngle, math.Abs(geom.WrapAngle(pose.Heading-truth.Heading)))
		commands.Publish(tf.ToTwist(geom.Twist{Speed: 0.4, TurnRate: -0.6}))
	})
	r.Run(31 * second)
	if count != 600 || worst > 0.003 || worstAngle > 0.001 || r.stamp != r.Now() || r.log.Len() > 0 {
		t.Errorf("%d poses were off by up to %v m and %v rad; log: %s", count, worst, worstAngle, &r.log)
	}
	if delay := moved.Sub(answered); delay != Profile().Delay {
		t.Errorf("the delay is %v", delay)
	}
}

func TestTheTurretCarriesTheSensors(t *testing.T) {
	r := newRig(t, nil)
	r.simulate(0)
	r.Run(second)
	if ahead := r.reading("sonar_0"); !near(ahead, 1.775, 0.013) || !math.IsInf(r.reading("sonar_8"), 1) {
		t.Errorf("the wall ahead is at %v", ahead)
	}
	r.turret.Publish(&std_msgs.Float64{Data: math.Pi / 2})
	r.Run(7 * second)
	at, err := r.frames.Lookup("odom", "sonar_12")
	if ahead := r.reading("sonar_12"); err != nil || !near(at.Pose.Heading, 0, 0.006) || !near(ahead, 1.775, 0.013) || r.pose() != (geom.Pose{}) {
		t.Errorf("sonar 12 is at %v and reads %v: %v", at, ahead, err)
	}

	// It turns its back on the wall, and reverses into it.
	r.command = &geom.Twist{TurnRate: 0.5}
	r.RunUntil(time.Minute, func() bool { return r.pose().Heading > math.Pi-0.28 })
	r.drive(0, 0, 2*second)
	r.command = &geom.Twist{Speed: -0.1}
	r.RunUntil(time.Minute, func() bool { return r.pose().X > 1.5 })
	if gap := 1.775 - r.pose().X; !near(r.reading("infrared_4"), gap, 0.04) || !near(r.reading("sonar_4"), gap, 0.04) {
		t.Errorf("at %v from the wall, infrared 4 reads %v and sonar 4 %v", gap, r.reading("infrared_4"), r.reading("sonar_4"))
	}
	r.Run(5 * second)
	if len(r.touched) != 1 || math.Abs(r.touched[0]) < 3 || !r.latched || r.twist.Speed != 0 || !near(r.pose().X, 1.735, 0.02) {
		t.Errorf("at %v the bumpers are %v; latched: %v", r.pose(), r.touched, r.latched)
	}
}

func BenchmarkASecondThroughTheEmulator(b *testing.B) {
	r := newRig(b, nil)
	r.simulate(0)
	for b.Loop() {
		r.drive(0.3, -0.6, second)
		clear(r.ranges)
	}
}
