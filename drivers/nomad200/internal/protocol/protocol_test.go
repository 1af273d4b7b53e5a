package protocol

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// only returns the one frame that b holds.
func only(t *testing.T, b []byte) Frame {
	t.Helper()
	p := Parser{MaxPayload: MaxReply}
	p.Feed(b)
	f, err := p.Next()
	if err != nil || len(f.Payload)+Overhead != len(b) {
		t.Fatalf("% X is not one frame: %v", b, err)
	}
	return f
}

// makers are requests as the maker's client sent them.
var makers = map[string]Request{
	"01 02 00 07 0A 5C":                   {Op: GetState},
	"01 02 00 09 0C 5C":                   {Op: Stop},
	"01 02 00 0A 0D 5C":                   {Op: GoLimp},
	"01 02 00 0D 10 5C":                   {Op: Zero},
	"01 08 00 05 64 00 96 80 96 80 9E 5C": {Op: SetVelocities, Values: [3]int{100, -150, -150}},
	"01 08 00 05 00 00 00 00 00 00 0E 5C": {Op: SetVelocities},
	"01 08 00 05 5C 00 01 00 00 00 6B 5C": {Op: SetVelocities, Values: [3]int{92, 1, 0}},
	"01 08 00 03 8A 81 84 03 00 00 9E 5C": {Op: MoveBy, Values: [3]int{-394, 900, 0}},
	"01 0E 00 2B 01 00 32 00 02 00 84 83 00 00 00 00 76 5C": {
		Op: Move, Modes: [3]Mode{ModeVelocity, ModeRelative, ModeIgnore}, Values: [3]int{50, -900, 0},
	},
	"01 08 00 02 C8 00 C2 01 C2 01 59 5C": {Op: SetSpeeds, Values: [3]int{200, 450, 450}},
	"01 08 00 01 2C 01 2C 01 2C 01 91 5C": {Op: SetAccelerations, Values: [3]int{300, 300, 300}},
	"01 06 00 0C E8 03 F4 81 73 5C":       {Op: DefinePosition, Values: [3]int{1000, -500}},
	"01 06 00 1E 84 03 08 07 BB 5C":       {Op: DefineAngles, Values: [3]int{900, 1800}},
	"01 03 00 12 02 18 5C":                {Op: SetWatchdog, Setting: 2},
	"01 13 00 0F 0F 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F AA 5C": {
		Op: ConfigureSonar, Setting: 15, Order: AllInTurn(),
	},
	"01 06 00 1F 01 01 01 05 2E 5C": {Op: WaitForStop, Values: [3]int{1, 1, 1}, Setting: 5},
	"01 02 00 15 18 5C":             {Op: GetPose},
	"01 09 00 06 FF FF FF FF FF 01 01 0D 5C": {
		Op: SetMask, Mask: Mask{Infrared: 0xFFFF, Sonar: 0xFFFF, Fields: 0xFF, Laser: true, Compass: true},
	},
	"01 09 00 06 00 00 FF FF FF 00 00 0D 5C": {Op: SetMask, Mask: Mask{Sonar: 0xFFFF, Fields: 0xFF}},
}

func TestRequestsBothWays(t *testing.T) {
	// These follow from the layout alone.
	derived := map[string]Request{
		"01 08 00 04 01 80 02 00 03 00 93 5C":    {Op: MoveTo, Values: [3]int{-1, 2, 3}},
		"01 05 00 0B 68 69 00 E2 5C":             {Op: Speak, Text: "hi"},
		"01 09 00 06 00 00 00 00 80 01 00 91 5C": {Op: SetMask, Mask: Mask{Fields: FieldTurretRate, Laser: true}},
		"01 09 00 06 00 00 00 00 00 00 25 35 5C": {Op: SetMask, Mask: Mask{Compass: true, Attach: AttachSonar | AttachCompass}},
		"01 13 00 0E 03 0F FF 00 00 00 00 00 00 00 00 00 00 00 00 00 00 33 5C": {
			Op: ConfigureInfrared, Setting: 3, Order: Order{15, EndOfOrder},
		},
	}
	for _, table := range []map[string]Request{makers, derived} {
		for text, want := range table {
			if got := want.Append(nil); !bytes.Equal(got, unhex(text)) {
				t.Errorf("%v is % X, want %s", want.Op, got, text)
			}
			if got, err := ParseRequest(only(t, unhex(text))); got != want || err != nil {
				t.Errorf("%s is %+v, %v; want %+v", text, got, err, want)
			}
		}
	}
}

func TestNumbersAreClampedSignAndMagnitude(t *testing.T) {
	for want, r := range map[string]Request{
		"96 00 96 80 00 00": {Op: SetVelocities, Values: [3]int{150, -150, 0}},
		"FF 7F FF FF FF FF": {Op: MoveBy, Values: [3]int{32768, -32768, math.MinInt}},
		"FF FF 00 00 00 80": {Op: SetSpeeds, Values: [3]int{70000, -1, 32768}},
		"61 00":             {Op: Speak, Text: "a\x00b"},
	} {
		if got := only(t, r.Append(nil)).Payload; !bytes.Equal(got, unhex(want)) {
			t.Errorf("%+v is % X, want %s", r, got, want)
		}
	}
	if r, err := ParseRequest(Frame{DefinePosition, unhex("00 80 FF FF")}); r.Values != [3]int{0, -32767} || err != nil {
		t.Errorf("minus zero and the least number are %v, %v", r.Values, err)
	}
	if got := (Request{Op: Speak, Text: strings.Repeat("a", 999)}).Append(nil); got[1] != 255 || got[2] != 0 {
		t.Errorf("a long text has the length % X", got[1:3])
	}
}

func TestBadRequests(t *testing.T) {
	for _, f := range []Frame{{NAK, nil}, {23, nil}, {GetState, []byte{0}}, {SetVelocities, make([]byte, 5)}, {Speak, []byte("open")}} {
		if r, err := ParseRequest(f); err == nil {
			t.Errorf("%v is taken as %+v", f, r)
		}
	}
}

const makersState = `01 32 00 07  10 32 54 76 98 BA DC FE  14 1E 28 32 3C 46 50 5A 64 6E 78 82 8C 96 A0 AA  08 00 01
	E8 03 F4 81 84 03 08 07  64 00 96 80 96 80  07  40 E2 01 00  FF F0  0A 5C`

func TestRepliesBothWays(t *testing.T) {
	layout := ParseGreeting([GreetingSize]byte(unhex("FF FF FF FF FF 00 00 00 00 00 00")))
	pose := Motion{X: 1000, Y: -500, Steer: 900, Turret: 1800}
	full := State{Bumpers: 1<<0 | 1<<19, Motion: pose, Motors: 7, Clock: 123456, ComputerBattery: 0xFF, MotorBattery: 0xF0}
	full.Velocities = [3]int{100, -150, -150}
	for i := range uint8(Transducers) {
		full.Infrared[i], full.Sonar[i] = i, 20+10*i
	}
	for text, want := range map[string]State{makersState: full, "01 0A 00 15 E8 03 F4 81 84 03 08 07 16 5C": {Motion: pose}} {
		var got State
		f := only(t, unhex(text))
		if err := layout.ParseReply(f, &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s is %+v, %v", text, got, err)
		}
		if b := layout.AppendReply(nil, f.Op, &full); !bytes.Equal(b, unhex(text)) {
			t.Errorf("got % X, want %s", b, text)
		}
	}
	if computer, motors := full.Volts(); math.Abs(computer-12)+math.Abs(motors-12.396) > 0.001 {
		t.Errorf("the batteries have %v and %v V", computer, motors)
	}
	if layout.Mask != Standard() || len(unhex(makersState)) != StandardPayload+Overhead {
		t.Errorf("the greeting's mask is %+v", layout)
	}
	if err := layout.ParseReply(Frame{NAK, []byte{1, 2}}, new(State)); !errors.Is(err, ErrNAK) {
		t.Errorf("a NAK is %v", err)
	}
}

func TestOptionalFields(t *testing.T) {
	at := Attachment{Motion{X: -70000, Velocities: [3]int{0, 0, 2}}, 3, 4}
	const attached = "70110180 00000000 00000000 00000000 00000000 00000000 02000000 03000000 04000000"
	const clock, tail = " 09000000", " 00 09000000 00 00"
	s := State{
		Infrared: [16]uint8{1, 2, 8: 3}, Sonar: [16]uint8{13: 99}, Bumpers: 0x010203, Compass: 1800, Clock: 9,
		Motion: Motion{Y: -1, Velocities: [3]int{4, 5, 6}}, Laser: []int{1, 2, 3, 40000},
		SonarAt: [16]Attachment{13: at}, BumpersAt: at, CompassAt: at, LaserAt: at,
	}
	for _, c := range []struct {
		op     Op
		layout Layout
		want   string
	}{
		{GetState, Layout{Mask: Mask{Attach: 0x1F}}, tail},
		{GetState, Layout{Mask: Mask{Infrared: 0x0103, Fields: FieldY | FieldTurretRate}}, "21 03 0180 0600" + tail},
		{Stop, Layout{Mask: Mask{Sonar: 1 << 13, Fields: FieldBumpers, Attach: AttachSonar}}, "63" + attached + "010203" + tail},
		{GetState, Layout{Mask: Mask{Compass: true, Laser: true, Attach: AttachCompass}, LaserMode: 33}, "0807" + attached + "0100 0100 0200 0300 FF7F" + tail},
		{GetState, Layout{Mask: Mask{Laser: true, Attach: AttachLaser}, LaserMode: 2}, "0400 0100 0200 0300 409C" + attached + tail},
		{GetInfrared, Layout{}, "21 00 00 00 03 00 00 00" + clock},
		{GetSonar, Layout{}, strings.Repeat("00", 13) + "63 00 00" + clock},
		{GetVelocities, Layout{}, "0400 0500 0600"},
		{GetCompass, Layout{}, "0807" + clock},
		{GetBumpers, Layout{Mask: Mask{Attach: AttachBumpers}}, "010203" + attached + clock},
		{NAK, Layout{}, ""},
	} {
		s := s
		s.Laser = append([]int(nil), s.Laser...)
		if got := only(t, c.layout.AppendReply(nil, c.op, &s)).Payload; !bytes.Equal(got, unhex(c.want)) {
			t.Errorf("%v under %+v is % X, want %s", c.op, c.layout, got, c.want)
		}
	}
}

func TestCompassAndLaserTradePlacesInTheGreeting(t *testing.T) {
	for text, want := range map[string]Layout{
		"01 00 02 00 03 01 04 00 00 00 00": {Mask: Mask{Infrared: 1, Sonar: 2, Fields: 3, Compass: true, Attach: AttachSonar}},
		"00 00 00 00 00 00 01 33 00 00 00": {Mask: Mask{Laser: true}, LaserMode: 51},
	} {
		if got := ParseGreeting([GreetingSize]byte(unhex(text))); got != want || !bytes.Equal(want.Greeting(), unhex(text)) {
			t.Errorf("%s is %+v, and %+v is % X", text, got, want, want.Greeting())
		}
	}
}

// Random bytes of the size that a mask calls for are a packet, and no other size is.
func TestAnyMask(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		l := Layout{Mask: Mask{
			Infrared: uint16(random.Uint32()), Sonar: uint16(random.Uint32()), Fields: Fields(random.Uint32()),
			Compass: random.IntN(2) == 0, Attach: Attachments(random.IntN(32)),
		}}
		infrareds, sonars := bits.OnesCount16(l.Infrared), bits.OnesCount16(l.Sonar)
		on := func(a Attachments) int { return 36 * int(bit(l.Attach&a != 0)) }
		size := (infrareds+1)/2 + infrareds*on(AttachInfrared) + sonars*(1+on(AttachSonar)) + int(l.Fields&1)*(3+on(AttachBumpers)) +
			2*bits.OnesCount8(uint8(l.Fields>>1)) + int(bit(l.Compass))*(2+on(AttachCompass)) + 7
		payload := make([]byte, size+1)
		for i := range payload {
			payload[i] = byte(random.Uint32())
		}
		var first, second State
		if l.ParseReply(Frame{GetState, payload}, new(State)) == nil || l.ParseReply(Frame{GetState, payload[2:]}, new(State)) == nil {
			t.Fatalf("%+v takes a packet of the wrong size", l)
		}
		err := errors.Join(l.ParseReply(Frame{GetState, payload[1:]}, &first), l.ParseReply(only(t, l.AppendReply(nil, GetState, &first)), &second))
		if err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("under %+v, %+v came back as %+v: %v", l, first, second, err)
		}
	}
}
