package coordinator

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A robot's reports say how large it wants to be, and its grants how large it may be. Missions
// are planned for its body. What it wants on top is granted as far along its route as that
// fits, and it gets no station past there until it wants less.

// resizeAgain is the back-off between tries for the same size on the same route.
const resizeAgain = 250 * time.Millisecond

// sizing is how a robot's request for a size stands.
type sizing struct {
	// These are as in [protocol.Grant].
	resizes uint64
	stretch r2.Vec

	tried sizeRequest
	// shortfall is why that could not be granted to the end of its route, or nil.
	shortfall *protocol.Reason
}

type sizeRequest struct {
	body    protocol.Body
	radius  float64 // inflated
	stretch r2.Vec
	route   uint64
}

func (r *robot) sizeRequest() sizeRequest {
	w := sizeRequest{r.last.Body, r.last.Wanted(), r.last.Stretch, r.route}
	if r.takesRoom {
		w.route = 0 // Each answer about its room is a route.
	}
	return w
}

// needsResize reports whether a robot lacks the size that it wants. A report counts only if the robot had
// heard of its present size and route, so a late one cannot shrink the space that it has been given since.
func (c *Coordinator) needsResize(r *robot) bool {
	if r.last.Resizes != r.resizes || r.last.Route != r.route || r.stage != joined || r.halt != noHalt {
		return false
	}
	size, state := c.fleet.Size(r.id), c.fleet.State(r.id)
	return size.Radius != r.last.InflatedRadius() || size.Held() != r.last.Wanted() || r.stretch != r.last.Stretch ||
		size.Reserved.Radius > 0 || size.Limit() < state.End || c.waitsForStuck(r)
}

// reviewSize queues a robot's request, if it is new or has rested.
func (c *Coordinator) reviewSize(r *robot) {
	switch {
	case c.needsResize(r):
		if !c.mapLost() && (r.tried != r.sizeRequest() || c.rested(r, resize)) && c.ask(request{kind: resize, robot: r}) {
			c.due = true
		}
	case r.shortfall != nil && r.last.Resizes == r.resizes:
		r.shortfall = nil
		c.touch(r)
	}
}

func (c *Coordinator) resizeFor(q *request) admission.Resize {
	r := q.robot
	q.size = r.sizeRequest()
	return admission.Resize{
		Robot: r.id, Least: q.size.body.InflatedRadius(), Wanted: q.size.radius, Stretch: q.size.stretch, Had: r.stretch,
	}
}

func (c *Coordinator) concludeResize(q *request, j *Job, p *admission.Proposal) {
	r, size := q.robot, c.fleet.Size(q.robot.id)
	c.dequeue(q)
	if size.Radius == q.size.body.InflatedRadius() {
		r.Body = q.size.body
	}
	if size.Held() != j.then[r.id].held {
		r.resizes++
		c.countMove(r)
	}
	pause := &r.backoffs[resize]
	pause.tries++
	if r.tried != q.size {
		pause.tries = 0
	}
	pause.wait(c.now, max(resizeAgain, 4*p.Cost))
	r.tried, r.shortfall, r.stretch = q.size, p.Sizes[r.id].Shortfall, p.Sizes[r.id].Stretch
	// Of two that have stopped for each other neither can step aside, but both can give up what they hold.
	if r.last.Unsure && r.shortfall != nil && len(r.shortfall.Robots) > 0 {
		if other := c.names[r.shortfall.Robots[0]]; other != nil && other.last.Unsure && c.stuck(other) {
			c.askToSurrender(r)
		}
	}
	c.touch(r)
}

// lacksClearance reports whether want of clearance keeps a robot from driving on, or soon will.
func (c *Coordinator) lacksClearance(r *robot) bool {
	size, state := c.fleet.Size(r.id), c.fleet.State(r.id)
	capped := state.Granted+1 >= size.Limit() && size.Limit() < state.End
	// A reservation will do by itself, unless the robot has had to stop short of it.
	reserved := size.Reserved.Radius > 0 && !c.stands(r)
	refused := size.Held() < r.tried.radius || r.stretch != r.tried.stretch
	return r.shortfall != nil && r.tried.route == r.sizeRequest().route && (capped || refused && !reserved)
}

// stuck reports whether it has come to a stop for that.
func (c *Coordinator) stuck(r *robot) bool {
	return c.lacksClearance(r) && c.stands(r)
}

func (c *Coordinator) stands(r *robot) bool {
	state := c.fleet.State(r.id)
	return r.last.Unsure || state.Released == state.Granted || c.fleet.Stalled(r.id) > admission.Stuck
}

// waitsForStuck reports whether a robot that is larger than its body waits for one that is stuck. A detour
// for its body alone would not take it far enough away.
func (c *Coordinator) waitsForStuck(r *robot) bool {
	wait := c.fleet.State(r.id).Wait
	return c.fleet.Size(r.id).Granted.Radius > 0 && wait.Cause != traffic.NoCause && c.robots[wait.For] != nil && c.stuck(c.robots[wait.For])
}

// lacks returns the inflated radius without which a robot is stuck, or zero.
func (c *Coordinator) lacks(r *robot) float64 {
	if !c.stuck(r) {
		return 0
	}
	return r.tried.radius
}

// needsNear returns the part nearest to a place of what a stuck robot needs to go on.
func (c *Coordinator) needsNear(r *robot, place r2.Vec) geom.Disc {
	current, state := c.fleet.Route(r.id), c.fleet.State(r.id)
	nearest := current.Station(state.Released)
	for k := state.Released; k <= min(state.End, state.Granted+len(current.Lead)+len(current.Loop)); k++ {
		if at := current.Station(k); geom.Distance(at, place) < geom.Distance(nearest, place) {
			nearest = at
		}
	}
	return geom.Disc{Centre: nearest, Radius: r.tried.radius + current.Room}
}
