package replica

import (
	"fmt"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
)

// drive calls raft, and does all that raft then asks for. Raft panics on a message that
// contradicts its log; it is then started afresh, with that message forgotten.
func (r *Replica) drive(call func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("raft refused a step: %v", p)
			if r.alone() {
				r.halt(err) // no peer is to blame, so it would happen again
			}
			r.Resign()
		}
	}()
	if err := call(); err != nil {
		return err
	}
	for r.raft != nil && r.raft.HasReady() {
		ready := r.raft.Ready()
		if err := r.carryOut(&ready); err != nil {
			r.Resign()
			return err
		}
		if r.raft != nil {
			r.raft.Advance(ready)
		}
	}
	if r.raft != nil && r.store.due(r.Slack) && r.applied.index > r.store.base.index {
		r.wrote(r.store.compact(r.applied, r.machine.Snapshot()))
	}
	return nil
}

// carryOut returns an error if ready is to be forgotten.
func (r *Replica) carryOut(ready *raft.Ready) error {
	// A leader may write while the others do (Ongaro's thesis, 10.2.1). They then have a
	// large record even if its write takes so long that they elect another.
	status := r.raft.BasicStatus()
	early := status.RaftState == raft.StateLeader && status.GetTerm() == r.store.hard.GetTerm()
	if early {
		r.send(ready.Messages)
	}
	if status.GetTerm() != r.store.hard.GetTerm() || status.GetVote() != r.store.hard.GetVote() || ready.SoftState != nil && status.Lead != raft.None {
		r.wait()
	}

	if snapshot := ready.Snapshot; !raft.IsEmptySnap(snapshot) {
		install, err := r.machine.Load(snapshot.GetData())
		if err != nil {
			return fmt.Errorf("its snapshot cannot be read: %w", err)
		}
		at := position{snapshot.GetMetadata().GetTerm(), snapshot.GetMetadata().GetIndex()}
		if !r.wrote(r.store.reset(at, snapshot.GetData(), status.HardState, ready.Entries)) {
			return nil
		}
		install()
		r.applied = at
	} else if !r.wrote(r.store.save(status.HardState, ready.Entries, ready.MustSync)) {
		return nil
	}

	if !early {
		r.send(ready.Messages)
	}
	for _, e := range ready.CommittedEntries {
		if err := r.apply(e); err != nil {
			r.halt(fmt.Errorf("journal %s: %w. %s", r.Disk.Name(), err, r.wayOut()))
			return nil
		}
	}
	for _, m := range ready.Messages {
		// If it is lost, the peer will refuse the entries that follow, and get another.
		if m.GetType() == raftpb.MsgSnap {
			r.raft.ReportSnapshot(m.GetTo(), raft.SnapshotFinish)
		}
	}
	return nil
}

func (r *Replica) apply(e *raftpb.Entry) error {
	if len(e.GetData()) > 0 { // each leader starts with an empty one
		if err := r.machine.Apply(e.GetData()); err != nil {
			return fmt.Errorf("record %d cannot be read: %w", e.GetIndex(), err)
		}
	}
	r.applied = position{e.GetTerm(), e.GetIndex()}
	return nil
}

// wrote takes the member out of the group if a write has failed, and reports whether all is well.
func (r *Replica) wrote(err error) bool {
	if err != nil {
		r.raft, r.failure = nil, fmt.Errorf("journal %s cannot be written, so this supervisor grants nothing until it can: %w", r.Disk.Name(), err)
	}
	return err == nil
}

func (r *Replica) halt(err error) { r.raft, r.failure, r.halted = nil, err, true }

// mend writes the whole journal anew, since after a failed sync nobody knows what a file holds.
func (r *Replica) mend() {
	if r.joining != nil || r.wrote(r.store.rewrite()) {
		r.failure = nil
		r.Resign()
	}
}
