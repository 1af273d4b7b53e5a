package mcap

import "encoding/binary"

const magic = "\x89MCAP0\r\n"

type opcode byte

const (
	opHeader        opcode = 0x01
	opFooter        opcode = 0x02
	opSchema        opcode = 0x03
	opChannel       opcode = 0x04
	opMessage       opcode = 0x05
	opChunk         opcode = 0x06
	opMessageIndex  opcode = 0x07
	opChunkIndex    opcode = 0x08
	opStatistics    opcode = 0x0B
	opSummaryOffset opcode = 0x0E
	opDataEnd       opcode = 0x0F
	// opGap is in the range that MCAP leaves to applications, which readers skip.
	opGap opcode = 0x80
)

// headSize is that of a record's opcode and length.
const headSize = 9

// records is MCAP's encoding, which is little-endian with no padding.
type records []byte

func (r records) head(op opcode, length int64) records {
	return append(r, byte(op)).u64(uint64(length))
}
func (r records) u16(v uint16) records  { return binary.LittleEndian.AppendUint16(r, v) }
func (r records) u32(v uint32) records  { return binary.LittleEndian.AppendUint32(r, v) }
func (r records) u64(v uint64) records  { return binary.LittleEndian.AppendUint64(r, v) }
func (r records) text(s string) records { return append(r.u32(uint32(len(s))), s...) }

// list appends an array or a map whose items are encoded already.
func (r records) list(items records) records { return append(r.u32(uint32(len(items))), items...) }

func (r records) record(op opcode, body records) records {
	return append(r.head(op, int64(len(body))), body...)
}

func body() records { return nil }
