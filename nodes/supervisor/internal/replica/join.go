package replica

import (
	"errors"
	"fmt"
	"strings"

	"go.etcd.io/raft/v3/raftpb"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/internal/pack"
)

// joining is the state of a member with no journal. It cannot know whether it is new, or
// has lost one in which it gave votes and acknowledged entries. Whoever got those still
// knows, so it takes no part until every other member has told it a term and a log.
//
// It then starts in a term above all of theirs, in which it cannot have voted, and which
// unseats a leader that counts on its lost entries. And it helps to elect nobody whose log
// is behind the best of theirs, which covers all that it can have acknowledged.
type joining struct {
	nonce   uint64 // keeps out answers from before the loss
	answers [MaxMembers]*answer
	// twinUntil is the tick until which another process is believed to have this one's name.
	twinUntil uint64
}

type answer struct {
	term  uint64
	log   position
	blank bool // it has no journal either, or has yet to fill a new one
}

// behind reports whether the member may have less than it had before it lost a journal.
func (r *Replica) behind() bool { return r.store.last().before(r.store.floor) }

func (r *Replica) ask() {
	if r.ticks%heartbeatTicks != 0 {
		return
	}
	// The first rounds give a twin time to speak.
	if r.ticks > 2*heartbeatTicks && r.hindrance() == nil {
		r.join()
		r.Resign()
		return
	}
	for _, name := range r.Members {
		r.post(name, false, switchyard_msgs.ConsensusQuestion, pack.Numbers(nil, r.joining.nonce))
	}
}

func (r *Replica) takeQuestion(sender string, data []byte) error {
	in := pack.Read(data)
	nonce := in.Number()
	if err := in.End(); err != nil || r.joining != nil && nonce == r.joining.nonce {
		return err
	}
	log := r.store.last()
	if r.behind() {
		log = r.store.floor
	}
	reply := pack.Flag(pack.Numbers(nil, nonce, r.store.hard.GetTerm(), log.term, log.index), r.joining != nil || r.behind())
	r.post(sender, false, switchyard_msgs.ConsensusAnswer, reply)
	return nil
}

func (r *Replica) takeAnswer(from uint64, data []byte) error {
	in := pack.Read(data)
	nonce, a := in.Number(), answer{in.Number(), position{in.Number(), in.Number()}, in.Flag()}
	switch j, err := r.joining, in.End(); {
	case err != nil || j == nil || nonce != j.nonce:
		return err
	case max(a.term, a.log.term, a.log.index) > farthest:
		return errors.New("its term or index is out of range")
	case from == r.id:
		j.twinUntil = r.ticks + slowTicks
	default:
		j.answers[from-1] = &a
	}
	return nil
}

// hindrance returns why the member cannot join yet.
func (r *Replica) hindrance() error {
	var silent []string
	blank, begun := 1, false
	for i, name := range r.Members {
		if a := r.joining.answers[i]; a != nil {
			begun = begun || origin.before(a.log)
			if a.blank {
				blank++
			}
		} else if name != r.Name {
			silent = append(silent, name)
		}
	}
	switch {
	case r.ticks < r.joining.twinUntil:
		return fmt.Errorf("another running supervisor is replica %s too; stop one of them", r.Name)
	case len(silent) > 0:
		return fmt.Errorf("it has no journal yet, and needs to hear once from every member; it waits for %s", strings.Join(silent, ", "))
	case begun && blank > len(r.Members)/2:
		return errors.New("most members have lost their journals, so the rest may not know of every grant; " +
			"stop all replicas, move the remaining journals away and start them again, to rebuild from the robots' reports")
	}
	return nil
}

// join writes the first journal.
func (r *Replica) join() {
	term := origin.term
	for _, a := range r.joining.answers {
		if a == nil {
			continue
		}
		term = max(term, a.term+1)
		if r.store.floor.before(a.log) {
			r.store.floor = a.log
		}
	}
	if r.wrote(r.store.reset(origin, nil, &raftpb.HardState{Term: &term, Commit: new(origin.index)}, nil)) {
		r.joining = nil
	}
}
