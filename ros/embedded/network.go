package embedded

import (
	"math/rand/v2"
	"path"
	"slices"
	"time"
)

// Lease is how long a link must be cut before its two sides take each other for gone.
// It is the default of Cyclone DDS.
const Lease = 10 * time.Second

// computer is where some nodes run.
type computer struct {
	name  string
	links map[*computer]*link // from this one
}

// link is one direction between two computers.
type link struct {
	from, to *computer
	cuts     int           // how many lie on it
	since    time.Duration // when it was cut
	expired  bool          // whether that was a Lease ago
	backlog  []letter      // what reliable senders will repeat if it heals in time
	troubles []*trouble    // the disturbances on it
}

// trouble is a cut, or else a disturbance, of the links from one set of computers to another.
type trouble struct {
	from, to []string
	cut      bool
	faults   Faults
	began    time.Duration
}

type network struct {
	places    map[string]*computer // by node or namespace
	computers []*computer
	links     []*link
	troubles  []*trouble
	losses    Losses
	rand      *rand.Rand
}

// Losses counts what the links between computers have done to messages, requests
// and responses.
type Losses struct {
	Dropped, Delayed, Repeated int
	// Blocked met a cut.
	Blocked int
}

// Losses returns the counts so far.
func (s *System) Losses() Losses { return s.network.losses }

// Place puts the nodes that start from now on on a computer. A name is the full name of
// a node, or a namespace such as "/r1"; the longest that fits counts. Faults of the
// network fall only between computers. A node on none, such as a simulator or a judge,
// reaches all others at all times.
func (s *System) Place(on string, names ...string) {
	n := &s.network
	if n.places == nil {
		n.places = map[string]*computer{}
	}
	c := n.computer(on)
	for _, name := range names {
		n.places[path.Join("/", name)] = c
	}
}

func (n *network) computer(name string) *computer {
	if i := slices.IndexFunc(n.computers, func(c *computer) bool { return c.name == name }); i >= 0 {
		return n.computers[i]
	}
	c := &computer{name: name, links: map[*computer]*link{}}
	n.computers = append(n.computers, c)
	return c
}

func (n *network) placeOf(node string) *computer {
	for name := node; len(n.places) > 0; name = path.Dir(name) {
		if c := n.places[name]; c != nil || name == path.Dir(name) {
			return c
		}
	}
	return nil
}

// link returns the link between two nodes, or nil if no network lies between them.
func (s *System) link(from, to *host) *link { return s.between(from.computer, to.computer) }

func (s *System) between(a, b *computer) *link {
	if a == nil || b == nil || a == b {
		return nil
	}
	l := a.links[b]
	if l == nil {
		l = &link{from: a, to: b}
		a.links[b], s.network.links = l, append(s.network.links, l)
		for _, t := range s.network.troubles {
			l.add(t, t.began)
		}
		l.expired = l.cuts > 0 && s.now-l.since >= Lease
	}
	return l
}

func (t *trouble) covers(l *link) bool {
	runs := func(from, to *computer) bool {
		if t.cut && len(t.to) == 0 {
			return slices.Contains(t.from, from.name) && !slices.Contains(t.from, to.name)
		}
		return (len(t.from) == 0 || slices.Contains(t.from, from.name)) && (len(t.to) == 0 || slices.Contains(t.to, to.name))
	}
	return runs(l.from, l.to) || t.cut && runs(l.to, l.from)
}

func (l *link) add(t *trouble, now time.Duration) {
	switch {
	case !t.covers(l):
	case !t.cut:
		l.troubles = append(l.troubles, t)
	case l.cuts == 0:
		l.cuts, l.since = 1, now
	default:
		l.cuts++
	}
}

// Disturb applies f to all that is sent from some computers to some others, on topics and
// services alike, until restore is called. An empty list stands for all computers.
// Disturbances that overlap add up.
func (s *System) Disturb(from, to []string, f Faults) (restore func(), err error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	return s.begin(&trouble{from: slices.Clone(from), to: slices.Clone(to), faults: f}), nil
}

// Partition cuts some computers off from all others, until heal is called.
func (s *System) Partition(computers ...string) (heal func()) { return s.Cut(computers, nil) }

// Cut breaks the links between two sets of computers in both directions, until heal is
// called. If others is empty, it is all the rest.
//
// As on DDS, the graph shows nothing at first. If the cut heals within the [Lease], each
// reliable publisher, client and server repeats what was missed, up to its depth.
// After that the two sides are gone from each other's graph; on healing they meet anew,
// and latched messages come again.
func (s *System) Cut(some, others []string) (heal func()) {
	heal = s.begin(&trouble{from: slices.Clone(some), to: slices.Clone(others), cut: true})
	s.alarms.NewAlarm(s.expire).Set(s.now + Lease)
	return heal
}

func (s *System) begin(t *trouble) (end func()) {
	n := &s.network
	t.began = s.now
	n.troubles = append(n.troubles, t)
	for _, l := range n.links {
		l.add(t, s.now)
	}
	return func() {
		if !slices.Contains(n.troubles, t) {
			return
		}
		n.troubles = without(n.troubles, t)
		var healed []*link
		for _, l := range n.links {
			if !t.cut {
				l.troubles = without(l.troubles, t)
			} else if t.covers(l) {
				l.cuts--
				if l.cuts == 0 {
					healed = append(healed, l)
				}
			}
		}
		s.heal(healed)
	}
}
