// Package protocol is the direct wire protocol of the Nomad 200, the one between a
// host and the daemon on the robot. It has both sides of it, and does no I/O.
//
// Values are in the robot's own units; the constants below turn them into SI.
package protocol

import "math"

// The units on the wire. Speeds and accelerations are these per second, and per
// second squared.
const (
	Inch   = 0.0254         // m; sonar readings
	Length = Inch / 10      // m
	Angle  = math.Pi / 1800 // rad
	Turn   = 3600           // a full circle, in Angle
)

// The sensors.
const (
	Transducers = 16 // sonars, and infrareds too
	Bumpers     = 20
	NoEcho      = 255 // the reading of a sonar that hears nothing
	NoInfrared  = 15  // that of an infrared that sees nothing
)

// The axes, in the order of every triple.
const (
	Translation = iota
	Steering
	Turret
)

// MaxCoordinate is the largest x or y that a packet can hold, 83.2 m.
const MaxCoordinate = math.MaxInt16

// cursor walks over a payload, and either reads each field or writes it. So a layout
// is stated once for both directions.
type cursor struct {
	data    []byte // what is left to read, or what has been written
	reading bool
	short   bool // a read went past the end
}

// exact reports whether the reads used up the payload, and no more.
func (c *cursor) exact() bool { return !c.short && len(c.data) == 0 }

// bits moves size bytes, the low one first, and returns their value.
func (c *cursor) bits(size int, v uint32) uint32 {
	if !c.reading {
		for i := range size {
			c.data = append(c.data, byte(v>>(8*i)))
		}
		return v
	}
	if len(c.data) < size {
		c.data, c.short = nil, true
		return 0
	}
	v = 0
	for i, b := range c.data[:size] {
		v |= uint32(b) << (8 * i)
	}
	c.data = c.data[size:]
	return v
}

func (c *cursor) u8(v *uint8)   { *v = uint8(c.bits(1, uint32(*v))) }
func (c *cursor) u16(v *int)    { *v = int(c.bits(2, uint32(max(0, min(*v, math.MaxUint16))))) }
func (c *cursor) u32(v *uint32) { *v = c.bits(4, *v) }
func (c *cursor) s16(v *int)    { c.signed(2, v) }

// signed moves a sign and a magnitude. It clamps, since a larger magnitude would run
// into the sign.
func (c *cursor) signed(size int, v *int) {
	sign := uint32(1) << (8*size - 1)
	most := int(sign - 1)
	raw := uint32(min(*v, most))
	if *v < 0 {
		raw = sign | uint32(-max(*v, -most))
	}
	raw = c.bits(size, raw)
	*v = int(raw &^ sign)
	if raw&sign != 0 {
		*v = -*v
	}
}

func each[T any](values []T, move func(*T)) {
	for i := range values {
		move(&values[i])
	}
}
