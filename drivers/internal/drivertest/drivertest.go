// Package drivertest stands in for the rest of the robot in the tests of drivers.
package drivertest

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Rig is an embedded system with a node that commands a driver and records what it says.
type Rig struct {
	*embedded.System
	Peer *ros.Node
	Log  strings.Builder // warnings and errors

	Odometry []nav_msgs.Odometry
	Ranges   map[string]sensor_msgs.Range // the last of each frame
	Readings int                          // how many of those have come
	Bumpers  []float64
	Stopped  bool
	Health   diagnostic_msgs.DiagnosticStatus

	t        testing.TB
	commands *cmdvel.Publisher
	command  geom.Twist
	repeat   *ros.Timer
}

// New returns a rig with no driver yet. Its nodes are shut down when the test ends.
func New(t testing.TB) *Rig {
	r := &Rig{t: t, Ranges: map[string]sensor_msgs.Range{}}
	r.System = embedded.New(embedded.Options{Seed: 1, Log: ros.NewConsole(&r.Log, slog.LevelWarn)})
	t.Cleanup(r.Shutdown)
	r.Peer = r.Add("peer", nil, func(n *ros.Node) error {
		r.commands = cmdvel.NewPublisher(n, "cmd_vel", false, "")
		r.repeat = n.NewTimer(func() { r.Hold(r.command.Speed, r.command.TurnRate) })
		ros.Subscribe(n, "odom", ros.DefaultQoS, func(m nav_msgs.Odometry) { r.Odometry = append(r.Odometry, m) })
		for _, topic := range []string{"sonar", "infrared"} {
			ros.Subscribe(n, topic, ros.DefaultQoS.WithDepth(100), func(m sensor_msgs.Range) {
				r.Ranges[m.Header.FrameID] = m
				r.Readings++
			})
		}
		ros.Subscribe(n, "bumpers", ros.DefaultQoS, func(m switchyard_msgs.Bumpers) { r.Bumpers = m.Bearings })
		ros.Subscribe(n, "emergency_stopped", ros.LatchedQoS, func(m std_msgs.Bool) { r.Stopped = m.Data })
		ros.Subscribe(n, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) { r.Health = m.Status[0] })
		return nil
	})
	return r
}

// Add starts a node.
func (r *Rig) Add(name string, parameters map[string]any, setup ros.Setup) *ros.Node {
	r.t.Helper()
	n, err := r.Start(ros.Options{Name: name, Parameters: parameters}, setup)
	if err != nil {
		r.t.Fatal(err)
	}
	return n
}

// Send sends one command, and ends any that was held.
func (r *Rig) Send(speed, turnRate float64) {
	r.repeat.Stop()
	r.command = geom.Twist{Speed: speed, TurnRate: turnRate}
	r.commands.Publish(tf.ToTwist(r.command))
}

// Hold sends a command now and ten times a second.
func (r *Rig) Hold(speed, turnRate float64) {
	r.Send(speed, turnRate)
	r.repeat.Reset(100 * time.Millisecond)
}

// Call calls a Trigger service, which must succeed at once.
func (r *Rig) Call(service string) {
	r.t.Helper()
	succeeded := false
	ros.NewClient(r.Peer, service, std_srvs.Trigger).Call(std_srvs.TriggerRequest{}, time.Second, func(res std_srvs.TriggerResponse, err error) {
		succeeded = err == nil && res.Success
	})
	r.Run(0)
	if !succeeded {
		r.t.Fatalf("%s failed", service)
	}
}

// Pose returns the last pose on odom.
func (r *Rig) Pose() geom.Pose {
	r.t.Helper()
	if len(r.Odometry) == 0 {
		r.t.Fatalf("no odometry came; the log is %q", &r.Log)
	}
	return tf.FromPose(r.Odometry[len(r.Odometry)-1].Pose.Pose)
}

// Await runs the clock at a few times real speed until done, for a driver whose
// bytes cross a real device. It fails the test after ten real seconds.
func (r *Rig) Await(what string, done func() bool) {
	r.t.Helper()
	for end := time.Now().Add(10 * time.Second); !r.RunUntil(10*time.Millisecond, done); time.Sleep(100 * time.Microsecond) {
		if time.Now().After(end) {
			r.t.Fatalf("waited in vain for %s; the log is:\n%s", what, &r.Log)
		}
	}
}

// Near reports whether two poses agree within a tolerance, in metres and radians.
func Near(a, b geom.Pose, tolerance float64) bool {
	turn := geom.WrapAngle(a.Heading - b.Heading)
	return geom.Distance(a.Point(), b.Point()) <= tolerance && max(turn, -turn) <= tolerance
}
