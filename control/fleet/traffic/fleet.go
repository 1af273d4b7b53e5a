package traffic

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/certificate"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// ID names a robot of a Fleet. IDs count up from zero; that of a robot that was
// removed is used again.
type ID int

// Options tune a Fleet. None of them but Blind affects safety.
type Options struct {
	// Patience is how long a robot waits for a sector before it claims it, so
	// that nobody new may cut in there.
	Patience time.Duration
	// Budget bounds the search of one grant decision, counted in conflicts
	// looked at.
	Budget int
	// Blind ignores all conflicts, to show what happens without a supervisor.
	Blind bool
}

// DefaultOptions keep a decision under about 100 µs.
func DefaultOptions() Options { return Options{Patience: 5 * time.Second, Budget: 4000} }

// Fleet decides who may drive where.
type Fleet struct {
	options Options
	table   *conflict.Table
	cert    *certificate.Certificate
	search  search
	robots  []*robot // by ID; nil where one was removed
	now     time.Duration
	agenda  []*robot // robots whose request is due to be decided
	revised []ID     // see [Fleet.Revisions]
	// timedAt is when all ranks were last set to times, and timed whether they have been of that kind since.
	timedAt time.Duration
	timed   bool
	// base is the snapshot that a planner works on, if one does, and granted has the grants since.
	base       *Snapshot
	granted    []int32
	keepsOrder bool // see [Fleet.KeepOrder]
}

type robot struct {
	id    int
	size  Size
	route route.Route
	// The table and the certificate count stations from origin.
	origin              int
	released, requested int // counted from origin

	wait     Wait
	since    time.Duration // when it began to wait for its next sector
	progress time.Duration // when it last released one
	due      bool          // whether it is on the agenda
	watchers []*robot      // whose requests hang on what it does
	claim    claim
	resting  bool          // since a costly search failed
	searched time.Duration // when that was
	anchored bool          // see [Fleet.Anchor]
	parked   bool          // whether it has been since the last snapshot

	revised      bool // whether it is on that list of the fleet
	revisedUntil int  // the station, in the route's numbers, up to which its ranks are new
}

// State is where a robot is on its route, in the route's station numbers.
type State struct {
	// The robot holds all from Released to Granted.
	Released, Granted int
	// End is how far the certificate takes it. It is short of the route's last
	// station while the robot is stranded; see [Fleet.Park].
	End int
	// Wait is why its request is not granted.
	Wait Wait
}

// New returns a fleet with no robots.
func New(options Options) *Fleet {
	f := &Fleet{options: options, search: search{state: state{none, none}}}
	table := &conflict.Table{Blind: options.Blind}
	f.attach(table, certificate.New(table))
	return f
}

// attach gives the fleet a table, and a certificate on that.
func (f *Fleet) attach(table *conflict.Table, cert *certificate.Certificate) {
	f.table, f.cert = table, cert
	cert.Revised = f.revise
	s := &f.search
	s.table, s.cert, s.station = table, cert, make([]int, len(f.robots))
	for id, r := range f.robots {
		if r != nil {
			s.station[id] = cert.At(id)
		}
	}
}

// Steps returns how many steps of some nanoseconds its table and its searches have taken.
func (f *Fleet) Steps() int { return f.table.Steps + f.search.looked }

// Add takes in a robot of a radius that includes its margin. It is off
// the floor until it is parked.
func (f *Fleet) Add(radius float64) ID {
	id := 0
	for id < len(f.robots) && f.robots[id] != nil {
		id++
	}
	f.enrol(id, radius)
	return ID(id)
}

func (f *Fleet) enrol(id int, radius float64) {
	for id >= len(f.robots) {
		f.robots, f.search.station = append(f.robots, nil), append(f.search.station, 0)
	}
	f.robots[id] = &robot{id: id, size: Size{Radius: radius}}
	f.Park(ID(id), route.Route{Enters: true})
}

// Remove frees all that a robot holds. Only an operator who knows that it has
// left the floor may ask for that.
func (f *Fleet) Remove(id ID) {
	f.Park(id, route.Route{Enters: true})
	f.table.Remove(int(id))
	f.robots[id] = nil
}

// Route returns a robot's route, which the caller must not change.
func (f *Fleet) Route(id ID) *route.Route { return &f.robots[id].route }

// State returns what a robot holds, and why it gets no more.
func (f *Fleet) State(id ID) State {
	r := f.robots[id]
	return State{
		Released: r.origin + r.released,
		Granted:  r.origin + f.cert.At(r.id),
		End:      r.origin + f.cert.End(r.id),
		Wait:     r.wait,
	}
}

// Report takes a robot's word that it has left all before one station (the
// paper's event f), and that it wants to drive up to another. Reports may be
// lost, repeated or out of order.
func (f *Fleet) Report(id ID, released, requested int) {
	r := f.robots[id]
	// Nobody can have left what they were never given.
	released = min(released-r.origin, f.cert.At(r.id))
	if released > r.released {
		r.released, r.progress = released, f.now
		f.table.Pass(r.id, conflict.Station(released))
		f.wake(r)
		if r.origin+released == r.route.Last() {
			f.retire(r)
		}
	}
	requested -= r.origin
	if requested > r.requested {
		if !f.wants(r) {
			r.since = f.now
			f.schedule(r)
		}
		r.requested = requested
	}
}

// Withdraw takes back what a robot has asked for past a station, and reports whether there was any.
// What has been granted stays.
func (f *Fleet) Withdraw(id ID, station int) bool {
	r := f.robots[id]
	if r.origin+r.requested <= station {
		return false
	}
	r.requested = station - r.origin
	if !f.wants(r) {
		r.wait, r.claim = Wait{}, claim{}
		f.wake(r)
	}
	return true
}

// Stranded reports whether the certificate takes a robot only part of the way.
func (f *Fleet) Stranded(id ID) bool { return f.State(id).End < f.robots[id].route.Last() }

// Anchor keeps a robot from getting further grants, or ends that. A new route for it can then
// be planned from the end of the grant that it has.
func (f *Fleet) Anchor(id ID, on bool) {
	f.robots[id].anchored = on
	f.schedule(f.robots[id])
}

// KeepOrder has only those requests granted that agree with the certificate, or ends that. New routes
// are planned for one order of the moves, and may not allow another.
func (f *Fleet) KeepOrder(on bool) {
	f.keepsOrder = on
	f.scheduleAll()
}

// wants reports whether a robot has asked for a sector that the certificate has, and that its size allows.
func (f *Fleet) wants(r *robot) bool {
	return f.cert.At(r.id) < min(r.requested, f.cert.End(r.id), r.size.Limit()-r.origin)
}

// retire drops the sectors of a finished route, so that they cost nothing more.
func (f *Fleet) retire(r *robot) {
	f.stand(r, r.goal())
	must(f.cert.Promote(nil))
}

// goal returns the route of a robot that stands at the end of its own.
func (r *robot) goal() *route.Route {
	last := r.route.Last()
	if last == r.route.First {
		return &route.Route{First: last, Start: r.route.Start, Enters: r.route.OffFloor(last), Room: r.route.Room}
	}
	return &route.Route{First: last, Start: r.route.Station(last), Enters: r.route.OffFloor(last)}
}

// live returns the part of a robot's route that is in the table.
func (r *robot) live() *route.Route {
	if r.origin == r.route.Last() {
		return r.goal()
	}
	return &r.route
}

// stand puts a robot on a route with no sectors.
func (f *Fleet) stand(r *robot, at *route.Route) {
	f.table.Force(r.id, at, r.size.Radius, r.size.Granted, r.size.Reserved)
	f.reset(r, 0, 0)
	r.origin, r.released, r.requested = at.First, 0, 0
	r.wait, r.claim = Wait{}, claim{}
}

func (f *Fleet) reset(r *robot, at, end int) certificate.Entry {
	f.search.station[r.id] = at
	return f.cert.Reset(r.id, at, end)
}

// must stops the program where the bookkeeping of this package has proved
// wrong: robots that get no grants stop, which is safer than wrong grants.
func must(err error) {
	if err != nil {
		panic(fmt.Sprintf("traffic: %v", err))
	}
}
