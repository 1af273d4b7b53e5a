package markers

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	rcl "github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// noticeTime is how long a notice is shown, and how long after a goal or a pose a
	// robot's warning is taken as its answer.
	noticeTime = 8 * time.Second
	// meetingTime is how long a new publisher is given to be found by its subscribers.
	meetingTime = time.Second
	// clickReach is how far from its rim a click chooses a robot.
	clickReach = 1.0 // m
)

// tools is the state of rviz's three tools.
type tools struct {
	choice *ros.Param[string]
	notice notice
	log    *ros.Subscription // to /rosout, or nil
	// The robot that was last sent something, and where its answer would go.
	addressee string
	answer    notice
}

type notice struct {
	text  string
	at    r2.Vec
	until time.Duration
}

// outlets reach a robot that has been chosen.
type outlets struct {
	goals    *ros.Publisher[gm.PoseStamped] // nil until then
	poses    *ros.Publisher[gm.PoseWithCovarianceStamped]
	openedAt time.Duration
}

func (o *outlets) close() {
	if o.goals != nil {
		o.goals.Close()
		o.poses.Close()
	}
}

func (v *node) hearTools() {
	v.choice = ros.Declare(v.Node, "robot", "", "Name or namespace of the robot that gets goals and poses. Publish Point sets it. If empty, a lone robot does.").
		OnChange(func(string) { v.prepareTools() })
	ros.Subscribe(v.Node, "/clicked_point", ros.DefaultQoS, v.choose)
	ros.Subscribe(v.Node, "/goal_pose", ros.DefaultQoS, func(m gm.PoseStamped) {
		at := flat(m.Pose.Position)
		r := v.recipient("goal_pose", at, "takes no goals: none of its nodes hears goal_pose")
		if r == nil {
			return
		}
		// It was drawn by its odometry, and reads a goal with no frame in the same way.
		reframed := r.placed && !r.onMap && v.watched&anyRobot != 0 && m.Header.FrameID == v.frame
		if reframed {
			m.Header.FrameID = ""
		}
		if r.namespace != "/" || reframed {
			v.pass(r, at, func() { r.goals.Publish(&m) })
		} else if m.Header.FrameID != "" {
			v.pass(r, at, func() {})
		}
	})
	ros.Subscribe(v.Node, "/initialpose", ros.DefaultQoS, func(m gm.PoseWithCovarianceStamped) {
		at := flat(m.Pose.Pose.Position)
		r := v.recipient("initialpose", at, "has no localizer to take a pose. A simulated robot needs none: its pose is exact")
		if r != nil && r.namespace != "/" {
			v.pass(r, at, func() { r.poses.Publish(&m) })
		}
	})
}

// chosen returns the robot that gets goals and poses, or nil. A choice outlasts its robot,
// so that a goal never goes to another by surprise.
func (v *node) chosen() *robot {
	name := v.choice.Get()
	if name == "" {
		if len(v.robots) == 1 {
			return v.robots[0]
		}
		return nil
	}
	if r := v.byNamespace[path.Join("/", name)]; r != nil {
		return r
	}
	if i := slices.IndexFunc(v.robots, func(r *robot) bool { return r.name == name }); i >= 0 {
		return v.robots[i]
	}
	return nil
}

func (v *node) choose(m gm.PointStamped) {
	if !v.Active() || v.outranked() {
		return
	}
	at := flat(m.Point)
	if m.Header.FrameID != v.frame && m.Header.FrameID != "" {
		t, err := v.shared.Lookup(v.frame, m.Header.FrameID)
		if err != nil {
			v.tell(at, "cannot place the click: "+err.Error())
			return
		}
		at = t.Apply(at)
	}
	var nearest *robot
	least := math.Inf(1)
	for _, r := range v.visible() {
		if gap := geom.Distance(at, r.pose.Point()) - r.radius; gap < min(least, max(clickReach, 3*v.lettering())) {
			nearest, least = r, gap
		}
	}
	if nearest == nil {
		v.tell(at, "no robot is here to choose")
	} else if err := v.choice.Set(nearest.namespace); err == nil {
		v.notice = notice{}
		v.Log().Info("goals and poses now go to " + nearest.name)
	}
}

// prepareTools opens the way to the chosen robot before it is needed, since DDS loses what
// is sent while it connects.
func (v *node) prepareTools() {
	r := v.chosen()
	if r != nil && r.goals == nil {
		r.outlets = outlets{
			ros.NewPublisher[gm.PoseStamped](v.Node, r.under("goal_pose"), ros.DefaultQoS),
			ros.NewPublisher[gm.PoseWithCovarianceStamped](v.Node, r.under("initialpose"), ros.DefaultQoS), v.Elapsed(),
		}
	}
	if wanted := r != nil && v.watched&bodies != 0; wanted && v.log == nil {
		v.log = ros.SubscribeInPlace(v.Node, "/rosout", ros.SensorDataQoS.WithDepth(100), v.overhear)
	} else if !wanted && v.log != nil {
		v.log.Close()
		v.log = nil
	}
}

// recipient returns the robot that a message on a topic is for, or else says why there is none.
func (v *node) recipient(topic string, at r2.Vec, deaf string) *robot {
	if !v.Active() || v.outranked() {
		return nil
	}
	v.survey(v.watched)
	r, bare := v.chosen(), v.byNamespace["/"]
	switch {
	case bare != nil && r != bare && v.heeded(bare, topic):
		v.tell(at, fmt.Sprintf("%s has no namespace, so it takes every /%s itself. Give it one to choose among robots", bare.name, topic))
	case len(v.robots) == 0:
		v.tell(at, "there is no robot")
	case r == nil && v.choice.Get() != "":
		v.tell(at, fmt.Sprintf("the chosen robot, %s, is not there: click another with Publish Point", v.choice.Get()))
	case r == nil:
		v.tell(at, "choose a robot first: click it with Publish Point")
	case !v.heeded(r, topic):
		v.tell(at, r.name+" "+deaf)
	default:
		return r
	}
	return nil
}

// heeded reports whether a robot's topic has a subscriber that does more than look on.
func (v *node) heeded(r *robot, topic string) bool {
	return slices.ContainsFunc(v.Subscribers(r.under(topic)), func(e ros.Endpoint) bool {
		name := path.Base(e.Node)
		return name != v.Name() && name != "logbook" && !strings.HasSuffix(name, "recorder") && !strings.HasPrefix(name, "_ros2cli")
	})
}

func (v *node) pass(r *robot, at r2.Vec, send func()) {
	v.notice, v.addressee, v.answer = notice{}, r.namespace, notice{at: at, until: v.Elapsed() + noticeTime}
	if wait := r.openedAt + meetingTime - v.Elapsed(); wait > 0 && !v.Virtual() {
		v.After(wait, send)
	} else {
		send()
	}
}

// overhear shows a robot's first warning after a goal or a pose, such as why it refuses.
func (v *node) overhear(m *rcl.Log) {
	if v.Elapsed() >= v.answer.until || m.Level < rcl.LogWarn {
		return
	}
	if from := "/" + strings.ReplaceAll(m.Name, ".", "/"); path.Dir(from) == v.addressee && from != v.FullName() {
		v.notice, v.answer = notice{m.Msg, v.answer.at, v.Elapsed() + noticeTime}, notice{}
	}
}

// tell writes where the user has clicked, and in the log.
func (v *node) tell(at r2.Vec, text string) {
	v.notice = notice{text, at, v.Elapsed() + noticeTime}
	v.Log().Warn(text)
}
