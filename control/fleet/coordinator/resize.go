package coordinator

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// A robot's reports say how large it wants to be, and its grants how large it may be. Missions
// are planned for its body. What it wants on top is granted as far along its route as there is
// room, and it gets no station past there until it wants less.

// resizeAgain is the back-off between tries for the same size on the same route.
const resizeAgain = 250 * time.Millisecond

// sizing is how a robot's wish for a size stands.
type sizing struct {
	// These are as in [protocol.Grant].
	resizes uint64
	stretch r2.Vec

	tried wish
	// cramp is why that could not be granted to the end of its route, or nil.
	cramp *protocol.Reason
}

type wish struct {
	body    protocol.Body
	radius  float64 // inflated
	stretch r2.Vec
	route   uint64
}

func (r *robot) wish() wish {
	w := wish{r.last.Body, r.last.Wanted(), r.last.Stretch, r.route}
	if r.takesRoom {
		w.route = 0 // Each answer about its room is a route.
	}
	return w
}

// missized reports whether a robot lacks the size that it wants. A report counts only if the robot had
// heard of its present size and route, so a late one cannot shrink the space that it has been given since.
func (c *Coordinator) missized(r *robot) bool {
	if r.last.Resizes != r.resizes || r.last.Route != r.route || r.stage != joined || r.halt != noHalt {
		return false
	}
	size, state := c.fleet.Size(r.id), c.fleet.State(r.id)
	return size.Radius != r.last.InflatedRadius() || size.Held() != r.last.Wanted() || r.stretch != r.last.Stretch ||
		size.Reserved.Radius > 0 || size.Limit() < state.End || c.hemmedIn(r)
}

// reviewSize queues a robot's wish, if it is new or has rested.
func (c *Coordinator) reviewSize(r *robot) {
	switch {
	case c.missized(r):
		if !c.mapLost() && (r.tried != r.wish() || c.rested(r, resize)) && c.ask(request{kind: resize, robot: r}) {
			c.due = true
		}
	case r.cramp != nil && r.last.Resizes == r.resizes:
		r.cramp = nil
		c.touch(r)
	}
}

func (c *Coordinator) resizeFor(q *request) admission.Resize {
	r := q.robot
	q.wish = r.wish()
	return admission.Resize{
		Robot: r.id, Least: q.wish.body.InflatedRadius(), Wanted: q.wish.radius, Stretch: q.wish.stretch, Had: r.stretch,
	}
}

func (c *Coordinator) concludeResize(q *request, j *Job, p *admission.Proposal) {
	r, size := q.robot, c.fleet.Size(q.robot.id)
	c.dequeue(q)
	if size.Radius == q.wish.body.InflatedRadius() {
		r.Body = q.wish.body
	}
	if size.Held() != j.then[r.id].held {
		r.resizes++
		c.countMove(r)
	}
	pause := &r.backoffs[resize]
	pause.tries++
	if r.tried != q.wish {
		pause.tries = 0
	}
	pause.wait(c.now, max(resizeAgain, 4*p.Cost))
	r.tried, r.cramp, r.stretch = q.wish, p.Sizes[r.id].Cramp, p.Sizes[r.id].Stretch
	c.touch(r)
}

// cramped reports whether want of room for its size keeps a robot from driving on, or soon will.
func (c *Coordinator) cramped(r *robot) bool {
	size, state := c.fleet.Size(r.id), c.fleet.State(r.id)
	capped := state.Granted+1 >= size.Limit() && size.Limit() < state.End
	// A reservation will do by itself, unless the robot has had to stop short of it.
	reserved := size.Reserved.Radius > 0 && !c.stands(r)
	refused := size.Held() < r.tried.radius || r.stretch != r.tried.stretch
	return r.cramp != nil && r.tried.route == r.wish().route && (capped || refused && !reserved)
}

// stuck reports whether it has come to a stop for that.
func (c *Coordinator) stuck(r *robot) bool {
	return c.cramped(r) && c.stands(r)
}

func (c *Coordinator) stands(r *robot) bool {
	state := c.fleet.State(r.id)
	return state.Released == state.Granted || c.fleet.Stalled(r.id) > admission.Stuck
}

// hemmedIn reports whether a robot that is larger than its body waits for one that is stuck. A detour
// for its body alone would not take it far enough away.
func (c *Coordinator) hemmedIn(r *robot) bool {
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
