package envelope

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const clusterSize = 0.08 // m

// echoes are the sensed points that the robot might reach.
type echoes struct {
	near     []echo
	clusters []cluster
	nearest  float64 // the least distance of all
}

type echo struct {
	at       r2.Vec
	pad      float64
	distance float64 // from where the command will find the robot, less the pad; −Inf to ignore it
	doubt    float64 // m: a mapped thing this near to likely may be what was found; 0 if none is
	likely   r2.Vec
}

// cluster is a run of echoes that lie close together, and can be passed as one.
type cluster struct {
	from, to int
	centre   r2.Vec
	radius   float64 // with the pads
}

func (all *echoes) cluster() {
	all.clusters, all.nearest = all.clusters[:0], math.Inf(1)
	for from, to := 0, 0; from < len(all.near); from = to {
		for to < len(all.near) && r2.Norm2(r2.Sub(all.near[to].at, all.near[from].at)) <= clusterSize*clusterSize {
			to++
		}
		centre, farthest, pad := r2.Scale(0.5, r2.Add(all.near[from].at, all.near[to-1].at)), 0.0, 0.0
		for i := from; i < to; i++ {
			if d := r2.Norm2(r2.Sub(all.near[i].at, centre)); d > farthest {
				farthest = d
			}
			if all.near[i].distance < all.nearest {
				all.nearest = all.near[i].distance
			}
			if all.near[i].pad > pad {
				pad = all.near[i].pad
			}
		}
		all.clusters = append(all.clusters, cluster{from, to, centre, math.Sqrt(farthest) + pad})
	}
}

// gather collects the echoes within reach of any share of the command.
func (e *Envelope) gather() {
	c, all, from := &e.cfg, &e.senses, e.ahead.Point()
	way := e.lead + geom.Length(r2.Sub(e.nimbleAhead.Point(), from)) + c.stopping(e.pace, e.timeout())
	reach := c.Radius + 2*c.Margin + way + c.Slack*(e.committed+way)
	near := all.near[:0]
	for _, sc := range all.scanners {
		near = sc.gather(near, from, reach, c.Radius, all.driven)
	}
	if all.coned {
		all.view = all.cones.View(e.Now, e.Robot.Pose)
		reach += e.committed
		if e.Map != nil {
			e.leaveToMap(reach)
		}
		robot := newFrame(e.Robot.Pose)
		all.close.mark(c, e.Now, &robot, all.view)
		near = all.close.gather(near, from, reach)
		all.outline = all.view.Outline(all.outline[:0], reach, spacing)
		for _, p := range all.outline {
			at := robot.apply(p)
			near = append(near, echo{at: at, distance: geom.Length(r2.Sub(at, from))})
		}
	}
	all.near = near
	all.cluster()
}

// clearOfEchoes is clearOfMap for what is sensed.
func (e *Envelope) clearOfEchoes(p *path, rails bool) bool {
	all, radius := &e.senses, e.cfg.Radius
	keep := radius + e.margin
	level := max(radius, min(all.nearest, keep))
	chord, bulge := p.chord()
	reach := keep + e.slack*(e.committed+p.length()) + bulge
	overrun := p.overrun(keep - level)
	for i, group := range all.clusters {
		if gap2(chord.A, chord.B, group.centre) >= (reach+group.radius)*(reach+group.radius) {
			continue
		}
		// The overrun, and then each piece from the last, as that is the likeliest to hit.
		for j := len(p.points); j > 0; j-- {
			a, b, slack := overrun.A, overrun.B, 0.0
			if j < len(p.points) {
				a, b, slack = p.points[j-1], p.points[j], e.slack*(e.committed+p.along[j])
			} else if level == keep {
				continue
			}
			if most := max(level, radius+slack) + group.radius; gap2(a, b, group.centre) >= most*most {
				continue
			}
			for k := group.from; k < group.to; k++ {
				t := &all.near[k]
				need, room := level, radius
				if t.distance < level {
					need, room = t.distance, min(radius, t.distance)
				}
				need, room = need+t.pad-rounding, room+t.pad+slack-rounding
				if (r2.Norm2(r2.Sub(b, t.at)) < room*room || gap2(a, b, t.at) < need*need) && e.counts(t, rails) {
					all.clusters[0], all.clusters[i] = group, all.clusters[0] // It is likely to bar the next share too.
					return false
				}
			}
		}
	}
	return true
}

// counts reports whether an echo in the way bars it. For the follower, which docks nearer
// to a wall than a scanner's noise, one that the map accounts for is left to the map.
func (e *Envelope) counts(t *echo, rails bool) bool {
	within := t.doubt + e.Error
	if rails && e.Map != nil && t.doubt > 0 {
		t.doubt = 0
		if e.Map.Clearance(e.origin.apply(t.likely), within) < within {
			t.distance = math.Inf(-1)
		}
	}
	return !math.IsInf(t.distance, -1)
}
