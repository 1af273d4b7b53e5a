package protocol

import (
	"bytes"
	"errors"
)

const (
	frameStart = 0x01
	frameEnd   = 0x5C
	// Overhead is the size of a frame without its payload.
	Overhead = 6
)

// The largest payloads that the maker's client can send and receive.
const (
	MaxRequest = 253
	MaxReply   = 4096 - Overhead
)

// Frame is one message, in either direction.
type Frame struct {
	Op      Op
	Payload []byte
}

// Append adds the frame's bytes to b.
func (f Frame) Append(b []byte) []byte {
	start := len(b)
	return seal(append(open(b, f.Op), f.Payload...), start)
}

// Unframe returns the frame whose bytes a [Parser] has found to be sound.
func Unframe(b []byte) Frame { return Frame{Op: Op(b[3]), Payload: b[4 : len(b)-2]} }

func open(b []byte, op Op) []byte { return append(b, frameStart, 0, 0, byte(op)) }

// seal completes the frame that was opened at b[start].
func seal(b []byte, start int) []byte {
	length := len(b) - start - 2
	b[start+1], b[start+2] = byte(length), byte(length>>8)
	return append(b, checksum(b[start:]), frameEnd)
}

func checksum(b []byte) (sum byte) {
	for _, x := range b {
		sum += x
	}
	return sum
}

// What [Parser.Next] returns in place of a frame.
var (
	ErrIncomplete = errors.New("no whole frame has come")
	ErrChecksum   = errors.New("a frame has a wrong checksum")
)

// Parser splits a stream into frames, and skips whatever lies between them.
//
// Nothing is escaped, so a payload may itself look like a frame. The parser therefore
// believes a length until the bytes prove it wrong, or until [Parser.Expire].
type Parser struct {
	// MaxPayload is the largest payload that is believed.
	MaxPayload int

	buffer  []byte
	next    int // the bytes before this are spent
	expired int // no frame that starts before this will grow
}

// Feed adds bytes of the stream.
func (p *Parser) Feed(data []byte) {
	p.buffer = append(append(p.buffer[:0], p.buffer[p.next:]...), data...)
	p.next, p.expired = 0, max(0, p.expired-p.next)
}

// Pending returns the number of bytes that wait for [Parser.Next].
func (p *Parser) Pending() int { return len(p.buffer) - p.next }

// Expire says that the line has fallen silent, so a frame that is not whole by now
// had a false start. Frames that lie behind that start are still found.
func (p *Parser) Expire() { p.expired = len(p.buffer) }

// Reset forgets all that has been fed.
func (p *Parser) Reset() { p.buffer, p.next, p.expired = p.buffer[:0], 0, 0 }

// Next returns the next frame, whose payload lasts until the next Feed. After
// [ErrChecksum] there may be more.
func (p *Parser) Next() (Frame, error) {
	for ; ; p.next++ {
		skip := bytes.IndexByte(p.buffer[p.next:], frameStart)
		if skip < 0 {
			p.Reset()
			return Frame{}, ErrIncomplete
		}
		p.next += skip
		b, size := p.buffer[p.next:], Overhead
		if len(b) >= 3 {
			size = int(b[1]) + int(b[2])<<8 + 4
		}
		switch {
		case size < Overhead || size > p.MaxPayload+Overhead:
		case len(b) < size:
			if p.next >= p.expired {
				return Frame{}, ErrIncomplete
			}
		case b[size-1] != frameEnd:
		case b[size-2] != checksum(b[:size-2]):
			// This frame may have been cut short, with a good one inside its length.
			p.next++
			return Frame{}, ErrChecksum
		default:
			p.next += size
			return Unframe(b[:size]), nil
		}
	}
}
