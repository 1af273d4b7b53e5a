// Package pack writes and reads the fields of the journal's frames: a number is an
// unsigned varint, and bytes or text follow their length.
package pack

import (
	"encoding/binary"
	"errors"
)

// Numbers appends numbers.
func Numbers(to []byte, values ...uint64) []byte {
	for _, v := range values {
		to = binary.AppendUvarint(to, v)
	}
	return to
}

// Bytes appends bytes or text.
func Bytes[T []byte | string](to []byte, data T) []byte {
	return append(Numbers(to, uint64(len(data))), data...)
}

// Flag appends 0 or 1.
func Flag(to []byte, set bool) []byte {
	if set {
		return append(to, 1)
	}
	return append(to, 0)
}

// Reader takes fields in turn. From the first bad one on, all are zero.
type Reader struct {
	rest []byte
	bad  bool
}

// Read returns a reader of data.
func Read(data []byte) *Reader { return &Reader{rest: data} }

// Number takes a number.
func (r *Reader) Number() uint64 {
	v, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.rest, r.bad = nil, true
		return 0
	}
	r.rest = r.rest[size:]
	return v
}

// Count takes the length of a list whose items each have a byte or more.
func (r *Reader) Count() int {
	n := r.Number()
	if n > uint64(len(r.rest)) {
		r.rest, r.bad = nil, true
		return 0
	}
	return int(n)
}

// Bytes takes bytes, which share the memory of the reader's data.
func (r *Reader) Bytes() []byte {
	n := r.Count()
	data := r.rest[:n:n]
	r.rest = r.rest[n:]
	return data
}

// Text takes text.
func (r *Reader) Text() string { return string(r.Bytes()) }

// Flag takes a flag.
func (r *Reader) Flag() bool { return r.Number() != 0 }

// More reports whether anything is left to read.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// End returns an error unless the fields taken were exactly those there.
func (r *Reader) End() error {
	if r.bad || len(r.rest) > 0 {
		return errors.New("its fields are malformed")
	}
	return nil
}
