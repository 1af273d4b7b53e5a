package witness

import (
	"math"
	"time"
)

const (
	// fine is the most, in metres, between the points by which a distance from a route is found,
	// and grace is what that and a simulator's steps may add to it.
	fine, grace = 0.02, 0.002
	// noticed is how long a hold must last for the robot to be sure to know of it.
	noticed = time.Second
	// standClear is how long after its release a robot must not set off to make way.
	standClear = 9 * time.Second
)

// body is what the witness has seen of a robot on the floor.
type body struct {
	at        point
	handled   bool   // since it was last within its margin
	carriedOn uint64 // the route that it had when it was last picked up, if any
	held      bool   // by an emergency stop or a lock
	heldSince time.Duration
	released  time.Duration // when that last ended, or zero
	resting   bool          // whether it has been seen at rest since
	rest      point
}

// Handle tells that somebody has the robot in their hands. Where it is, is not its own doing.
func (r *Robot) Handle() { r.body = body{handled: true, carriedOn: r.report.Route} }

// See takes the robot's true place, and whether it is held. It has promised to stay within its
// margin of what it holds, and not to drive off unasked when it is released.
func (r *Robot) See(now time.Duration, x, y float64, held bool) {
	at, o := point{x, y}, Origin{Time: now, Sender: r.name}
	moved := at != r.at
	r.at = at
	r.judgeRelease(o, moved, held)
	// A follower that has restarted may have heard its route, and not yet what it holds of that.
	if a := r.accounts[r.bond()]; a == nil || a.latest.Route < r.report.Route || !moved && !r.handled {
		return
	}
	margin := r.report.Margin + r.report.PoseError + r.surplus()
	switch off := r.offRoute(at, margin+grace); {
	case math.IsInf(off, 1): // It holds nothing.
	case off <= margin+grace: // It may have been put down on its old route by chance.
		r.handled = r.handled && r.carriedOn != 0 && r.report.Route == r.carriedOn
	case !r.handled:
		r.handled = true // Once is enough.
		r.witness.accuse(o, "left its margin of %.3g m at (%.2f, %.2f)", margin, x, y)
	}
}

func (r *Robot) judgeRelease(o Origin, moved, held bool) {
	if r.held && !held && o.Time-r.heldSince > noticed {
		r.released, r.resting = o.Time, false
	}
	if held && !r.held {
		r.heldSince = o.Time
	}
	r.held = held
	a := r.accounts[r.bond()]
	switch {
	case r.released == 0 || o.Time-r.released > standClear || a == nil || r.handled:
	case !a.promise(r.report.Route).makesWay || !r.resting:
		r.rest, r.resting = r.at, !moved
	case math.Hypot(r.at.x-r.rest.x, r.at.y-r.rest.y) > r.report.Margin:
		r.witness.accuse(o, "drove off to make way %.1f s after its release", (o.Time - r.released).Seconds())
		r.released = 0
	}
}

// offRoute returns the distance from a place to what the robot holds, or any that is small enough.
func (r *Robot) offRoute(at point, enough float64) float64 {
	least := math.Inf(1)
	for arc, room := range r.holdings {
		if room != nil {
			least = min(least, room.distance(at))
			continue
		}
		// Only an arc that may come near enough is worth its points.
		if far := math.Hypot(at.x-arc.X, at.y-arc.Y); far > arc.Length+enough {
			least = min(least, far)
			continue
		}
		from := point{arc.X, arc.Y}
		for to := range points(arc, fine) {
			least = min(least, gap(from, to, at))
			if least <= enough {
				return least
			}
			from = to
		}
	}
	return least
}

// gap returns the distance from p to the line between a and b.
func gap(a, b, p point) float64 {
	x, y, share := b.x-a.x, b.y-a.y, 0.0
	if square := x*x + y*y; square > 0 {
		share = min(1, max(0, ((p.x-a.x)*x+(p.y-a.y)*y)/square))
	}
	return math.Hypot(a.x+share*x-p.x, a.y+share*y-p.y)
}
