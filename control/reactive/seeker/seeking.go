// Package seeker takes a robot to a goal without a map.
//
// It heads straight for the goal, and leaves it to a reflex to stop the robot. When
// that has happened, it follows the obstacle until it can get nearer to the goal than
// it has been, as Kamon and Rivlin's DistBug does. The paper's client turns back to the
// goal at once, and so never gets round a long wall.
package seeker

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Distances, in radii of the robot.
const (
	tight = 1.15 // half the narrowest gap that it takes
	wide  = 1.7  // from its centre to the obstacle, where there is room
	look  = 1.6  // how far a heading must be free
	sight = 6    // how far it looks toward the goal
)

// doubt is how long a way must look shut, since one noisy reading can shut a narrow door.
const doubt = 500 * time.Millisecond

// Phase is what a seeker is doing.
type Phase uint8

// The phases.
const (
	Heading   Phase = iota // straight for the goal
	Following              // an obstacle
	Circling               // following an obstacle that it has been all round
	Barred                 // heading for a goal that somebody keeps it from
	Arrived
)

// Seeker is the state machine for one goal. Call Step once a [steering.Period].
type Seeker struct {
	body             steering.Body
	speed, tolerance float64
	outline          sensing.Outline

	phase  Phase   // Heading, Following or Arrived
	mark   float64 // the distance to the goal when it last made headway
	marked time.Duration
	barred bool
	open   time.Duration // when the way last seemed open

	side    float64 // to which it turns from the obstacle: 1 for left, −1 for right
	anchor  r2.Vec  // the nearest point of the obstacle, in the odometry frame
	hit     r2.Vec  // where it met the obstacle
	away    bool    // whether it has left that place since
	circled bool    // and come back to it
	nearest float64 // that it has been to the goal
	met     float64 // the same, when it came to hit
	chosen  float64 // the same, when it chose the side
}

// New returns a seeker that drives at up to a speed, to within a tolerance of its goal.
func New(body steering.Body, speed, tolerance float64) *Seeker {
	return &Seeker{body: body, speed: speed, tolerance: tolerance, mark: math.Inf(1), nearest: math.Inf(1), met: math.Inf(1), chosen: math.Inf(1)}
}

// Step returns what to ask for. The goal is in the odometry frame, and overruled says
// whether somebody else holds the robot.
func (k *Seeker) Step(s steering.Situation, goal r2.Vec, overruled bool) (geom.Twist, Phase) {
	at, radius := s.Pose.Point(), k.body.Radius
	distance, bearing := geom.Distance(at, goal), geom.WrapAngle(geom.Bearing(at, goal)-s.Pose.Heading)
	// It aims well inside the tolerance, and has arrived once it stands there.
	if distance <= k.tolerance/2 || distance <= k.tolerance && (k.phase == Arrived || overruled) {
		k.phase = Arrived
		return geom.Twist{}, Arrived
	}
	if k.phase != Heading || distance < k.mark-radius/4 {
		k.mark, k.marked = distance, s.Now
	}
	k.nearest = min(k.nearest, distance)
	k.outline = s.Outline(k.outline[:0], (sight+wide)*radius, radius/8)
	free := min(k.outline.Free(bearing, tight*radius), sight*radius)
	seen, _ := s.View.Sight(bearing)
	reaches := free >= distance-k.tolerance/2
	gains := reaches && seen > distance || distance-min(free, seen) < k.nearest-2*look*radius
	if k.phase == Arrived || k.phase == Following && seen > 0 && (gains || k.behind(at, goal)) {
		k.phase = Heading
	}
	if k.phase == Following {
		return k.follow(s), k.circling(at)
	}

	// It has had the time to turn twice all round.
	stalled := (s.Now - k.marked).Seconds() > 4*math.Pi/k.body.TurnFor(1)
	shut := false
	if overruled && !reaches && (free < 2*look*radius || stalled && free < sight*radius) {
		course, slips := steering.Dodge(k.outline, bearing, math.Pi/6, tight*radius, wide*radius, min(free+radius, distance))
		// Cones make a door look shut from afar, so it goes on until it has been stopped.
		shut = !slips && math.Abs(s.Twist.Speed) < k.body.Cruise()/10
		if stalled || shut && s.Now-k.open >= doubt {
			k.meet(s, bearing, free)
			return k.follow(s), k.circling(at)
		}
		bearing = course
	}
	if !shut {
		k.open = s.Now
	}
	twist := k.body.Toward(bearing, min(k.speed, k.body.SpeedFor(distance)))
	k.barred = stalled && (k.barred || overruled)
	if k.barred {
		return twist, Barred
	}
	return twist, Heading
}

// circling tells whether the robot has come back to where it met the obstacle.
func (k *Seeker) circling(at r2.Vec) Phase {
	switch d := geom.Distance(at, k.hit); {
	case d > 4*k.body.Radius:
		k.away = true
	case d < 2*k.body.Radius && k.away && !k.circled:
		// A gap that it has missed may show from the other side.
		k.circled, k.side = true, -k.side
	}
	if k.circled {
		return Circling
	}
	return Following
}

// behind reports whether the robot has the obstacle at its back, and is nearer to the
// goal than ever. It then leaves even if another obstacle is in sight.
func (k *Seeker) behind(at, goal r2.Vec) bool {
	distance, slack := geom.Distance(at, goal), k.body.Radius/2
	return distance < min(k.nearest+slack, k.met-slack) && r2.Cos(r2.Sub(goal, at), r2.Sub(k.anchor, at)) < -0.5
}

// meet starts to follow what blocks the way. It takes the side that is free sooner, but
// changes sides only after real progress, or two obstacles could pass it back and forth.
func (k *Seeker) meet(s steering.Situation, bearing, free float64) {
	radius := k.body.Radius
	if k.nearest < k.chosen-2*radius {
		turn := func(side float64) float64 {
			if angle, found := steering.Opening(k.outline, bearing, side, math.Pi, tight*radius, free+2*look*radius); found {
				return angle
			}
			return math.Pi
		}
		k.side, k.chosen = math.Copysign(1, turn(-1)-turn(1)), k.nearest
	}
	stop := r2.Vec{X: free * math.Cos(bearing), Y: free * math.Sin(bearing)}
	if k.nearest < k.met-radius/2 {
		k.hit, k.met, k.away, k.circled = s.Pose.Apply(stop), k.nearest, false, false
	}
	k.phase, k.anchor = Following, s.Pose.Apply(k.outline.Nearest(stop))
}

// follow steers along the obstacle, by the first free heading from its nearest point.
func (k *Seeker) follow(s steering.Situation) geom.Twist {
	radius := k.body.Radius
	// The anchor stands in for the end of a thin wall, which sonars lose. It moves only
	// across gaps that the robot cannot pass.
	old := s.Pose.Inverse().Apply(k.anchor)
	anchor, least := old, r2.Norm(old)+radius/8
	for _, p := range k.outline {
		if r2.Norm2(p) < least*least && geom.Distance(p, old) < 1.5*radius {
			anchor, least = p, r2.Norm(p)
		}
	}
	k.anchor, k.outline = s.Pose.Apply(anchor), append(k.outline, anchor)
	distance := max(look*radius, r2.Norm(anchor)-radius)
	for _, distance := range []float64{distance, distance / 2} {
		from := math.Atan2(anchor.Y, anchor.X)
		angle, found := steering.Opening(k.outline, from, k.side, 2*math.Pi, tight*radius, distance)
		if !found {
			continue
		}
		// In a corner the next wall takes over.
		blocked := geom.Pose{Heading: from + k.side*(angle-steering.Step)}
		stop := blocked.Apply(r2.Vec{X: min(distance, k.outline.Free(blocked.Heading, tight*radius))})
		if next := k.outline.Nearest(stop); r2.Norm(next) < least {
			k.anchor = s.Pose.Apply(next)
		}
		bearing, _ := steering.Pass(k.outline, from+k.side*angle, k.side, 0, tight*radius, wide*radius, distance)
		return k.body.Toward(bearing, min(k.speed, k.body.SpeedFor(k.outline.Free(0, tight*radius)-radius/2)))
	}
	return geom.Twist{TurnRate: k.body.TurnFor(k.side * math.Pi / 4)}
}
