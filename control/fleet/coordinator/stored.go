package coordinator

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator/internal/codec"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/control/route"
)

// StoredState is the sum of a coordinator's records: all that has to outlive it. Records
// state outcomes, so applying one plans, searches and measures nothing. The zero value
// is that of a new coordinator.
type StoredState struct {
	fleetState fleetState
	robots     []*robotState // by traffic.ID; nil where there is no robot
	lowest     time.Duration // no orderItem has given a lower rank
	marks      map[r2.Vec]bool
}

// robotState is what lasts of one robot. The route and the missions are replaced, never changed.
type robotState struct {
	who        identity
	size       size
	standing   standing
	hold       hold
	route      *route.Route
	assignment *admission.Assignment
	queued     *protocol.Mission
	ranks      storedRanks
}

// Apply adds the next record. After an error the stored state is as it was.
func (l *StoredState) Apply(record []byte) error {
	if len(record) == 0 {
		return nil
	}
	p := update{StoredState: l, fleetState: l.fleetState, robots: map[traffic.ID]*robotState{}, first: map[traffic.ID][]stretch{}, lowest: l.lowest}
	if err := cmp.Or(p.read(codec.Reader(record)), p.check()); err != nil {
		return fmt.Errorf("a record of the fleet's state cannot be read: %w", err)
	}
	p.commit()
	return nil
}

// update is a record on its way into a stored state.
type update struct {
	*StoredState
	fleetState fleetState
	robots     map[traffic.ID]*robotState // copies of those that it concerns
	ids        []traffic.ID               // their keys, in order
	first      map[traffic.ID][]stretch   // the moves that get new ranks
	lowest     time.Duration
	changes    markChanges
}

func (p *update) read(c *codec.Codec) (err error) {
	var version int
	codec.Uint(c, &version)
	if version != formatVersion {
		return fmt.Errorf("its format is version %d, and this release reads version %d", version, formatVersion)
	}
	for len(c.Bytes()) > 0 && err == nil {
		var k item
		codec.Uint(c, &k)
		if len(c.Bytes()) == 0 {
			return codec.ErrDamaged
		}
		c.Section(func() { err = p.readItem(c, k) })
	}
	return cmp.Or(err, c.Err())
}

func (p *update) readItem(c *codec.Codec, k item) error {
	switch {
	case k == fleetItem:
		p.fleetState.code(c)
		return nil
	case k == orderItem:
		return p.readOrder(c)
	case k == marksItem:
		p.changes.code(c)
		return nil
	case k < fleetItem || k > ranksItem:
		return codec.ErrLater
	}
	var id traffic.ID
	codec.Uint(c, &id)
	if id >= protocol.MaxRobots {
		return codec.ErrDamaged
	}
	a := p.open(id)
	if (a == nil) != (k == joinItem) {
		return fmt.Errorf("it does not follow from the records before it, at robot %d", id)
	}
	switch k {
	case joinItem:
		p.robots[id] = &robotState{}
		p.robots[id].who.code(c)
		p.robots[id].size.body = p.robots[id].who.body
	case sizeItem:
		a.size.code(c)
	case leaveItem:
		p.robots[id] = nil
	case routeItem:
		a.route, a.ranks = &route.Route{}, nil
		codeRoute(c, a.route)
	case assignmentItem:
		a.assignment = nil
		if len(c.Bytes()) > 0 {
			a.assignment = &admission.Assignment{Mission: protocol.Mission{Robot: a.who.name}}
			codeAssignment(c, a.assignment)
		}
	case queuedItem:
		a.queued = nil
		if len(c.Bytes()) > 0 {
			a.queued = &protocol.Mission{Robot: a.who.name}
			codeMission(c, a.queued)
		}
	case ranksItem:
		var r ranking
		r.code(c)
		p.first[id] = r.stretches(a.hold.granted)
	case standingItem:
		a.standing.code(c)
	default:
		end := a.hold.end
		a.hold.code(c)
		if a.hold.end != end {
			a.ranks = nil
		}
	}
	return nil
}

// readOrder ranks the moves of an orderItem below all others.
func (p *update) readOrder(c *codec.Codec) error {
	var order []run
	codeOrder(c, &order)
	for _, r := range order {
		p.lowest -= time.Duration(r.moves)
	}
	rank := p.lowest - 1
	for _, r := range order {
		if r.robot >= protocol.MaxRobots || p.open(r.robot) == nil {
			return errMoves(r.robot)
		}
		first, from := p.first[r.robot], p.robots[r.robot].hold.granted
		if len(first) > 0 {
			from = first[len(first)-1].to
		}
		rank += time.Duration(r.moves)
		p.first[r.robot] = append(first, stretch{from + r.moves, rank, 1})
	}
	return nil
}

func errMoves(id traffic.ID) error { return fmt.Errorf("it has moves that robot %d cannot make", id) }

// open returns the record's own copy of an account, or nil if there is none.
func (p *update) open(id traffic.ID) *robotState {
	a, opened := p.robots[id]
	if !opened {
		if int(id) < len(p.StoredState.robots) && p.StoredState.robots[id] != nil {
			own := *p.StoredState.robots[id]
			a = &own
		}
		p.robots[id], p.ids = a, append(p.ids, id)
	}
	return a
}

// check looks at what the stored state's own sums rest on. Restore checks the rest.
func (p *update) check() error {
	for _, id := range p.ids {
		a := p.robots[id]
		if a == nil {
			continue
		}
		if a.route == nil {
			return errors.New("a robot has no route")
		}
		at := a.hold.granted
		for _, s := range p.first[id] {
			if s.to <= at || s.to > a.hold.end || s.to-a.hold.granted > route.MaxSectors {
				return errMoves(id)
			}
			at = s.to
		}
	}
	return nil
}

func (p *update) commit() {
	l := p.StoredState
	l.fleetState, l.lowest = p.fleetState, p.lowest
	if l.marks == nil {
		l.marks = map[r2.Vec]bool{}
	}
	for _, at := range p.changes.dropped {
		delete(l.marks, at)
	}
	for _, at := range p.changes.added {
		l.marks[at] = true
	}
	for _, id := range p.ids {
		a := p.robots[id]
		for int(id) >= len(l.robots) {
			l.robots = append(l.robots, nil)
		}
		l.robots[id] = a
		if a != nil {
			a.ranks = a.ranks.revised(a.hold.granted, p.first[id])
		}
	}
	for n := len(l.robots); n > 0 && l.robots[n-1] == nil; n-- {
		l.robots = l.robots[:n-1]
	}
}

// Snapshot returns one record that makes this state of an empty one. Its size
// follows from the robots' present routes and missions and the obstacles, not from their past.
func (l *StoredState) Snapshot() []byte {
	var w writer
	w.item(fleetItem, l.fleetState.code)
	for i, a := range l.robots {
		if a == nil {
			continue
		}
		id := traffic.ID(i)
		w.robot(joinItem, id, a.who.code)
		if a.size != (size{body: a.who.body}) {
			w.robot(sizeItem, id, a.size.code)
		}
		w.robot(holdItem, id, a.hold.code)
		w.route(id, a.route)
		w.assignment(id, a.assignment)
		if a.queued != nil {
			w.queued(id, a.queued)
		}
		w.robot(standingItem, id, a.standing.code)
		w.ranks(id, a.ranks.from(a.hold.granted))
	}
	w.marks(markChanges{added: slices.SortedFunc(maps.Keys(l.marks), unmapped.ByPlace)})
	return w.Bytes()
}
