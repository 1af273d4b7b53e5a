package tf_test

import (
	"math"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestConversions(t *testing.T) {
	for heading := -4.0; heading < 4; heading += 0.5 {
		p := geom.Pose{X: 1, Y: -2, Heading: heading}
		if !near(tf.FromPose(tf.ToPose(p)), p) || !near(tf.FromTransform(tf.ToTransform(p)), p) {
			t.Errorf("%v changed on the way", p)
		}
	}
	for q, want := range map[geometry_msgs.Quaternion]float64{{}: 0, {Z: 3, W: 3}: math.Pi / 2, {Z: 1}: math.Pi} {
		if got := tf.Yaw(q); math.Abs(got-want) > 1e-12 {
			t.Errorf("yaw of %v is %v, want %v", q, got, want)
		}
	}
	if v := (geom.Twist{Speed: 1, TurnRate: 2}); tf.FromTwist(tf.ToTwist(v)) != v || tf.ToTwist(v).Angular.Z != 2 {
		t.Errorf("%v changed on the way", v)
	}
}
