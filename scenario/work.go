package scenario

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A goal that is refused is not drawn anew, which would leave the hard ones undone. It is
// submitted again, at growing intervals, until it is given up.
const (
	firstRetry  = time.Second
	slowestTry  = 8 * time.Second
	giveUpAfter = 5 * time.Minute
)

// WorkResult is what robots got done of a scenario's work.
type WorkResult struct {
	Duration float64 `json:"duration"` // s
	// Goals were drawn and reached within the duration, by ground truth.
	Goals        int     `json:"goals"`
	GoalsPerHour float64 `json:"goals_per_hour"`
	// FewestGoals is the least that any one robot reached.
	FewestGoals int `json:"fewest_goals"`
	// Retries counts the times that a goal was submitted again after a refusal.
	Retries int `json:"retries"`
	// LongestWait is how many seconds on end a robot that had a goal stood for want of a
	// grant or of admission.
	LongestWait       float64 `json:"longest_wait"`
	LongestWaitRobot  string  `json:"longest_wait_robot"`
	LongestWaitReason string  `json:"longest_wait_reason"`
}

// shift is the director's account of a scenario's work.
type shift struct {
	*spec.Work
	workers []*worker
	result  WorkResult
	longest time.Duration
}

type worker struct {
	*robot
	rng   *rand.Rand
	task  *spec.Mission // drawn, and neither reached nor replaced
	drawn time.Duration
	tries int
	due   time.Duration // of its next draw or try
	quit  bool          // since a goal was given up
	goals int
	free  time.Duration // when it last did not wait
}

// newShift returns nil for a scenario with no work.
func newShift(s *spec.Scenario, robots []*robot) *shift {
	if s.Work == nil {
		return nil
	}
	sh := &shift{Work: s.Work}
	for i, r := range robots {
		if r.Works {
			sh.workers = append(sh.workers, &worker{robot: r, rng: rand.New(rand.NewPCG(uint64(s.Seed), uint64(i)<<32|0x776f726b))})
		}
	}
	return sh
}

// unadmitted reports whether the worker has a goal that it is not yet driving to.
func (w *worker) unadmitted() bool { return w.task != nil && w.mission != w.task }

// work counts what has been done, and submits the goals that are due.
func (d *Director) work() {
	sh := d.shift
	if sh == nil {
		return
	}
	var due []*robot
	var tasks []*spec.Mission
	for _, w := range sh.workers {
		sh.clock(d.now, w)
		if w.task != nil && w.mission == w.task && w.finished() {
			w.task = nil
			if d.now <= sh.Duration {
				w.goals++
			}
		}
		if w.asking > 0 || w.quit || d.now < w.due {
			continue
		}
		if !w.finished() {
			if w.unadmitted() {
				w.task = nil // An event has given it another mission, or has stopped it.
			}
			continue
		}
		switch {
		case w.task != nil && d.now-w.drawn >= giveUpAfter:
			w.task, w.quit = nil, true
			continue
		case w.task != nil:
			sh.result.Retries++
		case d.now >= sh.Duration:
			continue
		default:
			w.task, w.drawn, w.tries = d.draw(w), d.now, 0
		}
		// Chance decides who gets a station first, and keeps refused goals from coming together again.
		w.due = d.now + time.Duration((0.5+w.rng.Float64())*float64(min(firstRetry<<min(w.tries, 8), slowestTry)))
		if w.task != nil {
			w.tries++
			due, tasks = append(due, w.robot), append(tasks, w.task)
		}
	}
	d.give(due, func(i int) *spec.Mission { return tasks[i] })
}

// clock times a worker's wait.
func (sh *shift) clock(now time.Duration, w *worker) {
	if w.task != nil && !w.unadmitted() {
		w.due = 0
	}
	if w.moved == now || !w.unadmitted() && (w.finished() || !w.waiting()) {
		w.free = now
	} else if now-w.free > sh.longest {
		sh.longest = now - w.free
		sh.result.LongestWaitRobot = w.Name
		sh.result.LongestWaitReason = cmp.Or(w.refusal, w.status.Standing.Reason, "waits to be admitted by the supervisor")
	}
}

// draw returns a mission to a goal that nobody else is bound for, or nil if it finds none.
func (d *Director) draw(w *worker) *spec.Mission {
	const tries = 20
	for range tries {
		var goal spec.Goal
		switch {
		case len(w.Stations) > 0:
			goal = w.Stations[w.rng.IntN(len(w.Stations))]
		case len(w.Places) > 0:
			goal = spec.Goal{Point: w.Places[w.rng.IntN(len(w.Places))], Dwell: d.shift.Dwell}
		default:
			return nil
		}
		near := func(r *robot, p r2.Vec) bool {
			return geom.Distance(p, goal.Point) < w.Radius+w.Margin+w.PoseError+r.Radius+r.Margin+r.PoseError
		}
		bound := func(other *worker) bool { return other.task != nil && near(other.robot, other.task.Goals[0].Point) }
		stays := func(r *robot) bool {
			if r.mission != nil && r.underway() && !r.finished() {
				return near(r, r.goal())
			}
			movable := r.finished() && d.scenario.Supervisor.MakeWay && !r.StaysPut
			return (r == w.robot || !movable) && near(r, r.pose.Point())
		}
		if !slices.ContainsFunc(d.shift.workers, bound) && !slices.ContainsFunc(d.robots, stays) {
			return &spec.Mission{Goals: []spec.Goal{goal}}
		}
	}
	return nil
}

// busy reports whether a goal may yet be submitted.
func (sh *shift) busy(now time.Duration) bool {
	return sh != nil && slices.ContainsFunc(sh.workers, func(w *worker) bool {
		return w.finished() && !w.quit && (now < sh.Duration || w.unadmitted())
	})
}

func (sh *shift) report(now time.Duration) *WorkResult {
	if sh == nil {
		return nil
	}
	result, worked := sh.result, min(now, sh.Duration)
	for i, w := range sh.workers {
		result.Goals += w.goals
		if i == 0 || w.goals < result.FewestGoals {
			result.FewestGoals = w.goals
		}
	}
	if worked > 0 {
		result.GoalsPerHour = round(float64(result.Goals) / worked.Hours())
	}
	result.Duration, result.LongestWait = round(worked.Seconds()), round(sh.longest.Seconds())
	return &result
}

// arrival is what the director knows of a robot's last arrival. The supervisor may move the
// robot afterwards, to make way.
type arrival struct {
	reached   uint64 // the number of the mission
	reachedAt time.Duration
	vacated   string // in words, if it has since left its place for good
}

// noteArrival checks the follower's word against ground truth.
func (r *robot) noteArrival() {
	s := &r.status.Standing
	if r.mission == nil || s.Mission != r.number {
		return
	}
	if r.reached != r.number && wire.Done(s) && geom.Distance(r.pose.Point(), r.goal()) <= r.GoalTolerance {
		r.arrival = arrival{reached: r.number, reachedAt: r.ended}
	}
	if s.Code == string(protocol.Vacated) {
		r.vacated = s.Reason
	}
}

// finished reports whether the robot has done its last mission, and has not been stopped since.
func (r *robot) finished() bool {
	progress := r.status.Standing.Progress
	return r.mission != nil && r.reached == r.number && progress != switchyard_msgs.StandingCancelled && progress != switchyard_msgs.StandingFailed
}
