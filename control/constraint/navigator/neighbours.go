package navigator

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A robot waits for a random time between these before it goes round another. Two that
	// meet would otherwise dodge each other for ever.
	soonest, latest = 300 * time.Millisecond, 2 * time.Second
	// departed is the age at which a robot that stood somewhere may well have left.
	departed = 20 * time.Second
	// berth is kept from its margin, in metres, so that there is room to pass it at some speed.
	berth = 0.2
	// backing is the top speed at which a robot gets clear of another, in m/s.
	backing = 0.3
)

// Neighbours are the robots that have stood in this one's way on a shared floor. The navigator
// senses nothing, so it learns of them when it is denied room. It backs off, and takes them for pillars.
type Neighbours struct {
	Config *constraint.Config
	// Random returns a number from 0 to 1.
	Random func() float64
	// Changed is told the pillars whenever they have.
	Changed func([]geom.Disc)

	known []neighbour
	due   time.Duration // of backing off; zero while nobody is in the way
	until time.Duration // by when that has to be done; zero unless it backs off
}

type neighbour struct {
	geom.Disc
	name  string
	since time.Duration
}

// Step takes the robot that stands in the way, with its margin. That has no radius if none does.
// While the robot backs off, its command takes the place of the navigator's.
func (ns *Neighbours) Step(now time.Duration, s constraint.State, name string, other geom.Disc) (command geom.Twist, backsOff bool) {
	switch {
	case ns.until != 0:
		return ns.backOff(now, s), true
	case !(other.Radius > 0):
		ns.due = 0
	case ns.due == 0:
		ns.due = now + soonest + time.Duration(ns.Random()*float64(latest-soonest))
	case now >= ns.due:
		ns.known = slices.DeleteFunc(ns.known, func(n neighbour) bool { return n.name == name || now-n.since > departed })
		ns.known = append(ns.known, neighbour{other, name, now})
		c := ns.Config
		takes := math.Pi/c.MaxTurnRate + 2*(berth+c.StandOff)/min(backing, c.MaxSpeed)
		ns.due, ns.until = 0, now+time.Second+time.Duration(takes*float64(time.Second))
	}
	return geom.Twist{}, false
}

// gap returns how far the navigator keeps its centre from a pillar.
func (ns *Neighbours) gap(s constraint.State) float64 {
	return ns.Config.Radius + max(ns.Config.Margin, ns.Config.StandOff) + s.Error
}

func (ns *Neighbours) backOff(now time.Duration, s constraint.State) geom.Twist {
	var away r2.Vec
	for _, n := range ns.known {
		lack := n.Radius + berth + ns.gap(s) - geom.Distance(s.Point(), n.Centre)
		away = r2.Add(away, r2.Scale(max(lack, 0), geom.Direction(geom.Bearing(n.Centre, s.Point()))))
	}
	if away == (r2.Vec{}) || now >= ns.until {
		ns.until = 0
		ns.tell(s)
		return geom.Twist{}
	}
	speed := min(backing, ns.Config.MaxSpeed)
	bearing := geom.WrapAngle(math.Atan2(away.Y, away.X) - s.Heading)
	if math.Abs(bearing) > math.Pi/2 {
		speed, bearing = -speed, geom.WrapAngle(bearing+math.Pi)
	}
	const askew, gain = 0.5, 2 // rad, 1/s
	if math.Abs(bearing) > askew {
		speed = 0
	}
	return geom.Twist{Speed: speed, TurnRate: geom.Clamp(gain*bearing, ns.Config.MaxTurnRate)}
}

func (ns *Neighbours) tell(s constraint.State) {
	var pillars []geom.Disc
	for _, n := range ns.known {
		// The robot must not find itself inside one.
		radius := min(n.Radius+berth, geom.Distance(s.Point(), n.Centre)-ns.gap(s))
		pillars = append(pillars, geom.Disc{Centre: n.Centre, Radius: max(radius, 0)})
	}
	ns.Changed(pillars)
}

// Forget drops them all, and reports whether there were any.
func (ns *Neighbours) Forget() bool {
	some := len(ns.known) > 0
	ns.known, ns.due, ns.until = nil, 0, 0
	if some {
		ns.Changed(nil)
	}
	return some
}
