package pilot

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/local/mapping"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Period is the time between a pilot's steps.
const Period = 50 * time.Millisecond

const (
	replanPeriod = 100 * time.Millisecond // at the least, while the path is blocked
	retryPeriod  = time.Second            // after a search has failed
	restSpeed    = 0.02                   // m/s
	farthest     = 1000                   // m to a goal; every step looks along the whole path
)

// Solo drives a robot that needs no grants. Its path changes under it without a stop,
// which a route of sectors cannot, so it steers by itself.
type Solo struct {
	// Planned, if set, is told of each new path.
	Planned func([]r2.Vec)

	chart *Chart
	cfg   *Config
	step  float64 // m between the points of the band
	goal  Goal

	band    band // from the point just behind the robot
	target  r2.Vec
	turning bool   // it brakes, to set off another way from rest
	noWay   string // why the last search failed, if it did
	due     time.Duration
	impasse impasse
	stall   mapping.Stall
	glance  steering.Glance
	held    float64 // s for which the envelope has kept it standing
	helm    helm
}

// NewSolo returns a pilot with no goal.
func NewSolo(c *Chart) *Solo {
	c.Hopeful = true // It can go and look, and change its path as it learns.
	return &Solo{chart: c, cfg: &c.cfg, step: min(max(c.cfg.Radius/3, 0.02), 0.25), helm: helm{Body: c.cfg.Body}}
}

// Go sets the goal.
func (s *Solo) Go(g Goal) {
	s.goal, s.band, s.turning, s.noWay, s.due, s.impasse = g, nil, false, "", 0, impasse{}
}

// Hold is called in place of Step while the pilot does not drive.
func (s *Solo) Hold(now steering.Situation) {
	s.helm.sent, s.impasse.on = s.helm.sent[:0], false
	s.chart.feel(&s.stall, now, false)
}

// Step returns the command for a robot whose pose is in the frame of the chart. It is
// overruled if something else drives it, and held if the braking envelope keeps it from an
// obstacle.
func (s *Solo) Step(now steering.Situation, overruled, held bool) (geom.Twist, Progress) {
	if overruled {
		s.Hold(now)
	}
	pose, twist := s.helm.predict(now.Pose, now.Twist)
	command, progress := s.decide(now.Now, pose, twist)
	held = held && command.Speed > 0
	s.chart.feel(&s.stall, now, held)
	if bearing, glancing := s.lookRound(now, held); glancing && command != (geom.Twist{}) {
		command = geom.Twist{TurnRate: s.helm.turn(bearing)}
	}
	return s.helm.send(command), progress
}

// lookRound glances aside when the robot has been held for a while, first to where there is more room.
func (s *Solo) lookRound(now steering.Situation, held bool) (bearing float64, glancing bool) {
	body := s.cfg.Body
	bearing, glancing = s.glance.Bearing(body, now)
	switch {
	case glancing || now.Twist.Speed > restSpeed:
		s.held = 0
	case held && s.chart.Coned():
		s.held += dt
	}
	if s.held > body.Lag()+steering.GlanceAfter {
		room := func(side float64) float64 {
			return s.chart.room(now.Pose.Apply(r2.Vec{X: body.Radius / 4, Y: side * body.Radius / 10}), body.Radius)
		}
		s.glance.Start(body, now, math.Copysign(1, room(1)-room(-1)))
		s.held = 0
	}
	return bearing, glancing
}

func (s *Solo) decide(now time.Duration, pose geom.Pose, twist geom.Twist) (geom.Twist, Progress) {
	resting := math.Abs(twist.Speed) < restSpeed
	if geom.Distance(pose.Point(), s.goal.Point()) > farthest {
		return geom.Twist{}, Progress{State: Idle, Failed: true, Reason: fmt.Sprintf("it is over %d m away: give goals in between", farthest)}
	}
	s.advance(pose.Point())
	if s.there(pose, resting) {
		off := geom.WrapAngle(s.goal.Heading - pose.Heading)
		if s.goal.Turn && math.Abs(off) > 0.02 {
			return geom.Twist{TurnRate: s.helm.turn(off)}, Progress{State: Following}
		}
		return geom.Twist{}, Progress{State: Following, Arrived: resting && math.Abs(twist.TurnRate) < 0.02}
	}
	s.bend(twist.Speed, 2)
	block := s.blockage()
	if now >= s.due && (s.band == nil || block >= 0 && !s.turning || s.turning && resting) {
		s.replan(now, pose, twist.Speed, block)
		block = s.blockage()
	}
	if s.band != nil && block < 0 && !s.turning {
		s.noWay = ""
	}
	progress := Progress{State: Following, Remaining: max(s.band.length(), geom.Distance(pose.Point(), s.target))}
	var command geom.Twist
	if s.band != nil {
		command = s.steer(pose, twist, block)
	}
	if s.noWay != "" && resting && command.Speed == 0 {
		progress.State, progress.Reason, progress.Failed = Blocked, s.noWay, s.impasse.over(s.chart, now)
		return command, progress
	}
	s.impasse.on = false
	if s.turning {
		progress.State, progress.Reason = Blocked, "stops to take another way"
	}
	return command, progress
}

// there reports whether the robot has come as near to its goal as it will.
func (s *Solo) there(pose geom.Pose, resting bool) bool {
	near := min(s.cfg.GoalTolerance/4, 0.02)
	if resting {
		near = min(s.cfg.GoalTolerance/2, 0.05)
	}
	if s.band == nil {
		s.target = s.goal.Point()
	}
	return geom.Distance(pose.Point(), s.target) <= near
}

// advance drops the points that the robot has passed, and the whole band if something
// has taken the robot off it.
func (s *Solo) advance(p r2.Vec) {
	away := func(i int) float64 { return geom.Segment{A: s.band[i], B: s.band[i+1]}.DistanceTo(p) }
	for len(s.band) > 2 && away(1) <= away(0) {
		s.band = s.band[1:]
	}
	if s.band != nil && away(0) > 3*s.step {
		s.band, s.due = nil, 0
	}
}

// comfort is the room that the robot keeps where it can.
func (s *Solo) comfort() float64 { return s.cfg.Clearance + 0.3 }

// toll is what a metre costs more for being near an obstacle.
func (s *Solo) toll(p r2.Vec) float64 {
	room := s.chart.room(p, s.comfort())
	near, tight := 1-room/s.comfort(), max(0, 1-room/(s.cfg.Clearance+0.07))
	return 2*near*near*near + 20*tight*tight
}

// horizon is how many points of the band are shaped, and looked at for the speed.
func (s *Solo) horizon() int {
	return int(min(1.5*s.cfg.Braking(s.cfg.MaxSpeed, 0)/s.step, 400)) + 30
}

// bend lets the band give way, but for the piece that the robot is already steering for.
func (s *Solo) bend(speed float64, times int) {
	fixed := 1
	if speed > restSpeed {
		fixed = 2 + int(0.1*speed/s.step)
	}
	stiffness := 0.15 * max(s.cfg.MaxSpeed*s.cfg.MaxSpeed/s.cfg.MaxAccel, 0.5) * 10 * s.step
	for range times {
		if !s.band[:min(len(s.band), s.horizon()+2)].even(s.step) {
			s.band = newBand(s.band, s.step)
		}
		s.band.relax(fixed, min(len(s.band)-2, s.horizon()), s.step, stiffness, s.toll)
	}
}

// blockage returns the first point of the band that has too little room, or -1. The robot
// may leave a tight place, and end in one.
func (s *Solo) blockage() int {
	if s.band == nil {
		return -1
	}
	// Less than a search keeps, or noise would undo each new path.
	need, last := 0.6*s.cfg.Clearance, len(s.band)-1
	start, end := s.chart.room(s.band[0], need), max(0, s.chart.room(s.band[last], need))
	for i, leaving := 1, true; i <= last; i++ {
		least, room := need, s.chart.room(s.band[i], need)
		leaving = leaving && room < need-1e-9 && float64(i)*s.step < 1.5*s.cfg.Radius
		if leaving {
			least = start - 0.005
		} else if i > s.horizon() {
			least = -s.step / 2 // It will give way by that much when the robot is near.
		}
		if last-i <= 3 {
			least = min(least, end)
		}
		if room < least-1e-9 {
			return i
		}
	}
	return -1
}

// search looks more closely for a tight gap before it accepts a long detour.
func (s *Solo) search(from geom.Pose, to r2.Vec) (band, error) {
	var way band
	q := routing.Query{From: from, Margin: s.cfg.Clearance + s.cfg.PoseError}
	for q.Halvings = 1; q.Halvings <= 2; q.Halvings++ {
		curve, err := s.chart.plan(q, s.cfg.PoseError, to)
		if err != nil && way == nil {
			return nil, err
		} else if err == nil {
			way = append(band{from.Point()}, sample(curve, s.step/2)...)
		}
		// Past a hundred radii, a closer look would hold up the commands for too long.
		if s.band == nil || way.length() < s.band.length()+10*s.cfg.Radius || way.length() > 100*s.cfg.Radius {
			break
		}
	}
	return way, nil
}

// replan searches from as far along the band as the robot is bound to go.
func (s *Solo) replan(now time.Duration, pose geom.Pose, speed float64, block int) {
	c, lines := s.cfg, []r2.Vec{pose.Point()}
	moving := speed > restSpeed
	bound := 0.6 * c.Braking(speed, 0)
	if moving && s.band != nil {
		keep := max(1, min(1+int(bound/s.step), block-3, len(s.band)-1))
		lines = slices.Clone(s.band[:keep+1])
		pose.Heading = geom.Bearing(lines[keep-1], lines[keep])
	} else if moving {
		lines = append(lines, pose.Apply(r2.Vec{X: bound}))
	}
	room := c.Clearance + 0.01
	from := s.chart.roomier(lines[len(lines)-1], room, 1.5*c.Radius+c.PoseError)
	target := s.chart.roomier(s.goal.Point(), room, 0.45*c.GoalTolerance)
	pose.X, pose.Y = from.X, from.Y
	onward, err := s.search(pose, target)
	s.due, s.noWay, s.turning = now+replanPeriod, "", false
	if err != nil {
		s.due, s.noWay = now+retryPeriod, err.Error()
		return
	}
	if moving && len(onward) > 1 && math.Abs(geom.WrapAngle(geom.Bearing(from, onward.at(3*s.step))-pose.Heading)) > 1.7 {
		s.turning = s.band != nil
		return
	}
	s.band, s.target = newBand(append(lines, onward...), s.step), target
	s.bend(speed, 8)
	if s.Planned != nil {
		s.Planned(s.band)
	}
}
