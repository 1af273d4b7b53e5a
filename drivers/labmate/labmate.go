// Package labmate is a driver and an emulator for the TRC LABMATE: a differential base
// with two bumpers, 24 sonars and 8 on/off infrared detectors, on a serial line.
//
// The maker's byte encoding is not public, so both speak the made-up one of package
// protocol. The driver cannot drive a real LABMATE, and opens a device only when told
// that it speaks that encoding. Upward it is like every driver: see docs/nodes.md.
package labmate

import (
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	"github.com/switchyard-ros/switchyard/drivers/labmate/protocol"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const consent = "device_speaks_switchyard_encoding"

type driver struct {
	*base.Driver
	node            *ros.Node
	port            link.Port
	session         *link.Session
	sonar, infrared *base.Ring
	watchdog        time.Duration

	sequence uint8
	sent     protocol.Op // the request under way
	sentAt   ros.Time
	late     bool // whether a poll fell due while the line was busy

	heard      bool // whether state is of this session
	state      protocol.State
	pose       geom.Pose // that of state, without its wrapping
	configured bool      // whether the base has our settings
	releasing  bool      // whether the base has yet to hear of a reset
}

// Setup makes n the driver of a LABMATE.
func Setup(n *ros.Node) error {
	profile := Profile()
	d := &driver{node: n, port: link.DeclarePort(n, baud), watchdog: 500 * time.Millisecond}
	speaks := ros.Declare(n, consent, false, "Confirm that the device on port speaks Switchyard's made-up encoding. A real LABMATE does not.", ros.ReadOnly()).Get()
	period := ros.Declare(n, "poll_period", pollPeriod, "Time from one command and reply to the next.", ros.Range(0.005, 5), ros.ReadOnly()).Get()
	ros.Bind(n, &d.watchdog, "watchdog", "Silence after which the base stops by itself, as when the driver dies.", ros.Range(0.05, 30), ros.ReadOnly())
	d.Driver = base.New(n, base.Config{
		Limits: geom.Twist{Speed: profile.MaxSpeed, TurnRate: profile.MaxTurnRate},
		Wheels: base.DeclareWheels(n, wheels), Latch: d.latch, Diagnose: d.diagnose,
	})
	sonar := base.DeclareRing(n, base.Sonar, profile.Sonar)
	d.sonar = d.NewRing(base.Sonar, sonar, d.BaseFrame())
	d.infrared = d.NewRing(base.Infrared, base.DeclareRing(n, base.Infrared, profile.Infrared), d.BaseFrame())
	if n.Err() != nil {
		return nil // It is reported anyway.
	}

	exchange := d.port.LineTime(protocol.PollBytes)
	switch err := d.port.Check(); {
	case err != nil:
		return err
	case !d.port.IsROS() && !speaks:
		return fmt.Errorf("will not open %s: this driver's bytes are made up, and could mean anything to a real LABMATE; if the device speaks them, set %s to true", d.port.Address, consent)
	case exchange > period:
		return fmt.Errorf("at %d baud a command and its reply take %v, more than poll_period, %v; raise one of the two", d.port.Baud, exchange.Round(time.Millisecond), period)
	case d.watchdog < 2*period:
		return fmt.Errorf("watchdog is %v, and must be at least twice poll_period, %v", d.watchdog, period)
	case sonar.MaxRange > protocol.MaxSonar:
		return fmt.Errorf("sonar.max_range is %g m; the encoding reaches %g m", sonar.MaxRange, protocol.MaxSonar)
	}

	var err error
	d.session, err = link.Open(n, d.port, link.Protocol{
		Split: protocol.Split, Answers: protocol.Answers, Timeout: exchange + 100*time.Millisecond,
		Stop: d.request(d.halt),
		Start: func() {
			d.heard, d.configured = false, false
			d.session.Stop()
		},
	})
	n.Every(period, d.poll)
	return err
}

func (d *driver) poll() {
	d.late = !d.session.Idle()
	if !d.late {
		d.session.Send(d.request(d.next))
	}
}

func (d *driver) latch(closed bool) {
	d.releasing = !closed
	if closed {
		d.session.Stop()
	}
}

func (d *driver) halt() protocol.Command {
	if d.Latched() {
		return protocol.Command{Op: protocol.EmergencyStop}
	}
	return protocol.Command{Op: protocol.Jog}
}

// next returns what the base most needs to hear. Each of these can be repeated, so a
// lost frame is made good by the next poll.
func (d *driver) next() protocol.Command {
	switch {
	case !d.heard:
		return d.halt()
	case !d.configured:
		p, most := Profile(), d.Limits()
		return protocol.Command{
			Op: protocol.Configure, Watchdog: d.watchdog.Seconds(),
			Speed: most.Speed, TurnRate: most.TurnRate, Accel: p.MaxAccel, TurnAccel: p.MaxTurnAccel,
		}
	case d.Latched():
		return d.halt()
	case d.releasing:
		return protocol.Command{Op: protocol.Release}
	}
	t := d.Command()
	return protocol.Command{Op: protocol.Jog, Speed: t.Speed, TurnRate: t.TurnRate}
}

// request returns a request for the command that choose gives when its turn comes.
func (d *driver) request(choose func() protocol.Command) link.Request {
	return link.Request{
		Bytes: func() []byte {
			c := choose()
			d.sequence++
			d.sent, d.sentAt = c.Op, d.node.Now()
			return c.Encode(d.sequence)
		},
		Done: func(reply []byte, err error) {
			if err == nil {
				d.take(protocol.DecodeState(reply))
			}
			if d.late {
				d.late = false
				d.session.Send(d.request(d.next))
			}
		},
	}
}

func (d *driver) take(s protocol.State) {
	if d.state.Configured && !s.Configured {
		d.Rebase()
	}
	d.configured = s.Configured && (d.configured || d.sent == protocol.Configure)
	d.releasing = d.releasing && d.sent != protocol.Release
	if s.Stopped && !d.releasing {
		d.EmergencyStop("the base is in its own emergency stop")
	}
	d.pose = geom.Pose{
		X:       d.pose.X + math.Remainder(s.Pose.X-d.pose.X, protocol.Span),
		Y:       d.pose.Y + math.Remainder(s.Pose.Y-d.pose.Y, protocol.Span),
		Heading: s.Pose.Heading,
	}
	d.heard, d.state = true, s

	// The base measured before it began to reply.
	stamp := max(d.sentAt, d.node.Now().Add(-d.port.LineTime(protocol.StateBytes)))
	var contacts []float64
	if s.Front {
		contacts = append(contacts, 0)
	}
	if s.Rear {
		contacts = append(contacts, math.Pi)
	}
	d.Bumpers(stamp, contacts)
	d.Odometry(stamp, d.pose, s.Twist)
	fired := max(0, stamp.Add(-time.Duration(s.SonarAge*float64(time.Second))))
	for i, distance := range s.Sonar {
		d.sonar.Publish(fired, s.FirstSonar+i, distance)
	}
	if s.NewInfrared {
		for i, sees := range s.Infrared {
			distance := math.Inf(1)
			if sees {
				distance = math.Inf(-1)
			}
			d.infrared.Publish(stamp, i, distance)
		}
	}
}

func (d *driver) diagnose(s *diagnostics.Status) {
	d.session.Diagnose(s)
	if d.heard && d.state.Paused {
		s.Raise(diagnostics.Warn, "the base is paused")
	}
}
