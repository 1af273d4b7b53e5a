package ros_test

import (
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// cruise drives forward, and leaves the robot at rest when it stops.
func cruise(n *ros.Node) error {
	speed := ros.Declare(n, "speed", 0.5, "Forward speed.", ros.Unit("m/s"), ros.Range(0, 2))
	pub := ros.NewPublisher[geometry_msgs.Twist](n, "cmd_vel", ros.DefaultQoS)
	n.Every(time.Second, func() {
		pub.Publish(&geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: speed.Get()}})
	})
	n.OnDeactivate(func() { pub.Publish(&geometry_msgs.Twist{}) })
	return nil
}

// base logs the commands that it gets.
func base(n *ros.Node) error {
	ros.Subscribe(n, "cmd_vel", ros.DefaultQoS, func(m geometry_msgs.Twist) {
		n.Log().Info("command", "speed", m.Linear.X)
	})
	return nil
}

func Example() {
	sys := embedded.New(embedded.Options{Log: ros.NewConsole(os.Stdout, slog.LevelInfo)})
	if _, err := sys.Start(ros.Options{Name: "base", Namespace: "r1"}, base); err != nil {
		fmt.Println(err)
	}
	for _, parameters := range []map[string]any{{"sped": 1}, {"speed": 3}, {"speed": 1}} {
		if _, err := sys.Start(ros.Options{Name: "cruise", Namespace: "r1", Parameters: parameters}, cruise); err != nil {
			fmt.Println(err)
		}
	}
	sys.Run(2500 * time.Millisecond)
	sys.Shutdown()
	// Output:
	// node /r1/cruise: unknown parameter "sped"; did you mean "speed"?
	// node /r1/cruise: parameter speed: it must be at least 0 and at most 2, not 3
	// [INFO] [1.000000000] [r1.base]: command speed=1
	// [INFO] [2.000000000] [r1.base]: command speed=1
	// [INFO] [2.500000000] [r1.base]: command speed=0
}
