package protocol

import (
	"errors"
	"fmt"
)

// Motion is where the robot is and how it moves.
type Motion struct {
	X, Y          int
	Steer, Turret int // both in the odometry frame
	Velocities    [3]int
}

// Attachment is the robot's motion when a reading was taken.
type Attachment struct {
	Motion
	PoseTime, ReadingTime uint32 // ms
}

// State is all that a reply can tell. What a reply leaves out stays as it was.
type State struct {
	Infrared [Transducers]uint8 // 0 to 15
	Sonar    [Transducers]uint8 // inches
	Bumpers  uint32             // bit i is bumper i
	Motion
	Compass int
	// Laser has one value a point, or four a segment, by the laser's mode.
	Laser  []int
	Motors uint8  // bit i is set while axis i is active
	Clock  uint32 // ms since power-on
	// The batteries are raw; see [State.Volts].
	ComputerBattery, MotorBattery uint8

	InfraredAt, SonarAt           [Transducers]Attachment
	BumpersAt, CompassAt, LaserAt Attachment
}

// Volts returns the voltages of the batteries.
func (s *State) Volts() (computer, motors float64) {
	share := func(raw uint8) float64 { return (2 + 3*float64(raw)/255) / 5 }
	return 12 * share(s.ComputerBattery), 12.85 * share(s.MotorBattery)
}

// ErrNAK is the error for a reply that refuses its request.
var ErrNAK = errors.New("the robot answered with a NAK")

// CarriesState reports whether a reply with this opcode is a state packet.
func (o Op) CarriesState() bool {
	switch o {
	case NAK, GetInfrared, GetSonar, GetPose, GetVelocities, GetCompass, GetBumpers:
		return false
	}
	_, known := names[o]
	return known
}

// AppendReply adds to b the frame that answers op. It clamps the values of s that are
// past their range.
func (l Layout) AppendReply(b []byte, op Op, s *State) []byte {
	c := cursor{data: open(b, op)}
	l.walkReply(&c, op, s)
	return seal(c.data, len(b))
}

// ParseReply decodes a frame from the robot into s, by the frame's own opcode. After
// an error, s holds nonsense.
func (l Layout) ParseReply(f Frame, s *State) error {
	c := cursor{data: f.Payload, reading: true}
	switch _, known := names[f.Op]; {
	case f.Op == NAK:
		return ErrNAK
	case !known:
		return fmt.Errorf("%v is no known reply", f.Op)
	}
	l.walkReply(&c, f.Op, s)
	if !c.exact() {
		return fmt.Errorf("a reply to %v of %d bytes does not fit the sensor mask", f.Op, len(f.Payload))
	}
	return nil
}

func (l Layout) walkReply(c *cursor, op Op, s *State) {
	const all = 0xFFFF
	switch op {
	case NAK:
		return
	case GetPose:
		c.motion(&s.Motion, FieldX|FieldY|FieldSteer|FieldTurret, 2)
		return
	case GetVelocities:
		c.motion(&s.Motion, FieldSpeed|FieldSteerRate|FieldTurretRate, 2)
		return
	case GetInfrared:
		l.infrareds(c, all, s)
	case GetSonar:
		l.sonars(c, all, s)
	case GetBumpers:
		l.bumpers(c, s)
	case GetCompass:
		c.u16(&s.Compass)
		l.attach(c, AttachCompass, &s.CompassAt)
	default:
		l.packet(c, s)
		return
	}
	c.u32(&s.Clock)
}

func (l Layout) packet(c *cursor, s *State) {
	l.infrareds(c, l.Infrared, s)
	l.sonars(c, l.Sonar, s)
	if l.Fields&FieldBumpers != 0 {
		l.bumpers(c, s)
	}
	c.motion(&s.Motion, l.Fields, 2)
	if l.Compass {
		c.s16(&s.Compass)
		l.attach(c, AttachCompass, &s.CompassAt)
	}
	if l.Laser {
		l.laser(c, s)
	}
	c.u8(&s.Motors)
	c.u32(&s.Clock)
	c.u8(&s.ComputerBattery)
	c.u8(&s.MotorBattery)
}

func (l Layout) infrareds(c *cursor, enabled uint16, s *State) {
	var padding uint8
	readings := make([]*uint8, 0, Transducers+1)
	for i := range s.Infrared {
		if enabled>>i&1 != 0 {
			readings = append(readings, &s.Infrared[i])
		}
	}
	for readings = append(readings, &padding); len(readings) >= 2; readings = readings[2:] {
		low, high := readings[0], readings[1]
		pair := min(*low, NoInfrared) | min(*high, NoInfrared)<<4
		c.u8(&pair)
		*low, *high = pair&0xF, pair>>4
	}
	l.attachEach(c, AttachInfrared, enabled, &s.InfraredAt)
}

func (l Layout) sonars(c *cursor, enabled uint16, s *State) {
	for i := range s.Sonar {
		if enabled>>i&1 != 0 {
			c.u8(&s.Sonar[i])
		}
	}
	l.attachEach(c, AttachSonar, enabled, &s.SonarAt)
}

// bumpers are the one field that has its high byte first.
func (l Layout) bumpers(c *cursor, s *State) {
	b := [3]uint8{uint8(s.Bumpers >> 16), uint8(s.Bumpers >> 8), uint8(s.Bumpers)}
	each(b[:], c.u8)
	s.Bumpers = uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2])
	l.attach(c, AttachBumpers, &s.BumpersAt)
}

func (l Layout) laser(c *cursor, s *State) {
	group, move := 1, c.u16
	if l.LaserMode&0x1E == 0 {
		group, move = 4, c.s16
	}
	count := len(s.Laser) / group
	c.u16(&count)
	if c.reading {
		if 2*group*count > len(c.data) {
			c.short = true
			return
		}
		s.Laser = make([]int, group*count)
	}
	each(s.Laser[:group*count], move)
	l.attach(c, AttachLaser, &s.LaserAt)
}

func (l Layout) attachEach(c *cursor, kind Attachments, enabled uint16, at *[Transducers]Attachment) {
	for i := range at {
		if enabled>>i&1 != 0 {
			l.attach(c, kind, &at[i])
		}
	}
}

func (l Layout) attach(c *cursor, kind Attachments, a *Attachment) {
	if l.Attach&kind != 0 {
		c.motion(&a.Motion, ^Fields(0), 4)
		c.u32(&a.PoseTime)
		c.u32(&a.ReadingTime)
	}
}

// motion moves the chosen fields, as signed numbers of the given size.
func (c *cursor) motion(m *Motion, chosen Fields, size int) {
	for i, v := range [...]*int{&m.X, &m.Y, &m.Steer, &m.Turret, &m.Velocities[0], &m.Velocities[1], &m.Velocities[2]} {
		if chosen&(FieldX<<i) != 0 {
			c.signed(size, v)
		}
	}
}
