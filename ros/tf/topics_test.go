package tf_test

import (
	"testing"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestALateListener(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	n, err := sys.Start(ros.Options{Name: "n"}, func(*ros.Node) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	static, moving := tf.NewStaticBroadcaster(n), tf.NewBroadcaster(n)
	static.Send(tf.Stamped(0, "map", "odom", geom.Pose{X: 100}))
	static.Send(tf.Stamped(0, "base", "laser", geom.Pose{X: 1}))
	static.Send(tf.Stamped(0, "map", "odom", geom.Pose{X: 2}))
	b := tf.Listen(n)
	allocations := testing.AllocsPerRun(5, func() {
		moving.Send(tf.Stamped(7, "odom", "base", geom.Pose{X: 4}))
		sys.Run(0)
		if got, err := b.Lookup("map", "laser"); err != nil || !near(got.Pose, geom.Pose{X: 7}) || got.Stamp != 7 {
			t.Errorf("got %+v, %v", got, err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
