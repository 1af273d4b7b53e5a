package nomad200

import (
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type senses struct {
	sonar, infrared ring
	nearestEcho     float64 // m
	bearings        []float64
}

// ring picks the readings out of state packets, which repeat each value until its
// sensor fires again and do not say when that was.
type ring struct {
	*base.Ring
	cycle time.Duration // in which every sensor fires
	valid time.Duration // from when the values are those of this setup
	last  [protocol.Transducers]uint8
	due   [protocol.Transducers]time.Duration
}

// fresh reports whether a value is a new reading: it has changed, or a cycle has passed.
func (r *ring) fresh(now time.Duration, i int, value uint8) bool {
	if now < r.valid || value == r.last[i] && now < r.due[i] {
		return false
	}
	r.last[i], r.due[i] = value, now+r.cycle
	return true
}

func (d *driver) wireSenses() {
	p := Profile()
	p.Infrared.MinRange *= d.infraredScale / infraredScale
	p.Infrared.MaxRange *= d.infraredScale / infraredScale
	sonar, infrared := base.DeclareRing(d.node, base.Sonar, p.Sonar), base.DeclareRing(d.node, base.Infrared, p.Infrared)
	d.nearestEcho = sonar.MinRange
	d.sonar = ring{Ring: d.base.NewRing(base.Sonar, sonar, d.turret.frame), cycle: d.sonarInterval * time.Duration(len(d.sonarOrder))}
	d.infrared = ring{Ring: d.base.NewRing(base.Infrared, infrared, d.turret.frame), cycle: time.Duration(float64(time.Second) / p.Infrared.Rate)}
}

// awaitReadings holds back the sonars until all have fired in the order just set.
func (d *driver) awaitReadings() { d.sonar.valid = d.node.Elapsed() + d.sonar.cycle }

// publish tells of the latest state. The odometry goes last, as controllers act on it.
func (d *driver) publish(pose geom.Pose, twist geom.Twist) {
	s, now, stamp := &d.state, d.node.Elapsed(), d.stamp()
	d.turret.frames.Send(tf.Stamped(stamp, d.base.BaseFrame(), d.turret.frame, geom.Pose{Heading: d.turretAngle()}))
	d.bearings = d.bearings[:0]
	for i := range protocol.Bumpers {
		if s.Bumpers>>i&1 != 0 {
			d.bearings = append(d.bearings, geom.WrapAngle(float64(i*protocol.Turn/protocol.Bumpers-s.Steer)*protocol.Angle))
		}
	}
	d.base.Bumpers(stamp, d.bearings)
	for i := range protocol.Transducers {
		if slices.Contains(d.sonarOrder, int64(i)) && d.sonar.fresh(now, i, s.Sonar[i]) {
			distance := reading(s.Sonar[i], protocol.NoEcho, protocol.Inch)
			if distance < d.nearestEcho+protocol.Inch/2 { // All that is nearer reads the same.
				distance = math.Inf(-1)
			}
			d.sonar.Publish(stamp, i, distance)
		}
		if d.infrared.fresh(now, i, s.Infrared[i]) {
			d.infrared.Publish(stamp, i, reading(s.Infrared[i], protocol.NoInfrared, d.infraredScale))
		}
	}
	d.base.Odometry(stamp, pose, twist)
}

// stamp returns when the state was measured, which is before its reply set out.
func (d *driver) stamp() ros.Time { return d.node.Now().Add(-d.lineTime(protocol.StandardPayload)) }

func reading(count, nothing uint8, scale float64) float64 {
	if count == nothing {
		return math.Inf(1)
	}
	return float64(count) * scale
}
