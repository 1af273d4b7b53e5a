package embedded_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestALateSubscriberGetsTheHistory(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	a, b := node(t, sys, "a"), node(t, sys, "b")
	publisher(a, "x", ros.LatchedQoS.WithDepth(2))(1, 2, 3)
	deep, shallow, volatile := listen(b, "x", ros.LatchedQoS.WithDepth(5)), listen(b, "x", ros.LatchedQoS), listen(b, "x", ros.DefaultQoS)
	sys.Kill(a)
	tooLate := listen(b, "x", ros.LatchedQoS)
	publisher(b, "other", ros.LatchedQoS)(8, 9) // which would write over a buffer freed too soon
	sys.Run(0)
	wantHeard(t, deep, 2, 3)
	wantHeard(t, shallow, 3)
	wantHeard(t, volatile)
	wantHeard(t, tooLate)
	wantWarnings(t, sys)
}

func TestABurstOverflowsTheDepth(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	n := node(t, sys, "a")
	heard, send := listen(n, "x", ros.DefaultQoS.WithDepth(2)), publisher(n, "x", ros.DefaultQoS)
	send(1)
	sys.Run(0)
	for i := range 200 {
		send(float64(i))
	}
	sys.Run(0)
	wantHeard(t, heard, 1, 198, 199)
	wantWarnings(t, sys, "/a lost messages on /x: 200 came at once, and its depth is 2")
}

func TestMismatchedEndsDoNotHearEachOther(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	a, b, c := node(t, sys, "a"), node(t, sys, "b"), node(t, sys, "c")
	reliable := listen(b, "x", ros.DefaultQoS)
	send := publisher(a, "x", ros.SensorDataQoS)
	latched, fits := listen(b, "x", ros.QoS{Depth: 1, BestEffort: true, TransientLocal: true}), listen(b, "x", ros.SensorDataQoS)
	ros.Subscribe(c, "x", ros.SensorDataQoS, func(std_msgs.Empty) { t.Error("got a message of another type") })
	send(1)
	sys.Run(0)
	wantHeard(t, reliable)
	wantHeard(t, latched)
	wantHeard(t, fits, 1)
	wantWarnings(t, sys, "wants reliable", "wants transient-local", "/a does not reach /c on /x: it sends std_msgs/msg/Float64, not std_msgs/msg/Empty")

	_, err := sys.Start(ros.Options{Name: "d"}, func(n *ros.Node) error {
		listen(n, "y", ros.DefaultQoS)
		ros.Subscribe(n, "y", ros.DefaultQoS, func(std_msgs.Empty) {})
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "no second type") {
		t.Errorf("with two types on a topic: %v", err)
	}
}

var odometry = nav_msgs.Odometry{Header: std_msgs.Header{FrameID: "r1/odom"}, ChildFrameID: "r1/base_link"}

func TestSteadyTrafficAllocatesNothing(t *testing.T) {
	for _, faults := range []embedded.Faults{{}, {Delay: ms}} {
		sys, heard := embedded.New(embedded.Options{}), 0
		setFaults(t, sys, embedded.AllTopics, faults)
		n := node(t, sys, "a")
		pub, dog := ros.NewPublisher[nav_msgs.Odometry](n, "odom", ros.DefaultQoS), n.NewTimer(func() {})
		ros.Subscribe(n, "odom", ros.DefaultQoS, func(nav_msgs.Odometry) {
			heard++
			dog.Reset(5 * ms)
		})
		n.Every(ms, func() {
			m := odometry
			pub.Publish(&m)
		})
		if allocations := testing.AllocsPerRun(5, func() { sys.Run(20 * ms) }); allocations != 0 || heard < 100 {
			t.Errorf("%+v: %v allocations, %d messages", faults, allocations, heard)
		}
	}
}

func benchmarkMessage[M any, P cdr.Pointer[M]](b *testing.B, m M) {
	sys, heard := embedded.New(embedded.Options{}), 0
	pub := ros.NewPublisher[M, P](node(b, sys, "a"), "x", ros.DefaultQoS)
	ros.Subscribe[M, P](node(b, sys, "b"), "x", ros.DefaultQoS, func(M) { heard++ })
	b.ReportAllocs()
	for b.Loop() {
		pub.Publish(&m)
		sys.Run(0)
	}
	if heard != b.N {
		b.Fatalf("heard %d of %d", heard, b.N)
	}
}

func BenchmarkTwist(b *testing.B)    { benchmarkMessage(b, geometry_msgs.Twist{}) }
func BenchmarkOdometry(b *testing.B) { benchmarkMessage(b, odometry) }

// startRobot starts three nodes that each have a 20 Hz timer, and between them
// deliver two Odometry and five Twist messages a period.
func startRobot(b *testing.B, sys *embedded.System, robot int) {
	for i, topics := range [][]string{{"a"}, {"b", "c"}, {"d", "e"}} {
		_, err := sys.Start(ros.Options{Name: fmt.Sprint("n", i), Namespace: fmt.Sprint("r", robot)}, func(n *ros.Node) error {
			var pubs []*ros.Publisher[geometry_msgs.Twist]
			for _, topic := range topics {
				pubs = append(pubs, ros.NewPublisher[geometry_msgs.Twist](n, topic, ros.DefaultQoS))
				ros.Subscribe(n, topic, ros.DefaultQoS, func(geometry_msgs.Twist) {})
			}
			odom := ros.NewPublisher[nav_msgs.Odometry](n, "~/odom", ros.DefaultQoS)
			if i > 0 {
				ros.Subscribe(n, fmt.Sprintf("n%d/odom", i-1), ros.DefaultQoS, func(nav_msgs.Odometry) {})
			}
			n.Every(50*ms, func() {
				odom.Publish(&odometry)
				for _, pub := range pubs {
					pub.Publish(&geometry_msgs.Twist{})
				}
			})
			return nil
		})
		if err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkFleet(b *testing.B) {
	for _, robots := range []int{100, 1000} {
		start := func(b *testing.B) *embedded.System {
			sys := embedded.New(embedded.Options{})
			for i := range robots {
				startRobot(b, sys, i)
			}
			return sys
		}
		b.Run(fmt.Sprint(robots, "/start"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				start(b)
			}
		})
		b.Run(fmt.Sprint(robots, "/run"), func(b *testing.B) {
			sys := start(b)
			b.ReportAllocs()
			for b.Loop() {
				sys.Run(50 * ms)
			}
			b.ReportMetric(sys.Now().Seconds()/b.Elapsed().Seconds(), "x-real-time")
		})
	}
}
