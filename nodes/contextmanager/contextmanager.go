// Package contextmanager is the node that takes a robot's goals, and plays the Petri net
// that chooses which control law drives to them. Package control/contextmanager has its continuous parts.
//
//	goal_pose, go_to_poses, follow_path               in      as package errand has them
//	LAW/go_to_poses                                   action  to pilot, navigator and behavior
//	LAW/commands                                      in      switchyard_msgs/Command; only the chosen law's go on
//	pilot/state, arbiter/winner, arbiter/envelope     in      std_msgs/String, latched
//	cmd_vel                                           in      the arbiter's output, from which junctions start
//	sonar, infrared, scan, odom, /tf, /tf_static      in
//	/map, /obstacles                                  in      unless use_map is false
//	status, SUPERVISOR/submit and cancel              in a fleet, for follow_path
//	~/state                                           out     std_msgs/String, latched: the marked place
//	~/marking, ~/firings                              out     as package player has them
//	commands, decisions, emergency_stopped, ~/status  as for every client
//
// In a fleet the only law that is a node is the pilot, and the follower drives for it. Its
// commands go straight to the arbiter, where this node outranks them. It lets go of the
// robot only while the net has chosen path following, or no law.
package contextmanager

import (
	"cmp"
	"time"

	core "github.com/switchyard-ros/switchyard/control/contextmanager"
	"github.com/switchyard-ros/switchyard/control/local/pilot"
	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/internal/player"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// group is that of the base's control laws.
const group = "base"

// A token's object is the number of its goal.
type (
	token  = nets.Token[uint64]
	firing = nets.Firing[uint64]
)

type manager struct {
	settings
	node   *ros.Node
	client *client.Client
	senses *senses.Senses
	errand *errand.Errand
	net    *player.Player[uint64]
	states *ros.Publisher[std_msgs.String]
	floor  *floor.Map // or nil

	mapFrame string
	context  string // as last published
	fault    string // of the net, until the next goal

	// As of this step.
	goal     errand.Goal // in the odometry frame
	wanted   bool
	now      steering.Situation
	trouble  string // with its senses
	lookedAt time.Duration
	offered  uint64 // the number of the last goal that the net was given
	cause    string // of the last event, in words

	// From the arbiter and the driver.
	output  geom.Twist
	winner  string
	slowed  bool // by the envelope
	latched bool

	laws
	observers
	onPath
}

// Setup makes n the context manager of one robot.
func Setup(n *ros.Node) error {
	m := &manager{
		node: n, settings: declare(n), client: client.Join(n, 5), lookedAt: -steering.Period,
		states: ros.NewPublisher[std_msgs.String](n, "~/state", ros.LatchedQoS),
	}
	m.senses = senses.Listen(n, m.body.Radius)
	m.errand = errand.Serve(n, m.senses.Locator)
	m.mapFrame = m.errand.Map
	if n.Err() != nil {
		return nil // It is reported anyway.
	}
	m.errand.ServePaths(func() geom.Pose { return m.now.Pose })
	m.connect()
	if m.fleet {
		m.joinFleet()
		m.errand.Relays = true
	}
	var err error
	if m.net, err = player.Load(n, "base", m.bindings(), "goal", "events"); err != nil {
		return err
	}
	if m.useMap && !m.fleet {
		floor.Listen(n, m.errand.Map, func(f *floor.Map) { m.floor = f })
	}
	cmdvel.Listen(n, "cmd_vel", ros.SensorDataQoS, cmdvel.Type{}, func(t geometry_msgs.Twist) {
		m.output = tf.FromTwist(t)
		m.track()
	})
	ros.SubscribeInPlace(n, "arbiter/envelope", ros.LatchedQoS, func(s *std_msgs.String) {
		m.slowed = s.Data != ""
		m.track()
	})
	ros.SubscribeInPlace(n, "arbiter/winner", ros.LatchedQoS, func(s *std_msgs.String) { m.winner = s.Data })
	ros.SubscribeInPlace(n, "pilot/state", ros.LatchedQoS.WithDepth(10), func(s *std_msgs.String) {
		m.pilot = pilot.State(s.Data)
		m.blocked = m.blocked || m.pilot == pilot.Blocked
	})
	ros.SubscribeInPlace(n, "emergency_stopped", ros.LatchedQoS, func(b *std_msgs.Bool) { m.latched = b.Data })
	n.OnDeactivate(m.restart)
	n.Every(core.Period, m.step)
	m.show()
	return nil
}

// restart forgets all that the net was doing.
func (m *manager) restart() {
	m.engage(none, 0)
	m.net.Reset()
	m.offered = 0
	m.reviewCourse()
}

func (m *manager) step() {
	m.look()
	var state errand.State
	m.goal, state = m.errand.Goal(m.senses.OdomFrame())
	m.wanted = state == errand.Underway || state == errand.Lost
	if state == errand.Lost {
		m.trouble = cmp.Or(m.trouble, m.errand.Status())
	}
	// While the net still holds an older goal, this one is offered again.
	if state == errand.Underway && m.goal.Number != m.offered && m.trouble == "" && m.net.Put("goal", m.goal.Number, nil) == nil {
		m.offered, m.fault, m.cause, m.detour = m.goal.Number, "", "", false
	}
	m.walk()
	m.play()
	m.reviewCourse()
	m.show()
	m.tell()
}

// look reads the sensors, no more often than the laws do.
func (m *manager) look() {
	if now := m.node.Elapsed(); now-m.lookedAt >= steering.Period-core.Period/2 || m.trouble != "" {
		m.now, m.trouble = m.senses.Look()
		m.lookedAt = now
		m.trail.Add(m.now.Pose.Point(), m.body.Radius)
		m.stall.Watch(m.now, m.output)
	}
	// For a robot that is alone with no map, odometry stands in for one that tf lacks.
	if odom := m.senses.OdomFrame(); !m.useMap && !m.fleet && odom != "" {
		m.errand.Map = m.mapFrame
		if _, err := m.senses.TF.Lookup(odom, m.mapFrame); err != nil {
			m.errand.Map = odom
		}
	}
}

// play steps the net. A law that a step has chosen runs at once, so that the robot is
// never left to the one before.
func (m *manager) play() {
	for range 3 {
		m.ran, m.switched = false, false
		if err := m.net.Step(); err != nil {
			m.fault = "its net has failed: " + err.Error()
			m.errand.Fail(m.fault)
			m.net.Reset()
			m.ran = false
			break
		}
		m.show()
		if !m.switched {
			break
		}
	}
	if !m.ran {
		m.joined = true
		m.stop(nil, 0)
	}
}

// report ends a goal as the net says.
func (m *manager) report(place string, t *token) {
	if place != "report" || t.Object != m.goal.Number {
		return
	}
	if reason := t.Get("reason"); reason.Kind() == textKind && reason.String() != "" {
		m.errand.Fail(reason.String())
	} else if m.reached == t.Object {
		m.errand.Arrive()
	} else {
		m.errand.Fail(cmp.Or(m.cause, "its net has ended the goal before any law reached it"))
	}
	m.wanted = false
}

func (m *manager) show() {
	if context := m.net.Law(group); context != m.context {
		m.context = context
		m.states.Publish(&std_msgs.String{Data: context})
	}
}

// tell says what the robot does, to the goal's sender and to anybody else.
func (m *manager) tell() {
	switch law := m.remote[m.active]; {
	case m.fault != "":
		m.client.Warn(m.fault)
	case !m.wanted:
		m.client.Say(m.errand.Status())
	case m.trouble != "":
		m.errand.Wait(m.trouble)
		m.client.Warn(m.trouble)
	case m.mission != 0 && !m.withdrawn:
		m.errand.Progress(m.status.Phase, m.distance(), m.status.Standing.Reason)
		m.client.Say(m.context + " on the way to " + m.errand.Where())
	case law != nil:
		m.errand.Progress(law.told.Phase, cmp.Or(law.told.Remaining, m.distance()), law.told.Reason)
		m.client.Say(m.context + " on the way to " + m.errand.Where())
	default:
		doing := m.context
		if m.cause != "" {
			doing += ": " + m.cause
		}
		m.errand.Progress(switchyard_msgs.StatusWaiting, m.distance(), doing)
		m.client.Say(doing)
	}
}

func (m *manager) distance() float64 {
	if !m.wanted {
		return 0
	}
	return geom.Distance(m.now.Pose.Point(), m.goal.Pose.Point())
}
