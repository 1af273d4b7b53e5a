// Package envelope slows a robot's commands so that it can always stop in time. It is
// the braking constraint of Austin and McCarragher, "Discrete Event Control for Mobile
// Robots", with the delay τ put in, v·τ + v²/(2a) ≤ Δx, and taken along the way that
// the robot would go.
//
// [Envelope.Limit] carries the measured state through the commands in flight, to where a
// new one will find the robot. It passes the largest share of the command after which
// zeros, sent one period later, bring the robot to rest clear of the map and of what is
// sensed, and within its grant. So zeros are safe at the next call, whatever is asked
// then. So are those that the driver sends if that call never comes.
// A robot that is too near already may go wherever it comes no nearer.
package envelope

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	standing    = 0.01  // m/s: odometry below this is noise, unless the base is told to drive
	finest      = 0.002 // m/s: a command is slowed to within this of the most, or 1%
	fastest     = 100   // m/s and rad/s: the most of a base whose limits are unknown
	rounding    = 1e-7  // m
	longestStep = 65 * time.Millisecond
	usualMargin = 0.05 // m, until the follower tells its own
	mostSteps   = 32   // in a path
)

// Cause is what a command is slowed for.
type Cause uint8

// The causes.
const (
	Nothing Cause = iota
	Mapped
	Sensed
	Unseen // the end of what the sensors see
	Granted
)

func (c Cause) String() string {
	return [...]string{
		"nothing", "an obstacle on the map", "an obstacle that it senses", "space that its sensors do not see", "the edge of its grant",
	}[c]
}

// Situation is what a command is judged in.
type Situation struct {
	Now time.Duration
	// Robot is the odometry of the time Measured.
	Robot    State
	Measured time.Duration
	// Origin places the frame of odometry on the map. The robot's pose there may be off by
	// Error metres, and HeadingError radians.
	Origin              geom.Pose
	Error, HeadingError float64

	// Timeout is how long the driver says that it lets a command stand, or zero.
	Timeout time.Duration

	// What to heed. Map may be nil.
	Map            *world.Index
	Sensors, Grant bool
	// Following is set if the command is the path follower's. That is trusted to keep
	// its run-out within the margin of its route.
	Following bool
}

// Verdict is what becomes of a command.
type Verdict struct {
	// Share of the command may be sent. It is 1 if the Cause is Nothing.
	Share float64
	// Send is that share.
	Send  Velocity
	Cause Cause
}

// Envelope guards one robot. Times are readings of one clock that does not step back.
type Envelope struct {
	cfg     Config
	nimble  Config // of a base that is twice as quick as it is trusted to be
	sent    pipeline
	lane    lane
	roaming roaming
	senses  senses
	pace    float64 // m/s: the most of the latest command and the real speed

	// Of the call of Limit that is under way.
	*Situation
	situation   Situation
	origin      frame
	ahead       State // where the command will find the robot
	nimbleAhead State
	committed   float64 // m to there
	lead        float64 // m beyond, for a base that is quicker than it is said to be
	margin      float64
	slack       float64
	mapSlack    float64
	way, mapped path // in the frames of odometry and of the map

	marginGiven    bool
	followerMargin float64 // or zero until it is known
	lateBase
}

// New returns an envelope that knows of nothing yet.
func New(c Config) *Envelope {
	given := c.GrantMargin > 0
	c.GrantMargin = cmp.Or(c.GrantMargin, usualMargin)
	e := &Envelope{cfg: c, nimble: c, marginGiven: given, origin: newFrame(geom.Pose{})}
	e.nimble.MaxAccel, e.nimble.MaxTurnAccel = 2*c.MaxAccel, 2*c.MaxTurnAccel
	e.Situation = &e.situation
	e.Forget()
	return e
}

// Forget drops all that has an age: commands in flight, and readings.
func (e *Envelope) Forget() {
	e.roaming.due, e.roaming.urged, e.roaming.drove = 0, 0, 0
	e.sent, e.senses, e.lateBase = pipeline{}, newSenses(&e.cfg), newLateBase(&e.cfg)
}

// Sent notes a command that has gone to the base, whether or not it was limited.
func (e *Envelope) Sent(now time.Duration, command Velocity) {
	if command.Linear != (r2.Vec{}) || e.sent.last().Linear != (r2.Vec{}) {
		e.roaming.drove = now
	}
	if e.setOff == 0 && !e.Following && geom.Length(command.Linear) > 2*standing && geom.Length(e.Robot.Linear) < standing {
		e.setOff = now
	}
	e.sent.send(&e.cfg, now, command.scaled(e.feasible(command)))
	if !e.suspended {
		e.meter.Sent(now, twistOf(e.sent.last()))
	}
}

// feasible returns the share of a command that the driver lets through.
func (e *Envelope) feasible(v Velocity) float64 {
	share := 1.0
	for _, axis := range [...]struct{ asked, most float64 }{{max(math.Abs(v.Linear.X), math.Abs(v.Linear.Y)), e.cfg.MaxSpeed}, {math.Abs(v.Turn), e.cfg.MaxTurnRate}} {
		if axis.most == 0 {
			axis.most = fastest
		}
		if axis.asked > axis.most {
			share = min(share, axis.most/axis.asked)
		}
	}
	return share
}

// Limit judges a finite command. Call it again within the period, until the command and
// the verdict are both to stand still. It allocates nothing once its buffers have grown.
func (e *Envelope) Limit(s *Situation, command Velocity) Verdict {
	late := e.measure(s)
	verdict := e.limit(s, command, 0)
	// A base that is late may be so by any amount up to that, and on a curve each leads elsewhere.
	const steps = 3
	for i := time.Duration(1); i <= steps && late > 0; i++ {
		if v := e.limit(s, verdict.Send, late*i/steps); v.Cause != Nothing {
			verdict = Verdict{Share: verdict.Share * v.Share, Send: v.Send, Cause: v.Cause}
		}
	}
	return verdict
}

func (e *Envelope) limit(s *Situation, command Velocity, late time.Duration) Verdict {
	c := &e.cfg
	e.situation, e.ahead = *s, s.Robot
	if s.Origin != e.origin.Pose {
		e.origin = newFrame(s.Origin)
	}
	e.Grant = s.Grant && e.lane.routed
	// To a base that is late, the measurement is as far back among the commands as if it were older.
	measured := s.Measured - late
	e.lead = e.sent.predict(c, &e.ahead, measured, s.Now+c.Delay, !s.Following)
	e.committed = geom.Length(r2.Sub(e.ahead.Point(), s.Robot.Point()))
	most := e.feasible(command)
	asked := command.scaled(most)
	e.pace = max(geom.Length(asked.Linear), geom.Length(e.ahead.Linear))

	rails := false
	if e.lane.routed {
		e.lane.track(c, e.onMap(s.Robot.Pose), s.Error)
		rails = s.Following && asked.Linear.X >= 0 && asked.Linear.Y == 0 && e.ahead.Linear.X >= 0 &&
			e.lane.board(c, e.onMap(e.ahead.Pose), s.Error)
	}
	if e.pace == 0 || s.Following && command == (Velocity{}) {
		return Verdict{Share: 1, Send: command}
	}
	// The follower has a margin of its own, and may dock nearer than this one.
	e.margin, e.slack, e.mapSlack = c.Margin, c.Slack, max(c.Slack, s.HeadingError)
	if rails {
		e.margin, e.slack, e.mapSlack = 0, 0, 0
	}

	e.nimbleAhead = e.ahead
	if !rails {
		e.nimbleAhead = s.Robot
		e.sent.predict(&e.nimble, &e.nimbleAhead, measured, s.Now+c.Delay, !s.Following)
	}

	share, cause := 1.0, Nothing
	if s.Sensors {
		e.gather()
		if speed := geom.Length(asked.Linear); speed > 0 {
			if top := e.sightSpeed(asked.Linear, rails); top < speed {
				share, cause = top/speed, Unseen
			}
		}
	}
	if why := e.judge(asked.scaled(share), rails); why != Nothing {
		share, cause = e.search(asked, share, why, rails)
	}
	if rails && cause != Nothing && asked.Linear.X > 0 {
		// Braking is at its hardest well above zero, and with zeros the robot would leave its route.
		share = max(share, min(1, e.braking(e.ahead.Linear.X)/asked.Linear.X))
	}
	if cause == Nothing || command == (Velocity{}) || share == 1 {
		return Verdict{Share: 1, Send: command}
	}
	return Verdict{Share: share * most, Send: asked.scaled(share), Cause: cause}
}

func (e *Envelope) onMap(p geom.Pose) geom.Pose {
	at := e.origin.apply(p.Point())
	return geom.Pose{X: at.X, Y: at.Y, Heading: e.origin.Heading + p.Heading}
}

// braking returns a command that keeps a base braking in full for a period, noise or not.
func (e *Envelope) braking(speed float64) float64 {
	return 0.97*speed - 1.5*e.cfg.MaxAccel*seconds(e.cfg.Period)
}

// search returns a safe share of a command below one that is not, and what bars more.
func (e *Envelope) search(command Velocity, unsafe float64, cause Cause, rails bool) (float64, Cause) {
	safe, speed := 0.0, max(geom.Length(command.Linear), math.Abs(command.Turn)*e.cfg.Radius)
	for (unsafe-safe)*speed > finest && unsafe-safe > safe/100 {
		share := (safe + unsafe) / 2
		if why := e.judge(command.scaled(share), rails); why == Nothing {
			safe = share
		} else {
			unsafe, cause = share, why
		}
	}
	if safe*speed < standing {
		safe = 0 // or it would creep on with each breath of noise
	}
	return safe, cause
}
