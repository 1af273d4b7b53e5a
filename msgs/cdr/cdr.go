// Package cdr reads and writes messages as ROS 2 carries them: in the Common Data
// Representation (XCDR version 1), behind a four-byte encapsulation header.
//
// [Marshal] and [Unmarshal] do for occasional use. An [Encoder] or a [Decoder]
// that is kept allocates nothing once warm, apart from decoded sequences. The
// methods for single values are there for generated code.
package cdr

import (
	"encoding/binary"
	"slices"
	"unsafe"
)

// Message is a pointer to a generated type.
type Message interface {
	// TypeName returns the ROS name, such as "geometry_msgs/msg/Twist".
	TypeName() string
	// EncodeCDR writes the fields.
	EncodeCDR(*Encoder)
	// DecodeCDR overwrites every field.
	DecodeCDR(*Decoder)
}

// Pointer lets a generic function take a message struct M and use the methods of
// *M. Callers never spell it out.
type Pointer[M any] interface {
	*M
	Message
}

// Number is an element type whose arrays are copied in bulk.
type Number interface {
	int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64
}

// Unbounded is the bound of a string or a sequence that has none.
const Unbounded = 0

// headerSize is the length of the encapsulation header. Alignment counts from
// its end.
const headerSize = 4

// Marshal returns the encoding of m.
func Marshal(m Message) ([]byte, error) { return new(Encoder).Encode(m) }

// Unmarshal fills m from data.
func Unmarshal(data []byte, m Message) error { return new(Decoder).Decode(data, m) }

var hostIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// memoryOf returns the bytes that v occupies, and the size of an element.
func memoryOf[T Number](v []T) (memory []byte, size int) {
	size = int(unsafe.Sizeof(*new(T)))
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), len(v)*size), size
}

// swapBytes changes the byte order of each element of b.
func swapBytes(b []byte, size int) {
	for ; len(b) > 0; b = b[size:] {
		slices.Reverse(b[:size])
	}
}
