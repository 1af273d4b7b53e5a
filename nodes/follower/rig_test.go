package follower_test

import (
	"log/slog"
	"maps"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/follower"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const step = 50 * time.Millisecond

// rig is an open plane with followers on ideal bases. It fails if two of them touch.
type rig struct {
	testing.TB
	*embedded.System
	user    *ros.Node
	robots  []*robot
	log     strings.Builder
	health  map[string]string // the worst that each node has said on /diagnostics
	touched bool
	// mayTouch is for tests that put false words in a supervisor's mouth.
	mayTouch bool
}

type robot struct {
	name       string
	parameters map[string]any
	follower   *ros.Node
	pose       geom.Pose
	command    geom.Twist
	commanded  time.Duration
	status     sm.Status
	odom       *ros.Publisher[nav_msgs.Odometry]
}

func newRig(t testing.TB, seed uint64) *rig {
	r := &rig{TB: t, health: map[string]string{}}
	r.System = embedded.New(embedded.Options{Seed: seed, Log: ros.NewConsole(&r.log, slog.LevelInfo)})
	r.user = r.start(ros.Options{Name: "user"}, func(n *ros.Node) error {
		n.Every(step, r.advance)
		ros.Subscribe(n, "/diagnostics", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) {
			if s := m.Status[0]; s.Level == diagnostic_msgs.DiagnosticStatusError {
				name, _, _ := strings.Cut(s.Name, ":")
				r.health[name] = s.Message
			}
		})
		return nil
	})
	t.Cleanup(func() {
		if r.Err() != nil || r.touched && !r.mayTouch {
			t.Errorf("seed %d: error %v, touched %t", seed, r.Err(), r.touched)
		}
		log := r.log.String()
		if t.Failed() {
			t.Logf("seed %d:\n%s", seed, log[max(0, len(log)-3000):])
		}
	})
	return r
}

func (r *rig) start(o ros.Options, setup ros.Setup) *ros.Node {
	r.Helper()
	n, err := r.Start(o, setup)
	if err != nil {
		r.Fatal(err)
	}
	return n
}

// supervise starts a supervisor that hears the reports, with a journal if disk is not nil.
// Its services are under its own name.
func (r *rig) supervise(name string, disk journal.Disk) *ros.Node {
	return r.start(ros.Options{
		Name: name, Parameters: map[string]any{"require_map": false, "make_way": false},
		Remap: map[string]string{"/" + name + "/reports": "/supervisor/reports"},
	}, supervisor.New(supervisor.Config{Disk: disk}))
}

func (r *rig) add(name string, x, y float64, parameters map[string]any) *robot {
	b := &robot{name: name, pose: geom.Pose{X: x, Y: y}, parameters: parameters}
	b.odom = ros.NewPublisher[nav_msgs.Odometry](r.user, name+"/odom", ros.SensorDataQoS)
	ros.Subscribe(r.user, name+"/cmd_vel_follower", ros.DefaultQoS, func(m geometry_msgs.Twist) {
		b.command, b.commanded = tf.FromTwist(m), r.user.Elapsed()
	})
	ros.Subscribe(r.user, name+"/status", ros.LatchedQoS.WithDepth(10), func(m sm.Status) { b.status = m })
	r.robots = append(r.robots, b)
	r.switchOn(b)
	return b
}

func (r *rig) switchOn(b *robot) {
	b.follower = r.start(ros.Options{Name: "follower", Namespace: b.name, Parameters: maps.Clone(b.parameters)}, follower.Setup)
}

func (r *rig) advance() {
	for i, b := range r.robots {
		if r.user.Elapsed()-b.commanded > 2*step {
			b.command = geom.Twist{}
		}
		turn, run := b.command.TurnRate*step.Seconds(), b.command.Speed*step.Seconds()
		sin, cos := math.Sincos(b.pose.Heading + turn/2)
		b.pose = geom.Pose{X: b.pose.X + run*cos, Y: b.pose.Y + run*sin, Heading: b.pose.Heading + turn}
		for _, other := range r.robots[:i] {
			r.touched = r.touched || math.Hypot(b.pose.X-other.pose.X, b.pose.Y-other.pose.Y) < 0.6
		}
		m := nav_msgs.Odometry{Header: r.user.Now().Header("map")}
		m.Pose.Pose, m.Twist.Twist = tf.ToPose(b.pose), tf.ToTwist(b.command)
		b.odom.Publish(&m)
	}
}

// submit returns where the verdict on a goal will be.
func (r *rig) submit(supervisor string, b *robot, x, y float64) *sm.Verdict {
	verdict := &sm.Verdict{}
	request := sm.SubmitRequest{Missions: []sm.Mission{{Robot: b.name, Goals: []sm.Goal{{X: x, Y: y}}}}}
	ros.NewClient(r.user, supervisor+"/submit", sm.Submit).Call(request, time.Minute, func(m sm.SubmitResponse, err error) {
		if err == nil {
			*verdict = m.Verdicts[0]
		}
	})
	return verdict
}

// send has a goal admitted.
func (r *rig) send(b *robot, x, y float64) {
	r.Helper()
	v := r.submit("supervisor", b, x, y)
	r.RunUntil(time.Minute, func() bool { return *v != sm.Verdict{} })
	if !v.Admitted {
		r.Fatalf("%s was refused: %s", b.name, v.Reason)
	}
}

func (r *rig) arrives(b *robot, x, y float64) {
	r.Helper()
	there := func() bool {
		return math.Hypot(b.pose.X-x, b.pose.Y-y) < 0.1 && b.status.Standing.Progress == sm.StandingDone
	}
	if !r.RunUntil(time.Minute, there) {
		r.Fatalf("%s is at %v, not (%g, %g): %+v", b.name, b.pose, x, y, b.status)
	}
}

// staysPut runs for a time in which a robot must not move.
func (r *rig) staysPut(b *robot, d time.Duration) {
	r.Helper()
	at := b.pose.Point()
	r.Run(d)
	if geom.Distance(at, b.pose.Point()) > 0.01 {
		r.Errorf("%s moved from %v to %v", b.name, at, b.pose)
	}
}

func (r *rig) mentions(text string, words ...string) {
	r.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			r.Errorf("%.300q does not mention %q", text, word)
		}
	}
}

// tape keeps all that is said on a topic, and can say it again.
type tape[M any] struct {
	messages []M
	say      func(*M)
	deaf     bool // to the next message, which is its own
}

func record[M any, P cdr.Pointer[M]](r *rig, topic string, qos ros.QoS) *tape[M] {
	t := &tape[M]{say: ros.NewPublisher[M, P](r.user, topic, qos.WithDepth(1000)).Publish}
	ros.Subscribe[M, P](r.user, topic, qos.WithDepth(1000), func(m M) {
		if !t.deaf {
			t.messages = append(t.messages, m)
		}
		t.deaf = false
	})
	return t
}

// replay says the first n messages again, one a step.
func (t *tape[M]) replay(r *rig, n int) {
	for i := range n {
		t.say(&t.messages[i])
		r.Run(step)
	}
}

// mute drops all on a topic, until the function that it returns is called.
func (r *rig) mute(topic string) func() {
	set := func(drop float64) {
		if err := r.SetFaults(topic, embedded.Faults{Drop: drop}); err != nil {
			r.Fatal(err)
		}
	}
	set(1)
	return func() { set(0) }
}
