package nomad200

import (
	"log/slog"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/machine"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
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

// rig is a driver, and a user who keeps commanding it and notes what it says.
type rig struct {
	*embedded.System
	t            testing.TB
	log          strings.Builder
	user, driver *ros.Node
	frames       *tf.Buffer
	turret       *ros.Publisher[std_msgs.Float64]

	command *geom.Twist // nil for silence
	poses   []geom.Pose
	twist   geom.Twist
	stamp   ros.Time
	ranges  map[string][]float32
	touched []float64
	latched bool
	health  diagnostic_msgs.DiagnosticStatus
}

func newRig(t testing.TB, parameters map[string]any) *rig {
	r := &rig{t: t, ranges: map[string][]float32{}}
	r.System = embedded.New(embedded.Options{Log: ros.NewConsole(&r.log, slog.LevelWarn)})
	r.user = r.start("user", nil, func(n *ros.Node) error {
		commands := cmdvel.NewPublisher(n, "cmd_vel", false, "")
		n.Every(50*time.Millisecond, func() {
			if r.command != nil {
				commands.Publish(tf.ToTwist(*r.command))
			}
		})
		r.frames, r.turret = tf.Listen(n), ros.NewPublisher[std_msgs.Float64](n, "turret", ros.DefaultQoS)
		ros.SubscribeInPlace(n, "odom", ros.DefaultQoS, func(m *nav_msgs.Odometry) {
			r.poses, r.twist, r.stamp = append(r.poses, tf.FromPose(m.Pose.Pose)), tf.FromTwist(m.Twist.Twist), ros.TimeOf(m.Header.Stamp)
		})
		for _, topic := range []string{"sonar", "infrared"} {
			ros.SubscribeInPlace(n, topic, ros.DefaultQoS.WithDepth(100), func(m *sensor_msgs.Range) {
				r.ranges[m.Header.FrameID] = append(r.ranges[m.Header.FrameID], m.Range)
			})
		}
		ros.Subscribe(n, "bumpers", ros.DefaultQoS, func(m switchyard_msgs.Bumpers) { r.touched = m.Bearings })
		ros.Subscribe(n, "emergency_stopped", ros.LatchedQoS, func(m std_msgs.Bool) { r.latched = m.Data })
		ros.Subscribe(n, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) { r.health = m.Status[0] })
		return nil
	})
	all := map[string]any{"port": "ros"}
	maps.Copy(all, parameters)
	r.driver = r.start("driver", all, Setup)
	t.Cleanup(r.Shutdown)
	return r
}

func (r *rig) start(name string, parameters map[string]any, setup ros.Setup) *ros.Node {
	n, err := r.Start(ros.Options{Name: name, Parameters: parameters}, setup)
	if err != nil {
		r.t.Fatal(err)
	}
	return n
}

func (r *rig) drive(speed, turnRate float64, d time.Duration) {
	r.command = &geom.Twist{Speed: speed, TurnRate: turnRate}
	r.Run(d)
}

func (r *rig) pose() geom.Pose { return r.poses[len(r.poses)-1] }

func (r *rig) reading(frame string) float64 { return float64(r.ranges[frame][len(r.ranges[frame])-1]) }

// longestStep returns the greatest distance between two poses in a row.
func (r *rig) longestStep() (longest float64) {
	for i := 1; i < len(r.poses); i++ {
		longest = max(longest, geom.Distance(r.poses[i-1].Point(), r.poses[i].Point()))
	}
	return longest
}

// call calls a service, and returns where its answer will be.
func (r *rig) call(service string) *std_srvs.TriggerResponse {
	answer := new(std_srvs.TriggerResponse)
	ros.NewClient(r.user, service, std_srvs.Trigger).Call(std_srvs.TriggerRequest{}, time.Hour, func(got std_srvs.TriggerResponse, _ error) { *answer = got })
	r.Run(0)
	return answer
}

// robot is an ideal machine behind a line that can be made to misbehave.
type robot struct {
	*machine.Machine
	rig      *rig
	powered  ros.Time
	parser   protocol.Parser
	requests []protocol.Request
	send     func([]byte)
	// refuse, if set, picks requests to NAK. spoil, if set, changes a reply.
	refuse func(protocol.Request) bool
	spoil  func(reply []byte) []byte
	cut    bool
}

func (r *rig) newRobot() *robot {
	b := &robot{rig: r, parser: protocol.Parser{MaxPayload: protocol.MaxRequest}}
	b.powerOn()
	r.user.Every(machine.Horizon, func() { b.receive(nil) })
	return b
}

// attach returns a robot on the port ros.
func (r *rig) attach() *robot {
	b := r.newRobot()
	b.send = link.Serve(r.user, b.receive)
	return b
}

func (b *robot) powerOn() { b.Machine, b.powered = machine.New(), b.rig.Now() }

func (b *robot) receive(data []byte) {
	b.Advance(b.rig.Now().Sub(b.powered))
	if b.cut {
		return
	}
	b.parser.Feed(data)
	for f, err := b.parser.Next(); err == nil; f, err = b.parser.Next() {
		request, err := protocol.ParseRequest(f)
		if err != nil {
			b.rig.t.Error(err)
		}
		b.requests = append(b.requests, request)
		if b.refuse != nil && b.refuse(request) {
			f.Op = 200
		}
		b.Receive(f.Append(nil))
	}
	reply := slices.Clone(b.Serve())
	if len(reply) > 0 && b.spoil != nil {
		reply = b.spoil(reply)
	}
	if len(reply) > 0 {
		b.send(reply)
	}
}

// meddle has somebody else command the robot, and returns the state.
func (b *robot) meddle(requests ...protocol.Request) (s protocol.State) {
	for _, r := range requests {
		b.Advance(b.rig.Now().Sub(b.powered))
		b.Receive(r.Append(nil))
		_ = protocol.Layout{Mask: protocol.Standard()}.ParseReply(protocol.Unframe(b.Serve()), &s) // The mask may be another.
	}
	return s
}

// heard returns the names of the requests so far, without repeats, and forgets them.
func (b *robot) heard() string {
	var names []string
	for _, r := range b.requests {
		names = append(names, r.Op.String())
	}
	b.requests = nil
	return strings.Join(slices.Compact(names), " ")
}

// alter returns a spoil that edits each state.
func alter(edit func(*protocol.State)) func([]byte) []byte {
	return func(reply []byte) []byte {
		var s protocol.State
		layout, f := protocol.Layout{Mask: protocol.Standard()}, protocol.Unframe(reply)
		if layout.ParseReply(f, &s) != nil {
			return reply
		}
		edit(&s)
		return layout.AppendReply(nil, f.Op, &s)
	}
}

const setupHeard = "ct st conf_tm conf_sn conf_ir ac sp vm"
