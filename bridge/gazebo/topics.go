package gazebo

import (
	"bytes"
	"fmt"
	"path"
)

// gzTopic returns the name in Gazebo of one of a robot's topics.
func gzTopic(model, topic string) string { return path.Join("/model", model, path.Base(topic)) }

// bridgeConfig returns the configuration of one ros_gz_bridge for the whole fleet. A second
// bridge of /clock would make time step back and forth.
//
// tf is not bridged: each robot's driver publishes its odometry there. Commands are Twist on
// every distribution, since the driver takes up the type of whoever listens.
func (s *Scene) bridgeConfig(models []string) []byte {
	out := bytes.NewBufferString("# For ros_gz_bridge's parameter config_file. Run one bridge: /clock must be bridged once.\n")
	entry := func(ros, gz, rosType, gzType, direction string) {
		fmt.Fprintf(out, "- ros_topic_name: %q\n  gz_topic_name: %q\n  ros_type_name: %q\n  gz_type_name: %q\n  direction: %s\n",
			ros, gz, rosType, gzType, direction)
	}
	entry("/clock", "/clock", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")
	for i, r := range s.Robots {
		out.WriteString("\n")
		carry := func(topic, rosType, gzType, direction string) {
			entry(r.topic(topic), gzTopic(models[i], topic), rosType, gzType, direction)
		}
		carry(commandTopic, "geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ")
		carry(odometryTopic, "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS")
		carry(truthTopic, "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS")
		if r.Lidar.Beams > 0 {
			carry(scanTopic, "sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan", "GZ_TO_ROS")
		}
	}
	return out.Bytes()
}
