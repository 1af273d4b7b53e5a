package scenario

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// stack is the nodes of the crossing with no director, for a test to operate, kill
// and restart. It fails the test if anything touches.
type stack struct {
	*embedded.System
	t        *testing.T
	recipes  map[string]Node
	running  map[string]*ros.Node
	operator *ros.Node
	truth    switchyard_msgs.GroundTruth
	status   map[string]switchyard_msgs.Status
}

// newStack takes further lines of the scenario.
func newStack(t *testing.T, lines ...string) *stack {
	s := &stack{
		System: embedded.New(embedded.Options{}), t: t,
		recipes: map[string]Node{}, running: map[string]*ros.Node{}, status: map[string]switchyard_msgs.Status{},
	}
	s.start(Node{Options: ros.Options{Name: "operator"}, Setup: func(n *ros.Node) error {
		s.operator = n
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) {
			s.truth = m
			if m.ContactCount > 0 {
				t.Fatalf("contact: %+v", m.Contacts)
			}
		})
		for _, name := range []string{"a", "b"} {
			ros.Subscribe(n, "/"+name+"/status", ros.LatchedQoS, func(m switchyard_msgs.Status) { s.status[name] = m })
		}
		return nil
	}})
	for _, node := range Nodes(parse(t, crossing+"\n"+strings.Join(lines, "\n"))) {
		s.start(node)
	}
	s.Run(time.Second)
	return s
}

func (s *stack) start(node Node) {
	s.t.Helper()
	n, err := s.Start(node.Options, node.Setup)
	if err != nil {
		s.t.Fatal(err)
	}
	s.recipes[n.FullName()], s.running[n.FullName()] = node, n
}

func call[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](s *stack, name string, service msgs.Service[Req, Res], request Req) *Res {
	response := new(Res)
	ros.NewClient[Req, Res, PReq, PRes](s.operator, "/supervisor/"+name, service).Call(request, time.Minute, func(r Res, err error) {
		*response = r
		if err != nil {
			s.t.Error(err)
		}
	})
	s.Run(0)
	return response
}

func (s *stack) send(robot string, x, y, gather float64) *switchyard_msgs.SubmitResponse {
	return call(s, "submit", switchyard_msgs.Submit, switchyard_msgs.SubmitRequest{
		Missions: []switchyard_msgs.Mission{{Robot: robot, Goals: []switchyard_msgs.Goal{{X: x, Y: y}}}}, Gather: gather,
	})
}

func (s *stack) cross() {
	s.send("a", 5, 0, 0)
	s.send("b", 0, 5, 0)
	s.Run(3 * time.Second)
}

func (s *stack) expect(robot string, progress uint8, words ...string) {
	s.t.Helper()
	if got := s.status[robot].Standing; got.Progress != progress {
		s.t.Errorf("%s has %+v; want progress %d", robot, got, progress)
	}
	mentions(s.t, s.status[robot].Standing.Reason, words...)
}

// standsStill runs for a while, and returns where robot a is.
func (s *stack) standsStill() float64 {
	s.t.Helper()
	s.Run(4 * time.Second)
	x := s.truth.X[0]
	s.Run(5 * time.Second)
	if s.truth.X[0] != x {
		s.t.Errorf("a went on from x = %g to %g", x, s.truth.X[0])
	}
	return x
}

func (s *stack) finish() {
	s.t.Helper()
	s.Run(30 * time.Second)
	if math.Abs(s.truth.X[0]-5) > 0.1 || math.Abs(s.truth.Y[1]-5) > 0.1 {
		s.t.Errorf("they end at %v, %v: %+v", s.truth.X, s.truth.Y, s.status)
	}
}

func TestRobotsStopInsideTheirGrantsWhenTheSupervisorDies(t *testing.T) {
	s := newStack(t)
	s.cross()
	s.Kill(s.running["/supervisor"])
	if x := s.standsStill(); x > -1 {
		t.Errorf("a drove to x = %g", x)
	}
	s.expect("a", switchyard_msgs.StandingActive, "supervisor")

	// A new supervisor knows no missions. It stops the robots and takes new ones.
	s.start(s.recipes["/supervisor"])
	s.standsStill()
	s.expect("a", switchyard_msgs.StandingNoMission)
	s.cross()
	s.finish()
}

func TestARestartedFollowerDoesNotDriveOnOldGrants(t *testing.T) {
	s := newStack(t)
	s.send("a", 5, 0, 0)
	s.Run(200 * time.Millisecond)
	s.Kill(s.running["/a/follower"])
	s.Run(time.Second)
	s.start(s.recipes["/a/follower"])
	if x := s.standsStill(); x > -4.8 {
		t.Errorf("a drove to x = %g", x)
	}
	s.expect("a", switchyard_msgs.StandingFailed)
	s.cross()
	s.finish()
}

func TestASilentRobotKeepsItsSpaceUntilItIsRemoved(t *testing.T) {
	s := newStack(t, freeToLeave)
	s.send("a", 5, 0, 0)
	s.Run(4800 * time.Millisecond)
	remove := switchyard_msgs.ForRobotRequest{Robot: "a"}
	mentions(t, call(s, "remove_robot", switchyard_msgs.ForRobot, remove).Message, "still reports")
	s.running["/a/follower"].Shutdown()
	// With a goal it would go round.
	call(s, "submit", switchyard_msgs.Submit, switchyard_msgs.SubmitRequest{
		Missions: []switchyard_msgs.Mission{{Robot: "b", Path: []geometry_msgs.Point{{Y: 5}}}},
	})
	s.Run(10 * time.Minute)
	s.expect("b", switchyard_msgs.StandingActive, "which a holds")
	if robots := call(s, "list_robots", switchyard_msgs.ListRobots, switchyard_msgs.ListRobotsRequest{}).Robots; len(robots) != 2 || robots[0].Silence < 599 {
		t.Errorf("the list is %+v", robots)
	}

	s.teleop(3 * time.Second)
	if r := call(s, "remove_robot", switchyard_msgs.ForRobot, remove); !r.Success {
		t.Fatal(r.Message)
	}
	s.Run(20 * time.Second)
	s.expect("b", switchyard_msgs.StandingDone)
}

// freeToLeave lets teleop take a robot out of its grant.
const freeToLeave = "defaults: {envelope: {grant: false}}"

// teleop backs robot a away.
func (s *stack) teleop(d time.Duration) {
	joystick := ros.NewPublisher[geometry_msgs.Twist](s.operator, "/a/cmd_vel_teleop", ros.DefaultQoS)
	for range d / (100 * time.Millisecond) {
		joystick.Publish(&geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: -1}})
		s.Run(100 * time.Millisecond)
	}
	s.Run(2 * time.Second)
}

func TestARobotThatTeleopTakesOffItsRouteGoesOnOnceItIsLetGo(t *testing.T) {
	s := newStack(t, freeToLeave)
	s.cross()
	s.teleop(3 * time.Second)
	s.expect("a", switchyard_msgs.StandingActive)
	s.finish()
}

func TestARobotStopsWhenItsOdometryDoes(t *testing.T) {
	s := newStack(t)
	s.cross()
	lose := func(share float64) {
		if err := s.SetFaults("/a/odom", embedded.Faults{Drop: share}); err != nil {
			t.Fatal(err)
		}
	}
	from := s.truth.X[0]
	lose(1)
	if s.standsStill()-from > 0.85 {
		t.Errorf("a drove %g m blind", s.truth.X[0]-from)
	}
	s.expect("a", switchyard_msgs.StandingActive, "odometry")
	lose(0)
	s.finish()
}

func TestPauseAndResume(t *testing.T) {
	s := newStack(t)
	s.cross()
	call(s, "pause", std_srvs.Trigger, std_srvs.TriggerRequest{})
	s.standsStill()
	s.expect("a", switchyard_msgs.StandingActive, "paused")
	call(s, "resume", std_srvs.Trigger, std_srvs.TriggerRequest{})
	s.finish()
}

func TestMissionsThatNeedEachOtherAreGathered(t *testing.T) {
	s := newStack(t, "supervisor: {make_way: false}")
	alone := s.send("a", 0, -5, 2)
	s.Run(3 * time.Second)
	if alone.Verdicts[0].Admitted {
		t.Fatal("a may drive to where b stands")
	}
	first := s.send("a", 0, -5, 2)
	s.Run(time.Second)
	second := s.send("b", -5, 0, 2)
	s.Run(30 * time.Second)
	if !first.Verdicts[0].Admitted || !second.Verdicts[0].Admitted {
		t.Fatalf("%+v, %+v", first, second)
	}
	s.expect("a", switchyard_msgs.StandingDone)
	s.expect("b", switchyard_msgs.StandingDone)
}

func TestAMissionWaitsForTheMapAndItsRobotButNotForEver(t *testing.T) {
	s := newStack(t)
	unknown := s.send("c", 1, 1, 0)
	s.Run(11 * time.Second)
	mentions(t, unknown.Verdicts[0].Reason, `no robot named "c"`)

	s.Kill(s.running["/map_server"])
	s.Kill(s.running["/supervisor"])
	s.start(s.recipes["/supervisor"])
	unmapped := s.send("a", 1, 1, 0)
	s.Run(11 * time.Second)
	mentions(t, unmapped.Verdicts[0].Reason, "no map")
	s.cross()
	s.start(s.recipes["/map_server"])
	s.finish()
}

func TestASecondRobotOfOneNameGetsNoRoute(t *testing.T) {
	s := newStack(t)
	s.Kill(s.running["/b/follower"])
	twin := s.recipes["/b/follower"]
	twin.Options.Parameters["robot_name"] = "a"
	s.start(twin)
	s.Run(time.Second)
	s.send("a", -2, 0, 0)
	s.Run(10 * time.Second)
	if math.Abs(s.truth.X[0]+2) > 0.1 || s.truth.X[1] != 0 || s.truth.Y[1] != -5 {
		t.Errorf("they end at %v, %v", s.truth.X, s.truth.Y)
	}
}

// The allowance for localisation is no room to steer onto a path in.
func TestPathThatStartsJustPastTheMargin(t *testing.T) {
	drive(t, parse(t, "robots: [{name: r, start: [0, 0.13, 0], path: [[0, 0], [3, 0]], pose_error: 0.15}]")).allArrive()
}

func TestAGoalNearerToAWallThanThePoseIsSureIsTold(t *testing.T) {
	for x, want := range map[float64]int{7.69: 1, 7.5: 0} {
		s := parse(t, box(8, 6)+fmt.Sprintf("robots: [{name: r, start: [1, 1], goals: [[%g, 3]], localizer: true}]", x))
		if got := Warnings(s); len(got) != want {
			t.Errorf("at %g: %q", x, got)
		}
	}
}
