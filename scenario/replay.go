package scenario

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
	"github.com/switchyard-ros/switchyard/view/replay"
)

// filming copies what the director sees into a replay. A nil one does nothing.
type filming struct {
	*replay.Recording
	director *Director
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

func (d *Director) film() *filming {
	if !d.options.Replay {
		return nil
	}
	s := d.scenario
	f := &filming{Recording: replay.New(filepath.Base(s.File), s.World, s.Obstacles), director: d, numbers: map[string]int{}}
	for i, r := range d.robots {
		f.robots, f.numbers[r.Name] = append(f.robots, filmed{Robot: f.Add(r.Name, r.Radius)}), i
		f.robots[i].Move(r.pose)
	}
	ros.Subscribe(d.node, "/rosout", ros.SensorDataQoS.WithDepth(1000+10*len(d.robots)), func(m rcl_interfaces.Log) {
		if d.started && !d.done && !f.full && m.Level >= rcl_interfaces.LogInfo {
			f.logged = append(f.logged, m)
		}
	})
	return f
}

func (f *filming) step(truth *switchyard_msgs.GroundTruth) {
	if f == nil || f.full {
		return
	}
	d := f.director
	f.settle()
	f.full = !f.Step(d.now)
	if f.full {
		return
	}
	for i, r := range d.robots {
		f.robots[i].Move(r.pose)
		f.robots[i].absent = i < len(truth.OnFloor) && !truth.OnFloor[i]
	}
	for ; f.contacts < len(d.contacts); f.contacts++ {
		f.Contact(r2.Vec{X: d.contacts[f.contacts].X, Y: d.contacts[f.contacts].Y})
	}
}

// settle notes what the nodes have made of the last step.
func (f *filming) settle() {
	f.tell()
	for i, r := range f.director.robots {
		b := &f.robots[i]
		if b.absent && !r.waiting() {
			b.Do(replay.Activity{Kind: replay.Absent, Text: "is off the floor", For: replay.Nobody})
		} else if !f.asking(r) {
			b.Do(f.activity(r))
		}
		if b.route != r.routes {
			b.route = r.routes
			b.Follow(&r.route)
		}
		if r.status.Route == b.route {
			b.Hold(int(r.status.Released), int(r.status.Granted))
		}
		if r.errand != nil && len(r.errand.goals) > 0 {
			b.Aim(r.errand.goals[0].Point)
		} else if r.mission != nil && r.mission.Laps == 0 {
			b.Aim(r.goal())
		}
	}
}

// asking reports whether a robot has only just asked for a grant, which is no wait yet.
func (f *filming) asking(r *robot) bool {
	return r.waiting() && r.status.Standing.Cause == switchyard_msgs.StandingNotWaiting && f.director.now-r.since < time.Second/4
}

// tell puts the nodes' log on the timeline, but for what the robots' activities say already.
func (f *filming) tell() {
	for _, m := range f.logged {
		text, robot := m.Msg, f.subject(&m)
		if !slices.Contains([]string{"director", "faults", "simulator", supervisorName}, m.Name) {
			text = m.Name + ": " + text
		}
		if robot != replay.Nobody {
			r := f.director.robots[robot]
			if m.Name == "director" && strings.HasPrefix(text, r.Name+" waits ") || strings.HasPrefix(m.Msg, r.Name+" joined the fleet") {
				continue
			}
			if node, own := strings.CutPrefix(m.Name, r.Namespace+"."); own {
				text = r.Name + " " + node + ": " + m.Msg
			}
		}
		f.Event(max(0, ros.TimeOf(m.Stamp).Sub(f.director.origin)), robot, m.Level >= rcl_interfaces.LogWarn, text)
	}
	f.logged = f.logged[:0]
}

// subject returns the robot whose node logged a line, or else the first that the line names.
func (f *filming) subject(m *rcl_interfaces.Log) int {
	namespace, _, _ := strings.Cut(m.Name, ".")
	if r := f.director.byNamespace[namespace]; r != nil {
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

func (f *filming) activity(r *robot) replay.Activity {
	a := replay.Activity{Kind: replay.Driving, Text: "drives", For: replay.Nobody}
	standing, still := &r.status.Standing, f.director.now-r.moved > time.Second/2
	switch phase := r.status.Phase; {
	case r.latched:
		a.Kind, a.Text = replay.Stopped, "is held by an emergency stop"
	case r.errand != nil && r.errand.arrived, r.errand == nil && standing.Progress == switchyard_msgs.StandingDone && r.refusal == "":
		a.Kind, a.Text = replay.Arrived, "has arrived"
	case r.waiting() && standing.Reason != "":
		a.Kind, a.Text = replay.Waiting, standing.Reason
		if other, ok := f.numbers[standing.WaitsFor]; ok {
			a.For = other
		}
	case r.held != "" && still:
		a.Kind, a.Text = replay.Waiting, r.held
	case r.dwelling():
		a.Kind, a.Text = replay.Standing, "dwells at a goal"
	case r.contest != nil:
		a.Text = "is driven by " + cmp.Or(r.contest.winner, "no client")
		if r.contest.state != "" {
			a.Text += ": " + r.contest.state
		}
		if still {
			a.Kind = replay.Standing
		}
	case r.refusal != "" && !r.underway():
		a.Kind, a.Text = replay.Stopped, "was refused: "+r.refusal
	case standing.Progress == switchyard_msgs.StandingCancelled || standing.Progress == switchyard_msgs.StandingFailed:
		a.Kind, a.Text = replay.Stopped, "has no mission: "+standing.Reason
	case phase != switchyard_msgs.StatusDriving && phase != switchyard_msgs.StatusTurning:
		a.Kind, a.Text = replay.Standing, cmp.Or(standing.Reason, "stands")
	case f.director.now-max(r.moved, r.since) > time.Second:
		a.Kind, a.Text = replay.Stopped, "is told to drive, but does not move"
	}
	return a
}

func (f *filming) end(result *Result) *replay.Recording {
	if f == nil {
		return nil
	}
	if !f.full {
		f.settle()
	}
	for i, r := range result.Robots {
		outcome := fmt.Sprintf("%s at %.1f s, after %.1f m", r.Outcome, r.Time, r.Distance)
		if r.Reason != "" {
			outcome += ": " + r.Reason
		}
		f.robots[i].End(outcome)
	}
	return f.Recording
}
