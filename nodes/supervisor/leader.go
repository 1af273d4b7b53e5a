package supervisor

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
)

// leader is one term of making the decisions. Its core runs ahead of what is durable, so all of
// it is thrown away when the term ends.
type leader struct {
	*supervisor
	core    *coordinator.Coordinator // nil until it has been restored
	planner *admission.Planner
	// fleet and epoch are on all that robots are sent, and sequence counts the grants.
	fleet, epoch, sequence uint64
	submissions
	outbox
	// told is the obstacles that were last published, at a time.
	told   unmapped.Snapshot
	toldAt time.Duration

	// over tells the planner's goroutine that the term has ended.
	over atomic.Bool
	// superseded is until when a robot is believed to obey a later term.
	superseded time.Duration
}

func (s *supervisor) lead(term uint64) {
	ld := &leader{supervisor: s, fleet: s.state.fleet, epoch: term, planner: admission.NewPlanner(s.state.options.Options)}
	ld.requests, ld.slots = map[uint64]*request{}, map[uint64]slot{}
	s.leading = ld
	if ld.fleet == 0 {
		ld.fleet, ld.founding = s.node.Rand().Uint64()|1, true
	}
	ld.startOutbox()
	restore := s.state.restorer(ld.fleet)
	var core *coordinator.Coordinator
	var err error
	// A leader that fell silent while it restored a large fleet would be replaced, and so would the next.
	s.node.Work(func() time.Duration {
		core, err = restore()
		return 0
	}, func() {
		switch {
		case err != nil:
			s.node.Fail(fmt.Errorf("the state that the replicas agree on cannot be restored: %w. "+
				"Stop them all and move their journals away, to rebuild from the robots' reports", err))
		case s.leading == ld:
			ld.begin(core)
		}
	})
}

// begin tells a core that has been restored all that has come meanwhile.
func (ld *leader) begin(core *coordinator.Coordinator) {
	ld.core = core
	ld.relink()
	if ld.replica != nil {
		ld.node.Log().Info("leads the fleet", "term", ld.epoch, "robots", len(core.Robots()))
	}
	if ld.Leads != nil {
		ld.Leads(true)
	}
	if ld.floor != nil {
		core.SetWorld(ld.floor.World)
	}
	ld.restoreObstacles()
	for _, l := range slices.Clone(ld.roster) {
		ld.read(l)
	}
	for len(ld.calls) > 0 && ld.ready() {
		c := ld.calls[0]
		ld.calls = ld.calls[1:]
		c.run(ld)
	}
	ld.decide()
}

// leave ends the term. What has not been answered is for the next leader, if there can be one.
func (ld *leader) leave() {
	ld.resign()
	if trouble := ld.replica.Status().Trouble; !ld.shared && trouble != nil {
		for _, c := range slices.Concat(ld.calls, ld.unanswered()) {
			c.refuse(trouble.Error())
		}
	}
	ld.calls = nil
	for _, l := range ld.roster {
		l.session = session{}
	}
	ld.node.Log().Warn("leads the fleet no longer", "term", ld.epoch)
	if ld.Leads != nil {
		ld.Leads(false)
	}
}

// resign ends the term, if there is one, with no word to anybody.
func (s *supervisor) resign() {
	if s.leading != nil {
		s.leading.over.Store(true)
		s.leading = nil
	}
}

// ready reports whether the term goes on, and has its core.
func (ld *leader) ready() bool { return ld.leading == ld && ld.core != nil }

// step times something during which no other request is heard, until the result is called.
func (ld *leader) step(name string) (done func()) {
	if ld.Stepped == nil {
		return func() {}
	}
	start := time.Now()
	return func() { ld.Stepped(name, time.Since(start)) }
}

func (ld *leader) tick() {
	done := ld.step("tick")
	ld.shareObstacles()
	ld.core.Tick(ld.node.Elapsed())
	if splitBrain := ld.core.SplitBrain(); splitBrain != "" {
		ld.log.Error(splitBrain)
	}
	done()
	ld.decide()
}

// decide makes the decisions that are due, and has the robots told.
func (ld *leader) decide() {
	if !ld.ready() || !ld.node.Active() {
		return
	}
	done := ld.step("decide")
	if ld.Timed == nil {
		for ld.core.Decide() {
		}
	} else {
		for start := time.Now(); ld.core.Decide(); start = time.Now() {
			ld.Timed(time.Since(start))
		}
	}
	done()
	ld.plan()
	ld.flushSoon()
}

// plan sets the planner to work, if it is idle and there is a request.
func (ld *leader) plan() {
	done := ld.step("snapshot")
	job := ld.core.Job()
	done()
	if job == nil {
		return
	}
	var proposal *admission.Proposal
	var took time.Duration
	stop := func() bool { return ld.over.Load() || ld.node.Interrupted() }
	ld.node.Work(func() time.Duration {
		start := time.Now()
		proposal = ld.planner.Plan(&job.Snapshot, &job.Request, stop)
		took = time.Since(start)
		return proposal.Cost + ld.slowdown
	}, func() {
		if stop() {
			return
		}
		if proposal.Rejected != nil {
			ld.log.Warn("planned the slow way, since the checker has rejected the schedule", "error", proposal.Rejected)
		}
		done := ld.step("commit")
		used := ld.core.Commit(proposal)
		done()
		if ld.Planned != nil {
			ld.Planned(Planning{Request: &job.Request, Cost: proposal.Cost, Took: took, Stale: !used})
		}
		ld.decide()
	})
}
