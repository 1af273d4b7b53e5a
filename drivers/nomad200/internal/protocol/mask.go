package protocol

// Mask chooses the fields of the state packet.
type Mask struct {
	Infrared, Sonar uint16 // bit i is sensor i
	Fields          Fields
	Laser, Compass  bool
	Attach          Attachments
}

// Fields is a set of the fields that the base itself gives.
type Fields uint8

// The fields, in the order of the packet.
const (
	FieldBumpers Fields = 1 << iota
	FieldX
	FieldY
	FieldSteer
	FieldTurret
	FieldSpeed
	FieldSteerRate
	FieldTurretRate
)

// Attachments is the set of sensors whose readings come with an [Attachment].
type Attachments uint8

// The sensors that can have attachments.
const (
	AttachInfrared Attachments = 1 << iota
	AttachSonar
	AttachBumpers
	AttachLaser
	AttachCompass
)

// Standard returns the mask of all but laser, compass and attachments.
func Standard() Mask { return Mask{Infrared: 0xFFFF, Sonar: 0xFFFF, Fields: 0xFF} }

// StandardPayload is the size of a state packet under the [Standard] mask.
const StandardPayload = 48

// walk moves the seven bytes. The laser and the compass trade places between ct and
// the greeting, so the caller says which is in byte 5 and which in byte 6.
func (m *Mask) walk(c *cursor, in5, in6 *bool) {
	m.Infrared = uint16(c.bits(2, uint32(m.Infrared)))
	m.Sonar = uint16(c.bits(2, uint32(m.Sonar)))
	m.Fields = Fields(c.bits(1, uint32(m.Fields)))
	*in5 = c.bits(1, bit(*in5))&1 != 0
	last := c.bits(1, bit(*in6)|uint32(m.Attach)<<1)
	*in6, m.Attach = last&1 != 0, Attachments(last>>1&0x1F)
}

func bit(on bool) uint32 {
	if on {
		return 1
	}
	return 0
}

// Layout is what must be known to read a reply. A packet does not say it.
type Layout struct {
	Mask
	LaserMode uint8
}

// GreetingSize is the number of bare bytes with which a robot opens a TCP connection.
const GreetingSize = 11

// Greeting returns the greeting of a robot with this layout. It has no laser points.
func (l Layout) Greeting() []byte {
	var c cursor
	l.walk(&c, &l.Compass, &l.Laser)
	return append(c.data, l.LaserMode, 0, 0, 0)
}

// ParseGreeting returns the layout that a greeting tells of.
func ParseGreeting(b [GreetingSize]byte) (l Layout) {
	c := cursor{data: b[:], reading: true}
	l.walk(&c, &l.Compass, &l.Laser)
	c.u8(&l.LaserMode)
	return l
}
