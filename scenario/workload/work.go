package workload

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/scenario/judge"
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

// Result is what robots got done of a scenario's work.
type Result struct {
	Duration float64 `json:"duration"` // s
	// Goals were drawn and reached within the duration, by ground truth.
	Goals        int     `json:"goals"`
	GoalsPerHour float64 `json:"goals_per_hour"`
	// SettledGoalsPerHour is that of the second half, which leaves out the start with its empty floor.
	SettledGoalsPerHour float64 `json:"settled_goals_per_hour"`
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

// shift is the account of a scenario's work.
type shift struct {
	*spec.Work
	workers []*worker
	result  Result
	longest time.Duration
	settled int // goals, in the second half
}

type worker struct {
	*judge.Robot
	rng    *rand.Rand
	wanted *spec.Mission // drawn, and neither reached nor replaced
	drawn  time.Duration
	tries  int
	due    time.Duration // of its next draw or try
	quit   bool          // since a goal was given up
	goals  int
	free   time.Duration // when it last did not wait
}

// newShift returns nil for a scenario with no work.
func newShift(s *spec.Scenario, robots []*judge.Robot) *shift {
	if s.Work == nil {
		return nil
	}
	sh := &shift{Work: s.Work}
	for i, r := range robots {
		if r.Works {
			sh.workers = append(sh.workers, &worker{Robot: r, rng: rand.New(rand.NewPCG(uint64(s.Seed), uint64(i)<<32|0x776f726b))})
		}
	}
	return sh
}

// unadmitted reports whether the worker has a goal that it is not yet driving to.
func (w *worker) unadmitted() bool { return w.wanted != nil && w.Admitted != w.wanted }

// work counts what has been done, and submits the goals that are due.
func (p *Player) work() {
	sh := p.shift
	if sh == nil {
		return
	}
	var due []Mission
	for _, w := range sh.workers {
		sh.clock(p.judge.Now, w)
		if w.wanted != nil && w.Admitted == w.wanted && w.Finished() {
			w.wanted = nil
			if p.judge.Now <= sh.Duration {
				w.goals++
			}
			if sh.Duration/2 < p.judge.Now && p.judge.Now <= sh.Duration {
				sh.settled++
			}
		}
		if p.Submitter.Pending(w.Robot) || w.quit || p.judge.Now < w.due {
			continue
		}
		if !w.Finished() {
			if w.unadmitted() {
				w.wanted = nil // An event has given it another mission, or has stopped it.
			}
			continue
		}
		switch {
		case w.wanted != nil && p.judge.Now-w.drawn >= giveUpAfter:
			w.wanted, w.quit = nil, true
			continue
		case w.wanted != nil:
			sh.result.Retries++
		case p.judge.Now >= sh.Duration:
			continue
		default:
			w.wanted, w.drawn, w.tries = p.draw(w), p.judge.Now, 0
		}
		// Chance decides who gets a station first, and keeps refused goals from coming together again.
		w.due = p.judge.Now + time.Duration((0.5+w.rng.Float64())*float64(min(firstRetry<<min(w.tries, 8), slowestTry)))
		if w.wanted != nil {
			w.tries++
			due = append(due, Mission{w.Robot, w.wanted})
		}
	}
	p.give(due)
}

// clock times a worker's wait.
func (sh *shift) clock(now time.Duration, w *worker) {
	if w.wanted != nil && !w.unadmitted() {
		w.due = 0
	}
	if w.Moved == now || !w.unadmitted() && (w.Finished() || !w.Waiting()) {
		w.free = now
	} else if now-w.free > sh.longest {
		sh.longest = now - w.free
		sh.result.LongestWaitRobot = w.Name
		sh.result.LongestWaitReason = cmp.Or(w.Refusal, w.Status.Standing.Reason, "waits to be admitted by the supervisor")
	}
}

// draw returns a mission to a goal that nobody else is bound for, or nil if it finds none.
func (p *Player) draw(w *worker) *spec.Mission {
	const tries = 20
	for range tries {
		var goal spec.Goal
		switch {
		case len(w.Stations) > 0:
			goal = w.Stations[w.rng.IntN(len(w.Stations))]
		case len(w.Places) > 0:
			goal = spec.Goal{Point: w.Places[w.rng.IntN(len(w.Places))], Dwell: p.shift.Dwell}
		default:
			return nil
		}
		near := func(r *judge.Robot, at r2.Vec) bool {
			return geom.Distance(at, goal.Point) < w.Radius+w.Margin+w.PoseError+r.Radius+r.Margin+r.PoseError
		}
		bound := func(other *worker) bool { return other.wanted != nil && near(other.Robot, other.wanted.Goals[0].Point) }
		stays := func(r *judge.Robot) bool {
			if r.Admitted != nil && r.Underway() && !r.Finished() {
				return near(r, r.Goal())
			}
			movable := r.Finished() && p.judge.Scenario.Supervisor.MakeWay && !r.StaysPut
			return (r == w.Robot || !movable) && near(r, r.Pose.Point())
		}
		if !slices.ContainsFunc(p.shift.workers, bound) && !slices.ContainsFunc(p.judge.Robots, stays) {
			return &spec.Mission{Goals: []spec.Goal{goal}}
		}
	}
	return nil
}

// busy reports whether a goal may yet be submitted.
func (sh *shift) busy(now time.Duration) bool {
	return sh != nil && slices.ContainsFunc(sh.workers, func(w *worker) bool {
		return w.Finished() && !w.quit && (now < sh.Duration || w.unadmitted())
	})
}

func (sh *shift) report(now time.Duration) *Result {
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
		result.GoalsPerHour = judge.Round(float64(result.Goals) / worked.Hours())
	}
	if half := sh.Duration / 2; worked > half {
		result.SettledGoalsPerHour = judge.Round(float64(sh.settled) / (worked - half).Hours())
	}
	result.Duration, result.LongestWait = judge.Round(worked.Seconds()), judge.Round(sh.longest.Seconds())
	return &result
}
