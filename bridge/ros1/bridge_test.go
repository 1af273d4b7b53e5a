package ros1

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/ros1test"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestTheMasterIsLateAndRestartsAndSoDoesAPeer(t *testing.T) {
	t.Parallel()
	network := ros1test.New(t)
	var heard *[]std_msgs.Int32
	r := newRig(t, network.URI, []string{
		"topic: in, type: std_msgs/Int32, direction: from_ros1",
		"topic: out, type: std_msgs/Int32, direction: to_ros1",
	}, func(n *ros.Node) {
		heard = collect[std_msgs.Int32](n, "in", ros.DefaultQoS)
		out := ros.NewPublisher[std_msgs.Int32](n, "out", ros.DefaultQoS)
		n.Every(50*time.Millisecond, func() { // It answers with the last number that it has heard.
			if len(*heard) > 0 {
				out.Publish(&(*heard)[len(*heard)-1])
			}
		})
	})
	start := func(name string) *ros1test.Process {
		return puppet(network, name, "subscribe /out std_msgs/Int32 m.data", "advertise /in std_msgs/Int32 plain")
	}
	roundTrip := func(p *ros1test.Process, number int) {
		t.Helper()
		p.Say(fmt.Sprintf(`publish /in {"data": %d}`, number))
		p.WaitFor(fmt.Sprint("/out ", number))
	}

	r.untilReported("waiting for the ROS 1 master at "+network.URI, "refused")
	master := network.StartMaster()
	old := start("old")
	roundTrip(old, 1)

	master.Kill()
	r.untilReported("waiting for the ROS 1 master")
	roundTrip(old, 2)
	network.StartMaster()
	r.untilReported("registered again", "registrations: 2")
	peer := start("peer")
	roundTrip(peer, 3)
	roundTrip(old, 4) // which the new master has never heard of

	peer.Kill()
	r.untilReported("/in: cannot hear the publisher at")
	peer = start("peer")
	roundTrip(peer, 5)

	peer.Say(`ask info sorted({c[2] + c[4] for c in slave("/ros1_bridge").getBusInfo("/peer")[2]}), slave("/ros1_bridge").getPublications("/peer")[2]`)
	if got, want := peer.WaitFor("info "), "(['i/in', 'o/out'], [['/out', 'std_msgs/Int32']])"; got != want {
		t.Errorf("the slave API says %s, want %s", got, want)
	}
	if err := r.stop(); err != nil {
		t.Error(err)
	}
	peer.Say("ask state master.getSystemState()")
	if state := peer.WaitFor("state "); strings.Contains(state, "ros1_bridge") || !strings.Contains(state, "/peer") {
		t.Errorf("after a clean stop the master has %s", state)
	}
}

func TestTopicsAgainstRospy(t *testing.T) {
	t.Parallel()
	network := ros1test.New(t)
	network.StartMaster()
	var (
		chat   *[]std_msgs.String
		say    *ros.Publisher[std_msgs.String]
		static *tf.Buffer
	)
	r := newRig(t, network.URI, []string{
		"topic: chat, type: std_msgs/String, direction: both",
		"topic: /tf_static, type: tf2_msgs/TFMessage, direction: both",
		"topic: /*/tf_static, ros1: /tf_static, type: tf2_msgs/TFMessage, direction: to_ros1",
		"topic: /*/flag, ros1: /flags/*, type: std_msgs/Bool, direction: to_ros1, latched: true",
		"topic: wrong, type: std_msgs/Bool, direction: both",
	}, func(n *ros.Node) {
		chat, say = collect[std_msgs.String](n, "chat", ros.DefaultQoS), ros.NewPublisher[std_msgs.String](n, "chat", ros.DefaultQoS)
		static = tf.Listen(n)
		for child, topic := range map[string]string{"a": "/tf_static", "b": "/tf_static", "c": "/r1/tf_static"} {
			ros.NewPublisher[tf2_msgs.TFMessage](n, topic, ros.LatchedQoS).Publish(&tf2_msgs.TFMessage{
				Transforms: []geometry_msgs.TransformStamped{tf.Stamped(0, "map", child, geom.Pose{})},
			})
		}
	})
	p := puppet(network, "puppet",
		"subscribe /chat std_msgs/String m.data", "advertise /chat std_msgs/String plain",
		"subscribe /wrong std_msgs/String m.data", "advertise /wrong std_msgs/String plain",
		"advertise /tf_static tf2_msgs/TFMessage latched")

	t.Log("a wrong md5 sum is reported at both ends, and stops nothing")
	r.untilReported("/wrong: refused the subscriber /puppet: it has std_msgs/String with the md5 sum 992ce8a1687cec8c8bd883ec73ca41d1",
		"/wrong: cannot hear the publisher at", "/chat to /chat: subscribers: 1", "/chat from /chat: publishers: 1")

	t.Log("nothing echoes, not even what both sides say")
	for i, word := range []string{"same", "same", "other"} {
		p.Say(`publish /chat {"data": "` + word + `"}`)
		r.until("the word is heard", func() bool { return len(*chat) > 2*i })
		r.do(func() { say.Publish(&std_msgs.String{Data: word}) })
	}
	r.do(func() { say.Publish(&std_msgs.String{Data: "end"}) })
	p.WaitFor("/chat end")
	r.untilReported("/chat to /chat: subscribers: 1, messages: 4,", "/chat from /chat: publishers: 1, messages: 3,")
	r.do(func() {
		if len(*chat) != 7 {
			t.Errorf("7 were said, and these heard: %v", *chat)
		}
	})

	t.Log("latched transforms add up on each side, for those who come late")
	for _, child := range []string{"/x", "y"} {
		p.Say(`publish /tf_static {"transforms": [{"header": {"frame_id": "/map"}, "child_frame_id": "` + child + `", "transform": {"rotation": {"w": 1}}}]}`)
		r.until("the frame has come", func() bool {
			_, err := static.Lookup("map", strings.TrimPrefix(child, "/"))
			return err == nil
		})
	}
	var late *[]tf2_msgs.TFMessage
	r.do(func() { late = collect[tf2_msgs.TFMessage](r.node, "/tf_static", ros.LatchedQoS.WithDepth(10)) })
	r.until("one message holds both frames of ROS 1", func() bool {
		return slices.ContainsFunc(*late, func(m tf2_msgs.TFMessage) bool { return len(m.Transforms) == 2 })
	})
	p.Say(`subscribe /tf_static tf2_msgs/TFMessage m._connection_header["callerid"], sorted(t.child_frame_id for t in m.transforms)`)
	if got := p.WaitFor("/tf_static ('/ros1_bridge', "); got != "['a', 'b', 'c'])" {
		t.Errorf("ROS 1 got the frames %s", got)
	}

	t.Log("a * takes in a topic that comes later, if it has the type")
	r.do(func() {
		ros.NewPublisher[std_msgs.Bool](r.node, "/r2/flag", ros.LatchedQoS).Publish(&std_msgs.Bool{Data: true})
		ros.NewPublisher[std_msgs.String](r.node, "/r3/flag", ros.LatchedQoS)
	})
	p.Say("subscribe /flags/r2 std_msgs/Bool m.data")
	p.WaitFor("/flags/r2 True")
	p.Say("ask topics master.getPublishedTopics('/flags')")
	if got := p.WaitFor("topics "); got != "[['/flags/r2', 'std_msgs/Bool']]" {
		t.Errorf("ROS 1 has %s", got)
	}

	t.Log("a latched topic takes a volatile publisher too")
	r.do(func() {
		flag := ros.NewPublisher[std_msgs.Bool](r.node, "/r4/flag", ros.SensorDataQoS)
		r.node.Every(50*time.Millisecond, func() { flag.Publish(&std_msgs.Bool{Data: true}) })
	})
	p.Say("subscribe /flags/r4 std_msgs/Bool m.data")
	p.WaitFor("/flags/r4 True")

	t.Log("rosnode kill ends the bridge")
	p.Say(`ask killed slave("/ros1_bridge").shutdown("/rosnode", "user request")`)
	p.WaitFor("killed ")
	<-r.ended
	if err := r.stop(); err == nil || !strings.Contains(err.Error(), "/rosnode: user request") {
		t.Errorf("it ended with %v", err)
	}
}

func forward(speed float64) geometry_msgs.Twist {
	return geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: speed}}
}

func TestNoBaseIsLeftWithAnOldCommand(t *testing.T) {
	t.Parallel()
	network := ros1test.New(t)
	network.StartMaster()
	var (
		patient, watched *cmdvel.Publisher
		teleop           []float64
	)
	r := newRig(t, network.URI, []string{
		"topic: patient, type: geometry_msgs/Twist, direction: to_ros1, timeout: 0",
		"topic: watched, type: geometry_msgs/TwistStamped, direction: to_ros1, timeout: 0.3, frame: r1/base_link",
		"topic: teleop, type: geometry_msgs/Twist, direction: from_ros1, timeout: 0.1",
	}, func(n *ros.Node) {
		// Each has the other type than ROS 1 has.
		patient, watched = cmdvel.NewPublisher(n, "patient", true, ""), cmdvel.NewPublisher(n, "watched", false, "")
		cmdvel.Subscribe(n, "teleop", ros.DefaultQoS, true, func(c geometry_msgs.Twist) { teleop = append(teleop, c.Linear.X) })
	})
	r.do(func() { patient.Publish(forward(9)) })
	r.untilReported("nobody in ROS 1 takes the commands on /patient", "/patient to /patient: subscribers: 0, messages: 1")
	p := puppet(network, "base",
		"subscribe /patient geometry_msgs/Twist m.linear.x",
		"subscribe /watched geometry_msgs/TwistStamped m.header.frame_id, m.twist.linear.x",
		"advertise /teleop geometry_msgs/Twist latched", `publish /teleop {"linear": {"x": 9}}`)
	p.WaitFor("/patient 0.0")
	p.WaitFor("/watched ('r1/base_link', 0.0)")
	r.untilReported("/teleop: dropped a latched command")

	t.Log("a zero follows when commands cease, even if the node hangs")
	r.do(func() { watched.Publish(forward(1)) })
	release := make(chan struct{})
	r.until("the command has gone", func() bool { return len(p.Lines("/watched ")) >= 2 })
	r.node.Post(func() { <-release })
	ros1test.Eventually(t, "the zero has come", func() bool { return len(p.Lines("/watched ")) == 3 })
	t.Log("a command that has waited for the node is dropped")
	p.Say(`publish /teleop {"linear": {"x": 8}}`)
	time.Sleep(2 * maxWait)
	close(release)
	r.untilReported("/teleop: dropped a command that had waited")

	p.Say(`publish /teleop {"linear": {"x": NaN}}`)
	r.untilReported("/teleop: dropped a command that holds NaN")
	p.Say(`publish /teleop {"linear": {"x": 2}}`)
	r.until("teleop has timed out", func() bool { return len(teleop) >= 2 })

	t.Log("a zero is the last word")
	r.do(func() { patient.Publish(forward(3)) })
	p.WaitFor("/patient 3.0")
	if err := r.stop(); err != nil {
		t.Error(err)
	}
	ros1test.Eventually(t, "the base has stopped", func() bool { return len(p.Lines("/patient ")) >= 3 })
	got := fmt.Sprint(p.Lines("/patient "), p.Lines("/watched ('r1/base_link', ")[:3], teleop)
	if want := "[0.0 3.0 0.0] [0.0) 1.0) 0.0)] [2 0]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
