package labmate

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/drivers/labmate/protocol"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// talk returns a function that sends the emulator a command's bytes, waits, and then
// asks for its state.
func talk(f *floor) func(c protocol.Command, seconds float64) protocol.State {
	var state protocol.State
	out := ros.NewPublisher[std_msgs.UInt8MultiArray](f.Peer, "link/to_base", ros.DefaultQoS)
	ros.Subscribe(f.Peer, "link/from_base", ros.DefaultQoS, func(m std_msgs.UInt8MultiArray) { state = protocol.DecodeState(m.Data) })
	return func(c protocol.Command, seconds float64) protocol.State {
		out.Publish(&std_msgs.UInt8MultiArray{Data: c.Encode(0)})
		f.Run(time.Duration(seconds * float64(time.Second)))
		out.Publish(&std_msgs.UInt8MultiArray{Data: protocol.Command{}.Encode(1)})
		f.Run(100 * time.Millisecond)
		return state
	}
}

var settings = protocol.Command{Op: protocol.Configure, Speed: 0.5, TurnRate: 1, Accel: 1, TurnAccel: 2}

func TestPointToPointEndsAtRestEvenIfPaused(t *testing.T) {
	for c, want := range map[protocol.Command]geom.Pose{
		{Op: protocol.PointGo, Distance: 2}:                       {X: 2},
		{Op: protocol.PointGo, Distance: -0.05}:                   {X: -0.05},
		{Op: protocol.PointGo}:                                    {},
		{Op: protocol.PointTurn, Angle: -7}:                       {Heading: -7},
		{Op: protocol.PointTurn, Angle: math.Pi / 2, Radius: 1}:   {X: 1, Y: 1, Heading: math.Pi / 2},
		{Op: protocol.ContinuousTurn, Angle: -math.Pi, Radius: 1}: {Y: -2, Heading: math.Pi}, // from rest
	} {
		for _, pause := range []bool{false, true} {
			f := newFloor(t)
			send := talk(f)
			send(settings, 0)
			send(c, 1)
			if pause {
				if s := send(protocol.Command{Op: protocol.Pause}, 20); !s.Paused || !f.still() {
					t.Errorf("%+v: paused, the base does %v", c, f.told)
				}
				send(protocol.Command{Op: protocol.Resume}, 0)
			}
			if s := send(protocol.Command{}, 10); s.Mode != protocol.Status || !f.still() || !drivertest.Near(f.body.Pose(), want, 0.02) {
				t.Errorf("%+v, pause %v: the base is at %v in mode %d, want %v", c, pause, f.body.Pose(), s.Mode, want)
			}
		}
	}
}

func TestContinuousTurnKeepsItsSpeed(t *testing.T) {
	f := newFloor(t)
	send := talk(f)
	send(settings, 0)
	send(protocol.Command{Op: protocol.Go, Speed: 0.4}, 1)
	during := send(protocol.Command{Op: protocol.ContinuousTurn, Angle: -math.Pi / 2, Radius: 0.8}, 1)
	after := send(protocol.Command{}, 5)
	if during.Mode != protocol.ContinuousTurn || during.Twist != (geom.Twist{Speed: 0.4, TurnRate: -0.5}) ||
		after.Mode != protocol.Go || after.Twist != (geom.Twist{Speed: 0.4}) || math.Abs(after.Pose.Heading+math.Pi/2) > 0.02 {
		t.Errorf("during the turn %+v, and after it %+v", during, after)
	}
}

func TestWhenTheBaseMoves(t *testing.T) {
	f := newFloor(t)
	send := talk(f)
	jog, guarded := protocol.Command{Op: protocol.Jog, Speed: 0.3, TurnRate: 0.1}, settings
	guarded.Watchdog = 2
	for i, step := range []struct {
		command protocol.Command
		seconds float64
		moves   bool
	}{
		{jog, 1, false}, {guarded, 1, false}, {jog, 1.9, true}, {protocol.Command{}, 1.9, true}, {protocol.Command{}, 2.1, false},
		{jog, 1, true}, {protocol.Command{Op: protocol.Pause}, 1, false}, {protocol.Command{Op: protocol.Resume}, 1, true},
		{protocol.Command{Op: protocol.EmergencyStop}, 0, false}, {guarded, 1, false}, {jog, 1, false},
		{protocol.Command{Op: protocol.Release}, 1, false}, {jog, 1, true},
		{protocol.Command{Op: protocol.Configure}, 1, false}, {protocol.Command{Op: protocol.PointGo, Distance: 1}, 1, false},
	} {
		send(step.command, step.seconds)
		if (f.told != geom.Twist{}) != step.moves {
			t.Errorf("after step %d the base does %v", i, f.told)
		}
	}
}
