// Package neighbours gets a robot that has no route clear of others that stand in its way.
//
// It learns of them when the supervisor denies it room. By then it has come nearer than its
// controller can steer round them from, so it backs off first.
package neighbours

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A robot waits for a random time between these before it goes round another. Two that
	// meet would otherwise dodge each other for ever.
	soonest, latest = 300 * time.Millisecond, 2 * time.Second
	// departed is the age at which a robot that stood somewhere may well have left.
	departed = 20 * time.Second
	// berth is kept from its margin, in metres, so that there is room to pass it at some speed.
	berth = 0.15
	// backing is the top speed at which a robot gets clear of another, in m/s.
	backing = 0.3
)

// Neighbours are the robots that have stood in this one's way.
type Neighbours struct {
	Body steering.Body
	// Random returns a number from 0 to 1.
	Random func() float64
	// Changed, if set, is given pillars to stand for them, whenever the robot has backed off.
	Changed func([]geom.Disc)
	// Circles has it go on to circle the last, for a controller that has a goal and sees only bodies.
	Circles bool

	known []neighbour
	due   time.Duration // of backing off; zero while nobody is in the way
	until time.Duration // by when that has to be done; zero unless it backs off
	// It wanted to go along heading, and circles to a side: 1 is anticlockwise.
	heading, side float64
	circling      bool
}

type neighbour struct {
	geom.Disc
	name  string
	since time.Duration
}

// Step takes the robot that stands in the way, with both their margins, which has no radius if none does.
// Gap is what the controller keeps between its centre and an obstacle. While the robot backs
// off, the command takes the place of the controller's.
func (ns *Neighbours) Step(now time.Duration, pose geom.Pose, gap float64, name string, other geom.Disc) (command geom.Twist, backsOff bool) {
	switch {
	case ns.circling:
		return ns.circle(now, pose, gap), true
	case ns.until != 0:
		return ns.backOff(now, pose, gap), true
	case !(other.Radius > 0):
		ns.due = 0
	case ns.due == 0:
		ns.due = now + soonest + time.Duration(ns.Random()*float64(latest-soonest))
	case now >= ns.due:
		// If that side has led nowhere, it tries the other.
		again := len(ns.known) > 0 && ns.known[len(ns.known)-1].name == name && ns.side != 0
		ns.side = -ns.side
		if !again {
			ns.side = math.Copysign(1, geom.WrapAngle(geom.Bearing(pose.Point(), other.Centre)-pose.Heading))
		}
		ns.heading = pose.Heading
		ns.known = slices.DeleteFunc(ns.known, func(n neighbour) bool { return n.name == name || now-n.since > departed })
		ns.known = append(ns.known, neighbour{other, name, now})
		c := ns.Body
		takes := math.Pi/c.MaxTurnRate + 2*(berth+gap-c.Radius)/min(backing, c.MaxSpeed)
		ns.due, ns.until = 0, now+time.Second+seconds(takes)
	}
	return geom.Twist{}, false
}

func (ns *Neighbours) backOff(now time.Duration, pose geom.Pose, gap float64) geom.Twist {
	var away r2.Vec
	for _, n := range ns.known {
		lack := n.Radius + berth + gap - geom.Distance(pose.Point(), n.Centre)
		away = r2.Add(away, r2.Scale(max(lack, 0), geom.Direction(geom.Bearing(n.Centre, pose.Point()))))
	}
	if away == (r2.Vec{}) || now >= ns.until {
		ns.until, ns.circling = 0, ns.Circles
		if ns.circling {
			last := &ns.known[len(ns.known)-1]
			ns.until = now + seconds(math.Pi/ns.Body.MaxTurnRate+math.Pi*(last.Radius+berth+gap)/min(backing, ns.Body.MaxSpeed))
		}
		ns.tell(pose, gap)
		return geom.Twist{}
	}
	speed := min(backing, ns.Body.MaxSpeed)
	bearing := geom.WrapAngle(math.Atan2(away.Y, away.X) - pose.Heading)
	if math.Abs(bearing) > math.Pi/2 {
		speed, bearing = -speed, geom.WrapAngle(bearing+math.Pi)
	}
	return ns.steer(bearing, speed)
}

// circle goes round the last neighbour, until the heading that the robot had leads away from that.
func (ns *Neighbours) circle(now time.Duration, pose geom.Pose, gap float64) geom.Twist {
	const lead, past = 0.5, 0.15 // rad
	other := &ns.known[len(ns.known)-1]
	angle := geom.Bearing(other.Centre, pose.Point())
	done := math.Cos(angle-ns.heading) > past
	if done || now >= ns.until {
		ns.until, ns.circling = 0, false
		if done {
			ns.side = 0
		}
		return geom.Twist{}
	}
	aim := r2.Add(other.Centre, r2.Scale((other.Radius+berth+gap)/math.Cos(lead/2), geom.Direction(angle+ns.side*lead)))
	return ns.steer(geom.WrapAngle(geom.Bearing(pose.Point(), aim)-pose.Heading), min(backing, ns.Body.MaxSpeed))
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

func (ns *Neighbours) steer(bearing, speed float64) geom.Twist {
	const askew, gain = 0.5, 2 // rad, 1/s
	if math.Abs(bearing) > askew {
		speed = 0
	}
	return geom.Twist{Speed: speed, TurnRate: geom.Clamp(gain*bearing, ns.Body.MaxTurnRate)}
}

func (ns *Neighbours) tell(pose geom.Pose, gap float64) {
	var pillars []geom.Disc
	for _, n := range ns.known {
		// The robot must not find itself inside one.
		radius := min(n.Radius+berth, geom.Distance(pose.Point(), n.Centre)-gap)
		pillars = append(pillars, geom.Disc{Centre: n.Centre, Radius: max(radius, 0)})
	}
	if ns.Changed != nil {
		ns.Changed(pillars)
	}
}

// Forget drops them all, and reports whether there were any.
func (ns *Neighbours) Forget() bool {
	some := len(ns.known) > 0
	ns.known, ns.due, ns.until = nil, 0, 0
	if some {
		ns.tell(geom.Pose{}, 0)
	}
	return some
}
