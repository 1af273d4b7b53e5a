package tf_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func near(a, b geom.Pose) bool {
	return geom.Distance(a.Point(), b.Point()) < 1e-9 && math.Abs(geom.WrapAngle(a.Heading-b.Heading)) < 1e-9
}

func set(t *testing.T, b *tf.Buffer, m geometry_msgs.TransformStamped, static bool) {
	t.Helper()
	if err := b.Set(&m, static); err != nil {
		t.Fatal(err)
	}
}

func TestChains(t *testing.T) {
	odom, base := geom.Pose{X: 1, Y: 2, Heading: 3}, geom.Pose{X: -4, Y: 1, Heading: 1}
	laser, dock := geom.Pose{X: 0.2, Heading: math.Pi}, geom.Pose{Y: 7, Heading: -2}
	b := new(tf.Buffer)
	set(t, b, tf.Stamped(9, "odom", "base", base), false)
	set(t, b, tf.Stamped(8, "odom", "base", dock), false) // overtaken on the way
	set(t, b, tf.Stamped(5, "/map", "odom", odom), false)
	set(t, b, tf.Stamped(0, "base", "laser", laser), true)
	set(t, b, tf.Stamped(0, "map", "dock", dock), true)
	set(t, b, tf.Stamped(0, "moon", "crater", dock), true)
	for _, c := range []struct {
		target, source string
		pose           geom.Pose
		stamp          ros.Time
	}{
		{"map", "laser", odom.Compose(base).Compose(laser), 5},
		{"laser", "odom", base.Compose(laser).Inverse(), 9},
		{"dock", "base", dock.Inverse().Compose(odom).Compose(base), 5},
		{"base", "laser", laser, 0},
		{"new", "new", geom.Pose{}, 0},
	} {
		got, err := b.Lookup(c.target, c.source)
		if err != nil || !near(got.Pose, c.pose) || got.Stamp != c.stamp || got.Static != (c.stamp == 0) || got.UpsideDown {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
	b.Forget()
	for _, source := range []string{"crater", "nowhere", "base"} {
		if _, err := b.Lookup("dock", source); !errors.Is(err, tf.ErrNotConnected) {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

func TestUpsideDownMount(t *testing.T) {
	b := new(tf.Buffer)
	mount := tf.Stamped(0, "base", "mount", geom.Pose{X: 1})
	mount.Transform.Rotation = geometry_msgs.Quaternion{X: 1} // rolled over
	set(t, b, mount, true)
	set(t, b, tf.Stamped(0, "mount", "laser", geom.Pose{Y: 1, Heading: math.Pi / 2}), true)
	got, err := b.Lookup("base", "laser")
	if p := got.Apply(r2.Vec{X: 2, Y: 3}); err != nil || geom.Distance(p, r2.Vec{X: -2, Y: -3}) > 1e-9 {
		t.Errorf("got %v through %+v, %v", p, got, err)
	}
}

func TestRefusedTransforms(t *testing.T) {
	b := new(tf.Buffer)
	set(t, b, tf.Stamped(0, "a", "b", geom.Pose{}), false)
	set(t, b, tf.Stamped(0, "b", "c", geom.Pose{}), false)
	unturned := tf.Stamped(0, "c", "d", geom.Pose{})
	unturned.Transform.Rotation.W = 0
	for _, m := range []geometry_msgs.TransformStamped{
		tf.Stamped(0, "c", "a", geom.Pose{}), tf.Stamped(0, "d", "d", geom.Pose{}), tf.Stamped(0, "", "d", geom.Pose{}),
		tf.Stamped(0, "c", "d", geom.Pose{X: math.NaN()}), tf.Stamped(0, "c", "d", geom.Pose{Heading: math.Inf(1)}), unturned,
	} {
		if b.Set(&m, false) == nil {
			t.Errorf("took %+v", m)
		}
	}
}
