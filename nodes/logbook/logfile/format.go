// Package logfile reads and writes the logbook's files, and exports them as CSV.
//
// A file is the line "switchyard logbook 1", whose number is the version of the format,
// and then records. Numbers are little-endian, and checksums are CRC-32C.
//
//	record  length u32, checksum of the length u32, body, checksum of the body u32, '\n'
//	body    'T', topic number u32, name, type, definition
//	        'E', topic number u32, time i64, frame, x f64, y f64, heading f64, CDR to the end
//	        'G', time i64, count u64
//	text    length u32, UTF-8
//
// The length has a checksum of its own, so that a damaged one cannot pass for a record that
// the end of the file cuts short. A record's last byte is not zero, so that the zeros which
// a power cut can leave at the end of a file are not taken for part of one.
package logfile

import (
	"encoding/binary"
	"hash/crc32"
	"math"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	signature = "switchyard logbook "
	version   = "1"
	header    = signature + version + "\n"

	headSize, tailSize = 8, 5

	// MaxMessage is the size of the largest message, in bytes.
	MaxMessage = 32 << 20
	maxBody    = MaxMessage + 1<<16
)

// The kinds of record.
const (
	topicRecord = 'T'
	entryRecord = 'E'
	gapRecord   = 'G'
)

var (
	order      = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Undefined stands for a definition that was not found. An empty one is that of a message
// with no field.
const Undefined = "?"

// Topic says how to read the messages of a topic.
type Topic struct {
	Name, Type string
	Definition string // as package schema has it, or Undefined
}

// Entry is one message, with the time and the place at which it was heard.
type Entry struct {
	Topic   *Topic
	Time    ros.Time
	Frame   string // of Pose, or empty if the place was not known
	Pose    geom.Pose
	Message []byte // CDR with its header
}

// Gap stands for entries that could not be kept.
type Gap struct {
	Time  ros.Time // of the first
	Count uint64
}

// begin starts a record, and seal ends the one that starts at an offset.
func begin(b []byte, kind byte) []byte { return append(append(b, make([]byte, headSize)...), kind) }

func seal(b []byte, start int) []byte {
	head, body := b[start:start+headSize], b[start+headSize:]
	order.PutUint32(head, uint32(len(body)))
	order.PutUint32(head[4:], checksum(head[:4]))
	return append(order.AppendUint32(b, checksum(body)), '\n')
}

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

func appendText(b []byte, s string) []byte {
	return append(order.AppendUint32(b, uint32(len(s))), s...)
}

func appendTopic(b []byte, number uint32, t *Topic) []byte {
	start := len(b)
	b = order.AppendUint32(begin(b, topicRecord), number)
	return seal(appendText(appendText(appendText(b, t.Name), t.Type), t.Definition), start)
}

func appendEntry(b []byte, number uint32, e *Entry) []byte {
	start := len(b)
	b = order.AppendUint32(begin(b, entryRecord), number)
	b = appendText(order.AppendUint64(b, uint64(e.Time)), e.Frame)
	for _, v := range [...]float64{e.Pose.X, e.Pose.Y, e.Pose.Heading} {
		b = order.AppendUint64(b, math.Float64bits(v))
	}
	return seal(append(b, e.Message...), start)
}

func appendGap(b []byte, g Gap) []byte {
	return seal(order.AppendUint64(order.AppendUint64(begin(b, gapRecord), uint64(g.Time)), g.Count), len(b))
}

// fields takes a body apart. Past its end it yields zeros.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) take(n uint32) []byte {
	if uint64(n) > uint64(len(f.rest)) {
		f.short = true
		return make([]byte, 8)
	}
	b := f.rest[:n]
	f.rest = f.rest[n:]
	return b
}

func (f *fields) uint32() uint32   { return order.Uint32(f.take(4)) }
func (f *fields) uint64() uint64   { return order.Uint64(f.take(8)) }
func (f *fields) float64() float64 { return math.Float64frombits(f.uint64()) }
func (f *fields) text() string     { return string(f.take(f.uint32())) }
