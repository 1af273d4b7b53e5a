// Package codec writes and reads the values of a stored state's records. One function
// describes a type for both directions, so the two cannot drift apart.
//
// Integers are varints, floats their 8 bytes with the lowest first, and strings and
// lists have their length in front. So has a section, and that is how the format
// grows: a value that is added at the end of a section reads as zero from older bytes.
package codec

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

var (
	// ErrDamaged is for bytes that no release has written.
	ErrDamaged = errors.New("a value is cut short or out of range")
	// ErrLater is for a section with more in it than this release knows.
	ErrLater = errors.New("it has fields that this release does not know, so it is damaged or from a later one")
)

// Codec writes values, or reads them. The zero value writes.
type Codec struct {
	reads bool
	data  []byte // what has been written, or is yet to be read of the present section
	err   error
}

// Reader returns a codec that reads from data, and keeps no part of it.
func Reader(data []byte) *Codec { return &Codec{reads: true, data: data} }

// Bytes returns what has been written, or is yet to be read.
func (c *Codec) Bytes() []byte { return c.data }

// Err returns the first fault in what has been read. All values after it are zero.
func (c *Codec) Err() error { return c.err }

func (c *Codec) fail(err error) {
	c.data = nil
	if c.err == nil {
		c.err = err
	}
}

// Uint codes an integer that is not negative.
func Uint[T ~uint8 | ~uint64 | ~int | ~int64](c *Codec, v *T) {
	if !c.reads {
		c.data = binary.AppendUvarint(c.data, uint64(*v))
		return
	}
	*v = 0
	if len(c.data) == 0 {
		return
	}
	u, n := binary.Uvarint(c.data)
	if n <= 0 || T(u) < 0 || uint64(T(u)) != u {
		c.fail(ErrDamaged)
		return
	}
	*v, c.data = T(u), c.data[n:]
}

// Int codes an integer that may be negative.
func Int[T ~int64](c *Codec, v *T) {
	zigzag := uint64(*v<<1) ^ uint64(*v>>63)
	Uint(c, &zigzag)
	if c.reads {
		*v = T(zigzag>>1) ^ -T(zigzag&1)
	}
}

// Bools codes each as a byte.
func (c *Codec) Bools(values ...*bool) {
	for _, v := range values {
		var b uint8
		if *v {
			b = 1
		}
		Uint(c, &b)
		if b > 1 {
			c.fail(ErrDamaged)
		} else if c.reads {
			*v = b == 1
		}
	}
}

// Floats codes each bit for bit.
func (c *Codec) Floats(values ...*float64) {
	for _, v := range values {
		switch {
		case !c.reads:
			c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*v))
		case len(c.data) == 0:
			*v = 0
		case len(c.data) < 8:
			c.fail(ErrDamaged)
		default:
			*v, c.data = math.Float64frombits(binary.LittleEndian.Uint64(c.data)), c.data[8:]
		}
	}
}

// length codes the number of some items that take at least size bytes each.
func (c *Codec) length(n, size int) int {
	Uint(c, &n)
	if c.reads && n > len(c.data)/size {
		c.fail(ErrDamaged)
		return 0
	}
	return n
}

// Text codes a string.
func (c *Codec) Text(v *string) {
	n := c.length(len(*v), 1)
	if c.reads {
		*v, c.data = string(c.data[:n]), c.data[n:]
	} else {
		c.data = append(c.data, *v...)
	}
}

// List codes a slice whose items take at least size bytes each, which bounds what
// reading allocates.
func List[T any](c *Codec, items *[]T, size int, item func(*Codec, *T)) {
	n := c.length(len(*items), size)
	switch {
	case !c.reads && n*size > cap(c.data)-len(c.data):
		// Left to append, the routes of a large fleet would be copied a dozen times.
		c.data = slices.Grow(c.data, n*size+len(c.data))
	case !c.reads:
	case n > 0:
		*items = make([]T, n)
	default:
		*items = nil
	}
	for i := range *items {
		item(c, &(*items)[i])
	}
}

// Section codes the values that fields does, as one that may grow at its end.
func (c *Codec) Section(fields func()) {
	if !c.reads {
		start := len(c.data)
		fields()
		var length [binary.MaxVarintLen64]byte
		c.data = slices.Insert(c.data, start, binary.AppendUvarint(length[:0], uint64(len(c.data)-start))...)
		return
	}
	n := c.length(0, 1)
	rest := c.data[n:]
	c.data = c.data[:n]
	fields()
	if len(c.data) > 0 {
		c.fail(ErrLater)
	}
	if c.err == nil {
		c.data = rest
	}
}
