package unicycle

import (
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func listen(n *ros.Node, topic string, speed *float64) {
	cmdvel.Subscribe(n, topic, ros.DefaultQoS, false, func(m geometry_msgs.Twist) { *speed = m.Linear.X })
}

func TestABaseThatIsDiscoveredLateGetsCmdVelBack(t *testing.T) {
	for _, late := range []time.Duration{settling / 2, 5 * settling} {
		var tool *ros.Node
		sys, _, _ := start(t, nil, func(n *ros.Node) {
			tool = n
			listen(n, "cmd_vel", new(float64))
		})
		below, err := sys.Start(ros.Options{Name: "base"}, func(n *ros.Node) error {
			ros.NewPublisher[nav_msgs.Odometry](n, "base/odom", ros.DefaultQoS)
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		sys.Run(late)
		if len(tool.Subscribers(cmdvel.DriverTopic)) != 1 {
			t.Errorf("after %v nothing draws the arbiter off cmd_vel", late)
		}
		if taken := len(tool.Publishers("cmd_vel")) > 0; taken != (late > settling) {
			t.Errorf("after %v it sends on cmd_vel: %t", late, taken)
		}
		speed := 0.0
		listen(below, "base/cmd_vel", &speed)
		sys.Run(2 * settling)
		if len(tool.Publishers("cmd_vel"))+len(tool.Subscribers(cmdvel.DriverTopic)) > 0 {
			t.Errorf("after %v it keeps cmd_vel", late)
		}
		cmdvel.NewPublisher(tool, "cmd_vel", false, "").Publish(tf.ToTwist(geom.Twist{Speed: 0.5}))
		sys.Run(time.Millisecond)
		if speed != 0.5 {
			t.Errorf("after %v the base is told %g m/s", late, speed)
		}
	}
}

func TestAToolOnBaseCmdVelDoesNotUndoTheTakeover(t *testing.T) {
	sys, driver, _ := start(t, nil, func(n *ros.Node) {
		listen(n, "cmd_vel", new(float64))
		ros.NewPublisher[nav_msgs.Odometry](n, "base/odom", ros.DefaultQoS)
	})
	sys.Run(time.Second)
	_, err := sys.Start(ros.Options{Name: "rqt"}, func(n *ros.Node) error {
		listen(n, "base/cmd_vel", new(float64))
		return nil
	})
	sys.Run(5 * time.Second)
	if err != nil || len(driver.Subscribers(cmdvel.DriverTopic)) != 1 {
		t.Errorf("it has left the base to the arbiter: %v", err)
	}
}

func TestAnotherPublisherOnTheBasesTopicIsAnError(t *testing.T) {
	for _, prefix := range []string{"", "base/"} {
		var health string
		var other *cmdvel.Publisher
		sys, _, _ := start(t, nil, func(n *ros.Node) {
			listen(n, prefix+"cmd_vel", new(float64))
			ros.NewPublisher[nav_msgs.Odometry](n, prefix+"odom", ros.DefaultQoS)
			other = cmdvel.NewPublisher(n, prefix+"cmd_vel", false, "")
			ros.Subscribe(n, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) { health = m.Status[0].Message })
		})
		for _, want := range []bool{true, false} {
			sys.Run(3 * time.Second)
			if strings.Contains(health, "/peer publishes on /"+prefix+"cmd_vel") != want {
				t.Errorf("with another on %scmd_vel: %t, it says %q", prefix, want, health)
			}
			other.Close()
		}
	}
}
