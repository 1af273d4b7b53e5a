package pilot

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/local/mapping"
	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	dt = float64(Period) / 1e9 // s
	// trust is the share of the base's limits that is planned with. The rest is for corrections.
	trust = 0.85
	// askew is the bearing of the path, in radians, at which the robot turns on the spot.
	askew = 0.6
)

// helm remembers the commands that the base has yet to act on.
type helm struct {
	steering.Body
	sent []geom.Twist // oldest first
}

func (h *helm) send(t geom.Twist) geom.Twist {
	h.sent = append(h.sent, t)
	if float64(len(h.sent)-1)*dt >= h.Delay.Seconds() {
		h.sent = h.sent[:copy(h.sent, h.sent[1:])]
	}
	return t
}

// predict returns the state in which the next command will find the robot.
func (h *helm) predict(pose geom.Pose, twist geom.Twist) (geom.Pose, geom.Twist) {
	left := h.Delay.Seconds()
	for i := -1; i < len(h.sent); i++ {
		span, next := max(0, left-dt*float64(len(h.sent)-1-i)), twist
		if i >= 0 {
			next.Speed += geom.Clamp(h.sent[i].Speed-twist.Speed, h.MaxAccel*span)
			next.TurnRate += geom.Clamp(h.sent[i].TurnRate-twist.TurnRate, h.MaxTurnAccel*span)
		}
		half := (twist.TurnRate + next.TurnRate) * span / 4
		pose = pose.Compose(geom.Pose{Heading: half}).Compose(geom.Pose{X: (twist.Speed + next.Speed) * span / 2, Heading: half})
		twist, left = next, left-span
	}
	return pose, twist
}

// turn returns the rate at which to turn by an angle.
func (h *helm) turn(angle float64) float64 {
	return math.Copysign(min(h.MaxTurnRate, stoppable(0, math.Abs(angle), 0.7*h.MaxTurnAccel, 0.15)), angle)
}

// stoppable returns the speed that can be held for lag seconds, and then braked to another
// within a distance.
func stoppable(to, distance, accel, lag float64) float64 {
	return max(to, ramp.Slowing(to*to+2*accel*max(0, distance), accel, lag))
}

// steer pursues a point a little way along the band. The command is an arc, so the robot
// keeps to it when the braking envelope scales it down.
func (s *Solo) steer(pose geom.Pose, twist geom.Twist, block int) geom.Twist {
	c := s.cfg
	passed := geom.Distance(s.band[0], geom.Segment{A: s.band[0], B: s.band[1]}.Nearest(pose.Point()))
	// A base that is slow to change its turn needs longer.
	lead := max(0.15, 0.3*math.Sqrt(2/c.MaxTurnAccel), c.Delay.Seconds()/2)
	aim := pose.Inverse().Apply(s.band.at(passed + 1.2*s.step + lead*max(0, twist.Speed)))
	bearing, curvature := math.Atan2(aim.Y, aim.X), 2*aim.Y/max(r2.Norm2(aim), 1e-9)

	speed := s.pace(passed, block)
	if len(s.band) == 2 {
		speed = min(speed, stoppable(0, aim.X, trust*c.MaxAccel, 2*dt))
	}
	if s.turning || speed < c.Cruise()/2 && block >= 0 && s.noWay != "" {
		speed = 0
	} else if limit := askew * min(1, 0.3+twist.Speed/c.Cruise()); math.Abs(bearing) > limit {
		if twist.Speed < 0.1 {
			return geom.Twist{TurnRate: s.helm.turn(bearing)}
		}
		speed = 0
	}
	speed = min(speed, s.cornering(math.Abs(curvature), 1))
	// It asks for little more than the base can do, or its arc would not be the one meant.
	// That little keeps a base at its limit whose odometry lags or is noisy.
	change := c.MaxAccel * dt
	speed = min(max(speed, twist.Speed-3*change, 0), max(0, twist.Speed)+2*change, c.MaxSpeed)
	if speed == 0 {
		return geom.Twist{}
	}
	return geom.Twist{Speed: speed, TurnRate: geom.Clamp(max(speed, twist.Speed-change)*curvature, c.MaxTurnRate)}
}

// cornering returns the speed at which a curve takes a share of the base's limits.
func (s *Solo) cornering(curvature, share float64) float64 {
	return min(share*s.cfg.MaxTurnRate/curvature, math.Sqrt(share*s.cfg.MaxAccel/curvature))
}

// pace returns the speed from which the robot can slow for each curve and each gap ahead,
// and stop short of a blockage, of unseen floor and of the end.
func (s *Solo) pace(passed float64, block int) float64 {
	c := s.cfg
	speed, along, accel := c.MaxSpeed, -passed, trust*c.MaxAccel
	for i := 1; i < len(s.band) && along < 1.5*c.Braking(c.MaxSpeed, 0)+c.Radius+s.step; i++ {
		along += geom.Distance(s.band[i-1], s.band[i])
		if i == block {
			return min(speed, stoppable(0, along-c.Radius, accel, 2*dt))
		} else if i == len(s.band)-1 {
			speed = min(speed, stoppable(0, along, accel, 2*dt))
		}
		if s.chart.unseen(s.band[i], s.band.tangent(i)) {
			// Sensors may have blind spots beside the rim, so it never stops altogether.
			speed = min(speed, stoppable(0, max(along-s.step-2*mapping.Resolution, c.Clearance), accel, 0.15))
		}
		// Tracking errs by about this many seconds' travel.
		const sway = 0.05
		limit := min(s.cornering(math.Abs(s.band.curvature(i)), trust), max(s.chart.room(s.band[i], sway*c.MaxSpeed+0.02)-0.02, 0.01)/sway)
		if change := math.Abs(s.band.curvature(i+1)-s.band.curvature(i-1)) / (2 * s.step); change > 0 {
			limit = min(limit, math.Sqrt(trust*c.MaxTurnAccel/change))
		}
		speed = min(speed, stoppable(limit, along-s.step, accel, dt))
	}
	return speed
}
