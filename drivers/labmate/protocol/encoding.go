package protocol

// This encoding is MADE UP. It is not that of Transitions Research Corporation. To speak
// to a real base, replace this file.
//
// A frame is A5, the payload's length, a sequence number, the kind, the payload, and a
// CRC-16/CCITT-FALSE of all that, high byte first. Each argument is an int16, low byte
// first, in thousandths of metres, radians and seconds. So a jog at 0.5 m/s and
// −0.25 rad/s is A5 04 01 03 F4 01 06 FF 43 07. A bad frame gets no reply. A reply has
// the kind 80, the request's sequence number, and these bytes:
//
//	0 to 5    x and y in mm, and the heading in 65536ths of a turn, as wrapping int16s
//	6 to 9    speed and turn rate, as arguments are
//	10        from bit 0: configured, paused, emergency stop, front bumper, rear bumper;
//	          bits 5 to 7: the kind of the motion
//	11        the infrareds, from bit 0
//	12        bits 0 to 5: the age of the sonar readings in 10 ms; bit 6: the infrareds
//	          are new; bit 7: sonars 12 to 23 follow, and not 0 to 11
//	13 to 24  sonars in 25 mm; 0 is no new reading, 1 too close, and 255 no echo

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// Span is the distance in metres at which a position wraps round.
	Span = 65536 * milli
	// Bank is how many sonars fit in one reply.
	Bank = Sonars / 2
	// MaxSonar is the longest reading in metres, and MaxSonarAge the oldest in seconds.
	MaxSonar, MaxSonarAge = (noEcho - 1) * sonarUnit, 63 * ageUnit
	// StateBytes is the length of a reply, and PollBytes that of a Jog and its reply.
	StateBytes = overhead + stateSize
	PollBytes  = overhead + 4 + StateBytes
)

// A frame is: start, length of the payload, sequence number, kind, payload, CRC.
const (
	start     = 0xA5
	header    = 4
	overhead  = header + 2
	stateKind = 0x80 // that of a command is its Op
	stateSize = 13 + Bank

	milli, headingUnit, sonarUnit, ageUnit = 0.001, 2 * math.Pi / 65536, 0.025, 0.01

	noReading, tooClose, noEcho = 0, 1, 255
)

// arguments lists what a command carries, each as a 16-bit count of thousandths.
func (c *Command) arguments() []*float64 {
	switch c.Op {
	case Configure:
		return []*float64{&c.Watchdog, &c.Speed, &c.TurnRate, &c.Accel, &c.TurnAccel}
	case Go:
		return []*float64{&c.Speed}
	case Jog:
		return []*float64{&c.Speed, &c.TurnRate}
	case ContinuousTurn, PointTurn:
		return []*float64{&c.Angle, &c.Radius}
	case PointGo:
		return []*float64{&c.Distance}
	}
	return nil
}

// Encode returns the frame of c. Values are clamped to ±32.767, and NaN becomes 0.
func (c Command) Encode(sequence uint8) []byte {
	var payload []byte
	for _, value := range c.arguments() {
		payload = appendClamped(payload, *value)
	}
	return seal(sequence, byte(c.Op), payload)
}

// DecodeCommand reads a frame from [Split].
func DecodeCommand(frame []byte) (c Command, sequence uint8, err error) {
	c.Op = Op(frame[3])
	arguments, payload := c.arguments(), frame[header:len(frame)-2]
	if c.Op > Release || len(payload) != 2*len(arguments) {
		return c, 0, fmt.Errorf("no command has kind %d and %d bytes", c.Op, len(payload))
	}
	for i, value := range arguments {
		*value = word(payload, i) * milli
	}
	return c, frame[2], nil
}

func (s *State) flags() []*bool {
	return []*bool{&s.Configured, &s.Paused, &s.Stopped, &s.Front, &s.Rear}
}

// Encode returns the frame of s, in answer to the command with that sequence number.
func (s State) Encode(sequence uint8) []byte {
	p := make([]byte, 0, stateSize)
	for _, count := range []float64{s.Pose.X / milli, s.Pose.Y / milli, s.Pose.Heading / headingUnit} {
		p = binary.LittleEndian.AppendUint16(p, uint16(int64(math.Round(count))))
	}
	p = appendClamped(appendClamped(p, s.Twist.Speed), s.Twist.TurnRate)
	status, infrared := byte(s.Mode)<<5, byte(0)
	for i, flag := range s.flags() {
		status |= bit(*flag) << i
	}
	for i, sees := range s.Infrared {
		infrared |= bit(sees) << i
	}
	age := byte(math.Round(min(s.SonarAge, MaxSonarAge) / ageUnit))
	p = append(p, status, infrared, bit(s.FirstSonar > 0)<<7|bit(s.NewInfrared)<<6|age)
	for _, distance := range s.Sonar {
		if math.IsNaN(distance) {
			p = append(p, noReading)
		} else {
			p = append(p, byte(max(tooClose, min(math.Round(distance/sonarUnit), noEcho))))
		}
	}
	return seal(sequence, stateKind, p)
}

// Answers reports whether a frame from [Split] is the reply to a request.
func Answers(request, reply []byte) bool {
	return len(reply) == StateBytes && reply[3] == stateKind && reply[2] == request[2]
}

// DecodeState reads a frame that [Answers] has accepted.
func DecodeState(frame []byte) State {
	p := frame[header:]
	s := State{
		Pose:  geom.Pose{X: word(p, 0) * milli, Y: word(p, 1) * milli, Heading: geom.WrapAngle(word(p, 2) * headingUnit)},
		Twist: geom.Twist{Speed: word(p, 3) * milli, TurnRate: word(p, 4) * milli},
		Mode:  Op(p[10] >> 5), FirstSonar: int(p[12]>>7) * Bank, NewInfrared: p[12]>>6&1 != 0, SonarAge: float64(p[12]&63) * ageUnit,
	}
	for i, flag := range s.flags() {
		*flag = p[10]>>i&1 != 0
	}
	for i := range s.Infrared {
		s.Infrared[i] = p[11]>>i&1 != 0
	}
	for i, count := range p[13:stateSize] {
		s.Sonar[i] = float64(count) * sonarUnit
		switch count {
		case noReading:
			s.Sonar[i] = math.NaN()
		case tooClose:
			s.Sonar[i] = math.Inf(-1)
		case noEcho:
			s.Sonar[i] = math.Inf(1)
		}
	}
	return s
}

// Split returns the first sound frame in data, and how many bytes are spent up to its
// end. With none, it returns nil and the count of leading bytes that cannot start one.
// It looks past an unfinished frame, which may be noise with a start byte in it.
func Split(data []byte) (frame []byte, spent int) {
	spent = len(data)
	for at := 0; ; at++ {
		skip := bytes.IndexByte(data[at:], start)
		if skip < 0 {
			return nil, spent
		}
		at += skip
		switch rest := data[at:]; {
		case len(rest) > 1 && rest[1] > stateSize:
		case len(rest) < 2 || len(rest) < overhead+int(rest[1]):
			spent = min(spent, at)
		case crc(rest[:overhead+rest[1]]) == 0: // as it is over a frame with its own CRC
			return rest[:overhead+rest[1]], at + overhead + int(rest[1])
		}
	}
}

func seal(sequence, kind byte, payload []byte) []byte {
	frame := append(make([]byte, 0, overhead+len(payload)), start, byte(len(payload)), sequence, kind)
	frame = append(frame, payload...)
	return binary.BigEndian.AppendUint16(frame, crc(frame))
}

// crc is CRC-16/CCITT-FALSE.
func crc(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		x := sum>>8 ^ uint16(b)
		x ^= x >> 4
		sum = sum<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return sum
}

func appendClamped(p []byte, value float64) []byte {
	if math.IsNaN(value) {
		value = 0
	}
	count := max(-math.MaxInt16, min(math.Round(value/milli), math.MaxInt16))
	return binary.LittleEndian.AppendUint16(p, uint16(int16(count)))
}

func word(p []byte, i int) float64 { return float64(int16(binary.LittleEndian.Uint16(p[2*i:]))) }

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}
