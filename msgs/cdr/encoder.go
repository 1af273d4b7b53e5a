package cdr

import (
	"encoding/binary"
	"fmt"
	"math"
	"unicode/utf16"
)

// An Encoder writes little-endian CDR. The zero value is ready to use.
type Encoder struct {
	buf []byte
	err error
}

// Encode returns the encoding of m, which is valid until the next call. It fails
// only if a string or a sequence is longer than its bound.
func (e *Encoder) Encode(m Message) ([]byte, error) {
	e.buf = append(e.buf[:0], 0, 1, 0, 0)
	e.err = nil
	m.EncodeCDR(e)
	if e.err != nil {
		return nil, fmt.Errorf("encoding %s: %w", m.TypeName(), e.err)
	}
	return e.buf, nil
}

func (e *Encoder) align(size int) {
	for (len(e.buf)-headerSize)&(size-1) != 0 {
		e.buf = append(e.buf, 0)
	}
}

func (e *Encoder) checkBound(n, bound int) {
	limit := uint64(bound)
	if bound == Unbounded {
		limit = math.MaxUint32 - 1
	}
	if uint64(n) > limit && e.err == nil {
		e.err = fmt.Errorf("a length of %d is over the bound of %d", n, limit)
	}
}

// Bool writes v.
func (e *Encoder) Bool(v bool) {
	var b uint8
	if v {
		b = 1
	}
	e.Uint8(b)
}

// Uint8 writes v.
func (e *Encoder) Uint8(v uint8) { e.buf = append(e.buf, v) }

// Uint16 writes v.
func (e *Encoder) Uint16(v uint16) {
	e.align(2)
	e.buf = binary.LittleEndian.AppendUint16(e.buf, v)
}

// Uint32 writes v.
func (e *Encoder) Uint32(v uint32) {
	e.align(4)
	e.buf = binary.LittleEndian.AppendUint32(e.buf, v)
}

// Uint64 writes v.
func (e *Encoder) Uint64(v uint64) {
	e.align(8)
	e.buf = binary.LittleEndian.AppendUint64(e.buf, v)
}

// Int8 writes v.
func (e *Encoder) Int8(v int8) { e.Uint8(uint8(v)) }

// Int16 writes v.
func (e *Encoder) Int16(v int16) { e.Uint16(uint16(v)) }

// Int32 writes v.
func (e *Encoder) Int32(v int32) { e.Uint32(uint32(v)) }

// Int64 writes v.
func (e *Encoder) Int64(v int64) { e.Uint64(uint64(v)) }

// Float32 writes v.
func (e *Encoder) Float32(v float32) { e.Uint32(math.Float32bits(v)) }

// Float64 writes v.
func (e *Encoder) Float64(v float64) { e.Uint64(math.Float64bits(v)) }

// Length writes the length that starts a sequence.
func (e *Encoder) Length(n, bound int) {
	e.checkBound(n, bound)
	e.Uint32(uint32(n))
}

// String writes s, of at most bound bytes.
func (e *Encoder) String(s string, bound int) {
	e.checkBound(len(s), bound)
	e.Uint32(uint32(len(s) + 1))
	e.buf = append(e.buf, s...)
	e.buf = append(e.buf, 0)
}

// WString writes s as ROS 2 does a wide string: UTF-16 code units of four bytes
// each, at most bound of them, with no terminator.
func (e *Encoder) WString(s string, bound int) {
	units := utf16.Encode([]rune(s))
	e.Length(len(units), bound)
	for _, u := range units {
		e.Uint32(uint32(u))
	}
}

// EncodeNumbers writes the elements of an array or a sequence.
func EncodeNumbers[T Number](e *Encoder, v []T) {
	if len(v) == 0 {
		return // with no padding either
	}
	memory, size := memoryOf(v)
	e.align(size)
	e.buf = append(e.buf, memory...)
	if hostIsBigEndian {
		swapBytes(e.buf[len(e.buf)-len(memory):], size)
	}
}
