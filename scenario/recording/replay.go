package recording

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/view/replay"
)

// filming copies what the judge sees into a replay. A nil one does nothing.
type filming struct {
	*replay.Recording
	judge    *judge.Judge
	robots   []filmed
	numbers  map[string]int // of robots, by name
	contacts int
	full     bool
	logged   []rcl_interfaces.Log // since the last step
}

type filmed struct {
	*replay.Robot
	route  uint64
	absent bool
}

func film(n *ros.Node, j *judge.Judge) *filming {
	s := j.Scenario
	f := &filming{Recording: replay.New(filepath.Base(s.File), s.World, s.Obstacles), judge: j, numbers: map[string]int{}}
	for i, r := range j.Robots {
		f.robots = append(f.robots, filmed{Robot: f.Add(r.Name, r.Radius)})
		f.numbers[r.Name] = i
		f.robots[i].Move(r.Pose)
	}
	ros.Subscribe(n, "/rosout", ros.SensorDataQoS.WithDepth(1000+10*len(j.Robots)), func(m rcl_interfaces.Log) {
		if j.Running() && !f.full && m.Level >= rcl_interfaces.LogInfo {
			f.logged = append(f.logged, m)
		}
	})
	return f
}

func (f *filming) step(truth *switchyard_msgs.GroundTruth) {
	if f == nil || f.full {
		return
	}
	j := f.judge
	f.settle()
	f.full = !f.Step(j.Now)
	if f.full {
		return
	}
	for i, r := range j.Robots {
		f.robots[i].Move(r.Pose)
		f.robots[i].absent = i < len(truth.OnFloor) && !truth.OnFloor[i]
	}
	for ; f.contacts < len(j.Contacts); f.contacts++ {
		f.Contact(r2.Vec{X: j.Contacts[f.contacts].X, Y: j.Contacts[f.contacts].Y})
	}
}

// settle notes what the nodes have made of the last step.
func (f *filming) settle() {
	f.tell()
	for i, r := range f.judge.Robots {
		b := &f.robots[i]
		if b.absent && !r.Waiting() {
			b.Do(replay.Activity{Kind: replay.Absent, Text: "is off the floor", For: replay.Nobody})
		} else if !f.asking(r) {
			b.Do(f.activity(r))
		}
		if b.route != r.RouteNumber {
			b.route = r.RouteNumber
			b.Follow(&r.Route)
		}
		if r.Status.Route == b.route {
			b.Hold(int(r.Status.Released), int(r.Status.Granted))
		}
		if r.Assignment != nil && len(r.Assignment.Goals) > 0 {
			b.Aim(r.Assignment.Goals[0].Point)
		} else if r.Admitted != nil && r.Admitted.Laps == 0 {
			b.Aim(r.Goal())
		}
	}
}

// asking reports whether a robot has only just asked for a grant, which is no wait yet.
func (f *filming) asking(r *judge.Robot) bool {
	return r.Waiting() && r.Status.Standing.Cause == switchyard_msgs.StandingNotWaiting && f.judge.Now-r.Since < time.Second/4
}

// tell puts the nodes' log on the timeline, but for what the robots' activities say already.
func (f *filming) tell() {
	for _, m := range f.logged {
		text, robot := m.Msg, f.subject(&m)
		if !slices.Contains([]string{"director", "faults", "simulator", assembly.Supervisor}, m.Name) {
			text = m.Name + ": " + text
		}
		if robot != replay.Nobody {
			r := f.judge.Robots[robot]
			if m.Name == "director" && strings.HasPrefix(text, r.Name+" waits ") || strings.HasPrefix(m.Msg, r.Name+" joined the fleet") {
				continue
			}
			if node, own := strings.CutPrefix(m.Name, r.Namespace+"."); own {
				text = r.Name + " " + node + ": " + m.Msg
			}
		}
		f.Event(max(0, f.judge.TimeOf(m.Stamp)), robot, m.Level >= rcl_interfaces.LogWarn, text)
	}
	f.logged = f.logged[:0]
}

// subject returns the robot whose node logged a line, or else the first that the line names.
func (f *filming) subject(m *rcl_interfaces.Log) int {
	namespace, _, _ := strings.Cut(m.Name, ".")
	if r := f.judge.InNamespace(namespace); r != nil {
		return f.numbers[r.Name]
	}
	// A line starts with its robot's name, or has it after "for". Names may have spaces.
	_, rest, _ := strings.Cut(m.Msg, " for ")
	for _, text := range []string{m.Msg, rest} {
		found := replay.Nobody
		for end, letter := range text + " " {
			if letter != ' ' && letter != ':' {
				continue
			}
			if i, ok := f.numbers[text[:end]]; ok {
				found = i
			}
		}
		if found != replay.Nobody {
			return found
		}
	}
	return replay.Nobody
}

func (f *filming) activity(r *judge.Robot) replay.Activity {
	a := replay.Activity{Kind: replay.Driving, Text: "drives", For: replay.Nobody}
	standing, still := &r.Status.Standing, f.judge.Now-r.Moved > time.Second/2
	switch phase := r.Status.Phase; {
	case r.Latched:
		a.Kind, a.Text = replay.Stopped, "is held by an emergency stop"
	case r.Assignment != nil && r.Assignment.Arrived, r.Assignment == nil && standing.Progress == switchyard_msgs.StandingDone && r.Refusal == "":
		a.Kind, a.Text = replay.Arrived, "has arrived"
	case r.Waiting() && standing.Reason != "":
		a.Kind, a.Text = replay.Waiting, standing.Reason
		if other, ok := f.numbers[standing.WaitsFor]; ok {
			a.For = other
		}
	case r.Restraint != "" && still:
		a.Kind, a.Text = replay.Waiting, r.Restraint
	case r.Dwelling():
		a.Kind, a.Text = replay.Standing, "dwells at a goal"
	case !r.Routed():
		client, state := r.Commander()
		a.Text = "is driven by " + cmp.Or(client, "no client")
		if state != "" {
			a.Text += ": " + state
		}
		if still {
			a.Kind = replay.Standing
		}
	case r.Refusal != "" && !r.Underway():
		a.Kind, a.Text = replay.Stopped, "was refused: "+r.Refusal
	case standing.Progress == switchyard_msgs.StandingCancelled || standing.Progress == switchyard_msgs.StandingFailed:
		a.Kind, a.Text = replay.Stopped, "has no mission: "+standing.Reason
	case phase != switchyard_msgs.StatusDriving && phase != switchyard_msgs.StatusTurning:
		a.Kind, a.Text = replay.Standing, cmp.Or(standing.Reason, "stands")
	case f.judge.Now-max(r.Moved, r.Since) > time.Second:
		a.Kind, a.Text = replay.Stopped, "is told to drive, but does not move"
	}
	return a
}

func (f *filming) end(results []judge.RobotResult) *replay.Recording {
	if f == nil {
		return nil
	}
	if !f.full {
		f.settle()
	}
	for i, r := range results {
		outcome := fmt.Sprintf("%s at %.1f s, after %.1f m", r.Outcome, r.Time, r.Distance)
		if r.Reason != "" {
			outcome += ": " + r.Reason
		}
		f.robots[i].End(outcome)
	}
	return f.Recording
}
