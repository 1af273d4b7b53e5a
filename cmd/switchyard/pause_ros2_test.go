//go:build ros2

package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/world"
)

// standIns is one node that speaks for robots which never move, and for their operator.
type standIns struct {
	node     *ros.Node
	grid     *world.Grid
	reports  []sm.Report
	grants   []sm.Grant
	missions []sm.Mission
	judged   int // requests

	submit *ros.Client[sm.SubmitRequest, sm.SubmitResponse]
	pause  *ros.Client[std_srvs.TriggerRequest, std_srvs.TriggerResponse]
	cancel *ros.Client[sm.ForRobotRequest, sm.ForRobotResponse]
	ready  chan struct{}
}

func newStandIns(tb testing.TB, robots int) *standIns {
	const name = "data/movingai/warehouse-10-20-10-2-2"
	w, _, err := world.Load(testenv.Shared(tb, name+".map"))
	if err != nil {
		tb.Fatal(err)
	}
	dir, file := filepath.Split(testenv.Shared(tb, name+"-random-1.scen"))
	agents, err := world.ReadAgents(os.DirFS(dir), file)
	if err != nil {
		tb.Fatal(err)
	}
	s := &standIns{grid: w.Grid, grants: make([]sm.Grant, robots), ready: make(chan struct{})}
	for i, agent := range agents[:robots] {
		robot, start, goal := fmt.Sprint("r", i), w.Grid.Centre(agent.StartCol, agent.StartRow), w.Grid.Centre(agent.GoalCol, agent.GoalRow)
		s.reports = append(s.reports, sm.Report{
			Robot: robot, RobotNamespace: "/" + robot, Radius: 0.3, Margin: 0.05, MaxSpeed: 1, Life: 1, Motion: sm.ReportHalted, X: start.X, Y: start.Y,
		})
		s.missions = append(s.missions, sm.Mission{Robot: robot, Goals: []sm.Goal{{X: goal.X, Y: goal.Y}}})
	}
	return s
}

func (s *standIns) setup(n *ros.Node) error {
	s.node = n
	ros.NewPublisher[nav_msgs.OccupancyGrid](n, "/map", ros.LatchedQoS).Publish(new(wire.ToMap(std_msgs.Header{FrameID: "map"}, s.grid)))
	reports := ros.NewPublisher[sm.Report](n, "/supervisor/reports", ros.DefaultQoS.WithDepth(len(s.reports)))
	for i := range s.reports {
		r := &s.reports[i]
		ros.Subscribe(n, r.RobotNamespace+"/grant", ros.LatchedQoS, func(m sm.Grant) {
			if r.Route == 0 {
				r.Released, r.Requested = m.Granted, m.Granted
			}
			r.Fleet, r.Epoch, r.Route, r.Sequence, r.Motion, s.grants[i] = m.Fleet, m.Epoch, m.Route, m.Sequence, sm.ReportUnderway, m
		})
	}
	// Each reports twice a second, as a follower at rest does.
	const shares = 50
	turn := 0
	n.Every(time.Second/2/shares, func() {
		for i := turn % shares; i < len(s.reports); i += shares {
			reports.Publish(&s.reports[i])
		}
		turn++
	})
	s.submit = ros.NewClient(n, "/supervisor/submit", sm.Submit)
	s.pause = ros.NewClient(n, "/supervisor/pause", std_srvs.Trigger)
	s.cancel = ros.NewClient(n, "/supervisor/cancel", sm.ForRobot)
	close(s.ready)
	return nil
}

// time acts on the node's goroutine, and returns how long it then takes for a condition to hold there.
func (s *standIns) time(tb testing.TB, act func(), done func() bool) time.Duration {
	tb.Helper()
	began, holds, late := time.Now(), make(chan bool, 1), time.After(2*time.Minute)
	for s.node.Post(act); ; time.Sleep(time.Millisecond) {
		s.node.Post(func() { holds <- done() })
		select {
		case <-late:
			tb.Fatal("it has not happened in two minutes")
		case ok := <-holds:
			if ok {
				return time.Since(began)
			}
		}
	}
}

// all returns the condition that every robot's grant passes a test.
func (s *standIns) all(test func(sm.Grant) bool) func() bool {
	return func() bool { return !slices.ContainsFunc(s.grants, func(g sm.Grant) bool { return !test(g) }) }
}

func (s *standIns) ask(missions []sm.Mission) {
	s.submit.Call(sm.SubmitRequest{Missions: missions}, 2*time.Minute, func(sm.SubmitResponse, error) { s.judged++ })
}

// BenchmarkPauseDuringAdmission cancels one robot's mission and pauses the fleet, while a supervisor
// with a journal plans for all other robots. Each has taken effect once its robots have their grants.
func BenchmarkPauseDuringAdmission(b *testing.B) {
	const limit = 100 * time.Millisecond
	for _, robots := range []int{400, 1000} {
		b.Run(fmt.Sprint(robots), func(b *testing.B) {
			var cancel, pause, admission time.Duration
			for b.Loop() {
				host, s := rostest.NewHost(b), newStandIns(b, robots)
				host.Join()
				supervisor := host.Start(rostest.Executable(b, "supervisor_node"), "--ros-args", "-p", "journal:="+filepath.Join(b.TempDir(), "journal"))
				stop := rostest.Run(host, rcl.Run, rcl.Node{Options: ros.Options{Name: "stand_ins"}, Setup: s.setup})
				<-s.ready
				s.time(b, func() {}, s.all(func(g sm.Grant) bool { return g.Route > 0 }))
				s.time(b, func() { s.ask(s.missions[:1]) }, func() bool { return s.judged == 1 && s.grants[0].Standing.Mission > 0 })
				time.Sleep(2 * time.Second) // for discovery to end

				began := time.Now()
				s.node.Post(func() { s.ask(s.missions[1:]) })
				time.Sleep(200 * time.Millisecond)
				cancel = max(cancel, s.time(b, func() {
					s.cancel.Call(sm.ForRobotRequest{Robot: "r0"}, time.Minute, func(sm.ForRobotResponse, error) {})
				}, func() bool { return s.grants[0].Halt }))
				pause = max(pause, s.time(b, func() {
					s.pause.Call(std_srvs.TriggerRequest{}, time.Minute, func(std_srvs.TriggerResponse, error) {})
				}, s.all(func(g sm.Grant) bool { return g.Pause })))
				s.time(b, func() {
					if s.judged > 1 {
						b.Error("the admission was over before the pause")
					}
				}, func() bool { return s.judged > 1 })
				admission = max(admission, time.Since(began))
				stop()
				supervisor.Stop()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*cancel.Seconds(), "ms/cancel")
			b.ReportMetric(1000*pause.Seconds(), "ms/pause")
			b.ReportMetric(admission.Seconds(), "s/admission")
			if max(cancel, pause) > limit {
				b.Errorf("the cancel took %v and the pause %v, and the limit is %v", cancel, pause, limit)
			}
		})
	}
}
