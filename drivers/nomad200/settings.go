package nomad200

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// top is what the robot can do. Nobody knows what it makes of a request for more.
var top = geom.Twist{Speed: 200 * protocol.Length, TurnRate: 600 * protocol.Angle}

// firingUnit is that of the sonars' interval.
const firingUnit = 4 * time.Millisecond

type settings struct {
	port                           link.Port
	period, replyTimeout, watchdog time.Duration
	accel, turnAccel               float64
	sonarInterval                  time.Duration
	sonarOrder                     []int64
	infraredScale                  float64
	lowBattery                     float64
}

func declare(n *ros.Node) settings {
	profile, fixed := Profile(), ros.ReadOnly()
	s := settings{
		port: link.DeclarePort(n, 9600), infraredScale: declareInfraredScale(n),
		// A little under the simulator's step, so that the emulator's replies set the pace.
		period: 40 * time.Millisecond, replyTimeout: 250 * time.Millisecond, watchdog: time.Second,
		accel: profile.MaxAccel, turnAccel: profile.MaxTurnAccel, sonarInterval: 3 * firingUnit, lowBattery: 11,
	}
	for i := range int64(protocol.Transducers) {
		s.sonarOrder = append(s.sonarOrder, i)
	}
	ros.Bind(n, &s.period, "period", "Least time from one poll to the next. A slow line makes it longer.", ros.Range(0.01, 0.5), fixed)
	ros.Bind(n, &s.replyTimeout, "reply_timeout", "Wait for the reply to a poll, beyond its time on a serial line.", ros.Range(0.01, 5), fixed)
	ros.Bind(n, &s.watchdog, "watchdog", "Silence after which the robot stops by itself; rounded up to whole seconds.", ros.Range(1, 255), fixed)
	ros.Bind(n, &s.accel, "max_accel", "Acceleration of the wheels, when braking too.", ros.Unit("m/s²"), ros.Range(0.01, 10), fixed)
	ros.Bind(n, &s.turnAccel, "max_turn_accel", "Acceleration of the steering and of the turret.", ros.Unit("rad/s²"), ros.Range(0.01, 10), fixed)
	ros.Bind(n, &s.sonarInterval, "sonar.interval", "Time from one sonar's firing to the next one's; rounded to 4 ms.", ros.Range(0.004, 1.02), fixed)
	ros.Bind(n, &s.sonarOrder, "sonar.order", "Numbers of the sonars to fire, in turn. The others give no readings.", ros.Range(0, protocol.Transducers-1), fixed).
		Check(func(order []int64) error {
			if len(order) > protocol.Transducers {
				return fmt.Errorf("it has %d numbers; the most is %d", len(order), protocol.Transducers)
			}
			return nil
		})
	ros.Bind(n, &s.lowBattery, "low_battery", "Voltage under which a battery draws a warning.", ros.Unit("V"), ros.AtLeast(0), fixed)
	s.sonarInterval = s.sonarInterval.Round(firingUnit)
	return s
}

func declareInfraredScale(n *ros.Node) float64 {
	return ros.Declare(n, "infrared.scale", infraredScale, "Distance for one count of an infrared. Sources differ, so calibrate it.",
		ros.Unit("m"), ros.Range(0.001, 1), ros.ReadOnly()).Get()
}

// setup returns the requests that leave nothing to what the robot was doing or how it
// was set. ct is first, as no state packet can be read before it.
func (s *settings) setup(most geom.Twist) []protocol.Request {
	order := protocol.Order(slices.Repeat([]uint8{protocol.EndOfOrder}, protocol.Transducers))
	for i, sonar := range s.sonarOrder {
		order[i] = uint8(sonar)
	}
	rate := min(most.TurnRate, top.TurnRate)
	return []protocol.Request{
		{Op: protocol.SetMask, Mask: protocol.Standard()},
		{Op: protocol.Stop},
		{Op: protocol.SetWatchdog, Setting: uint8(math.Ceil(s.watchdog.Seconds()))},
		{Op: protocol.ConfigureSonar, Setting: uint8(s.sonarInterval / firingUnit), Order: order},
		{Op: protocol.ConfigureInfrared, Order: protocol.AllInTurn()},
		{Op: protocol.SetAccelerations, Values: triple(s.accel, s.turnAccel, s.turnAccel)},
		{Op: protocol.SetSpeeds, Values: triple(min(most.Speed, top.Speed), rate, rate)},
	}
}

// triple turns a value for each axis from SI into the units of the wire.
func triple(translation, steering, turret float64) [3]int {
	return [3]int{
		int(math.Round(translation / protocol.Length)), int(math.Round(steering / protocol.Angle)), int(math.Round(turret / protocol.Angle)),
	}
}

// lineTime returns how long a frame with this payload is on a serial line.
func (s *settings) lineTime(payload int) time.Duration {
	if s.port.IsROS() || s.port.IsTCP() {
		return 0
	}
	return s.port.LineTime(payload + protocol.Overhead)
}
