package coordinator

import (
	"cmp"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot is granted its route only up to the first obstacle that the fleet remembers on it.
// One with goals gets a bypass. Where there is none it keeps its route and its turn, drives up
// and waits, which is also how it comes to see that the obstacle has gone.
const (
	// lookahead is how many sectors past its grant a route is checked, until a tick has checked mostChecked.
	lookahead, mostChecked = 200, 30_000
	// mostBypasses bounds those in the queue. The robots nearest to their obstacles go first.
	mostBypasses = 16
	// lookElsewhere is the first wait after which a robot goes to look at another way that is
	// remembered as blocked. It doubles each time.
	lookElsewhere = 8 * time.Second
)

// obstruction is how a robot's route stands with the remembered obstacles. It need not outlast the coordinator.
type obstruction struct {
	// The route of this number is clear of these obstacles up to a station, for a robot of this size.
	checked uint64
	size    traffic.Size
	against *unmapped.Obstacles
	clearTo int
	// met tells that the next sector is not, for one at a place.
	met   bool
	place r2.Vec

	since   time.Duration // when it last could drive on
	shelved bool          // whether it has lost its turn by waiting there
	// failed is what its last bypass was planned against, if that found none, and failedAt the count of moves.
	failed   *unmapped.Obstacles
	failedAt uint64
	// freed tells that the route has become clear since a bypass failed. It was planned through as
	// little of the obstacle as could be, and is to be planned again.
	freed bool
}

// rounds are the obstacles at which a robot has waited too long, on the mission of a number.
type rounds struct {
	mission uint64
	visited []r2.Vec
	looks   int
}

// Remember sets the obstacles that are not on the map, in place of those before.
func (c *Coordinator) Remember(obstacles unmapped.Snapshot) { c.obstacles = obstacles }

// Obstacles returns those that it remembers, at first the ones that it was restored with.
func (c *Coordinator) Obstacles() unmapped.Snapshot { return c.obstacles }

// Senses tells that a robot has a range sensor, so that it can go and look.
func (c *Coordinator) Senses(name string) {
	if r := c.names[name]; r != nil {
		r.senses = true
	}
}

// clearTo brings a robot's obstruction up to date as far as a station, and returns the last that it may be granted.
func (c *Coordinator) clearTo(r *robot, station int) int {
	o, obstacles := &r.obstruction, c.obstacles.For(r.Mapless)
	current, state, was := c.fleet.Route(r.id), c.fleet.State(r.id), *o
	if o.checked != r.route || r.assignment == nil {
		*o = obstruction{checked: r.route, since: c.now}
	}
	if o.met {
		station = max(station, o.clearTo+1)
	}
	if size := c.fleet.Size(r.id); o.against != obstacles || o.size != size {
		o.against, o.size, o.clearTo, o.met = obstacles, size, 0, false
	}
	o.clearTo = max(o.clearTo, state.Released)
	for obstacles != nil && r.assignment != nil && !o.met && o.clearTo < min(current.Last(), station) {
		c.checked++
		o.place, o.met = c.meets(r, o.clearTo)
		if !o.met {
			o.clearTo++
		}
	}
	if o.met != was.met || o.met && o.place != was.place {
		c.touch(r)
	}
	if !o.met {
		o.freed = o.freed || o.failed != nil
		o.shelved, o.failed = false, nil
		return current.Last()
	}
	return o.clearTo
}

// meets returns where a sector of a robot's route runs into an obstacle, if it does.
func (c *Coordinator) meets(r *robot, sector int) (place r2.Vec, met bool) {
	current := c.fleet.Route(r.id)
	passage := unmapped.Passage{Body: r.Body, Senses: r.senses, From: r.last.Pose.Point(), End: current.Station(current.Last()), Goals: r.assignment.Goals}
	// A sensor keeps a robot clear however wrong its pose is. One with none needs all that it has grown by.
	if size := r.obstruction.size; !r.senses && sector < size.Limit() {
		passage.Radius += size.Held() - size.Radius
	}
	arc := current.Sector(sector)
	if sector == c.fleet.State(r.id).Released {
		driven, _ := arc.Project(passage.From)
		arc = arc.Part(min(max(driven, 0), arc.Length), arc.Length)
	}
	for place := range r.obstruction.against.Blocking(&passage, arc) {
		return place, true
	}
	return place, false
}

// barsRoom reports whether an obstacle keeps a robot from some room, and notes that as the reason.
func (c *Coordinator) barsRoom(r *robot, room geom.Disc) bool {
	passage := unmapped.Passage{Body: r.Body, Senses: r.senses, From: r.last.Pose.Point()}
	obstacle, touches := c.obstacles.Unmapped.InRoom(room, &passage, c.fleet.Size(r.id).Held())
	if touches {
		r.denied, r.inTheWay = &protocol.Reason{Code: protocol.Obstacle, Place: obstacle.Centre}, obstacle
	}
	return touches
}

// obstructed reports whether an obstacle keeps a robot from any further grant.
func (c *Coordinator) obstructed(r *robot) bool {
	o := &r.obstruction
	return o.met && o.checked == r.route && r.assignment != nil && o.clearTo <= c.fleet.State(r.id).Granted
}

// obstructedFor returns for how long it has stood so.
func (c *Coordinator) obstructedFor(r *robot) time.Duration {
	if !c.obstructed(r) {
		return 0
	}
	return c.now - r.obstruction.since
}

// stopAtObstacles cuts the robots' pending requests short of them, and halts those that have one in their grants.
func (c *Coordinator) stopAtObstacles() {
	c.checked = 0
	for r := range c.all {
		granted := c.fleet.State(r.id).Granted
		station := max(granted+1, r.last.Requested)
		if c.checked < mostChecked {
			station += lookahead
		}
		last := c.clearTo(r, station)
		if last < granted {
			c.askToSurrender(r)
			c.touch(r)
		}
		if r.obstruction.met && c.fleet.Withdraw(r.id, last) {
			c.touch(r)
		}
	}
}

// bypass asks for routes round obstacles.
func (c *Coordinator) bypass() {
	var due []*robot
	for r := range c.all {
		o, state := &r.obstruction, c.fleet.State(r.id)
		if !c.obstructed(r) || state.Released < state.Granted || c.paused {
			o.since = c.now
		}
		if r.rounds.mission != r.mission {
			r.rounds = rounds{mission: r.mission}
		}
		news := o.failed != o.against || o.failedAt != c.moves || c.lookDue(r)
		if !c.paused && c.bypassable(r) && (o.freed || news && c.rested(r, bypass)) {
			due = append(due, r)
		}
	}
	ahead := func(r *robot) int { return r.obstruction.clearTo - c.fleet.State(r.id).Granted }
	slices.SortStableFunc(due, func(a, b *robot) int { return cmp.Compare(ahead(a), ahead(b)) })
	left := mostBypasses - c.asked(bypass)
	for _, r := range due {
		if left > 0 && c.ask(request{kind: bypass, robot: r, looks: c.lookDue(r)}) {
			left--
		}
	}
}

// bypassable leaves a stranded robot to its retry, which plans it round obstacles too.
func (c *Coordinator) bypassable(r *robot) bool {
	o := &r.obstruction
	return (o.met || o.freed) && o.checked == r.route && c.reroutable(r) && (r.makesWay() || r.queued == nil) && (!c.stranded(r) || o.shelved)
}

// lookDue reports whether a robot has waited so long that another way may have been freed unseen.
func (c *Coordinator) lookDue(r *robot) bool {
	const longest = 16 // doublings
	return r.senses && c.obstructedFor(r) > lookElsewhere<<min(r.rounds.looks, longest)
}

func bypassQuery(q *request) admission.Query {
	r := q.robot
	e := admission.Query{Robot: r.id, Bypass: admission.Bypass{Improves: !q.looks, Shuns: slices.Clone(r.rounds.visited)}}
	if q.looks {
		e.Shuns = append(e.Shuns, r.obstruction.place)
	}
	return e
}

func (c *Coordinator) concludeBypass(q *request, j *Job, p *admission.Proposal) {
	r := q.robot
	c.dequeue(q)
	_, changed := p.Changes[r.id]
	r.obstruction.freed = false
	if q.looks {
		if !changed {
			r.rounds.visited = nil // It has been to all, and starts again.
		}
		r.rounds.visited = append(r.rounds.visited, r.obstruction.place)
		r.rounds.looks++
	}
	pause := &r.backoffs[bypass]
	if changed {
		pause.tries = 0
	} else if r.obstruction.met {
		r.obstruction.failed, r.obstruction.failedAt = j.Snapshot.Obstacles.For(r.Mapless), j.moves
		c.touch(r)
	}
	pause.wait(c.now, max(retryAfter, 4*p.Cost))
	pause.tries++
}

func (r *robot) explainObstruction() *protocol.Reason {
	return &protocol.Reason{Code: protocol.Obstacle, Place: r.obstruction.place, Replanned: r.obstruction.failed != nil}
}
