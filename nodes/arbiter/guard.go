package arbiter

import (
	"errors"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/ros/interlock"
)

// mapPatience is how long after its start the arbiter waits for a map that is advertised, if
// the robot has no pose on it. A mapper may need the robot to move.
const mapPatience = 3 * time.Second

var errNoOdometry = errors.New("there is no odometry to place it by")

// guard is the arbiter's braking envelope, and what it has heard.
type guard struct {
	*guardSettings
	envelope *envelope.Envelope
	recheck  time.Duration // when the winner's command is judged again
	held     hold          // as last said
	holds    *ros.Publisher[std_msgs.String]

	feed   *senses.Feed // nil until the envelope is first enabled
	floor  *floor.Map   // nil without obstacles
	maps   *floor.Listener
	mapDue time.Duration // until when a first map is waited for
	grants
	driver      interlock.Status
	located     bool // whether the robot's pose on the map has ever been known
	uncertainty *locator.Uncertainty
}

// hold is what the envelope does to the robot. The zero value is nothing.
type hold struct {
	cause   envelope.Cause
	stopped bool
	trouble string // why it cannot judge commands
}

func (h hold) String() string {
	switch {
	case h.trouble != "":
		return "the envelope has stopped it: " + h.trouble
	case h.cause == envelope.Nothing:
		return ""
	case h.stopped:
		return "the envelope has stopped it for " + h.cause.String()
	}
	return "the envelope slows it for " + h.cause.String()
}

func (a *arbiter) startGuard(s *settings) {
	n := a.node
	a.guard = guard{
		guardSettings: s.guard, envelope: envelope.New(s.guard.Config), recheck: priority.Never,
		holds: ros.NewPublisher[std_msgs.String](n, "~/envelope", ros.LatchedQoS),
	}
	a.holds.Publish(&std_msgs.String{})
	listen := func() {
		if a.enabled.Get() && a.feed == nil {
			a.listen(s.frame)
		}
	}
	listen()
	for _, part := range []*ros.Param[bool]{a.enabled, a.heedMap, a.heedSensors, a.heedGrant} {
		part.OnChange(func(bool) {
			listen()
			a.stream.Reset() // It is not fed while the envelope is off.
			a.reconsider()
		})
	}
	n.OnClockJump(a.envelope.Forget)
}

func (a *arbiter) listen(baseFrame string) {
	n := a.node
	// Odometry is the busiest topic, and is left alone until there is something to heed.
	a.feed = senses.NewFeed(n, a.senses, baseFrame, func(s *sensing.Sweep) error {
		a.feed.HearOdometry()
		if _, heard := a.feed.Odometry(); !heard {
			return errNoOdometry
		}
		return a.envelope.Sense(s)
	})
	a.mapDue = n.Elapsed() + mapPatience
	a.maps = floor.Listen(n, a.mapFrame, func(m *floor.Map) {
		a.feed.HearOdometry()
		if _, some := m.World.Bounds(); !some {
			m = nil
		}
		a.floor = m
		a.reconsider()
	}).Indexed()
	a.hearGrants()
	a.hearDriver()
	a.uncertainty = locator.HearUncertainty(n)
}

// reconsider has a command that drives the robot judged again, once the present instant's
// messages are in.
func (a *arbiter) reconsider() {
	if a.wanted != (priority.Command{}) || a.roams() {
		a.recheck = a.node.Elapsed()
		a.timer.Reset(0)
	}
}

// limit returns what may be sent of the winner's command, and sets when to look again.
func (a *arbiter) limit(now time.Duration) (priority.Command, hold) {
	a.recheck = priority.Never
	if a.stream.Tripped() && a.followerHolds() {
		return priority.Command{}, hold{trouble: followerLost}
	}
	c, status := a.wanted, a.core.Status()
	if !a.enabled.Get() || status.Cause != priority.InputWon && status.Cause != priority.ClientWon {
		return c, hold{}
	}
	if c != (priority.Command{}) {
		a.recheck = now + a.Period
	}
	if a.driver.State >= switchyard_msgs.InterlockLate && a.steady() && !a.followerHolds() {
		return priority.Command{}, a.driverHold() // The follower hears of that by itself.
	}
	s := envelope.Situation{Now: now, Timeout: a.driver.Timeout, Following: a.followerHolds()}
	switch trouble := a.situate(&s); {
	case trouble != "" && c != (priority.Command{}):
		return priority.Command{}, hold{trouble: trouble}
	case trouble != "" || s.Map == nil && !s.Sensors && !s.Grant:
		return c, hold{}
	}
	v := a.envelope.Limit(&s, velocityOf(c))
	if !s.Following {
		a.askForRoom(now, velocityOf(c), v)
	}
	if v.Cause == envelope.Nothing {
		return c, hold{}
	}
	a.recheck = now + a.Period
	return priority.Command{
		Linear:  r3.Vec{X: v.Send.Linear.X, Y: v.Send.Linear.Y, Z: v.Share * c.Linear.Z},
		Angular: r3.Vec{X: v.Share * c.Angular.X, Y: v.Share * c.Angular.Y, Z: v.Send.Turn},
	}, hold{cause: v.Cause, stopped: v.Send == envelope.Velocity{}}
}

// situate fills in what there is to heed, or says why it cannot be heeded.
func (a *arbiter) situate(s *envelope.Situation) (trouble string) {
	mapped := a.heedMap.Get() && a.floor != nil
	s.Grant, s.Sensors = a.heedGrant.Get() && a.supervised, a.heedSensors.Get() && a.envelope.Senses()
	drives := !s.Following && velocityOf(a.wanted).Linear != r2.Vec{}
	if a.behind() && !a.envelope.Asking() {
		// The follower keeps to the route that it has heard, and must not wait for this node.
		if s.Grant && drives && a.followed == 0 {
			return "it waits to hear from the supervisor"
		}
		if s.Grant && drives {
			return unheardRoute
		}
		s.Grant, s.Following = false, false
	}
	if fault := a.feed.Fault(); fault != "" && a.heedSensors.Get() {
		return "it " + fault
	}
	if awaited := a.awaited(s.Now); awaited != "" {
		return "it " + awaited
	}
	if !mapped && !s.Grant && !s.Sensors {
		return ""
	}
	fix, heard := a.feed.Odometry()
	s.Measured, s.Robot = fix.At, stateOf(fix)
	switch {
	case !heard && (s.Grant || s.Sensors || a.located):
		return "it waits for odometry"
	case !heard:
		return ""
	}
	if mapped || a.heard.Number > 0 {
		lost := a.locate(s)
		// A robot may have to be driven before it can be localised.
		if lost != "" && (s.Grant || mapped && a.located) {
			trouble = lost
		}
		s.Following = s.Following && lost == ""
		if mapped && lost == "" {
			s.Map = a.floor.Index()
		}
	}
	if s.Now-fix.At > a.odomTimeout && (trouble != "" || s.Map != nil || s.Grant || s.Sensors) {
		return "its odometry has stopped"
	}
	if name, silent := a.envelope.Silent(s.Now); silent && s.Sensors {
		return "readings from " + name + " have stopped"
	}
	return trouble
}

// awaited says what the robot is known to have, and may not drive without.
func (a *arbiter) awaited(now time.Duration) string {
	if sensor := a.feed.Awaited(); sensor != "" && a.heedSensors.Get() {
		return sensor
	}
	if !a.heedMap.Get() {
		return ""
	}
	topic := a.maps.Awaited()
	if topic == "" {
		return ""
	}
	a.feed.HearOdometry()
	if now >= a.mapDue && a.locate(new(envelope.Situation)) != "" {
		return ""
	}
	return "waits for a first map on " + topic
}

func (a *arbiter) sayHeld(h hold) {
	// A first reading is what has this node listen to odometry, so it always comes too soon.
	if h.trouble != "" && !strings.HasSuffix(h.trouble, errNoOdometry.Error()) {
		a.faults.Warn(h.String())
	}
	a.held = h
	a.holds.Publish(&std_msgs.String{Data: h.String()})
}

func (a *arbiter) diagnoseGuard(d *diagnostics.Status) {
	heeds := func(part string, p *ros.Param[bool], heard bool) {
		switch {
		case !a.enabled.Get() || !p.Get():
			d.Add("envelope "+part, "off")
		case heard:
			d.Add("envelope "+part, "heeded")
		default:
			d.Add("envelope "+part, "none heard")
		}
	}
	d.Add("envelope", a.held)
	d.Add("lateness (s)", a.envelope.Late().Seconds())
	heeds("map", a.heedMap, a.floor != nil)
	heeds("sensors", a.heedSensors, a.envelope.Senses())
	heeds("grant", a.heedGrant, a.supervised)
	switch {
	case a.held.trouble != "":
		d.Raise(diagnostics.Error, a.held.String())
	case a.held.stopped:
		d.Raise(diagnostics.Warn, a.held.String())
	case a.held != hold{} && a.envelope.Late() >= lateness.Notable:
		d.Raise(diagnostics.Warn, a.held.String()+", and sooner than usual: the base answers late, or the computer cannot keep up")
	case a.held != hold{}:
		d.Raise(diagnostics.OK, a.held.String())
	case a.enabled.Get() && a.heedSensors.Get() && a.feed.Awaited() != "":
		d.Raise(diagnostics.Warn, "the envelope "+a.feed.Awaited())
	case a.enabled.Get() && a.heedMap.Get() && a.floor != nil && !a.located && a.wanted != priority.Command{}:
		d.Raise(diagnostics.Warn, "the envelope cannot heed the map: the robot has no pose on it")
	}
}

func stateOf(fix locator.Fix) envelope.State {
	return envelope.State{Pose: fix.Pose, Velocity: envelope.Velocity{Linear: r2.Vec{X: fix.Twist.Speed, Y: fix.Sideways}, Turn: fix.Twist.TurnRate}}
}

func velocityOf(c priority.Command) envelope.Velocity {
	return envelope.Velocity{Linear: r2.Vec{X: c.Linear.X, Y: c.Linear.Y}, Turn: c.Angular.Z}
}
