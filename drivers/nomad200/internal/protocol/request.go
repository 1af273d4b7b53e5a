package protocol

import (
	"bytes"
	"fmt"
)

// Op is an opcode.
type Op uint8

// The opcodes, with the maker's names.
const (
	SetAccelerations  Op = 1  // ac
	SetSpeeds         Op = 2  // sp
	MoveBy            Op = 3  // pr
	MoveTo            Op = 4  // pa
	SetVelocities     Op = 5  // vm
	SetMask           Op = 6  // ct
	GetState          Op = 7  // gs
	NAK               Op = 8  // only in a reply
	Stop              Op = 9  // st
	GoLimp            Op = 10 // lp
	Speak             Op = 11 // tk
	DefinePosition    Op = 12 // dp
	Zero              Op = 13 // zr, which moves the robot
	ConfigureInfrared Op = 14 // conf_ir
	ConfigureSonar    Op = 15 // conf_sn
	SetWatchdog       Op = 18 // conf_tm
	GetInfrared       Op = 19 // get_ir
	GetSonar          Op = 20 // get_sn
	GetPose           Op = 21 // get_rc
	GetVelocities     Op = 22 // get_rv
	GetCompass        Op = 24 // get_cp
	GetBumpers        Op = 27 // get_bp
	DefineAngles      Op = 30 // da
	WaitForStop       Op = 31 // ws
	Move              Op = 43 // mv
)

var names = map[Op]string{
	SetAccelerations: "ac", SetSpeeds: "sp", MoveBy: "pr", MoveTo: "pa", SetVelocities: "vm", SetMask: "ct",
	GetState: "gs", NAK: "NAK", Stop: "st", GoLimp: "lp", Speak: "tk", DefinePosition: "dp", Zero: "zr",
	ConfigureInfrared: "conf_ir", ConfigureSonar: "conf_sn", SetWatchdog: "conf_tm", GetInfrared: "get_ir",
	GetSonar: "get_sn", GetPose: "get_rc", GetVelocities: "get_rv", GetCompass: "get_cp", GetBumpers: "get_bp",
	DefineAngles: "da", WaitForStop: "ws", Move: "mv",
}

// String returns the maker's name.
func (o Op) String() string {
	if name, ok := names[o]; ok {
		return name
	}
	return fmt.Sprintf("opcode %d", uint8(o))
}

// Mode is what mv does with one axis.
type Mode uint16

// The modes. Little is known of the last three.
const (
	ModeIgnore Mode = iota
	ModeVelocity
	ModeRelative
	ModeLimp
	ModeAcceleration
	ModeSpeed
	ModeAbsolute
	ModeTorque
	ModeTorqueLimit
)

// Order is a firing order: numbers of sensors, up to the first [EndOfOrder].
type Order [Transducers]uint8

// EndOfOrder ends a firing order early.
const EndOfOrder = 255

// AllInTurn is the order that fires every sensor, by rising number.
func AllInTurn() (o Order) {
	for i := range o {
		o[i] = uint8(i)
	}
	return o
}

// Sensors returns the listed sensors.
func (o *Order) Sensors() []uint8 {
	listed, _, _ := bytes.Cut(o[:], []byte{EndOfOrder})
	return listed
}

// Request is a command. Fields that its opcode has no use for are zero.
type Request struct {
	Op Op
	// Values has one value an axis; for ws, 1 to wait for that axis. For dp the first
	// two are x and y, and for da the steering and turret angles.
	Values [3]int
	Modes  [3]Mode // mv
	Mask   Mask    // ct
	// Setting is the smoothing of conf_ir, the interval of conf_sn in units of 4 ms, or
	// the seconds of conf_tm and ws.
	Setting uint8
	Order   Order  // conf_ir and conf_sn
	Text    string // tk
}

// Append adds the request's frame to b. Values past their range are clamped, and a
// text is cut to what a frame can hold.
func (r Request) Append(b []byte) []byte {
	c := cursor{data: open(b, r.Op)}
	r.walk(&c)
	return seal(c.data, len(b))
}

// ParseRequest decodes a frame from the host.
func ParseRequest(f Frame) (Request, error) {
	r, c := Request{Op: f.Op}, cursor{data: f.Payload, reading: true}
	if !r.walk(&c) {
		return Request{}, fmt.Errorf("%v is no known command", f.Op)
	}
	if !c.exact() {
		return Request{}, fmt.Errorf("%d bytes are no payload for %v", len(f.Payload), f.Op)
	}
	return r, nil
}

func (r *Request) walk(c *cursor) (known bool) {
	switch r.Op {
	case SetAccelerations, SetSpeeds:
		each(r.Values[:], c.u16)
	case MoveBy, MoveTo, SetVelocities:
		each(r.Values[:], c.s16)
	case DefinePosition, DefineAngles:
		each(r.Values[:2], c.s16)
	case SetMask:
		r.Mask.walk(c, &r.Mask.Laser, &r.Mask.Compass)
	case Speak:
		c.text(&r.Text)
	case ConfigureInfrared, ConfigureSonar:
		c.u8(&r.Setting)
		each(r.Order[:], c.u8)
	case SetWatchdog:
		c.u8(&r.Setting)
	case WaitForStop:
		for i, wait := range r.Values {
			r.Values[i] = int(c.bits(1, uint32(wait)))
		}
		c.u8(&r.Setting)
	case Move:
		for i, mode := range r.Modes {
			r.Modes[i] = Mode(c.bits(2, uint32(mode)))
			c.s16(&r.Values[i])
		}
	case GetState, Stop, GoLimp, Zero, GetInfrared, GetSonar, GetPose, GetVelocities, GetCompass, GetBumpers:
	default:
		return false
	}
	return true
}

// text moves a string that ends in a zero.
func (c *cursor) text(s *string) {
	if c.reading {
		text, rest, ended := bytes.Cut(c.data, []byte{0})
		*s, c.data, c.short = string(text), rest, !ended
		return
	}
	text, _, _ := bytes.Cut([]byte(*s), []byte{0})
	c.data = append(append(c.data, text[:min(len(text), MaxRequest-1)]...), 0)
}
