package nomad200

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// tolerance is how many useless replies in a row make the driver stop the robot.
	tolerance = 3
	// The maker's client waits this long for a reply, and for that to zr.
	setupTimeout, zeroTimeout = time.Second, 120 * time.Second
)

type driver struct {
	settings
	node    *ros.Node
	log     *slog.Logger // throttled
	base    *base.Driver
	session *link.Session
	pace    *ros.Timer

	todo      []protocol.Request // before it can drive
	asked     time.Duration      // when the last request left
	roundTrip time.Duration      // of the last vm that was answered in time
	late      bool               // a reply is missing, and may yet come
	useless   int                // replies in a row
	refusals  int                // in all
	trouble   error              // why it does not drive
	zeroed    func(std_srvs.TriggerResponse)

	state    protocol.State // the last that was sound
	parsed   protocol.State
	odometer odometer
	turret   turret
	senses
}

// Setup makes n the driver of a Nomad 200.
func Setup(n *ros.Node) error {
	profile := Profile()
	d := &driver{settings: declare(n), node: n, log: n.ThrottledLog(5 * time.Second)}
	d.base = base.New(n, base.Config{
		Limits: geom.Twist{Speed: profile.MaxSpeed, TurnRate: profile.MaxTurnRate}, Latch: d.latch, Diagnose: d.diagnose,
	})
	d.wireTurret()
	d.wireSenses()
	if n.Err() != nil {
		return nil // It is reported anyway.
	}
	if !d.port.IsROS() && !d.port.IsTCP() && !slices.Contains([]int{4800, 9600, 19200, 38400}, d.port.Baud) {
		return fmt.Errorf("baud is %d; a Nomad 200 has 4800, 9600, 19200 and 38400", d.port.Baud)
	}
	if most := d.base.Limits(); most.Speed > top.Speed+1e-3 || most.TurnRate > top.TurnRate+1e-3 {
		n.Log().Warn(fmt.Sprintf("a Nomad 200 is held to %.3f m/s and %.3f rad/s, whatever max_speed and max_turn_rate say", top.Speed, top.TurnRate))
	}
	d.odometer.runOn = d.watchdog + time.Second + time.Duration(max(top.Speed/d.accel, top.TurnRate/d.turnAccel)*float64(time.Second))
	d.pace = n.NewTimer(d.next)
	n.OnClockJump(d.odometer.forget)
	ros.ServeDeferred(n, "zero", std_srvs.Trigger, d.zero)

	var err error
	d.session, err = link.Open(n, d.port, link.Protocol{
		Split: split, Answers: answers, Greeting: protocol.GreetingSize, Timeout: d.replyTimeout + d.exchangeTime(),
		Stop:  link.Request{Bytes: func() []byte { return protocol.Request{Op: protocol.Stop}.Append(nil) }},
		Start: d.start, Lost: d.lost,
	})
	return err
}

// split believes no reply to be longer than those under the driver's own mask. So
// noise that looks like the start of a frame cannot swallow one.
func split(data []byte) (frame []byte, spent int) {
	p := protocol.Parser{MaxPayload: protocol.StandardPayload}
	p.Feed(data)
	for {
		f, err := p.Next()
		spent = len(data) - p.Pending()
		if err == nil {
			return data[spent-len(f.Payload)-protocol.Overhead : spent], spent
		} else if errors.Is(err, protocol.ErrIncomplete) {
			return nil, spent
		}
	}
}

// answers also takes a plain state packet, as a robot is only presumed to echo opcodes.
func answers(request, reply []byte) bool {
	op := protocol.Unframe(reply).Op
	return op == protocol.Unframe(request).Op || op == protocol.NAK || op == protocol.GetState
}

// exchangeTime is the time that a vm and its reply are on the line.
func (d *driver) exchangeTime() time.Duration {
	return d.lineTime(6) + d.lineTime(protocol.StandardPayload)
}

func (d *driver) start() {
	d.todo, d.useless, d.late = d.setup(d.base.Limits()), 0, false
	d.next()
}

func (d *driver) lost() {
	d.pace.Stop()
	d.turret.turning = false
	d.finishZero(errors.New("the link was lost"))
}

// next sends one request. Every reply is a whole state, so nothing needs a request of
// its own, and a cycle takes 66 bytes.
func (d *driver) next() {
	var r protocol.Request
	var timeout time.Duration
	if len(d.todo) > 0 {
		// Until the stop is answered the robot may be moving, so those two get no longer.
		r = d.todo[0]
		if r.Op == protocol.Zero {
			timeout = zeroTimeout
		} else if r.Op != protocol.SetMask && r.Op != protocol.Stop {
			timeout = max(setupTimeout, d.replyTimeout) + d.exchangeTime()
		}
	}
	d.session.Send(link.Request{
		Bytes: func() []byte {
			d.asked = d.node.Elapsed()
			if r.Op == 0 {
				r = d.poll()
			}
			return r.Append(nil)
		},
		Done:    func(reply []byte, err error) { d.done(r.Op, reply, err) },
		Timeout: timeout,
	})
}

// poll returns the request of an ordinary cycle. It is a command even at rest, as a
// mere gs may not feed the watchdog.
func (d *driver) poll() protocol.Request {
	if d.odometer.recentre() {
		return protocol.Request{Op: protocol.DefinePosition}
	}
	t := d.base.Command()
	share := min(1, top.Speed/math.Abs(t.Speed), top.TurnRate/math.Abs(t.TurnRate))
	t = geom.Twist{Speed: share * t.Speed, TurnRate: share * t.TurnRate}
	return protocol.Request{Op: protocol.SetVelocities, Values: triple(t.Speed, t.TurnRate, d.turretRate(t))}
}

func (d *driver) done(op protocol.Op, reply []byte, err error) {
	missed, wait := err != nil, d.asked+d.period-d.node.Elapsed()
	if !missed {
		err = protocol.Layout{Mask: protocol.Standard()}.ParseReply(protocol.Unframe(reply), &d.parsed)
	}
	if op == protocol.Zero { // Whatever came of it, it is not sent twice.
		d.finishZero(err)
		d.odometer.forget()
		d.base.Rebase()
		d.todo = d.setup(d.base.Limits())
	} else if err == nil {
		d.accept(op)
	} else if !missed {
		wait = max(wait, d.refused(op, err))
	}
	switch {
	case missed:
	case d.late:
		// That may have been the late reply. Let the line empty, or every answer from
		// now on would be one behind.
		wait = max(wait, d.period+d.roundTrip)
	case op == protocol.SetVelocities:
		d.roundTrip = d.node.Elapsed() - d.asked
	}
	d.late = missed
	if wait > 0 {
		d.pace.Reset(wait)
	} else {
		d.next()
	}
}

func (d *driver) accept(op protocol.Op) {
	d.state, d.useless = d.parsed, 0
	if op == protocol.ConfigureSonar {
		d.awaitReadings()
	}
	if len(d.todo) > 0 && d.todo[0].Op == op {
		d.todo = d.todo[1:]
		return
	}
	d.trouble = nil
	pose, twist, restarted := d.odometer.update(&d.state, d.asked, d.node.Elapsed(), op == protocol.DefinePosition)
	if restarted { // It may have lost its settings too.
		d.base.Rebase()
		d.finishZero(errors.New("the robot restarted"))
		d.todo = d.setup(d.base.Limits())
	}
	d.publish(pose, twist)
}

// refused takes a reply that is of no use, and returns how long to wait.
func (d *driver) refused(op protocol.Op, err error) time.Duration {
	d.refusals++
	d.useless++
	if d.useless < tolerance {
		return 0
	}
	d.trouble = fmt.Errorf("%v failed: %w", op, err)
	d.log.Warn("stopped the robot, and will set it up again", "error", d.trouble)
	d.finishZero(d.trouble)
	d.session.Stop()
	d.todo, d.useless = d.setup(d.base.Limits()), 0
	return setupTimeout / 2
}

func (d *driver) latch(closed bool) {
	d.turret.turning = false
	switch {
	case !closed || d.session == nil:
	case d.zeroed != nil:
		// The stop cannot wait for the reply to zr.
		err := errors.New("an emergency stop came")
		d.finishZero(err)
		d.session.Restart(err)
	case len(d.todo) == 0: // The setup has its own stop.
		d.session.Stop()
	}
}

// zero is the only source of a zr, which moves the robot.
func (d *driver) zero(_ std_srvs.TriggerRequest, reply func(std_srvs.TriggerResponse)) {
	switch {
	case d.base.Latched():
		reply(std_srvs.TriggerResponse{Message: "the emergency stop is on"})
	case !d.session.Ready() || len(d.todo) > 0:
		reply(std_srvs.TriggerResponse{Message: "the robot is not connected, or is busy"})
	case d.base.Command() != geom.Twist{} || d.state.Velocities != [3]int{}:
		reply(std_srvs.TriggerResponse{Message: "the robot is moving"})
	default:
		// The host is silent while zr runs, so the watchdog is off until the next setup.
		d.todo = []protocol.Request{{Op: protocol.Stop}, {Op: protocol.SetWatchdog}, {Op: protocol.Zero}}
		d.zeroed, d.turret.turning = reply, false
	}
}

func (d *driver) finishZero(err error) {
	if reply := d.zeroed; reply != nil {
		response := std_srvs.TriggerResponse{Success: true, Message: "wheels and turret face bumper 0; localise the robot again"}
		d.zeroed = nil
		if err != nil {
			response = std_srvs.TriggerResponse{Message: "zeroing broke off: " + err.Error()}
		}
		reply(response)
	}
}

func (d *driver) diagnose(s *diagnostics.Status) {
	d.session.Diagnose(s)
	s.Add("refused requests", d.refusals)
	if d.trouble != nil {
		s.Raise(diagnostics.Error, d.trouble.Error())
	}
	if d.zeroed != nil {
		s.Raise(diagnostics.Warn, "zeroing")
	}
	if !d.session.Ready() || len(d.todo) > 0 {
		return
	}
	computer, motors := d.state.Volts()
	for i, name := range []string{"computer battery", "motor battery"} {
		volts := []float64{computer, motors}[i]
		s.Add(name+" (V)", fmt.Sprintf("%.2f", volts))
		if volts < d.lowBattery {
			s.Raise(diagnostics.Warn, "the "+name+" is low")
		}
	}
}
