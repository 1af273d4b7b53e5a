package supervisor_test

import (
	"fmt"
	"log/slog"
	"maps"
	"math"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/mission"
	"github.com/switchyard-ros/switchyard/nodes/supervisor"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// The goals in it are never given: there is no director.
const crossing = `
robots:
  - {name: r1, start: [-5, 0, 0], goals: [[5, 0]]}
  - {name: r2, start: [0, -5, 1.5707963], goals: [[0, 5]]}
`

var names = []string{"a", "b", "c"}

// computer is where one supervisor runs.
type computer struct {
	node  *ros.Node
	disk  *journal.Memory // if nil, the parameters say where the journal is
	leads bool
}

// rig is a fleet whose supervisors a test starts and stops. It fails the test if anything
// touches, or a robot is sent a grant that is less than one before.
type rig struct {
	testing.TB
	*embedded.System
	computers  []computer
	parameters map[string]any
	user       *ros.Node
	log        strings.Builder
	truth      switchyard_msgs.GroundTruth
	health     map[string]string // by node
	grants     map[string]switchyard_msgs.Grant
	planning   time.Duration // that each request takes on top of its own
	raises     int           // how many grants went further than the last
}

func newFloor(tb testing.TB, floor string, supervisors int, seed uint64) *rig {
	s, err := spec.Read(fstest.MapFS{"floor.yaml": {Data: []byte(floor)}}, "floor.yaml")
	if err != nil {
		tb.Fatal(err)
	}
	r := &rig{TB: tb, computers: make([]computer, supervisors), parameters: map[string]any{"startup_wait": 0.0}, health: map[string]string{}, grants: map[string]switchyard_msgs.Grant{}}
	r.System = embedded.New(embedded.Options{Seed: seed, Log: ros.NewConsole(&r.log, slog.LevelInfo)})
	for i := range r.computers {
		r.Place(names[i], "/"+names[i])
		r.computers[i].disk = journal.NewMemory("disk_"+names[i], seed)
	}
	for _, n := range scenario.Nodes(s) {
		if n.Options.Name != "supervisor" {
			r.must(r.Start(n.Options, n.Setup))
		}
	}
	r.user = r.must(r.Start(ros.Options{Name: "user"}, func(*ros.Node) error { return nil }))
	for _, robot := range s.Robots {
		r.must(r.Start(ros.Options{Name: "mission", Namespace: robot.Namespace}, mission.Setup))
		ros.Subscribe(r.user, robot.Namespace+"/grant", ros.DefaultQoS, func(m switchyard_msgs.Grant) { r.takeGrant(robot.Name, m) })
	}
	ros.Subscribe(r.user, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) { r.truth = m })
	ros.Subscribe(r.user, "/diagnostics", ros.SensorDataQoS.WithDepth(100), func(m diagnostic_msgs.DiagnosticArray) {
		node, _, _ := strings.Cut(m.Status[0].Name, ":")
		r.health[node] = fmt.Sprint(m.Status[0].Message, m.Status[0].Values)
	})
	tb.Cleanup(func() {
		if r.Err() != nil || len(r.Warnings()) > 0 || r.truth.ContactCount > 0 {
			tb.Errorf("error %v, warnings %q, %d contacts", r.Err(), r.Warnings(), r.truth.ContactCount)
		}
		if tb.Failed() {
			tb.Log(r.log.String())
		}
	})
	return r
}

// newRig returns once a supervisor leads and knows the robots.
func newRig(tb testing.TB, supervisors int, seed uint64) *rig {
	r := newFloor(tb, crossing, supervisors, seed)
	r.startAll()
	return r
}

func (r *rig) startAll() {
	for i := range r.computers {
		r.start(i)
	}
	r.Run(2 * time.Second)
}

func (r *rig) must(n *ros.Node, err error) *ros.Node {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
	return n
}

func (r *rig) takeGrant(robot string, m switchyard_msgs.Grant) {
	switch last := r.grants[robot]; {
	case m.Fleet != last.Fleet:
	case m.Epoch < last.Epoch:
		return
	case m.Route < last.Route || m.Granted < last.Granted:
		r.Errorf("%s is sent %+v after %+v", robot, m, last)
	case m.Granted > last.Granted:
		r.raises++
	}
	r.grants[robot] = m
}

func (r *rig) try(i int) (n *ros.Node, err error) {
	o := &r.computers[i]
	options := ros.Options{Name: "supervisor", Parameters: map[string]any{}}
	if len(r.computers) > 1 {
		options.Namespace, options.Parameters = names[i], map[string]any{"replica": names[i], "members": names}
	}
	maps.Copy(options.Parameters, r.parameters)
	config := supervisor.Config{Leads: func(leads bool) { o.leads = leads }}
	if o.disk != nil {
		config.Disk = o.disk
	}
	o.node, err = r.Start(options, supervisor.Slowed(config, r.planning))
	return o.node, err
}

func (r *rig) start(i int) { r.Helper(); r.must(r.try(i)) }

func (r *rig) kill(i int) {
	r.Kill(r.computers[i].node)
	r.computers[i].leads = false
}

func (r *rig) leader() int {
	r.Helper()
	for i, o := range r.computers {
		if o.leads {
			return i
		}
	}
	r.Fatal("nobody leads")
	return -1
}

// goal is one that a mission node has been sent.
type goal struct {
	done   bool
	err    error
	reason string
	cancel func()
}

func (r *rig) send(robot string, x, y float64) *goal {
	g, pose := new(goal), geometry_msgs.PoseStamped{Pose: geometry_msgs.Pose{Position: geometry_msgs.Point{X: x, Y: y}, Orientation: geometry_msgs.Quaternion{W: 1}}}
	g.cancel = ros.NewActionClient(r.user, robot+"/go_to_poses", switchyard_msgs.GoToPoses).
		Send(switchyard_msgs.GoToPosesGoal{Poses: []geometry_msgs.PoseStamped{pose}, AnyHeading: true}, time.Second, func(result switchyard_msgs.GoToPosesResult, err error) {
			g.done, g.err, g.reason = true, err, result.Reason
		}).Cancel
	return g
}

// cross sets both robots off, and returns what waits for them to arrive.
func (r *rig) cross() (arrive func()) {
	first, second := r.send("r1", 5, 0), r.send("r2", 0, 5)
	return func() {
		r.Helper()
		r.RunUntil(time.Minute, func() bool { return first.done && second.done })
		if !first.done || !second.done || first.err != nil || second.err != nil || math.Hypot(r.truth.X[0]-5, r.truth.Y[1]-5) > 0.15 {
			r.Fatalf("the goals are %+v and %+v, and the robots at %v, %v", first, second, r.truth.X, r.truth.Y)
		}
	}
}

func (r *rig) expectGrant(within time.Duration) {
	r.Helper()
	if before := r.raises; !r.RunUntil(within, func() bool { return r.raises > before }) {
		r.Fatalf("there is no grant within %v", within)
	}
}

func (r *rig) expectNoGrant(during time.Duration) {
	r.Helper()
	before := r.raises
	r.Run(during)
	if r.raises > before {
		r.Fatal("there was a grant")
	}
}

func (r *rig) mentions(text string, words ...string) {
	r.Helper()
	for _, w := range words {
		if !strings.Contains(text, w) {
			r.Errorf("%q is not in %q", w, text)
		}
	}
}

// call makes one call, and returns where its answer will be.
func call[Req, Res any, PReq cdr.Pointer[Req], PRes cdr.Pointer[Res]](r *rig, name string, service msgs.Service[Req, Res], request Req) *Res {
	response := new(Res)
	ros.NewClient[Req, Res, PReq, PRes](r.user, "/supervisor/"+name, service).Call(request, time.Minute, func(m Res, _ error) { *response = m })
	r.Run(0)
	return response
}

func (r *rig) submit(id uint64, robot string, x, y float64) *switchyard_msgs.SubmitResponse {
	response := call(r, "submit", switchyard_msgs.Submit, switchyard_msgs.SubmitRequest{
		ID: id, Missions: []switchyard_msgs.Mission{{Robot: robot, Goals: []switchyard_msgs.Goal{{X: x, Y: y}}}},
	})
	r.RunUntil(50*time.Millisecond, func() bool { return len(response.Verdicts) > 0 }) // for planning
	return response
}
