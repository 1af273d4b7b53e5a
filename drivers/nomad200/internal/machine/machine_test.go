package machine

import (
	"bytes"
	"math"
	"slices"
	"testing"
	"time"

	p "github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/sim"
)

// host talks to a machine, which has a simulated body if body is set.
type host struct {
	*Machine
	t    *testing.T
	body *sim.Unicycle
	p.State
}

func newHost(t *testing.T) *host { return &host{Machine: New(), t: t} }

func (h *host) wait(d time.Duration) {
	for end := h.now + d; h.now < end; {
		if h.body == nil {
			h.Advance(min(end, h.now+Horizon))
			continue
		}
		h.body.Command(h.now, h.Twist())
		h.Advance(min(end, h.now+Horizon))
		h.body.Advance(h.now)
		h.Sense(h.body.Pose(), h.body.Twist())
	}
}

// ask returns the opcode of the reply, however long that takes.
func (h *host) ask(r p.Request) p.Op {
	h.t.Helper()
	h.Receive(r.Append(nil))
	parser := p.Parser{MaxPayload: p.MaxReply}
	for parser.Feed(h.Serve()); parser.Pending() == 0; parser.Feed(h.Serve()) {
		h.wait(Horizon)
	}
	f, err := parser.Next()
	if err == nil && f.Op != p.NAK {
		err = h.layout.ParseReply(f, &h.State)
	}
	if err != nil || parser.Pending() > 0 {
		h.t.Fatalf("%v: %v, with %d bytes left", r.Op, err, parser.Pending())
	}
	return f.Op
}

func (h *host) do(op p.Op, values ...int) {
	h.t.Helper()
	r := p.Request{Op: op, Setting: 60}
	copy(r.Values[:], values)
	if h.ask(r) != op {
		h.t.Fatalf("%v was refused", op)
	}
}

// expect checks x, y, steer, turret and the velocities, to within slack.
func (h *host) expect(slack int, want ...int) {
	h.t.Helper()
	h.do(p.GetState)
	got := append([]int{h.X, h.Y, h.Steer, h.State.Turret}, h.Velocities[:]...)
	for i, w := range append(want, 0, 0, 0)[:len(got)] {
		if got[i] < w-slack || got[i] > w+slack {
			h.t.Fatalf("at %v the motion is %v, want %v", h.now, got, want)
		}
	}
}

func TestMoves(t *testing.T) {
	for _, limits := range []*sim.Limits{nil, {Speed: 1, TurnRate: 2, Accel: 1e4, TurnAccel: 1e4}, {Speed: 1, TurnRate: 2, Accel: 0.762, TurnAccel: math.Pi / 6}} {
		h := newHost(t)
		if limits != nil {
			h.body, _ = sim.NewUnicycle(sim.Config{Limits: *limits})
		}
		move := func(op p.Op, values ...int) {
			t.Helper()
			h.do(op, values...)
			if h.Motors == 0 {
				t.Fatalf("%v did not reply at once", op)
			}
			h.do(p.WaitForStop, 1, 1, 1)
		}
		move(p.MoveBy, 0, 900, -450)
		h.expect(1, 0, 0, 900, 3150)
		move(p.MoveBy, -394, 0, 0)
		h.expect(1, 0, -394, 900, 3150)
		h.do(p.DefinePosition, 1000, -500)
		h.do(p.DefineAngles, 1800, 100)
		move(p.MoveTo, -294, 1800, 3500)
		h.expect(1, 900, -500, 1800, 3500)
		if want := (-45 - 20 - 90) * math.Pi / 180; math.Abs(h.Turret()-want) > 0.002 {
			t.Errorf("the turret is %v from the wheels, want %v", h.Turret(), want)
		}

		h.ask(p.Request{Op: p.SetWatchdog, Setting: 1})
		before, place := h.now, h.Machine.body
		h.do(p.Zero)
		h.expect(0, 0, 0, 0, 0)
		if b := h.Machine.body; h.now-before < 2*time.Second || math.Abs(b.Heading)+math.Abs(h.Turret())+math.Abs(b.Y-place.Y) > 0.002 {
			t.Errorf("zr took %v and left the body at %v", h.now-before, b)
		}
	}
}

func TestVelocitiesRampAndAreLimited(t *testing.T) {
	h := newHost(t)
	h.do(p.SetAccelerations, 100, 0, 6000)
	h.do(p.SetVelocities, 9999, 0, -9999)
	h.wait(time.Second)
	h.expect(3, 50, 0, 0, 3600-855, 100, 0, -900)
	h.wait(9 * time.Second)
	h.do(p.GetVelocities)
	if h.Velocities != [3]int{200, 0, -900} || h.Motors != 0b101 {
		t.Errorf("the velocities are %v, and the motors %b", h.Velocities, h.Motors)
	}
	h.ask(p.Request{Op: p.Move, Modes: [3]p.Mode{p.ModeIgnore, p.ModeSpeed, p.ModeLimp}, Values: [3]int{7, 10, 7}})
	h.ask(p.Request{Op: p.Move, Modes: [3]p.Mode{1: p.ModeRelative}, Values: [3]int{1: -900}})
	before := h.now
	h.ask(p.Request{Op: p.WaitForStop, Values: [3]int{1, 0, 1}, Setting: 2})
	if h.Velocities != [3]int{200, -10, 0} || h.now-before != 2*time.Second {
		t.Errorf("after a ws of %v the velocities are %v", h.now-before, h.Velocities)
	}
	for _, op := range []p.Op{p.Stop, p.GoLimp} {
		h.do(p.SetVelocities, 50, 50, 50)
		h.wait(time.Second)
		h.do(op)
		h.do(p.WaitForStop, 1, 1, 1)
		if h.Motors != 0 || h.Velocities != [3]int{} {
			t.Errorf("after %v the velocities are %v", op, h.Velocities)
		}
	}
}

func TestWatchdogAndHangup(t *testing.T) {
	for _, op := range []p.Op{p.SetVelocities, p.MoveBy} {
		h := newHost(t)
		h.ask(p.Request{Op: p.SetWatchdog, Setting: 1})
		h.do(op, 30000)
		for range 3 {
			h.wait(900 * time.Millisecond)
			h.do(p.GetVelocities)
			if h.Velocities[0] != 200 {
				t.Errorf("%v: polls did not keep it going", op)
			}
		}
		h.wait(1750 * time.Millisecond)
		if h.Twist().Speed != 0 {
			t.Errorf("%v: the watchdog did not stop it", op)
		}
		h.ask(p.Request{Op: p.SetWatchdog})
		h.do(op, 30000)
		h.wait(time.Minute)
		h.do(p.SetAccelerations, 1, 1, 1)
		moved := h.Twist().Speed
		h.Hangup()
		h.wait(time.Second)
		if moved == 0 || h.Twist().Speed != 0 {
			t.Errorf("%v: the speed was %v before the hang-up, and %v after", op, moved, h.Twist().Speed)
		}
	}
}

func TestBumpersAreFixedToTheBase(t *testing.T) {
	h := newHost(t)
	h.do(p.MoveBy, 0, 900, 0)
	h.do(p.WaitForStop, 1, 1, 1)
	h.do(p.DefineAngles, 0, 0)
	h.Touch([]float64{0.1, -math.Pi/2 - 0.3})
	h.do(p.GetBumpers)
	if h.Bumpers != 1<<5|1<<19 {
		t.Errorf("the bumpers are %020b", h.Bumpers)
	}
	h.Touch([]float64{0.1})
	h.do(p.SetVelocities, 100)
	h.wait(time.Second)
	h.expect(0, 0, 0, 0, 0)
	h.do(p.SetVelocities, -100)
	if h.Twist().Speed >= 0 {
		t.Error("it cannot back away")
	}
}

func TestFiringOrderAndSmoothing(t *testing.T) {
	h := newHost(t)
	sense := func(d time.Duration, inches, counts float64) {
		h.wait(d)
		for i := -1; i <= p.Transducers; i++ {
			h.Echo(i, inches*p.Inch)
			h.Reflection(i, counts)
		}
		h.do(p.GetState)
	}
	sense(0, 50, 2)
	h.ask(p.Request{Op: p.ConfigureSonar, Setting: 25, Order: p.Order{2, 0, p.EndOfOrder, 1}})
	h.ask(p.Request{Op: p.ConfigureInfrared, Setting: 5, Order: p.Order{1, p.EndOfOrder}})
	for _, c := range []struct {
		inches float64
		want   [5]uint8
	}{{60.4, [5]uint8{50, 50, 60, 2, 6}}, {math.Inf(1), [5]uint8{255, 50, 60, 2, 8}}, {math.Inf(-1), [5]uint8{255, 50, 6, 2, 9}}} {
		sense(100*time.Millisecond, c.inches, 10)
		if !bytes.Equal(slices.Concat(h.Sonar[:3], h.Infrared[:2]), c.want[:]) {
			t.Errorf("sonars %v and infrareds %v, want %v", h.Sonar[:3], h.Infrared[:2], c.want)
		}
	}
	h.ask(p.Request{Op: p.ConfigureSonar, Order: p.Order{p.EndOfOrder}})
	h.ask(p.Request{Op: p.ConfigureInfrared, Setting: 10, Order: p.AllInTurn()})
	h.ask(p.Request{Op: p.SetMask, Mask: p.Mask{Sonar: 0xFFFF, Infrared: 2, Laser: true, Compass: true, Attach: p.AttachSonar}})
	sense(time.Second, 99, 0)
	if slices.Contains(h.Sonar[:], 99) || h.Infrared[1] != 9 || h.SonarAt[0].ReadingTime != 196 {
		t.Errorf("silenced, the sonars are %v from %d ms; frozen, the infrareds are %v", h.Sonar, h.SonarAt[0].ReadingTime, h.Infrared)
	}
}

func TestClockAndBatteries(t *testing.T) {
	h := newHost(t)
	for _, want := range []uint32{0, 16, 16, 32, 49} {
		h.wait(10 * time.Millisecond)
		h.do(p.GetState)
		if h.Clock != want || h.ComputerBattery != 255 {
			t.Errorf("at %v the clock is %d and the battery %d", h.now, h.Clock, h.ComputerBattery)
		}
	}
	h.now = (1<<32 + 1000) * time.Millisecond
	h.do(p.GetState)
	if h.Clock < 983 || h.Clock > 1000 || h.ComputerBattery != 230 || h.MotorBattery != 255 {
		t.Errorf("after 49 days the clock is %d and the batteries %d and %d", h.Clock, h.ComputerBattery, h.MotorBattery)
	}
}

func TestWhatDrawsANAK(t *testing.T) {
	nak := []byte{1, 2, 0, 8, 11, 0x5C}
	for _, request := range [][]byte{
		{1, 2, 0, 7, 0xFF, 0x5C},
		p.Frame{Op: 128}.Append(nil),
		p.Frame{Op: p.SetVelocities, Payload: []byte{9}}.Append(nil),
		p.Request{Op: p.ConfigureSonar, Order: p.Order{16}}.Append(nil),
		p.Request{Op: p.Move, Modes: [3]p.Mode{p.ModeVelocity, p.ModeTorque}, Values: [3]int{99}}.Append(nil),
	} {
		m := New()
		m.Receive(request)
		if got := m.Serve(); !bytes.Equal(got, nak) || m.Twist().Speed != 0 {
			t.Errorf("% X drew % X", request, got)
		}
	}
}

func FuzzMachine(f *testing.F) {
	f.Add([]byte{5, 200, 0, 9, 0x80, 9, 0}, []byte{1, 250, 0})
	f.Add([]byte{13}, []byte{1})
	f.Add([]byte{43, 6, 0, 255, 255, 4, 0, 0, 0, 5, 0, 0, 0}, []byte{})
	f.Fuzz(func(t *testing.T, request, garbage []byte) {
		h := newHost(t)
		if len(request) > 0 {
			h.Receive(p.Frame{Op: p.Op(request[0]), Payload: request[1:]}.Append(nil))
		}
		h.Receive(garbage)
		for h.Serve(); h.parser.Pending() > 0 || h.waiting.Op != 0; h.Serve() {
			h.wait(patience)
		}
		h.do(p.GetState)
		if twist := h.Twist(); !(math.Abs(twist.Speed) <= 0.5081 && math.Abs(twist.TurnRate) <= 1.05) {
			t.Errorf("the twist is %v", twist)
		}
	})
}
