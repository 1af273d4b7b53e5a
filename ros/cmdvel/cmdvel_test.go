package cmdvel_test

import (
	"log/slog"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestBothTypesCarryFiniteCommandsOnly(t *testing.T) {
	good := geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 1, Y: 2, Z: math.MaxFloat64}, Angular: geometry_msgs.Vector3{X: 4, Y: 5, Z: 6}}
	for stamped, typeName := range map[bool]string{false: "geometry_msgs/msg/Twist", true: "geometry_msgs/msg/TwistStamped"} {
		var log strings.Builder
		var got []geometry_msgs.Twist
		var pub *cmdvel.Publisher
		sys := embedded.New(embedded.Options{Log: ros.NewConsole(&log, slog.LevelWarn)})
		n, err := sys.Start(ros.Options{Name: "n"}, func(n *ros.Node) error {
			pub = cmdvel.NewPublisher(n, "cmd_vel", stamped, "base_link")
			cmdvel.Subscribe(n, "cmd_vel", ros.DefaultQoS, stamped, func(c geometry_msgs.Twist) { got = append(got, c) })
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		for axis := range 6 {
			bad := good
			*[]*float64{&bad.Linear.X, &bad.Linear.Y, &bad.Linear.Z, &bad.Angular.X, &bad.Angular.Y, &bad.Angular.Z}[axis] = []float64{math.NaN(), math.Inf(-1)}[axis%2]
			pub.Publish(bad)
		}
		pub.Publish(good)
		sys.Run(time.Second)
		if !slices.Equal(got, []geometry_msgs.Twist{good}) || n.Publishers("cmd_vel")[0].Type != typeName {
			t.Errorf("%s: got %v from %v", typeName, got, n.Publishers("cmd_vel"))
		}
		if strings.Count(log.String(), "NaN or infinity topic=/cmd_vel") != 1 {
			t.Errorf("%s: the log is %q", typeName, log.String())
		}
	}
}
