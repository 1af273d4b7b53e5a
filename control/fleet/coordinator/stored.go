package coordinator

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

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
	lowest     int64         // no stretch has a lower rank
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
	// stretches are its moves in the certificate, the next last.
	stretches []stretch
}

// stretch is moves that a robot makes in a row, up to a station.
type stretch struct {
	rank int64
	to   int
}

// Apply adds the next record. After an error the stored state is as it was.
func (l *StoredState) Apply(record []byte) error {
	if len(record) == 0 {
		return nil
	}
	p := update{StoredState: l, fleetState: l.fleetState, robots: map[traffic.ID]*robotState{}}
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
	first      []traffic.Run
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
		codeOrder(c, &p.first)
		return nil
	case k == marksItem:
		p.changes.code(c)
		return nil
	case k < fleetItem || k > sizeItem:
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
		a.route, a.stretches = &route.Route{}, nil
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
	case standingItem:
		a.standing.code(c)
	default:
		end := a.hold.end
		a.hold.code(c)
		if a.hold.end != end {
			a.stretches = nil
		}
	}
	return nil
}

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
	moves := map[traffic.ID]int{}
	for _, run := range p.first {
		a := p.open(run.Robot)
		if a == nil || run.Moves == 0 || run.Moves > a.hold.end-a.hold.granted-moves[run.Robot] {
			return fmt.Errorf("it has moves that robot %d cannot make", run.Robot)
		}
		moves[run.Robot] += run.Moves
	}
	for _, id := range p.ids {
		if a := p.robots[id]; a != nil && a.route == nil {
			return errors.New("a robot has no route")
		}
	}
	return nil
}

func (p *update) commit() {
	l := p.StoredState
	l.fleetState, l.lowest = p.fleetState, l.lowest-int64(len(p.first))
	if l.marks == nil {
		l.marks = map[r2.Vec]bool{}
	}
	for _, at := range p.changes.dropped {
		delete(l.marks, at)
	}
	for _, at := range p.changes.added {
		l.marks[at] = true
	}
	reached := map[traffic.ID]int{} // by the new moves, in sectors past the grant
	for _, run := range p.first {
		reached[run.Robot] += run.Moves
	}
	for _, id := range p.ids {
		a := p.robots[id]
		for int(id) >= len(l.robots) {
			l.robots = append(l.robots, nil)
		}
		l.robots[id] = a
		if a == nil {
			continue
		}
		for n := len(a.stretches); n > 0 && a.stretches[n-1].to <= a.hold.granted+reached[id]; n-- {
			a.stretches = a.stretches[:n-1]
		}
	}
	for i, run := range slices.Backward(p.first) {
		a := l.robots[run.Robot]
		a.stretches = append(a.stretches, stretch{l.lowest + int64(i), a.hold.granted + reached[run.Robot]})
		reached[run.Robot] -= run.Moves
	}
	for n := len(l.robots); n > 0 && l.robots[n-1] == nil; n-- {
		l.robots = l.robots[:n-1]
	}
}

// order returns the moves of the certificate.
func (l *StoredState) order() (order []traffic.Run) {
	type ranked struct {
		traffic.Run
		rank int64
	}
	var all []ranked
	for id, a := range l.robots {
		if a == nil {
			continue
		}
		at := a.hold.granted
		for _, s := range slices.Backward(a.stretches) {
			all, at = append(all, ranked{traffic.Run{Robot: traffic.ID(id), Moves: s.to - at}, s.rank}), s.to
		}
	}
	slices.SortFunc(all, func(a, b ranked) int { return cmp.Compare(a.rank, b.rank) })
	for _, run := range all {
		if last := len(order) - 1; last >= 0 && order[last].Robot == run.Robot {
			order[last].Moves += run.Moves
		} else {
			order = append(order, run.Run)
		}
	}
	return order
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
	}
	w.marks(markChanges{added: slices.SortedFunc(maps.Keys(l.marks), unmapped.ByPlace)})
	w.order(l.order())
	return w.Bytes()
}
