package replica

import (
	"errors"
	"fmt"
	"hash/crc32"
	"hash/fnv"
	"slices"
	"strings"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

const (
	// farthest bounds terms and indices, far short of an overflow.
	farthest = 1 << 60
	// longestLeap is by how many terms a peer may be ahead: years of nothing but elections.
	longestLeap = 1 << 28
	// largeMessage is the size from which a message is bulk: a dozen packets.
	largeMessage = 16 << 10
	// bytesPerTick is what a slow network is taken to carry.
	bytesPerTick = 64 << 10
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// sending is a large message to a peer.
type sending struct {
	start position
	until uint64 // the tick from which it may be repeated
}

func digest(members []string) uint64 {
	h := fnv.New64a()
	_, _ = fmt.Fprint(h, strings.Join(members, "\n")) // a hash never fails
	return h.Sum64()
}

func (r *Replica) send(messages []*raftpb.Message) {
	for _, m := range messages {
		data, err := proto.Marshal(m)
		r.report(err)
		if err != nil {
			continue
		}
		bulk := len(data) >= largeMessage
		if bulk && r.underway(m, len(data)) {
			continue
		}
		r.post(r.Members[m.GetTo()-1], bulk, switchyard_msgs.ConsensusRaft, data)
	}
}

// underway reports whether a large message repeats one that may yet arrive. Raft would
// send it at each heartbeat until then, and choke a slow network.
func (r *Replica) underway(m *raftpb.Message, size int) bool {
	last, start := &r.large[m.GetTo()-1].entries, position{m.GetTerm(), m.GetIndex()}
	if m.GetType() == raftpb.MsgSnap {
		last, start.index = &r.large[m.GetTo()-1].snapshot, m.GetSnapshot().GetMetadata().GetIndex()
	}
	if last.start == start && r.ticks < last.until {
		return true
	}
	*last = sending{start, r.ticks + slowTicks + uint64(size/bytesPerTick)}
	return false
}

func (r *Replica) post(to string, bulk bool, kind uint8, data []byte) {
	r.Send(to, bulk, &switchyard_msgs.Consensus{
		Version: journal.Version, Members: r.digest, Fleet: r.machine.Fleet(), Sender: r.Name,
		Kind: kind, Data: data, Checksum: crc32.Checksum(data, castagnoli),
	})
}

// Receive takes a peer's message, or returns why it was dropped.
func (r *Replica) Receive(m *switchyard_msgs.Consensus) error {
	from, fleet := uint64(slices.Index(r.Members, m.Sender)+1), r.machine.Fleet()
	switch {
	case len(m.Data) > MaxMessage:
		return fmt.Errorf("it has %d bytes, and the limit is %d", len(m.Data), MaxMessage)
	case m.Version != journal.Version:
		return fmt.Errorf("it is of version %d, and this supervisor speaks version %d", m.Version, journal.Version)
	case m.Members != r.digest || from == 0:
		return fmt.Errorf("its sender's members are not %s", strings.Join(r.Members, ", "))
	case m.Fleet != fleet && m.Fleet != 0 && fleet != 0:
		return fmt.Errorf("its sender's journal is of the fleet %016x, and this one's of %016x", m.Fleet, fleet)
	case m.Checksum != crc32.Checksum(m.Data, castagnoli):
		return errors.New("it fails its checksum")
	}
	switch m.Kind {
	case switchyard_msgs.ConsensusQuestion:
		return r.takeQuestion(m.Sender, m.Data)
	case switchyard_msgs.ConsensusAnswer:
		return r.takeAnswer(from, m.Data)
	case switchyard_msgs.ConsensusRaft:
		return r.step(from, m.Data)
	}
	return fmt.Errorf("it is of the unknown kind %d", m.Kind)
}

func (r *Replica) step(from uint64, data []byte) error {
	if r.raft == nil {
		return nil
	}
	m := &raftpb.Message{}
	if proto.Unmarshal(data, m) != nil {
		return errors.New("it is not a message of raft")
	}
	if err := r.check(from, m); err != nil {
		return err
	}
	r.heard[from-1] = r.ticks
	term := r.store.hard.GetTerm()
	switch m.GetType() {
	case raftpb.MsgPreVote, raftpb.MsgVote:
		if (position{m.GetLogTerm(), m.GetIndex()}).before(r.store.floor) {
			return nil
		}
	case raftpb.MsgAppResp:
		// A peer that refuses what it has acknowledged would be offered it again for ever. And
		// the answer to a message of an earlier term has no index, and would earn it a snapshot.
		if m.GetTerm() == term && (m.GetIndex() == 0 || m.GetReject() && m.GetIndex() <= r.raft.Status().Progress[from].Match) {
			return nil
		}
	case raftpb.MsgApp, raftpb.MsgHeartbeat, raftpb.MsgSnap:
		if m.GetTerm() < term {
			// Raft only answers it, which tells the sender that it has been replaced.
			return errors.Join(r.drive(func() error { return r.raft.Step(m) }),
				fmt.Errorf("it is from the leader of term %d, and this is term %d", m.GetTerm(), term))
		}
		r.wait()
	}
	return r.drive(func() error { return r.raft.Step(m) })
}

// check refuses what no member in good order sends. Raft trusts its peers.
func (r *Replica) check(from uint64, m *raftpb.Message) error {
	term, last := r.store.hard.GetTerm(), r.store.last()
	switch {
	case m.GetFrom() != from || from == r.id || m.GetTo() != r.id:
		return errors.New("it is wrongly addressed")
	case m.GetTerm() == 0 || m.GetTerm() > term+longestLeap || max(m.GetIndex(), m.GetCommit(), m.GetRejectHint()) > farthest:
		return errors.New("its term or index is out of range")
	case len(m.GetContext()) > 0 || len(m.GetResponses()) > 0:
		return errors.New("it has fields that replicas do not use")
	}
	switch m.GetType() {
	case raftpb.MsgPreVote, raftpb.MsgPreVoteResp, raftpb.MsgVote, raftpb.MsgVoteResp, raftpb.MsgHeartbeatResp:
	case raftpb.MsgApp:
		if !follow(position{m.GetLogTerm(), m.GetIndex()}, m.GetEntries(), m.GetTerm()) {
			return errors.New("its entries do not follow each other")
		}
	case raftpb.MsgAppResp:
		if m.GetTerm() == term && m.GetIndex() > last.index && r.raft.BasicStatus().RaftState == raft.StateLeader && !m.GetReject() {
			return errors.New("it acknowledges entries that were never sent")
		}
	case raftpb.MsgHeartbeat:
		if m.GetTerm() >= term && m.GetCommit() > last.index {
			return fmt.Errorf("it counts on entries that the journal %s lacks; if that is an old copy, stop this replica and move it away", r.Disk.Name())
		}
	case raftpb.MsgSnap:
		meta := m.GetSnapshot().GetMetadata()
		if meta.GetIndex() > farthest || meta.GetTerm() < origin.term || meta.GetTerm() > m.GetTerm() || meta.GetConfState() == nil ||
			r.store.voters().Equivalent(meta.GetConfState()) != nil {
			return errors.New("its snapshot is not of this group")
		}
	default:
		return fmt.Errorf("replicas do not send %v", m.GetType())
	}
	return nil
}
