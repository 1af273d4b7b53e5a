package rosmsg

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

var order = binary.LittleEndian

// Encode returns m as ROS 1 sends it. seq goes into its own header, if it has one, and
// not into those of its parts. Frames lose a leading slash, which tf2 refuses.
func (t *Type) Encode(m cdr.Message, seq uint32) ([]byte, error) {
	e := encoder{data: make([]byte, 0, t.root.minSize+64)}
	e.write(t.root, reflect.ValueOf(m).Elem())
	if e.err != nil {
		return nil, e.err
	}
	if t.stamped {
		order.PutUint32(e.data, seq)
	}
	return e.data, nil
}

type encoder struct {
	data []byte
	err  error
}

func (e *encoder) word(v uint32) { e.data = order.AppendUint32(e.data, v) }

func (e *encoder) write(l *layout, v reflect.Value) {
	switch l.form {
	case structure:
		for _, f := range l.fields {
			e.write(f.layout, v.Field(f.index))
		}
	case fixed:
		e.data, _ = binary.Append(e.data, order, v.Addr().Interface()) // which fails only for other types
	case numbers:
		e.word(uint32(v.Len()))
		e.data, _ = binary.Append(e.data, order, v.Interface())
	case sequence:
		e.word(uint32(v.Len()))
		for i := range v.Len() {
			e.write(l.element, v.Index(i))
		}
	case text, frame:
		s := v.String()
		if l.form == frame {
			s = strings.TrimLeft(s, "/")
		}
		e.word(uint32(len(s)))
		e.data = append(e.data, s...)
	case moment, span:
		sec, nanosec := v.Field(0).Int(), v.Field(1).Uint()
		if l.form == moment && sec < 0 {
			e.err = fmt.Errorf("its time of %d s is before 0, which ROS 1 cannot hold", sec)
		}
		e.word(uint32(sec + int64(nanosec/1e9)))
		e.word(uint32(nanosec % 1e9))
	case counter:
		e.word(0)
	}
}

// Decode fills m, which must be new, from a ROS 1 message. Frames lose a leading slash,
// and strings become the UTF-8 with no NUL that ROS 2 demands.
func (t *Type) Decode(data []byte, m cdr.Message) error {
	d := decoder{rest: data}
	d.read(t.root, reflect.ValueOf(m).Elem())
	if d.err == nil && len(d.rest) > 0 {
		return fmt.Errorf("it has %d bytes too many for a %s", len(d.rest), t.Name)
	}
	return d.err
}

type decoder struct {
	rest []byte
	err  error
}

var errShort = errors.New("it ends early")

// take returns the next n bytes, or nil after a fault.
func (d *decoder) take(n int) (b []byte) {
	if d.err == nil && n > len(d.rest) {
		d.err = errShort
	}
	if d.err == nil {
		b, d.rest = d.rest[:n], d.rest[n:]
	}
	return b
}

func (d *decoder) word() uint32 {
	if b := d.take(4); b != nil {
		return order.Uint32(b)
	}
	return 0
}

// length reads a count of elements, and refuses one that the rest could not hold.
func (d *decoder) length(minSize int) int {
	n := uint64(d.word())
	if n*uint64(minSize) > uint64(len(d.rest)) {
		d.err = fmt.Errorf("a length of %d does not fit in the %d bytes left", n, len(d.rest))
		return 0
	}
	return int(n)
}

func (d *decoder) read(l *layout, v reflect.Value) {
	switch l.form {
	case structure:
		for _, f := range l.fields {
			d.read(f.layout, v.Field(f.index))
		}
	case fixed:
		_, _ = binary.Decode(d.take(l.minSize), order, v.Addr().Interface()) // take has noted a shortage
	case numbers, sequence:
		n := d.length(l.element.minSize)
		v.Grow(n)
		v.SetLen(n)
		if l.form == numbers {
			_, _ = binary.Decode(d.take(n*l.element.minSize), order, v.Interface())
			return
		}
		for i := 0; i < n && d.err == nil; i++ {
			d.read(l.element, v.Index(i))
		}
	case text, frame:
		s := strings.ToValidUTF8(strings.ReplaceAll(string(d.take(d.length(1))), "\x00", ""), "\uFFFD")
		if l.form == frame {
			s = strings.TrimLeft(s, "/")
		}
		v.SetString(s)
	case moment:
		v.Set(reflect.ValueOf(builtin_interfaces.Time(d.seconds(int64(d.word()), int64(d.word())))))
	case span:
		v.Set(reflect.ValueOf(d.seconds(int64(int32(d.word())), int64(int32(d.word())))))
	case counter:
		d.word()
	}
}

// seconds brings the nanoseconds into their range, which ROS 1 does not insist on.
func (d *decoder) seconds(sec, nanosec int64) builtin_interfaces.Duration {
	sec, nanosec = sec+nanosec/1e9, nanosec%1e9
	if nanosec < 0 {
		sec, nanosec = sec-1, nanosec+1e9
	}
	if sec > math.MaxInt32 || sec < math.MinInt32 {
		d.err = fmt.Errorf("its time of %d s is more than ROS 2 can hold", sec)
	}
	return builtin_interfaces.Duration{Sec: int32(sec), Nanosec: uint32(nanosec)}
}

// Same reports whether two encoded messages differ in no more than their seq.
func (t *Type) Same(a, b []byte) bool {
	if t.stamped && min(len(a), len(b)) >= 4 {
		a, b = a[4:], b[4:]
	}
	return bytes.Equal(a, b)
}
