package coordinator

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// A silent robot keeps what it holds, for ever. The longer it is silent, the less
// the others count on it. One that an emergency stop or a lock holds counts as gone at once, but
// keeps its turn.
const (
	// quietAfter, four of a follower's heartbeats, ends its being moved for others.
	quietAfter = 2 * time.Second
	// goneAfter has those who wait for it planned round it. It keeps its place in the
	// certificate, so it can go on as if nothing had happened.
	goneAfter = 5 * time.Second
	// shelveAfter takes that place from it if others still wait for their turn behind it.
	shelveAfter = 30 * time.Second
)

// mostDetours bounds those that one tick asks for.
const mostDetours = 4

// hindrance is how a robot stands with those who are immobile.
type hindrance struct {
	// blocks tells that it will not leave what it holds for now: it is immobile, stands at an
	// obstacle, has no room for its size, or waits for one that blocks and has no way round.
	blocks bool
	from   int // the station from which it has tried detours
}

// listen counts the time since each robot's last report.
func (c *Coordinator) listen(now time.Duration) {
	// A long step is the supervisor's own stall, in which it could hear nobody.
	step := min(max(now-c.now, 0), time.Second/2)
	c.now = now
	for r := range c.all {
		c.reviewRoaming(r)
		was := r.gone()
		r.silence += step
		if r.gone() != was {
			c.reword(r)
		}
	}
	c.split.fresh = max(c.split.fresh-step, 0)
	c.poll()
}

// heard follows each report.
func (c *Coordinator) heard(r *robot) {
	was := r.silent()
	r.silence = 0
	if was {
		c.reword(r)
		c.countMove(r)
	}
}

// detour asks for routes round the robots that are immobile, and round the queues behind those.
func (c *Coordinator) detour() {
	asked := 0
	for _, r := range c.hindered() {
		if !c.rested(r, detour) || asked == mostDetours || !c.reroutable(r) || !r.movable() || r.obstruction.met || c.waitsForStuck(r) {
			continue
		}
		wait := c.fleet.State(r.id).Wait
		by := c.robots[wait.For]
		if r.backoffs[detour].tries > 0 && max(by.silence, c.obstructedFor(by)) > shelveAfter && wait.Cause != traffic.Space && c.shelve(by) {
			return // Who still waits is known once the requests have been decided again.
		}
		if c.ask(request{kind: detour, robot: r, other: by}) {
			asked++
		}
	}
}

// reroutable reports whether a robot drives to goals, by a path that is ours to choose.
func (c *Coordinator) reroutable(r *robot) bool {
	return r.assignment != nil && len(r.assignment.Goals) > 0 && !r.displaced
}

// concludeDetour counts each as in vain. Only a further grant shows that it was not.
func (c *Coordinator) concludeDetour(q *request) {
	c.dequeue(q)
	pause := &q.robot.backoffs[detour]
	pause.wait(c.now, goneAfter)
	pause.tries++
}

// hindered works out who blocks, and returns those who wait for one that does.
func (c *Coordinator) hindered() (hindered []*robot) {
	var blocking []*robot
	for r := range c.all {
		r.blocks = (r.immobile() || c.stuck(r)) && r.assignment != nil || c.obstructedFor(r) > goneAfter
		if r.blocks {
			blocking = append(blocking, r)
		}
	}
	if len(blocking) == 0 {
		return nil
	}
	behind := map[traffic.ID][]*robot{}
	for r := range c.all {
		state := c.fleet.State(r.id)
		if state.Granted != r.from {
			r.backoffs[detour], r.from = backoff{}, state.Granted
		}
		if r.assignment != nil && !r.blocks && state.Wait.Cause != traffic.NoCause {
			behind[state.Wait.For] = append(behind[state.Wait.For], r)
		}
	}
	for i := 0; i < len(blocking); i++ {
		for _, r := range behind[blocking[i].id] {
			hindered = append(hindered, r)
			r.blocks = r.backoffs[detour].tries > 0 || !c.reroutable(r) || r.obstruction.met
			if r.blocks {
				blocking = append(blocking, r)
			}
		}
	}
	return hindered
}

// shelve ends a gone robot's part of the certificate at the end of its grant. One on a
// given path is spared: it could not go round whoever has parked there meanwhile.
func (c *Coordinator) shelve(r *robot) bool {
	if state := c.fleet.State(r.id); !c.reroutable(r) || state.Granted == state.End {
		return false
	}
	c.fleet.Shelve(r.id)
	r.obstruction.shelved = c.obstructed(r)
	c.touch(r)
	c.moved(r)
	return true
}
