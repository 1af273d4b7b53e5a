package cdr

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"unicode/utf16"
)

// Frame and robot names come again and again, so a decoder remembers this many
// strings of up to this length instead of allocating each anew.
const (
	maxNames      = 8192
	maxNameLength = 48
)

// A Decoder reads CDR of either byte order. After a fault it yields zeros, so
// that generated code needs no checks. The zero value is ready to use.
type Decoder struct {
	body      []byte // what follows the header
	pos       int
	bigEndian bool
	reuse     bool
	err       error
	names     map[string]string
}

// Decode fills m from data. The result shares no memory with data, and the
// slices that m held before are left as they were. Bytes after the message are
// ignored, since middleware pads. After an error m is partly filled.
func (d *Decoder) Decode(data []byte, m Message) error { return d.decode(data, m, false) }

// DecodeInPlace is like Decode, but writes over the slices that m holds where
// they have room.
func (d *Decoder) DecodeInPlace(data []byte, m Message) error { return d.decode(data, m, true) }

func (d *Decoder) decode(data []byte, m Message, reuse bool) error {
	switch {
	case len(data) < headerSize:
		d.err = fmt.Errorf("%d bytes are too few for a CDR header", len(data))
	case data[0] != 0 || data[1] > 1:
		d.err = fmt.Errorf("encapsulation %#x is not plain CDR", data[:2])
	default:
		d.body, d.pos, d.bigEndian, d.reuse, d.err = data[headerSize:], 0, data[1] == 0, reuse, nil
		m.DecodeCDR(d)
		d.body = nil
	}
	if d.err != nil {
		return fmt.Errorf("decoding %s: %w", m.TypeName(), d.err)
	}
	return nil
}

// Err returns the first fault in the message that is being decoded.
func (d *Decoder) Err() error { return d.err }

func (d *Decoder) failf(format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("at byte %d: %s", headerSize+d.pos, fmt.Sprintf(format, args...))
	}
	d.pos = len(d.body)
}

// take returns the next n bytes after padding to align, or nil if the message
// ends before them.
func (d *Decoder) take(align, n int) []byte {
	start := (d.pos + align - 1) &^ (align - 1)
	if n > len(d.body)-start {
		return nil
	}
	d.pos = start + n
	return d.body[start:d.pos]
}

func (d *Decoder) endsEarly() { d.failf("the message ends early") }

// Bool reads a value.
func (d *Decoder) Bool() bool {
	b := d.Uint8()
	if b > 1 {
		d.failf("%d is not a boolean", b)
	}
	return b == 1
}

// Uint8 reads a value.
func (d *Decoder) Uint8() uint8 {
	b := d.take(1, 1)
	if b == nil {
		d.endsEarly()
		return 0
	}
	return b[0]
}

// Uint16 reads a value.
func (d *Decoder) Uint16() uint16 {
	switch b := d.take(2, 2); {
	case b == nil:
		d.endsEarly()
		return 0
	case d.bigEndian:
		return binary.BigEndian.Uint16(b)
	default:
		return binary.LittleEndian.Uint16(b)
	}
}

// Uint32 reads a value.
func (d *Decoder) Uint32() uint32 {
	switch b := d.take(4, 4); {
	case b == nil:
		d.endsEarly()
		return 0
	case d.bigEndian:
		return binary.BigEndian.Uint32(b)
	default:
		return binary.LittleEndian.Uint32(b)
	}
}

// Uint64 reads a value.
func (d *Decoder) Uint64() uint64 {
	switch b := d.take(8, 8); {
	case b == nil:
		d.endsEarly()
		return 0
	case d.bigEndian:
		return binary.BigEndian.Uint64(b)
	default:
		return binary.LittleEndian.Uint64(b)
	}
}

// Int8 reads a value.
func (d *Decoder) Int8() int8 { return int8(d.Uint8()) }

// Int16 reads a value.
func (d *Decoder) Int16() int16 { return int16(d.Uint16()) }

// Int32 reads a value.
func (d *Decoder) Int32() int32 { return int32(d.Uint32()) }

// Int64 reads a value.
func (d *Decoder) Int64() int64 { return int64(d.Uint64()) }

// Float32 reads a value.
func (d *Decoder) Float32() float32 { return math.Float32frombits(d.Uint32()) }

// Float64 reads a value.
func (d *Decoder) Float64() float64 { return math.Float64frombits(d.Uint64()) }

// length reads a count of elements that take at least minSize bytes each, and
// refuses one that the rest of the message could not hold.
func (d *Decoder) length(bound, minSize int) int {
	n := uint64(d.Uint32())
	switch left := len(d.body) - d.pos; {
	case n*uint64(minSize) > uint64(left):
		d.failf("a length of %d does not fit in the %d bytes left", n, left)
	case bound != Unbounded && n > uint64(bound):
		d.failf("a length of %d is over the bound of %d", n, bound)
	default:
		return int(n)
	}
	return 0
}

// String reads a string of at most bound bytes. If it equals old, the result is
// old, which saves an allocation.
func (d *Decoder) String(old string, bound int) string {
	n := d.length(Unbounded, 1)
	if n == 0 {
		return "" // some writers leave out an empty string's terminator
	}
	b := d.take(1, n)
	b, terminator := b[:n-1], b[n-1]
	switch {
	case terminator != 0:
		d.failf("a string has no terminator")
		return ""
	case bound != Unbounded && len(b) > bound:
		d.failf("a length of %d is over the bound of %d", len(b), bound)
		return ""
	case string(b) == old:
		return old
	case len(b) > maxNameLength || slices.Contains(b, ' '): // Sentences seldom repeat, and would pile up.
		return string(b)
	}
	s, ok := d.names[string(b)]
	if !ok {
		if d.names == nil || len(d.names) == maxNames {
			d.names = make(map[string]string)
		}
		s = string(b)
		d.names[s] = s
	}
	return s
}

// WString reads what [Encoder.WString] writes.
func (d *Decoder) WString(bound int) string {
	units := make([]uint16, d.length(bound, 4))
	for i := range units {
		u := d.Uint32()
		if u > math.MaxUint16 {
			d.failf("%#x is not a UTF-16 code unit", u)
			return ""
		}
		units[i] = uint16(u)
	}
	return string(utf16.Decode(units))
}

// DecodeLength reads the length that starts a sequence, and returns a slice of
// that length to take the place of old. An element takes at least minSize bytes
// on the wire.
func DecodeLength[T any](d *Decoder, old []T, bound, minSize int) []T {
	switch n := d.length(bound, minSize); {
	case d.reuse && n <= cap(old):
		return old[:n]
	case n == 0:
		return nil
	default:
		return make([]T, n)
	}
}

// DecodeNumbers reads the elements of an array or a sequence into v.
func DecodeNumbers[T Number](d *Decoder, v []T) {
	if len(v) == 0 {
		return
	}
	memory, size := memoryOf(v)
	b := d.take(size, len(memory))
	if b == nil {
		d.endsEarly()
		return
	}
	copy(memory, b)
	if d.bigEndian != hostIsBigEndian {
		swapBytes(memory, size)
	}
}
