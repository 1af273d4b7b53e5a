package scenario

import (
	"errors"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/faults"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/recording"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/scenario/workload"
)

// Node is one node of a scenario, ready to be started on any back end.
type Node assembly.Node

// Nodes returns the nodes that simulate and control a scenario's fleet.
func Nodes(s *spec.Scenario) []Node { return nodesOf(assembly.Nodes(s, assembly.Simulation(s), false)) }

func nodesOf(assembled []assembly.Node) (nodes []Node) {
	for _, n := range assembled {
		nodes = append(nodes, Node(n))
	}
	return nodes
}

// Progress is how far a run has got.
type Progress struct {
	Time time.Duration
	// Done is the share of all routes that has been driven.
	Done             float64
	Arrived, Waiting int
}

// Director is the node that plays a scenario's missions and events, and judges and records
// the run. Its time counts from the first ground truth that it hears.
type Director struct {
	judge    *judge.Judge
	player   *workload.Player
	recorder *recording.Recorder
	operator *faults.Operator // nil with no faults

	node     *ros.Node
	began    time.Time
	progress func(Progress)
	shown    time.Duration // when that was last called

	// OnDone, if set, is called once when the run is over.
	OnDone func()
}

// NewDirector returns the director of one run.
func NewDirector(s *spec.Scenario, options Options) *Director {
	d := &Director{began: time.Now(), progress: options.Progress}
	d.judge = judge.New(s, func() {
		if d.OnDone != nil {
			d.OnDone()
		}
	})
	d.player = workload.New(d.judge)
	d.recorder = recording.New(d.judge, recording.Options{Trace: options.Trace, Picture: options.Record, Replay: options.Replay})
	return d
}

// Node returns the node to start.
func (d *Director) Node() Node { return Node{ros.Options{Name: "director"}, d.setup} }

// Done reports whether the run is over: no robot has anything more to do, or time
// is up.
func (d *Director) Done() bool { return d.judge.Done() }

func (d *Director) setup(n *ros.Node) error {
	d.node = n
	d.recorder.Listen(n)
	ros.SubscribeInPlace(n, "/ground_truth", ros.DefaultQoS.WithDepth(100), d.observe)
	d.player.Setup(n)
	d.judge.Listen(n)
	return nil
}

func (d *Director) observe(truth *switchyard_msgs.GroundTruth) {
	j := d.judge
	if !j.Tick(truth) {
		return
	}
	d.player.Begin()
	j.See(truth)
	if d.operator != nil {
		d.operator.See(j.Now)
	}
	if err := d.recorder.Step(truth); err != nil {
		j.Finish(err)
		return
	}
	d.player.Step()
	if d.progress != nil && j.Now-d.shown >= time.Second {
		d.shown = j.Now
		d.progress(progressOf(j))
	}
	busy := d.player.Busy() || d.operator != nil && d.operator.Busy() || j.Busy()
	if !busy || j.Now >= j.Scenario.Timeout {
		j.Finish(nil)
	}
}

func progressOf(j *judge.Judge) Progress {
	p := Progress{Time: j.Now}
	driven, left, roaming := 0.0, 0.0, false
	for _, r := range j.Robots {
		driven += r.Distance
		left += r.Status.Remaining
		switch {
		case r.Status.Phase == switchyard_msgs.StatusWaiting:
			p.Waiting++
		case wire.Done(&r.Status.Standing) || r.Assignment != nil && r.Assignment.Arrived:
			p.Arrived++
		case !r.Routed():
			roaming = true
		}
	}
	switch s := j.Scenario; {
	case s.Work != nil:
		p.Done = min(1, j.Now.Seconds()/s.Work.Duration.Seconds())
	case roaming:
		p.Done = j.Now.Seconds() / s.Timeout.Seconds()
	case driven > 0:
		p.Done = driven / (driven + left)
	}
	return p
}

// Result returns the report of the run so far. Call it once the node has stopped.
func (d *Director) Result() (*Result, error) {
	j := d.judge
	result := &Result{SimTime: j.Now.Seconds(), Collisions: j.Collisions, Work: d.player.Result()}
	result.Robots = j.Results(func(r *judge.Robot, outcome *judge.RobotResult) {
		if d.operator != nil {
			d.operator.Amend(r, outcome)
		}
	})
	result.OK = !slices.ContainsFunc(result.Robots, func(r judge.RobotResult) bool { return r.Outcome != judge.Arrived })
	err := errors.Join(j.Err(), d.recorder.Flush())
	result.WallTime = judge.Round(time.Since(d.began).Seconds())
	result.Record = d.recorder.Picture(result.Robots, result.OK)
	result.Replay = d.recorder.Replay(result.Robots)
	return result, err
}
