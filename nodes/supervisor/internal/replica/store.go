package replica

import (
	"errors"
	"math"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/switchyard-ros/switchyard/nodes/supervisor/internal/pack"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

// store is raft's log in memory. It takes nothing but the commit index before the journal
// has it. The journal's first frame is a base, and each of the others a step.
type store struct {
	*raft.MemoryStorage
	journal *journal.Journal
	name    string
	members []string
	// floor is the most that this member may have had before it lost a journal. It helps
	// to elect nobody who has less.
	floor    position
	base     position // of the snapshot
	snapshot []byte
	hard     *raftpb.HardState
}

// origin is where each log starts.
var origin = position{1, 1}

func (s *store) voters() *raftpb.ConfState {
	c := &raftpb.ConfState{}
	for i := range s.members {
		c.Voters = append(c.Voters, uint64(i+1))
	}
	return c
}

func (s *store) last() position {
	index, _ := s.LastIndex() // memory does not fail, and has its last entry
	term, _ := s.Term(index)
	return position{term, index}
}

// due reports whether the records have outgrown the snapshot.
func (s *store) due(slack int64) bool {
	size := int64(len(s.snapshot))
	return s.journal.Size() > size+max(size, slack)
}

// save appends a step. One that only moves the commit index need not be durable.
func (s *store) save(hard *raftpb.HardState, entries []*raftpb.Entry, durable bool) error {
	if durable {
		if err := s.journal.Append(encodeStep(hard, entries)); err != nil {
			return err
		}
	}
	return s.remember(hard, entries)
}

func (s *store) remember(hard *raftpb.HardState, entries []*raftpb.Entry) error {
	s.hard = hard
	return errors.Join(s.Append(entries), s.SetHardState(hard))
}

// reset puts a snapshot and the entries after it in place of the whole log.
func (s *store) reset(at position, snapshot []byte, hard *raftpb.HardState, entries []*raftpb.Entry) error {
	if err := s.journal.Rewrite(s.encodeBase(at, snapshot), encodeStep(hard, entries)); err != nil {
		return err
	}
	return errors.Join(s.begin(at, snapshot), s.remember(hard, entries))
}

func (s *store) begin(at position, snapshot []byte) error {
	s.MemoryStorage, s.base, s.snapshot = raft.NewMemoryStorage(), at, snapshot
	return s.ApplySnapshot(&raftpb.Snapshot{
		Data: snapshot, Metadata: &raftpb.SnapshotMetadata{Term: &at.term, Index: &at.index, ConfState: s.voters()},
	})
}

// compact puts a snapshot in place of the entries that it covers. Memory keeps those
// since the snapshot before, for a peer that is only a little behind.
func (s *store) compact(at position, snapshot []byte) error {
	if err := s.write(at, snapshot); err != nil {
		return err
	}
	_ = s.Compact(s.base.index) // it fails if there is nothing to drop
	s.base, s.snapshot = at, snapshot
	_, err := s.CreateSnapshot(at.index, nil, snapshot)
	return err
}

func (s *store) rewrite() error { return s.write(s.base, s.snapshot) }

func (s *store) write(at position, snapshot []byte) error {
	return s.journal.Rewrite(s.encodeBase(at, snapshot), encodeStep(s.hard, s.between(at.index, s.last().index)))
}

// between returns the entries after one index up to another, which must both be in the log.
func (s *store) between(after, last uint64) []*raftpb.Entry {
	entries, _ := s.Entries(after+1, last+1, math.MaxUint64) // it fails if there are none
	return entries
}

func (s *store) encodeBase(at position, snapshot []byte) []byte {
	data := pack.Numbers(pack.Bytes(nil, s.name), uint64(len(s.members)))
	for _, name := range s.members {
		data = pack.Bytes(data, name)
	}
	return pack.Bytes(pack.Numbers(data, s.floor.term, s.floor.index, at.term, at.index), snapshot)
}

func (s *store) decodeBase(data []byte) error {
	in := pack.Read(data)
	s.name = in.Text()
	for range min(in.Count(), MaxMembers) {
		s.members = append(s.members, in.Text())
	}
	s.floor = position{in.Number(), in.Number()}
	at, snapshot := position{in.Number(), in.Number()}, in.Bytes()
	if err := in.End(); err != nil {
		return err
	}
	if at.term < origin.term || at.index < origin.index || at.index > farthest {
		return errors.New("its snapshot has no place in a log")
	}
	return s.begin(at, snapshot)
}

func encodeStep(hard *raftpb.HardState, entries []*raftpb.Entry) []byte {
	data := pack.Numbers(nil, hard.GetTerm(), hard.GetVote(), hard.GetCommit(), uint64(len(entries)))
	for _, e := range entries {
		data = pack.Bytes(pack.Numbers(data, e.GetTerm(), e.GetIndex()), e.GetData())
	}
	return data
}

// decodeStep takes in a step, and returns its entries.
func (s *store) decodeStep(data []byte) ([]*raftpb.Entry, error) {
	in := pack.Read(data)
	hard := &raftpb.HardState{Term: new(in.Number()), Vote: new(in.Number()), Commit: new(in.Number())}
	entries := make([]*raftpb.Entry, in.Count())
	for i := range entries {
		entries[i] = &raftpb.Entry{Term: new(in.Number()), Index: new(in.Number()), Data: in.Bytes()}
	}
	if err := in.End(); err != nil {
		return nil, err
	}
	agreed, end := max(s.base.index, s.hard.GetCommit()), s.last()
	if len(entries) > 0 {
		first := entries[0].GetIndex()
		term, err := s.Term(first - 1)
		if err != nil || first <= agreed || !follow(position{term, first - 1}, entries, hard.GetTerm()) {
			return nil, errors.New("its entries do not follow those before")
		}
		end.index = entries[len(entries)-1].GetIndex()
	}
	if hard.GetTerm() < max(s.hard.GetTerm(), end.term) || hard.GetCommit() < agreed || hard.GetCommit() > end.index || hard.GetVote() > uint64(len(s.members)) {
		return nil, errors.New("its term, vote or commit index contradicts the log")
	}
	return entries, s.remember(hard, entries)
}

// follow reports whether entries can come after a position in a log of some term.
func follow(at position, entries []*raftpb.Entry, term uint64) bool {
	for _, e := range entries {
		if e.GetType() != raftpb.EntryNormal || e.GetIndex() != at.index+1 || e.GetTerm() < at.term {
			return false
		}
		at = position{e.GetTerm(), e.GetIndex()}
	}
	return at.term <= term
}
