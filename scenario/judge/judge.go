// Package judge follows a run, and says when it is over and how each robot fared. It hears
// ground truth and what the robots publish, as any user's node could, and commands nothing.
package judge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// replanWait is how long the supervisor may need to find a way on for the stranded, after a
// release or the end of a mission.
const replanWait = 2 * time.Second

// Judge is what is known of one run.
type Judge struct {
	Scenario *spec.Scenario
	Robots   []*Robot // in the scenario's order
	// Now counts from the first ground truth that it hears.
	Now time.Duration
	// Collisions counts all contacts, and Contacts has those that the simulator has kept.
	Collisions int
	Contacts   []switchyard_msgs.Contact
	// Held keeps the run at time zero, while its nodes start.
	Held bool

	byName, byNamespace map[string]*Robot
	started             bool
	origin              ros.Time
	released            time.Duration // when an emergency stop or a lock last was
	done                bool
	err                 error
	onDone              func()
}

// New returns the judge of one run. It calls onDone once, when that is over.
func New(s *spec.Scenario, onDone func()) *Judge {
	j := &Judge{Scenario: s, onDone: onDone, byName: map[string]*Robot{}, byNamespace: map[string]*Robot{}}
	calm := scriptsPlayed(s)
	for i := range s.Robots {
		r := &Robot{Robot: &s.Robots[i], Observer: unobserved{}}
		r.Pose, r.anchor = r.Start, r.Start.Point()
		r.calm = max(calm, r.Lidar.Start)
		if !r.Routed() {
			r.contest = newContest(r.Robot)
			r.Assign(0, Stops(&r.Mission))
		}
		j.Robots = append(j.Robots, r)
		j.byName[r.Name], j.byNamespace[r.Namespace] = r, r
	}
	return j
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

// Named returns the robot of a name, or nil.
func (j *Judge) Named(name string) *Robot { return j.byName[name] }

// InNamespace returns the robot of a namespace, or nil.
func (j *Judge) InNamespace(namespace string) *Robot { return j.byNamespace[namespace] }

// TimeOf returns the time in the run of a stamp.
func (j *Judge) TimeOf(stamp builtin_interfaces.Time) time.Duration {
	return ros.TimeOf(stamp).Sub(j.origin)
}

// Running reports whether the run has begun, and is not over.
func (j *Judge) Running() bool { return j.started && !j.done }

// Done reports whether the run is over.
func (j *Judge) Done() bool { return j.done }

// Err returns why the run broke off, or nil.
func (j *Judge) Err() error { return j.err }

// Finish ends the run, unless it is over.
func (j *Judge) Finish(err error) {
	if !j.done {
		j.done, j.err = true, err
		j.onDone()
	}
}

// Tick sets the time by ground truth, and reports whether that is of a new step.
func (j *Judge) Tick(truth *switchyard_msgs.GroundTruth) bool {
	if j.done || j.Held {
		return false
	}
	if n := len(j.Robots); len(truth.X) != n || len(truth.Y) != n || len(truth.Heading) != n || len(truth.Touched) != n {
		j.Finish(errors.New("/ground_truth is from a simulator of another scenario"))
		return false
	}
	// On the wall clock, stamps jitter and a step can be published twice.
	switch now := j.TimeOf(truth.Header.Stamp).Round(simulator.Step); {
	case !j.started:
		j.started, j.origin = true, ros.TimeOf(truth.Header.Stamp)
	case now <= j.Now:
		return false
	default:
		j.Now = now
	}
	return true
}

// See takes the poses and contacts of the step that [Judge.Tick] has accepted.
func (j *Judge) See(truth *switchyard_msgs.GroundTruth) {
	for i, r := range j.Robots {
		r.move(j.Now, geom.Pose{X: truth.X[i], Y: truth.Y[i], Heading: truth.Heading[i]})
		r.touched = truth.Touched[i] > 0
		r.noteArrival()
		if other := j.byName[r.Status.Standing.WaitsFor]; r.TakesRoom && other != nil && other.Underway() && !other.heldForGood(j.Now) {
			r.calm = max(r.calm, j.Now) // It waits for a robot that will pass.
		}
	}
	if j.Collisions != int(truth.ContactCount) {
		j.Collisions, j.Contacts = int(truth.ContactCount), slices.Clone(truth.Contacts)
	}
}

// Release tells that an emergency stop or a lock has been released.
func (j *Judge) Release() { j.released = j.Now }

// Busy reports whether a robot may yet move with no further mission or event.
func (j *Judge) Busy() bool {
	now := j.Now
	some := func(f func(*Robot) bool) bool { return slices.ContainsFunc(j.Robots, f) }
	ended := func(r *Robot) bool {
		return !r.Stranded() && now-r.ended < replanWait || r.TakesRoom && now-r.Moved < 2*replanWait
	}
	if some((*Robot).Stranded) && (j.released > 0 && now-j.released < replanWait || some(ended)) {
		return true
	}
	// A robot that is held for good keeps its space, and others would wait for that for ever.
	jam := some(func(r *Robot) bool { return r.heldForGood(now) && !r.TakesRoom }) &&
		!some(func(r *Robot) bool { return r.busy(now) && (!r.Waiting() || now-r.Moved < patience) })
	if jam {
		for _, r := range j.Robots {
			r.jammed = r.Waiting()
		}
	}
	return !jam && some(func(r *Robot) bool { return r.busy(now) })
}

// Results judges each robot. amend may correct an outcome by what the judge cannot hear, but
// a contact stands whatever it says.
func (j *Judge) Results(amend func(*Robot, *RobotResult)) (results []RobotResult) {
	for i, r := range j.Robots {
		result := r.result(j.Now, j.done)
		amend(r, &result)
		if result.Outcome == Timeout && !j.done {
			result.Reason = "the run was interrupted; " + result.Reason
		}
		if r.touched {
			result.Outcome, result.Reason = Collided, "touched something"
			j.describeContact(i, &result)
		}
		results = append(results, result)
	}
	return results
}

// describeContact tells of a robot's first contact, if the simulator has kept it.
func (j *Judge) describeContact(i int, result *RobotResult) {
	for _, c := range j.Contacts {
		other := int(c.Robot + c.Other - int32(i))
		if int(c.Robot) != i && int(c.Other) != i || other >= len(j.Robots) {
			continue
		}
		with := cmp.Or(c.Obstacle, "an obstacle")
		if other >= 0 {
			with = j.Robots[other].Name
		}
		result.Reason = fmt.Sprintf("touched %s at (%.1f, %.1f)", with, c.X, c.Y)
		result.Time = Round(j.TimeOf(c.Stamp).Seconds())
		return
	}
}
