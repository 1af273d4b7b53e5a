package follower_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
	"github.com/switchyard-ros/switchyard/nodes/mission"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
)

var garbageSeeds = flag.Uint64("garbage-seeds", 2, "how many seeds of each kind of garbage to try")

// raw is any bytes under the type name of M.
type raw[M any, P cdr.Pointer[M]] []byte

func (*raw[M, P]) TypeName() string           { return P(new(M)).TypeName() }
func (m *raw[M, P]) EncodeCDR(e *cdr.Encoder) { cdr.EncodeNumbers(e, []byte(*m)) }
func (*raw[M, P]) DecodeCDR(*cdr.Decoder)     {}

// leaves returns all the values in v that can be spoilt.
func leaves(v reflect.Value) (all []reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			all = append(all, leaves(v.Field(i))...)
		}
		return all
	case reflect.Slice, reflect.Array:
		for i := range min(v.Len(), 2) {
			all = append(all, leaves(v.Index(i))...)
		}
	}
	return append(all, v)
}

func pick[T any](rng *rand.Rand, values ...T) T { return values[rng.IntN(len(values))] }

// spoil returns a copy of a message with a field or two set to an extreme.
func spoil[M any, P cdr.Pointer[M]](rng *rand.Rand, real M) (m M) {
	data, _ := cdr.Marshal(P(&real)) // It has been sent before.
	_ = cdr.Unmarshal(data, P(&m))
	for range 1 + rng.IntN(2) {
		switch v := pick(rng, leaves(reflect.ValueOf(&m).Elem())...); {
		case v.CanFloat():
			v.SetFloat(pick(rng, math.NaN(), math.Inf(1), math.Inf(-1), 0, -1, 1e300, -1e300, 5e-324, 1e-9, 1e9, 49, 3e6))
		case v.CanInt():
			v.SetInt(pick[int64](rng, math.MaxInt64, math.MinInt64, -1, 0, 1<<31, 1<<60, 1e6))
		case v.CanUint():
			v.SetUint(pick[uint64](rng, math.MaxUint64, 1<<63, 1<<60, 0, 1, 1<<31, 99, 1e4))
		case v.Kind() == reflect.String:
			v.SetString(pick(rng, "", "/", "//", "~", "a/../b", "\xff", "a\nb", "%s", "b", "/b", strings.Repeat("n", 1<<20), "/"+strings.Repeat("n", 190)))
		case v.Kind() == reflect.Bool:
			v.SetBool(!v.Bool())
		case v.Kind() == reflect.Slice:
			n := pick(rng, 0, 1, 3000)
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
	}
	return m
}

// babble returns a function that says on a topic a spoilt sample, one with bytes cut off
// or overwritten, or noise.
func babble[M any, P cdr.Pointer[M]](r *rig, rng *rand.Rand, topic string, qos ros.QoS, samples ...M) func() {
	heard := record[M, P](r, topic, qos)
	out := ros.NewPublisher[raw[M, P]](r.user, topic, qos)
	return func() {
		real := slices.Concat(samples, heard.messages[:min(len(heard.messages), 12)])
		m := pick(rng, real...)
		if rng.IntN(4) > 0 {
			m = spoil[M, P](rng, m)
		}
		data, _ := cdr.Marshal(P(&m))
		data = data[min(4, len(data)):]
		switch rng.IntN(8) {
		case 0:
			data = data[:rng.IntN(len(data)+1)]
		case 1:
			copy(data[rng.IntN(len(data)+1):], []byte{255, 255, 255, 127})
		case 2:
			for i := range data[:min(len(data), 200)] {
				data[i] = byte(rng.Uint32())
			}
		}
		out.Publish(new(raw[M, P](data)))
	}
}

func TestGarbageStopsNoNode(t *testing.T) {
	testenv.Long(t)
	header := std_msgs.Header{FrameID: "map"}
	walls := sm.Obstacles{Header: header, Walls: []sm.Wall{{X1: 2, Y1: 2, X2: 3, Y2: 2}}, Pillars: []sm.Pillar{{X: 2, Y: -2, Radius: 0.2}}}
	grid := wire.ToMap(header, &world.Grid{Width: 20, Height: 20, Resolution: 0.5, Cells: make([]int8, 400)})
	grid.Info.Origin.Position = geometry_msgs.Point{X: -3, Y: -3}
	goal := geometry_msgs.PoseStamped{Header: header, Pose: geometry_msgs.Pose{Position: geometry_msgs.Point{X: 3}, Orientation: geometry_msgs.NewQuaternion()}}
	for name, source := range map[string]func(*rig, *rand.Rand) func(){
		"reports": func(r *rig, rng *rand.Rand) func() {
			return babble[sm.Report](r, rng, "supervisor/reports", ros.DefaultQoS)
		},
		"grants":   func(r *rig, rng *rand.Rand) func() { return babble[sm.Grant](r, rng, "a/grant", ros.LatchedQoS) },
		"routes":   func(r *rig, rng *rand.Rand) func() { return babble[sm.Route](r, rng, "a/route", ros.LatchedQoS) },
		"statuses": func(r *rig, rng *rand.Rand) func() { return babble[sm.Status](r, rng, "a/status", ros.LatchedQoS) },
		"odometry": func(r *rig, rng *rand.Rand) func() {
			return babble[nav_msgs.Odometry](r, rng, "a/odom", ros.SensorDataQoS)
		},
		"sightings": func(r *rig, rng *rand.Rand) func() { return babble(r, rng, "a/sightings", ros.LatchedQoS, walls) },
		"clearings": func(r *rig, rng *rand.Rand) func() {
			return babble(r, rng, "supervisor/clearings", ros.DefaultQoS, walls)
		},
		"obstacles": func(r *rig, rng *rand.Rand) func() { return babble(r, rng, "obstacles", ros.LatchedQoS, walls) },
		"maps":      func(r *rig, rng *rand.Rand) func() { return babble(r, rng, "map", ros.LatchedQoS, grid) },
		"goals":     func(r *rig, rng *rand.Rand) func() { return babble(r, rng, "a/goal_pose", ros.DefaultQoS, goal) },
		"transforms": func(r *rig, rng *rand.Rand) func() {
			shift := geometry_msgs.TransformStamped{Header: header, ChildFrameID: "odom"}
			shift.Transform.Rotation = geometry_msgs.NewQuaternion()
			return babble(r, rng, "/tf", ros.DefaultQoS, tf2_msgs.TFMessage{Transforms: []geometry_msgs.TransformStamped{shift}})
		},
		"paths": func(r *rig, rng *rand.Rand) func() {
			client := ros.NewActionClient(r.user, "a/follow_path", sm.FollowPath)
			real := sm.FollowPathGoal{Path: nav_msgs.Path{Header: header, Poses: []geometry_msgs.PoseStamped{goal, {Header: header}}}}
			return func() { client.Send(spoil(rng, real), time.Second, func(sm.FollowPathResult, error) {}) }
		},
		"missions": func(r *rig, rng *rand.Rand) func() {
			client := ros.NewClient(r.user, "supervisor/submit", sm.Submit)
			real := sm.SubmitRequest{Missions: []sm.Mission{
				{Robot: "a", Goals: []sm.Goal{{X: 3, Y: 1, Dwell: 1}, {X: 1}}}, {Robot: "b", Path: []geometry_msgs.Point{{Y: 4}, {X: 3, Y: 4}}, Laps: 2},
			}}
			return func() { client.Call(spoil(rng, real), time.Second, func(sm.SubmitResponse, error) {}) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range *garbageSeeds {
				tryGarbage(t, seed, source)
			}
		})
	}
}

// tryGarbage has garbage said among the nodes of a working fleet. Some of it is well
// formed, and so is believed: the robots may go anywhere.
func tryGarbage(t *testing.T, seed uint64, source func(*rig, *rand.Rand) func()) {
	r, rng := newRig(t, seed), rand.New(rand.NewPCG(seed, 0))
	r.mayTouch = true
	disk := journal.NewMemory("journal", seed)
	supervisor := r.supervise("supervisor", disk)
	a := r.add("a", 0, 0, nil)
	r.add("b", 0, 4, nil)
	r.start(ros.Options{Name: "mission", Namespace: "a"}, mission.Setup)
	say := source(r, rng)
	r.send(a, 4, 0)
	var before, after runtime.MemStats
	for i := range 60 {
		runtime.ReadMemStats(&before)
		say()
		if i%10 == 9 {
			r.submit("supervisor", a, float64(i%4), 1)
		}
		r.Run(2 * step)
		runtime.ReadMemStats(&after)
		if grown := (after.TotalAlloc - before.TotalAlloc) >> 20; grown > 1000 {
			t.Errorf("seed %d: message %d cost %d MB", seed, i, grown)
		}
	}
	// Nothing that it took may keep the supervisor from starting again.
	r.Kill(supervisor)
	disk.Close()
	r.supervise("supervisor", disk)
	r.Run(time.Second)
	listed := false
	ros.NewClient(r.user, "supervisor/list_robots", sm.ListRobots).Call(sm.ListRobotsRequest{}, time.Second,
		func(m sm.ListRobotsResponse, _ error) { listed = len(m.Robots) >= 2 })
	r.Run(time.Second)
	if !listed || len(r.user.Nodes()) != 5 || r.log.Len() > 100_000 {
		t.Errorf("seed %d: listed %t; the nodes are %v; the log has %d bytes", seed, listed, r.user.Nodes(), r.log.Len())
	}
}

func TestMalformedMessagesAreReportedAndChangeNothing(t *testing.T) {
	r := newRig(t, 1)
	r.supervise("supervisor", nil)
	reports, grants, routes := record[sm.Report](r, "supervisor/reports", ros.DefaultQoS), record[sm.Grant](r, "a/grant", ros.LatchedQoS),
		record[sm.Route](r, "a/route", ros.LatchedQoS)
	a := r.add("a", 0, 0, map[string]any{"max_speed": 0.2})
	r.send(a, 35, 0)
	huge := strings.Repeat("n", 1<<20)
	for _, say := range []func(){
		reports.spoilt(func(m *sm.Report) { m.Robot = huge }),
		reports.spoilt(func(m *sm.Report) { m.Robot, m.RobotNamespace = "c", "/"+huge }),
		reports.spoilt(func(m *sm.Report) { m.Robot = "c\n[ERROR] forged" }),
		reports.spoilt(func(m *sm.Report) { m.Released = math.MaxInt64 }),
		reports.spoilt(func(m *sm.Report) { m.Route = math.MaxUint64 }),
		reports.spoilt(func(m *sm.Report) { m.Route += 5 }),
		reports.spoilt(func(m *sm.Report) { m.Released += 50 }),
		reports.spoilt(func(m *sm.Report) { m.Motion = 200 }),
		reports.spoilt(func(m *sm.Report) { m.X = math.NaN() }),
		grants.spoilt(func(m *sm.Grant) { m.Sequence = math.MaxUint64 }),
		grants.spoilt(func(m *sm.Grant) { m.Epoch = math.MaxUint64 }),
		grants.spoilt(func(m *sm.Grant) { m.Sequence, m.Granted = m.Sequence+1, -1 }),
		grants.spoilt(func(m *sm.Grant) { m.Sequence, m.Granted = 1<<40, 1<<40 }),
		grants.spoilt(func(m *sm.Grant) { m.Sequence, m.Standing.Reason = m.Sequence+1, huge }),
		routes.spoilt(func(m *sm.Route) { m.Number = math.MaxUint64 }),
		routes.spoilt(func(m *sm.Route) { m.Number, m.Header.FrameID = m.Number+1, huge }),
		routes.spoilt(func(m *sm.Route) { m.Number, m.First = m.Number+1, math.MaxInt64 }),
		routes.spoilt(func(m *sm.Route) { m.Number, m.Laps = m.Number+1, math.MaxUint32 }),
		routes.spoilt(func(m *sm.Route) { m.Number, m.X = m.Number+1, math.NaN() }),
	} {
		r.Run(6 * time.Second) // Logs are throttled.
		from := r.log.Len()
		say()
		r.Run(step)
		if said := r.log.String()[from:]; !strings.Contains(said, "dropped") || len(said) > 500 || strings.Count(said, "\n") > 1 {
			t.Errorf("at %v the log says %.600q", r.user.Elapsed(), said)
		}
	}
	r.Run(time.Minute)
	r.arrives(a, 35, 0)
}

// spoilt returns a function that says the last real message again, with a change.
func (t *tape[M]) spoilt(change func(*M)) func() {
	return func() {
		m := t.messages[len(t.messages)-1]
		change(&m)
		t.say(&m)
		t.deaf = true
	}
}
