package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// joinTime is the longest that the first missions wait for robots to join the fleet.
const joinTime = 10 * time.Second

// gather is how many seconds a request may wait for the missions that robots submit themselves.
const gather = 3

// Director is the node that plays a scenario's missions and events, and judges
// the run. Its time counts from the first ground truth that it hears.
type Director struct {
	scenario            *spec.Scenario
	options             Options
	node                *ros.Node
	submit              *ros.Client[switchyard_msgs.SubmitRequest, switchyard_msgs.SubmitResponse]
	cancel              *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]
	robots              []*robot
	byName, byNamespace map[string]*robot
	events              []spec.Event // those to come
	shift               *shift       // nil with no work
	operator            *operator    // nil with no faults
	calls               int          // that have no answer yet
	held                bool         // while the fleet starts; see gate

	began    time.Time
	started  bool
	given    bool // whether the first missions are
	origin   ros.Time
	now      time.Duration
	released time.Duration // when an emergency stop or a lock last was
	shown    time.Duration // when progress was last reported
	contacts []switchyard_msgs.Contact
	touches  int
	trace    *trace
	filming  *filming
	done     bool
	err      error

	// OnDone, if set, is called once when the run is over.
	OnDone func()
}

// NewDirector returns the director of one run.
func NewDirector(s *spec.Scenario, options Options) *Director {
	d := &Director{scenario: s, options: options, began: time.Now(), trace: newTrace(options.Trace, s.Robots)}
	d.byName, d.byNamespace = map[string]*robot{}, map[string]*robot{}
	calm := scriptsPlayed(s)
	for i := range s.Robots {
		r := &robot{Robot: &s.Robots[i], pose: s.Robots[i].Start, anchor: s.Robots[i].Start.Point(), calm: max(calm, s.Robots[i].Lidar.Start)}
		if options.Record {
			r.record = &record{}
		}
		if !r.Supervised() {
			r.contest, r.errand = newContest(r.Robot), newErrand(0, stops(&r.Mission))
		}
		d.robots, d.byName[r.Name], d.byNamespace[r.Namespace] = append(d.robots, r), r, r
	}
	d.shift = newShift(s, d.robots)
	d.events = slices.DeleteFunc(slices.Clone(s.Events), func(e spec.Event) bool {
		// The simulator plays stalls, and only a robot with clients is judged by how long it stands.
		return e.Stall > 0 && d.byName[e.Robot].Supervised() || e.At >= s.Timeout
	})
	return d
}

// scriptsPlayed returns when every obstacle has been all along its path. Until then, one
// that is in a robot's way may yet leave.
func scriptsPlayed(s *spec.Scenario) (end time.Duration) {
	for i := range s.Obstacles {
		if script, err := s.Obstacles[i].Script(); err == nil { // The simulator reports one that is not valid.
			end = max(end, time.Duration(min(script.Played(), s.Timeout.Seconds())*float64(time.Second)))
		}
	}
	return end
}

// Node returns the node to start.
func (d *Director) Node() Node { return Node{ros.Options{Name: "director"}, d.setup} }

// Done reports whether the run is over: no robot has anything more to do, or time
// is up.
func (d *Director) Done() bool { return d.done }

func (d *Director) setup(n *ros.Node) error {
	d.node = n
	d.filming = d.film()
	d.submit = ros.NewClient(n, "/"+supervisorName+"/submit", switchyard_msgs.Submit)
	d.cancel = ros.NewClient(n, "/"+supervisorName+"/cancel", switchyard_msgs.ForRobot)
	ros.SubscribeInPlace(n, "/ground_truth", ros.DefaultQoS.WithDepth(100), d.observe)
	if slices.ContainsFunc(d.robots, func(r *robot) bool { return !r.Supervised() }) {
		ros.SubscribeInPlace(n, "/diagnostics", ros.SensorDataQoS.WithDepth(1000), d.diagnosed)
	}
	for _, e := range d.events {
		d.connect(e)
	}
	for _, r := range d.robots {
		ros.Subscribe(n, "/"+r.Namespace+"/emergency_stopped", ros.LatchedQoS.WithDepth(10), func(m std_msgs.Bool) {
			if !d.done && m.Data != r.latched {
				r.latched, r.latchedAt, r.anchored = m.Data, d.now, d.now
			}
		})
		d.watch(r)
		if r.Pilot() != "" {
			r.goTo = ros.NewActionClient(n, "/"+r.Namespace+"/go_to_poses", switchyard_msgs.GoToPoses)
		}
		if r.Controller == parts.Auto {
			r.followPath = ros.NewActionClient(n, "/"+r.Namespace+"/follow_path", switchyard_msgs.FollowPath)
		}
		if !r.Supervised() {
			ros.SubscribeInPlace(n, "/"+r.Namespace+"/decisions", ros.DefaultQoS.WithDepth(100), func(m *switchyard_msgs.Decision) {
				if d.done || d.held {
					return
				}
				if line := r.contest.decided(d.now, m); line != "" {
					n.Log().Info(r.Name + " " + line)
				}
			})
		}
		if !r.Granted() {
			continue
		}
		ros.SubscribeInPlace(n, "/"+r.Namespace+"/status", ros.LatchedQoS.WithDepth(10), func(m *switchyard_msgs.Status) {
			if !d.done && r.hear(d.now, m) {
				n.Log().Info(r.Name + " " + m.Standing.Reason)
			}
		})
		ros.SubscribeInPlace(n, "/"+r.Namespace+"/route", ros.LatchedQoS.WithDepth(10), r.follow)
	}
	return nil
}

func (d *Director) observe(truth *switchyard_msgs.GroundTruth) {
	n := len(d.robots)
	if d.done || d.held {
		return
	}
	if len(truth.X) != n || len(truth.Y) != n || len(truth.Heading) != n || len(truth.Touched) != n {
		d.finish(errors.New("/ground_truth is from a simulator of another scenario"))
		return
	}
	// On the wall clock, stamps jitter and a step can be published twice.
	switch now := ros.TimeOf(truth.Header.Stamp).Sub(d.origin).Round(simulator.Step); {
	case !d.started:
		d.started, d.origin = true, ros.TimeOf(truth.Header.Stamp)
	case now <= d.now:
		return
	default:
		d.now = now
	}
	// The supervisor must know where every robot stands before it admits a mission.
	if !d.given && (d.now >= joinTime || !slices.ContainsFunc(d.robots, func(r *robot) bool { return r.InFleet && r.status.Route == 0 })) {
		d.given = true
		d.give(d.robots, func(i int) *spec.Mission { return &d.robots[i].Mission })
	}
	for i, r := range d.robots {
		r.move(d.now, geom.Pose{X: truth.X[i], Y: truth.Y[i], Heading: truth.Heading[i]})
		r.touched = truth.Touched[i] > 0
		r.noteArrival()
	}
	d.operator.see(d.now)
	if d.touches != int(truth.ContactCount) {
		d.touches, d.contacts = int(truth.ContactCount), slices.Clone(truth.Contacts)
	}
	d.filming.step(truth)
	if err := d.trace.write(d.now, d.robots); err != nil {
		d.finish(err)
		return
	}
	if d.given {
		d.play()
		d.work()
	}
	if d.options.Progress != nil && d.now-d.shown >= time.Second {
		d.shown = d.now
		d.options.Progress(d.progress())
	}
	if !d.busy() || d.now >= d.scenario.Timeout {
		d.finish(nil)
	}
}

// busy reports whether anything may yet happen.
func (d *Director) busy() bool {
	if !d.given || d.calls > 0 || len(d.events) > 0 || d.shift.busy(d.now) || d.operator.busy() {
		return true
	}
	// After a release or the end of a mission, the supervisor needs a moment to find a way on for the stranded.
	ended := func(r *robot) bool { return !r.stranded() && d.now-r.ended < lapseWait }
	if slices.ContainsFunc(d.robots, (*robot).stranded) && (d.released > 0 && d.now-d.released < lapseWait || slices.ContainsFunc(d.robots, ended)) {
		return true
	}
	// A robot that is held for good keeps its space, and others would wait for that for ever.
	jam := slices.ContainsFunc(d.robots, func(r *robot) bool { return r.heldForGood(d.now) }) &&
		!slices.ContainsFunc(d.robots, func(r *robot) bool { return r.busy(d.now) && (!r.waiting() || d.now-r.moved < patience) })
	if jam {
		for _, r := range d.robots {
			r.jammed = r.waiting()
		}
	}
	return !jam && slices.ContainsFunc(d.robots, func(r *robot) bool { return r.busy(d.now) })
}

func (d *Director) finish(err error) {
	if d.done {
		return
	}
	d.done, d.err = true, err
	if d.OnDone != nil {
		d.OnDone()
	}
}

// give submits the missions of those robots that are supervised, and sends the others theirs.
func (d *Director) give(robots []*robot, missionOf func(int) *spec.Mission) {
	var request switchyard_msgs.SubmitRequest
	var given []int
	for i, r := range robots {
		if r.Supervised() && d.operator != nil {
			d.operator.give(r, missionOf(i))
		} else if r.Supervised() {
			m := mission(r.Robot, missionOf(i))
			request.Missions, given = append(request.Missions, wire.ToMission(&m)), append(given, i)
			r.asking++
		} else {
			d.dispatch(r, missionOf(i))
		}
	}
	if len(given) == 0 {
		return
	}
	// The missions of robots under a context manager come by themselves, and may be needed for these.
	if slices.ContainsFunc(d.robots, func(r *robot) bool { return r.InFleet }) {
		request.Gather = gather
	}
	d.calls++
	d.submit.Call(request, callTimeout, func(response switchyard_msgs.SubmitResponse, err error) {
		if err == nil && len(response.Verdicts) != len(given) {
			err = fmt.Errorf("%d verdicts came for %d missions", len(response.Verdicts), len(given))
		}
		d.answered("the supervisor", err)
		if err == nil {
			for k, i := range given {
				robots[i].asking--
				robots[i].judged(d.now, missionOf(i), response.Verdicts[k])
			}
		}
	})
}

func (d *Director) progress() Progress {
	p := Progress{Time: d.now}
	driven, left, roaming := 0.0, 0.0, false
	for _, r := range d.robots {
		driven, left = driven+r.distance, left+r.status.Remaining
		if r.status.Phase == switchyard_msgs.StatusWaiting {
			p.Waiting++
		} else if wire.Done(&r.status.Standing) || r.errand != nil && r.errand.arrived {
			p.Arrived++
		} else if r.contest != nil {
			roaming = true
		}
	}
	if d.shift != nil {
		p.Done = min(1, d.now.Seconds()/d.shift.Duration.Seconds())
	} else if roaming {
		p.Done = d.now.Seconds() / d.scenario.Timeout.Seconds()
	} else if driven > 0 {
		p.Done = driven / (driven + left)
	}
	return p
}

// Result returns the report of the run so far. Call it once the node has stopped.
func (d *Director) Result() (*Result, error) {
	result := &Result{OK: true, SimTime: d.now.Seconds(), Collisions: d.touches, Work: d.shift.report(d.now)}
	for i, r := range d.robots {
		outcome := r.result(d.now, d.done)
		d.operator.amend(r, &outcome)
		if outcome.Outcome == Timeout && !d.done {
			outcome.Reason = "the run was interrupted; " + outcome.Reason
		}
		if r.touched {
			outcome.Outcome, outcome.Reason = Collided, "touched something"
			d.describeContact(i, &outcome)
		}
		result.OK = result.OK && outcome.Outcome == Arrived
		result.Robots = append(result.Robots, outcome)
	}
	err := errors.Join(d.err, d.trace.flush())
	result.WallTime = round(time.Since(d.began).Seconds())
	if d.options.Record {
		result.Record = d.record(result)
	}
	result.Replay = d.filming.end(result)
	return result, err
}

// describeContact tells of a robot's first contact, if the simulator has kept it.
func (d *Director) describeContact(i int, result *RobotResult) {
	for _, c := range d.contacts {
		other := int(c.Robot + c.Other - int32(i))
		if int(c.Robot) != i && int(c.Other) != i || other >= len(d.robots) {
			continue
		}
		with := cmp.Or(c.Obstacle, "an obstacle")
		if other >= 0 {
			with = d.robots[other].Name
		}
		result.Reason = fmt.Sprintf("touched %s at (%.1f, %.1f)", with, c.X, c.Y)
		result.Time = round(ros.TimeOf(c.Stamp).Sub(d.origin).Seconds())
		return
	}
}
