package contextmanager

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Progress tells when a robot that should be on its way stays in one place.
type Progress struct {
	reach       float64
	patience    time.Duration
	anchor      r2.Vec
	since, last time.Duration
}

// NewProgress starts to watch. To the patience it adds the time that this body needs to
// turn about and get going.
func NewProgress(b steering.Body, patience time.Duration, now steering.Situation) Progress {
	reach := min(b.Radius/2, b.MaxSpeed)
	start := math.Pi/b.MaxTurnRate + b.MaxTurnRate/b.MaxTurnAccel + reach/b.MaxSpeed + math.Sqrt(2*reach/b.MaxAccel)
	return Progress{reach, patience + time.Duration(start*float64(time.Second)), now.Pose.Point(), now.Now, now.Now}
}

// Stuck takes the next situation. The time starts again while the robot has an excuse.
func (p *Progress) Stuck(now steering.Situation, excused bool) bool {
	if excused || geom.Distance(now.Pose.Point(), p.anchor) > p.reach {
		p.anchor, p.since = now.Pose.Point(), now.Now
	}
	p.last = now.Now
	return now.Now-p.since >= p.patience
}

// Skip leaves out the time since the last situation.
func (p *Progress) Skip(now steering.Situation) { p.since, p.last = p.since+now.Now-p.last, now.Now }

// Encounter reports whether a mover comes within a gap of the robot's rim inside the
// horizon, in seconds, if it keeps its velocity and the robot keeps its own or stands.
func Encounter(b steering.Body, speed float64, m nearby.Mover, gap, horizon float64) bool {
	for _, own := range []float64{speed, 0} {
		way := r2.Scale(horizon, r2.Sub(m.Velocity, r2.Vec{X: own}))
		for _, p := range m.Outline {
			if (geom.Segment{A: p, B: r2.Add(p, way)}).DistanceTo(r2.Vec{}) < b.Radius+gap {
				return true
			}
		}
	}
	return false
}

// Obstructed reports whether the robot must brake now for an echo that the map does not
// explain. explained is asked of points in the base frame, with their tolerance.
func Obstructed(b steering.Body, now steering.Situation, explained func(p r2.Vec, tolerance float64) bool) bool {
	if now.Twist.Speed < 0.01 {
		return false
	}
	room := b.Braking(now.Twist.Speed, 2*steering.Period) + b.Radius/3
	var strange sensing.Outline
	for i := range now.View {
		// An echo lies somewhere on its arc, so anything mapped near that may be its cause.
		if r := &now.View[i]; r.Hit() && !r.Held && r.Range < room+2*b.Radius && !explained(r.Point(), r.Tolerance+r.Range*r.Spread) {
			strange = append(strange, r.Point())
		}
	}
	return min(strange.Free(0, b.Radius), strange.FreeOnArc(now.Twist.Speed, now.Twist.TurnRate, b.Radius)) < room
}

// Stall tells when a base is told to move and does not, as one without power for its motors.
// The zero value is ready.
type Stall struct {
	anchor      geom.Pose
	urged, last time.Duration
}

// Watch takes the next situation, and the command that the base has had.
func (s *Stall) Watch(now steering.Situation, command geom.Twist) {
	const nudge = 0.01 // m and rad
	switch {
	case geom.Distance(now.Pose.Point(), s.anchor.Point()) > nudge || math.Abs(geom.WrapAngle(now.Pose.Heading-s.anchor.Heading)) > nudge:
		s.anchor, s.urged = now.Pose, 0
	case math.Abs(command.Speed) > 2*nudge || math.Abs(command.TurnRate) > 2*nudge:
		s.urged += min(now.Now-s.last, 2*steering.Period)
	}
	s.last = now.Now
}

// Stalled reports whether the base has been told to move for a second since it last did.
func (s *Stall) Stalled() bool { return s.urged >= time.Second }
