package replica

import (
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

// list is a machine that keeps its records.
type list struct {
	records []string
	fleet   uint64
}

func (l *list) Apply(record []byte) error {
	l.records = append(l.records, string(record))
	return nil
}
func (l *list) Snapshot() []byte { return []byte("list " + strings.Join(l.records, " ")) }
func (l *list) Check() error     { return nil }
func (l *list) Fleet() uint64    { return l.fleet }

func (l *list) Load(snapshot []byte) (func(), error) {
	rest, ok := strings.CutPrefix(string(snapshot), "list ")
	if !ok && len(snapshot) > 0 {
		return nil, errors.New("it is no list")
	}
	return func() { l.records = strings.Fields(rest) }, nil
}

type member struct {
	*Replica // nil while it is down
	list     list
	disk     *journal.Memory
	cut      bool
	deaf     bool // to raft, though it answers questions
}

type packet struct {
	from, to int
	message  *switchyard_msgs.Consensus
}

// group is members on a network, and their judge, which sees only their machines and who leads.
type group struct {
	testing.TB
	rand    *rand.Rand
	names   []string
	members []member
	flying  []packet
	// While slow is set, large messages stay in crawling.
	slow     bool
	crawling []packet
	mess     float64 // the share of packets that are lost, and also of those late, and repeated

	agreed  []string
	leaders map[uint64]int // by term
	faults  []string
}

func newGroup(tb testing.TB, size int, seed uint64) *group {
	g := &group{TB: tb, rand: rand.New(rand.NewPCG(seed, 1)), names: strings.Fields("a b c d e")[:size], members: make([]member, size), leaders: map[uint64]int{}}
	for i := range size {
		g.wipe(i)
	}
	return g
}

func (g *group) wipe(i int) {
	g.members[i].Replica, g.members[i].disk = nil, journal.NewMemory(g.names[i], g.rand.Uint64())
	g.start(i)
}

func (g *group) start(i int) {
	g.Helper()
	m := &g.members[i]
	m.disk.Close()
	m.disk.Fault, m.disk.BeforeSync, m.list = nil, nil, list{}
	var err error
	m.Replica, err = Open(Config{
		Name: g.names[i], Members: g.names, Disk: m.disk, Slack: 200, Rand: g.rand, Log: slog.New(slog.DiscardHandler),
		Send: func(to string, bulk bool, message *switchyard_msgs.Consensus) {
			p := (packet{i, slices.Index(g.names, to), message})
			if bulk && g.slow {
				g.crawling = append(g.crawling, p)
			} else {
				g.flying = append(g.flying, p)
			}
		},
	}, &m.list)
	if err != nil {
		g.Fatal(err)
	}
}

func (g *group) run(ticks int) {
	for range ticks {
		for _, m := range g.members {
			if m.Replica != nil {
				m.Tick()
			}
		}
		g.deliver()
	}
}

func (g *group) deliver() {
	var late []packet
	for n := 0; len(g.flying) > 0; n++ {
		if n > 5000 {
			g.Fatal("the members answer each other for ever")
		}
		p := g.flying[0]
		g.flying = g.flying[1:]
		to, luck := &g.members[p.to], g.rand.Float64()
		if luck < 2*g.mess {
			late = append(late, p)
		}
		if to.deaf && p.message.Kind == switchyard_msgs.ConsensusRaft {
			continue
		}
		if to.Replica != nil && !to.cut && !g.members[p.from].cut && (luck < g.mess || luck >= 3*g.mess) {
			_ = to.Receive(p.message) // some are out of date
			g.judge(p.to)
		}
	}
	g.flying = late
}

func (g *group) judge(i int) {
	m := &g.members[i]
	have := m.list.records
	if n := min(len(have), len(g.agreed)); !slices.Equal(have[:n], g.agreed[:n]) {
		g.faults = append(g.faults, g.names[i]+" contradicts what was agreed")
	} else {
		g.agreed = append(g.agreed, have[n:]...)
	}
	if term := m.Leads(); term != 0 {
		if other, known := g.leaders[term]; known && other != i {
			g.faults = append(g.faults, fmt.Sprint("two lead in term ", term))
		} else if !known && len(have) < len(g.agreed) && g.leader() == i {
			g.faults = append(g.faults, g.names[i]+" leads without all that was agreed")
		}
		g.leaders[term] = i
	}
}

// leader returns the member that leads in the latest term, or -1.
func (g *group) leader() int {
	leader, latest := -1, uint64(1)
	for term := range g.leaders {
		latest = max(latest, term)
	}
	for i, m := range g.members {
		if m.Replica != nil && m.Leads() >= latest {
			leader, latest = i, m.Leads()
		}
	}
	return leader
}

// agree has a record agreed on, and returns the leader.
func (g *group) agree(record string) int {
	g.Helper()
	for range 20 {
		g.run(2 * ElectionTicks)
		if g.leader() >= 0 && !g.members[g.leader()].cut {
			g.members[g.leader()].Propose([]byte(record))
			g.run(ElectionTicks)
			if slices.Contains(g.members[max(0, g.leader())].list.records, record) {
				return g.leader()
			}
		}
	}
	for _, m := range g.members {
		g.Log(m.Status(), m.store.last(), m.store.floor)
	}
	g.Fatalf("%q is not agreed on", record)
	return -1
}

func (g *group) expectSound() {
	g.Helper()
	if len(g.faults) > 0 {
		g.Fatal(g.faults[0])
	}
}
