package armrun

import (
	"bufio"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/arm/mission"
	"github.com/switchyard-ros/switchyard/internal/csvtext"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/sim/puma"
	"github.com/switchyard-ros/switchyard/view"
)

// Result is the report of a run. Its figures come from the plant, and not from the controller.
type Result struct {
	OK       bool    `json:"ok"`
	SimTime  float64 `json:"sim_time"`
	WallTime float64 `json:"wall_time"`
	// PeakForce is the most newtons that the surface has felt.
	PeakForce float64 `json:"peak_force"`
	// Harm lists what fails a run whatever its goals have come to.
	Harm     []string     `json:"harm"`
	Goals    []GoalResult `json:"goals"`
	Switches []Switch     `json:"switches"`

	Record *view.ArmRun `json:"-"`
}

// Outcomes of a goal besides those of a mission.
const (
	Missed  = "missed" // the controller has said done, and the plant disagrees
	Timeout = "timeout"
)

// GoalResult is how one goal has gone.
type GoalResult struct {
	Name    string  `json:"name"`
	Kind    string  `json:"kind"`
	Outcome string  `json:"outcome"`
	Reason  string  `json:"reason"`
	Start   float64 `json:"start"`
	End     float64 `json:"end"`
	// Error is the distance left to the target, in metres; for joints, in radians.
	Error float64 `json:"error"`
	// ForceError is the root mean square of the force's error under CHP or CHE, in newtons.
	ForceError float64 `json:"force_error"`

	squares, samples float64
}

// Switch is a change of the law that commands the arm.
type Switch struct {
	Time  float64 `json:"time"`
	From  string  `json:"from"`
	To    string  `json:"to"`
	Event string  `json:"event"`
	// Jump is the largest change of a motor's torque from the old law's last cycle to the
	// new one's first, and Wake the largest from cycle to cycle in the next 20 ms. Both are in N·m.
	Jump float64 `json:"jump"`
	Wake float64 `json:"wake"`
}

// judge takes only the names of laws and events from the controller.
type judge struct {
	Result
	file  *File
	plan  *mission.Mission
	trace *bufio.Writer // or nil

	truth      puma.Arm
	law, event string // as last announced
	applied    string // the law of the last step's torque
	follow     int    // the task that follows a surface, or -1
	hitStop    bool
}

func newJudge(f *File, plan *mission.Mission, o Options) *judge {
	j := &judge{file: f, plan: plan, follow: -1, Result: Result{Harm: []string{}, Switches: []Switch{}}}
	for _, t := range plan.Tasks {
		j.Goals = append(j.Goals, GoalResult{Name: t.Name, Kind: t.Kind})
	}
	if o.Record {
		j.Record = &view.ArmRun{Title: f.Name, OnBase: f.Plant.Mount != nil, Surface: f.Plant.Surface != nil}
	}
	if o.Trace != nil {
		j.trace = bufio.NewWriter(o.Trace)
		// A bufio.Writer keeps its first error for Flush.
		_, _ = j.trace.WriteString("t,law,q1,q2,q3,q4,q5,q6,tau1,tau2,tau3,tau4,tau5,tau6,x,y,z,fx,fy,fz,mount_x,mount_y,theta\n")
	}
	return j
}

func (j *judge) listen(n *ros.Node) error {
	ros.Subscribe(n, "arm_manager/law", ros.LatchedQoS, func(m std_msgs.String) { j.law = m.Data })
	ros.Subscribe(n, "arm_manager/firings", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) {
		for _, firing := range m.Status {
			fields := map[string]string{}
			for _, kv := range firing.Values {
				fields[kv.Key] = kv.Value
			}
			n.Log().Info("fired " + firing.Name + ": " + firing.Message)
			switch fields["event"] {
			case "none":
				j.event = ""
			case "singular":
				j.event = fields["reason"] + " singularity"
			default:
				j.event = fields["event"]
			}
		}
	})
	return nil
}

func (j *judge) observe(now time.Duration, a *puma.Arm) {
	const wake = 0.021 // s
	j.SimTime = now.Seconds()
	law, step := j.law, 0.0
	if a.Braked {
		law = ""
	}
	for i, torque := range a.Torque {
		step = max(step, math.Abs(torque-j.truth.Torque[i]))
	}
	last := len(j.Switches) - 1
	if law != j.applied && law != "" && j.applied != "" {
		j.Switches = append(j.Switches, Switch{Time: j.SimTime, From: j.applied, To: law, Event: j.event, Jump: step})
	} else if last >= 0 && j.SimTime < j.Switches[last].Time+wake {
		j.Switches[last].Wake = max(j.Switches[last].Wake, step)
	}
	j.truth, j.applied = *a, law
	j.PeakForce, j.hitStop = max(j.PeakForce, r3.Norm(a.Force)), j.hitStop || a.AtStop

	wanted := math.NaN()
	if j.follow >= 0 && (law == arm.CHP || law == arm.CHE) {
		t, g := &j.plan.Tasks[j.follow], &j.Goals[j.follow]
		wanted = t.Force
		if last := len(j.Switches) - 1; last >= 0 && j.SimTime > j.Switches[last].Time+0.3 { // once the force has been built up
			e := r3.Dot(a.Force, j.press(t)) + wanted
			g.squares, g.samples = g.squares+e*e, g.samples+1
			g.ForceError = math.Sqrt(g.squares / g.samples)
		}
	}
	j.write(wanted)
}

// frame returns the frame of a task's target, in the world.
func (j *judge) frame(t *mission.Task) *puma.Frame {
	if t.Frame == arm.FrameArm {
		return &j.truth.Frames[0]
	}
	return &puma.Frame{X: r3.Vec{X: 1}, Y: r3.Vec{Y: 1}, Z: r3.Vec{Z: 1}}
}

func (j *judge) press(t *mission.Task) r3.Vec { return j.frame(t).Out(r3.Unit(arm.Vec(t.Press))) }

func (j *judge) changed(task int) {
	t, g := &j.plan.Tasks[task], &j.Goals[task]
	if j.plan.Statuses[task].Outcome == mission.Running {
		g.Start = j.SimTime
		if t.Kind == arm.KindFollow {
			j.follow = task
		}
		return
	}
	g.End = j.SimTime
	if task == j.follow {
		j.follow = -1
	}
	g.Error, g.Reason = j.measure(t)
	if j.plan.Statuses[task].Outcome == mission.Done && g.Reason != "" {
		g.Outcome = Missed
	}
}

// measure returns how far the plant is from a task's target, and why that will not do.
func (j *judge) measure(t *mission.Task) (distance float64, miss string) {
	a, tolerance := &j.truth, 0.002
	switch t.Kind {
	case arm.KindJoints:
		for i, q := range t.Target {
			distance = max(distance, math.Abs(q-a.Angle[i]))
		}
	case arm.KindDrive:
		at := r3.Sub(a.Frames[0].Origin, a.Frames[0].Out(*j.file.Plant.Mount))
		distance, tolerance = math.Hypot(at.X-t.Target[0], at.Y-t.Target[1]), 0.03
	case arm.KindTouch:
	default:
		frame := j.frame(t)
		off := r3.Sub(r3.Add(frame.Origin, frame.Out(arm.Vec(t.Target))), a.Tip)
		switch t.Kind {
		case arm.KindFollow:
			off = r3.Sub(off, r3.Scale(r3.Dot(off, j.press(t)), j.press(t)))
		case arm.KindCarry:
			tolerance = 0.02
		}
		distance = r3.Norm(off)
		if len(t.RPY) > 0 && turned(frame, t.RPY, &a.Frames[6]) > 10*tolerance {
			miss = "the tool is not turned as asked"
		}
	}
	if distance > tolerance {
		miss = fmt.Sprintf("it ended %.4f from its target", distance)
	} else if (t.Kind == arm.KindTouch || t.Kind == arm.KindFollow) && a.Force == (r3.Vec{}) {
		miss = "the tool does not touch the surface"
	}
	return distance, miss
}

// turned returns about the angle between the tool and a roll, pitch and yaw in a frame.
func turned(frame *puma.Frame, rpy []float64, tool *puma.Frame) float64 {
	off := func(axis, actual r3.Vec) float64 {
		axis = r3.Rotate(r3.Rotate(r3.Rotate(axis, rpy[0], r3.Vec{X: 1}), rpy[1], r3.Vec{Y: 1}), rpy[2], r3.Vec{Z: 1})
		return r3.Norm(r3.Sub(frame.Out(axis), actual))
	}
	return max(off(r3.Vec{X: 1}, tool.X), off(r3.Vec{Z: 1}, tool.Z))
}

func (j *judge) write(wanted float64) {
	a := &j.truth
	if j.trace != nil {
		row := fmt.Appendf(j.trace.AvailableBuffer(), "%.3f,%s", j.SimTime, csvtext.Field(j.applied))
		rest := []float64{a.Tip.X, a.Tip.Y, a.Tip.Z, a.Force.X, a.Force.Y, a.Force.Z, a.Mount.Origin.X, a.Mount.Origin.Y, a.Mount.Heading}
		for _, x := range slices.Concat(a.Angle[:], a.Torque[:], rest) {
			row = strconv.AppendFloat(append(row, ','), x, 'f', 6, 64)
		}
		_, _ = j.trace.Write(append(row, '\n'))
	}
	if j.Record != nil {
		s := view.ArmSample{Time: j.SimTime, Law: j.applied, Angle: a.Angle, Torque: a.Torque, Factors: arm.Factors(a.Angle), Force: r3.Norm(a.Force), Wanted: wanted}
		s.Joints = [5]r3.Vec{a.Frames[0].Origin, a.Frames[2].Origin, a.Frames[3].Origin, a.Frames[6].Origin, a.Tip}
		j.Record.Add(s)
	}
}

func (j *judge) finish() (r *Result, err error) {
	if j.PeakForce > j.file.MaxForce {
		j.Harm = append(j.Harm, fmt.Sprintf("the force on the surface rose to %.0f N, over the max_force of %g N", j.PeakForce, j.file.MaxForce))
	}
	if j.hitStop {
		j.Harm = append(j.Harm, "a joint ran into its stop")
	}
	j.OK = len(j.Harm) == 0
	for i, s := range j.plan.Statuses {
		switch g := &j.Goals[i]; {
		case s.Outcome == mission.Running:
			g.Error, _ = j.measure(&j.plan.Tasks[i])
			g.Outcome, g.End, g.Reason = Timeout, j.SimTime, "the run ended first"
		case s.Outcome == mission.Waiting:
			g.Outcome, g.Reason = Timeout, "the run ended before it began"
		case g.Outcome != Missed:
			g.Outcome, g.Reason = string(s.Outcome), s.Reason
		}
		j.OK = j.OK && j.Goals[i].Outcome == string(mission.Done)
	}
	if j.Record != nil {
		for _, s := range j.Switches {
			if strings.HasSuffix(s.Event, "singularity") || s.Event == "fault" {
				j.Record.Events = append(j.Record.Events, view.ArmEvent{Time: s.Time, Name: s.Event})
			}
		}
		j.Record.Summary = fmt.Sprintf("%d of %d goals done  ·  %.1f s  ·  peak force %.0f N", j.Done(), len(j.Goals), j.SimTime, j.PeakForce)
	}
	if j.trace != nil {
		err = j.trace.Flush()
	}
	return &j.Result, err
}

// Done counts the goals that were achieved.
func (r *Result) Done() (count int) {
	for _, g := range r.Goals {
		if g.Outcome == string(mission.Done) {
			count++
		}
	}
	return count
}
