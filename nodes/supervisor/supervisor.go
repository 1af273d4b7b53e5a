// Package supervisor is the node that admits missions and grants space, one for a
// fleet. Package coordinator makes its decisions, and package admission plans beside it.
//
// Topics:
//
//	~/reports        in   switchyard_msgs/Report, from every follower
//	/map             in   nav_msgs/OccupancyGrid, latched or repeated
//	/obstacles       in   switchyard_msgs/Obstacles, the same
//	NAMESPACE/sightings  in  switchyard_msgs/Obstacles, latched: what a robot's spotter sees
//	~/clearings      in   switchyard_msgs/Obstacles: remembered marks that a robot sees through
//	~/obstacles      out  switchyard_msgs/Obstacles, latched: the marks that the fleet remembers
//	NAMESPACE/route  out  switchyard_msgs/Route, latched, to each robot
//	NAMESPACE/grant  out  switchyard_msgs/Grant, latched, to each robot
//
// Services:
//
//	~/submit         switchyard_msgs/Submit
//	~/cancel         switchyard_msgs/ForRobot
//	~/remove_robot   switchyard_msgs/ForRobot
//	~/list_robots    switchyard_msgs/ListRobots
//	~/pause          std_srvs/Trigger
//	~/resume         std_srvs/Trigger
//	~/forget_obstacles std_srvs/Trigger
//
// With a journal, nothing is sent before it is durable, and a restart contradicts none
// of it. With members too, the node is one replica of a group, of which only the leader
// decides. The parameter group then stands for ~ above, and it adds:
//
//	GROUP/raft/REPLICA/pulse, bulk switchyard_msgs/Consensus, to each replica
package supervisor

import (
	"log/slog"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

const (
	tickPeriod = 100 * time.Millisecond
	// silentAfter is four heartbeats.
	silentAfter = 2 * time.Second
)

// supervisor is what a node keeps whether or not it leads.
type supervisor struct {
	Config
	node  *ros.Node
	log   *slog.Logger // throttled
	frame string
	// opens is when missions may first be admitted.
	opens, readyTimeout time.Duration

	group
	state   state
	leading *leader // nil unless it leads
	calls   []call  // that wait for a term as leader, or for its core

	links  map[string]*link
	roster []*link // the same, in the order of their coming

	floor *floor.Map // nil until a map has come
	obstacles
	// slowdown is added to the planner's cost, by tests.
	slowdown time.Duration
}

// Setup makes n the supervisor.
func Setup(n *ros.Node) error { return New(Config{})(n) }

// Timed is Setup with a function that is told how long each grant decision took.
func Timed(observe func(time.Duration)) ros.Setup { return New(Config{Timed: observe}) }

// Config is what a simulation or a benchmark may set beyond the parameters.
type Config struct {
	// Disk, if set, holds the journal in place of the file that the parameter names.
	Disk journal.Disk
	// Timed, if set, is told how long each grant decision took.
	Timed func(time.Duration)
	// Stepped, if set, is told how long each tick, round of decisions, snapshot, commit and record took.
	Stepped func(step string, took time.Duration)
	// Planned, if set, is told of each request that the planner has worked on.
	Planned func(Planning)
	// Leads, if set, is told when the node starts and stops making the decisions.
	Leads func(bool)
}

// Planning is how one request went.
type Planning struct {
	Request *admission.Request
	// Cost is the planner's count of its time, and Took the true one.
	Cost, Took time.Duration
	Stale      bool
}

// New is Setup with a Config.
func New(c Config) ros.Setup {
	return func(n *ros.Node) error { return (&supervisor{Config: c}).setup(n) }
}

func (s *supervisor) setup(n *ros.Node) error {
	s.node, s.log = n, n.ThrottledLog(5*time.Second)
	s.frame, s.links = "map", map[string]*link{}
	s.state.options = s.declare()
	member := s.declareGroup()
	if n.Err() != nil {
		return nil // It is reported anyway.
	}
	if err := s.join(member); err != nil {
		return err
	}
	n.OnRelease(s.resign)
	floor.Listen(n, s.frame, s.remap)
	// Deep enough for the whole fleet to report at once, twice.
	ros.SubscribeInPlace(n, s.name+"/reports", ros.DefaultQoS.WithDepth(2*protocol.MaxRobots), s.takeReport)
	s.hearObstacles()
	s.serve()
	n.Every(tickPeriod, s.tick)
	diagnostics.Report(n, "Fleet", s.diagnose)
	s.review()
	return nil
}

func (s *supervisor) declare() coordinator.Options {
	n, fixed := s.node, ros.ReadOnly()
	o := coordinator.DefaultOptions()
	ros.Bind(n, &o.SectorLength, "sector_length", "Longest sector. Shorter ones let robots drive closer together, for more messages.",
		ros.Unit("m"), ros.Range(0.01, 1000), fixed)
	ros.Bind(n, &o.Smoothing, "smoothing", "How far a curve may leave the lines between a path's points; 0 keeps corners sharp.",
		ros.Unit("m"), ros.Range(0, 100), fixed)
	ros.Bind(n, &o.Traffic.Patience, "patience", "Wait after which nobody new may cut in ahead of a robot.", fixed)
	ros.Bind(n, &o.Traffic.Budget, "effort", "Bound on the search of one grant decision.", ros.Unit("conflicts"), ros.Range(0, 1e9), fixed)
	ros.Bind(n, &o.MakeWay, "make_way", "Move idle robots out of the way of missions with goals.", fixed)
	o.StayPut = ros.Declare(n, "stay_put", []string{}, "Robots that are never moved to make way.", fixed).Get()
	ros.Bind(n, &o.Spread, "spread", "Plan routes away from crowds and oncoming traffic.", fixed)
	ros.Bind(n, &o.Divert, "divert", "Plan robots with goals again on their way, where that relieves a jam.", fixed)
	o.Mapless = ros.Declare(n, "mapless_robots", []string{}, "Robots whose missions are planned and judged on what the fleet has seen, without the map.", fixed).Get()
	o.Traffic.Blind = !ros.Declare(n, "enabled", true, "False grants every request, so that robots collide. For simulations only.", fixed).Get()
	ros.Bind(n, &s.frame, "map_frame", "Frame that routes are given in.", fixed)
	o.RequireMap = ros.Declare(n, "require_map", true, "Admit no mission before /map or /obstacles has come.", fixed).Get()
	s.opens = n.Elapsed() + ros.Declare(n, "startup_wait", 2*time.Second,
		"Time after starting in which no mission is admitted and no room is granted, so that every robot on the floor has reported.", fixed).Get()
	o.RoomFrom = s.opens
	s.readyTimeout = 10 * time.Second
	ros.Bind(n, &s.readyTimeout, "ready_timeout", "How long a mission waits for the map and for its robot's first report.")
	if o.Traffic.Blind {
		n.Log().Warn("the supervisor is switched off: robots will collide")
	}
	return o
}

func (s *supervisor) remap(m *floor.Map) {
	s.floor = m
	if ld := s.leading; ld != nil && ld.ready() {
		ld.core.SetWorld(m.World)
		ld.decide()
	}
}

func (s *supervisor) tick() {
	s.reviewObstacles()
	if ld := s.leading; ld == nil {
		s.forgetCalls()
	} else if ld.ready() {
		ld.tick()
	}
}
