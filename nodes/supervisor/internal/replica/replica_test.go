package replica

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

// storm does all that can happen to a group, and returns what it agreed on.
func storm(tb testing.TB, size int, seed uint64) []string {
	g := newGroup(tb, size, seed)
	g.agree("first")
	g.mess = 0.1
	for step := range 150 {
		i := g.rand.IntN(size)
		switch m := &g.members[i]; g.rand.IntN(24) {
		case 0, 1:
			m.cut = !m.cut
		case 2:
			g.start(i)
		case 3:
			m.disk.BeforeSync = m.disk.Close
		case 4:
			m.disk.Fault = errors.New("full")
		case 5, 6, 7:
			m.cut = false
			if m.failure != nil {
				g.start(i)
			}
		case 8:
			if !slices.ContainsFunc(g.members, func(m member) bool { return m.joining != nil || m.behind() }) {
				g.wipe(i)
			}
		}
		for _, m := range g.members {
			if m.Leads() != 0 {
				m.Propose(fmt.Append(nil, m.Name, step))
			}
		}
		g.run(g.rand.IntN(8))
	}
	g.mess = 0
	for i := range g.members {
		g.members[i].cut = false
		if g.members[i].disk.BeforeSync != nil {
			g.start(i)
		}
		g.members[i].disk.Fault = nil
	}
	g.run(5 * ElectionTicks)
	g.agree("last")
	g.expectSound()
	for _, m := range g.members {
		if !slices.Equal(m.list.records, g.agreed) || m.halted {
			tb.Fatalf("seed %d: %s has %d of %d records: %+v", seed, m.Name, len(m.list.records), len(g.agreed), m.Status())
		}
	}
	return g.agreed
}

func TestMembersAgreeThroughAnyFaults(t *testing.T) {
	testenv.Long(t)
	total := 0
	for seed := range uint64(30) {
		total += len(storm(t, 3+2*int(seed%2), seed))
	}
	if total < 500 {
		t.Errorf("only %d records were agreed on", total)
	}
	if !slices.Equal(storm(t, 3, 7), storm(t, 3, 7)) {
		t.Error("a seed does not repeat")
	}
}

func BenchmarkStorm(b *testing.B) {
	for seed := uint64(100); b.Loop(); seed++ {
		storm(b, 3+2*int(seed%2), seed)
	}
}

func TestALargeRecordOnASlowNetworkUnseatsNobodyAndIsNotRepeated(t *testing.T) {
	g := newGroup(t, 3, 1)
	leader := &g.members[g.agree("first")]
	term := leader.Leads()
	g.slow = true
	leader.Propose(bytes.Repeat([]byte("x"), 4<<20))
	g.run(6 * ElectionTicks)
	if len(g.crawling) != 2 {
		t.Errorf("it was sent %d times to two peers", len(g.crawling))
	}
	g.flying = g.crawling
	g.run(1)
	if leader.Leads() != term || !leader.Settled() {
		t.Errorf("the leader is %+v", leader.Status())
	}
}

// forget has a record agreed on by two of three. One of them then forgets it, and the other is cut off.
func forget(t *testing.T, how func(g *group, member int, before []byte)) (g *group, leader int) {
	g = newGroup(t, 3, 1)
	leader = g.agree("first")
	witness, absent := (leader+1)%3, (leader+2)%3
	before := bytes.Clone(g.members[witness].disk.Bytes())
	g.members[absent].cut = true
	g.agree("promise")
	how(g, witness, before)
	g.members[absent].cut, g.members[leader].cut = false, true
	g.run(10 * ElectionTicks)
	return g, leader
}

func TestAMemberThatLostItsJournalBreaksNoPromise(t *testing.T) {
	for name, how := range map[string]func(*group, int, []byte){
		"before it joins": func(g *group, member int, _ []byte) { g.wipe(member) },
		"before it has caught up": func(g *group, member int, _ []byte) {
			g.wipe(member)
			for i := range g.members {
				g.members[i].cut, g.members[i].deaf = false, true
			}
			for g.members[member].joining != nil {
				g.run(1)
			}
			for i := range g.members {
				g.members[i].deaf = false
			}
			g.start(member)
		},
	} {
		g, leader := forget(t, how)
		g.expectSound()
		if g.leader() >= 0 {
			t.Errorf("%s: two that lack a record have elected one", name)
		}
		g.members[leader].cut = false
		g.agree("last")
		g.expectSound()
	}
}

func TestTheJudgeCatchesAMemberThatRunsFromAnOldCopy(t *testing.T) {
	g, _ := forget(t, func(g *group, member int, before []byte) {
		if err := g.members[member].disk.Replace(before); err != nil {
			t.Fatal(err)
		}
		g.start(member)
	})
	if len(g.faults) == 0 {
		t.Error("a record was lost unnoticed")
	}
}

func TestAMajorityWithoutJournalsDoesNotGoOn(t *testing.T) {
	g := newGroup(t, 3, 1)
	g.agree("first")
	g.wipe(0)
	g.wipe(1)
	g.run(10 * ElectionTicks)
	if err := g.members[0].Status().Trouble; g.leader() >= 0 || !strings.Contains(fmt.Sprint(err), "most members have lost their journals") {
		t.Errorf("the leader is %d, and the trouble %v", g.leader(), err)
	}
}

func TestASecondMemberOfOneNameDoesNotJoin(t *testing.T) {
	g := newGroup(t, 3, 1)
	g.agree("first")
	c := g.members[0].Config
	c.Disk = journal.NewMemory("twin", 1)
	twin, err := Open(c, &list{})
	if err != nil {
		t.Fatal(err)
	}
	for range 5 * ElectionTicks {
		for twin.Tick(); len(g.flying) > 0; g.flying = g.flying[1:] {
			p := g.flying[0]
			_ = g.members[p.to].Receive(p.message)
			if p.to == 0 {
				_ = twin.Receive(p.message)
			}
		}
	}
	if err := twin.Status().Trouble; !strings.Contains(fmt.Sprint(err), "is replica a too") {
		t.Errorf("its trouble is %v", err)
	}
}

func TestBadMessagesAreDroppedAndNamed(t *testing.T) {
	g := newGroup(t, 3, 1)
	leader := g.agree("first")
	to := &g.members[(leader+1)%3]
	to.list.fleet = 1
	term, last := to.store.hard.GetTerm(), to.store.last()
	wrap := func(data []byte) *switchyard_msgs.Consensus {
		return &switchyard_msgs.Consensus{Version: journal.Version, Members: to.digest, Sender: g.names[leader], Data: data, Checksum: crc32.Checksum(data, castagnoli)}
	}
	from := func(kind raftpb.MessageType, m *raftpb.Message) *switchyard_msgs.Consensus {
		full := &raftpb.Message{Type: &kind, From: new(uint64(leader + 1)), To: &to.id, Term: &term}
		proto.Merge(full, m)
		data, _ := proto.Marshal(full)
		return wrap(data)
	}
	spoil := func(change func(*switchyard_msgs.Consensus)) *switchyard_msgs.Consensus {
		m := from(raftpb.MsgHeartbeat, nil)
		change(m)
		return m
	}
	snapshot := func(voters *raftpb.ConfState) *switchyard_msgs.Consensus {
		return from(raftpb.MsgSnap, &raftpb.Message{Snapshot: &raftpb.Snapshot{
			Data: []byte("junk"), Metadata: &raftpb.SnapshotMetadata{Term: &term, Index: new(last.index + 9), ConfState: voters},
		}})
	}
	for want, m := range map[string]*switchyard_msgs.Consensus{
		"the limit":           spoil(func(m *switchyard_msgs.Consensus) { m.Data = make([]byte, MaxMessage+1) }),
		"of version":          spoil(func(m *switchyard_msgs.Consensus) { m.Version++ }),
		"members are not":     spoil(func(m *switchyard_msgs.Consensus) { m.Members++ }),
		"are not a, b, c":     spoil(func(m *switchyard_msgs.Consensus) { m.Sender = "z" }),
		"of the fleet":        spoil(func(m *switchyard_msgs.Consensus) { m.Fleet = 2 }),
		"checksum":            spoil(func(m *switchyard_msgs.Consensus) { m.Data[1]++ }),
		"unknown kind":        spoil(func(m *switchyard_msgs.Consensus) { m.Kind = 9 }),
		"malformed":           spoil(func(m *switchyard_msgs.Consensus) { m.Kind = switchyard_msgs.ConsensusAnswer }),
		"not a message":       wrap([]byte{0xff}),
		"wrongly addressed":   from(raftpb.MsgHeartbeat, &raftpb.Message{To: new(uint64(8))}),
		"out of range":        from(raftpb.MsgHeartbeat, &raftpb.Message{Term: new(^uint64(0))}),
		"the leader of term":  from(raftpb.MsgHeartbeat, &raftpb.Message{Term: new(term - 1)}),
		"an old copy":         from(raftpb.MsgHeartbeat, &raftpb.Message{Commit: new(last.index + 1)}),
		"do not send MsgProp": from(raftpb.MsgProp, nil),
		"do not use":          from(raftpb.MsgVote, &raftpb.Message{Context: []byte("CampaignTransfer")}),
		"do not follow":       from(raftpb.MsgApp, &raftpb.Message{Entries: []*raftpb.Entry{{Index: new(uint64(7))}}}),
		"not of this group":   snapshot(&raftpb.ConfState{Voters: []uint64{to.id}}),
		"it is no list":       snapshot(to.store.voters()),
	} {
		if err := to.Receive(m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	if err := to.drive(func() error { panic("a flaw") }); err == nil {
		t.Error("a panic is not reported")
	}
	g.agree("last")
	if !slices.Equal(to.list.records, []string{"first", "last"}) {
		t.Errorf("it has %q", to.list.records)
	}
	g.expectSound()
}

// Messages that are well formed can say anything, but must not bring the process down
// or leave a journal that cannot be read.
func TestNoMessageOfRaftStopsAMember(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(20) {
		g := newGroup(t, 3, seed)
		g.agree("first")
		for range 300 {
			from, to := g.rand.IntN(3), &g.members[g.rand.IntN(3)]
			near := func(n uint64) *uint64 {
				return new(uint64(max(0, int(n)+g.rand.IntN(5)-2)) * uint64(min(1, g.rand.IntN(8))))
			}
			term, last := to.store.hard.GetTerm(), to.store.last()
			m := &raftpb.Message{
				Type: new(raftpb.MessageType(g.rand.IntN(20))), From: new(uint64(from + 1)), To: &to.id, Term: near(term), LogTerm: near(last.term),
				Index: near(last.index), Commit: near(last.index), Reject: new(g.rand.IntN(2) == 0), RejectHint: near(last.index),
				Snapshot: &raftpb.Snapshot{Metadata: &raftpb.SnapshotMetadata{Term: near(term), Index: near(last.index), ConfState: to.store.voters()}},
			}
			if g.rand.IntN(2) == 0 {
				m.Entries = []*raftpb.Entry{{Term: near(term), Index: new(m.GetIndex() + 1)}}
			}
			data, _ := proto.Marshal(m)
			_ = to.step(uint64(from+1), data)
			g.run(g.rand.IntN(2))
		}
		for i := range g.members {
			g.start(i)
		}
	}
}
