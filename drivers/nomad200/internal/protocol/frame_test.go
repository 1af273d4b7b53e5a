package protocol

import (
	"bytes"
	"errors"
	"slices"
	"testing"
)

// split feeds a stream in pieces, lets the line fall silent, and returns the frames.
func split(stream []byte, piece int) (frames [][]byte) {
	p := Parser{MaxPayload: MaxRequest}
	drain := func() {
		for f, err := p.Next(); !errors.Is(err, ErrIncomplete); f, err = p.Next() {
			if err == nil {
				frames = append(frames, f.Append(nil))
			}
		}
		if p.Pending() >= MaxRequest+Overhead {
			panic("the parser keeps more than a frame")
		}
	}
	for data := range slices.Chunk(stream, piece) {
		p.Feed(data)
		drain()
	}
	p.Expire()
	drain()
	return frames
}

func TestAFrameInsideAPayloadIsNotAFrame(t *testing.T) {
	outer := Frame{SetVelocities, Request{Op: Zero}.Append(nil)}.Append(nil)
	for piece := 1; piece <= len(outer); piece++ {
		if got := split(outer, piece); len(got) != 1 || !bytes.Equal(got[0], outer) {
			t.Errorf("in pieces of %d, got % X", piece, got)
		}
	}
}

func TestTheFrameAfterADamagedOneIsFound(t *testing.T) {
	good := Request{Op: SetVelocities, Values: [3]int{92, 1, 0}}.Append(nil)
	for text := range makers {
		whole := unhex(text)
		for i := range whole {
			damaged := [][]byte{whole[:i], slices.Delete(slices.Clone(whole), i, i+1)}
			for bit := range 8 {
				flipped := slices.Clone(whole)
				flipped[i] ^= 1 << bit
				damaged = append(damaged, flipped)
			}
			for _, bad := range damaged {
				if got := split(slices.Concat(bad, good), 1+i); len(got) != 1 || !bytes.Equal(got[0], good) {
					t.Fatalf("after % X, got % X", bad, got)
				}
			}
		}
	}
}

func FuzzParser(f *testing.F) {
	for text := range makers {
		f.Add(unhex("01 FF 00 5C"+text+text), uint8(3), []byte{})
	}
	f.Add(unhex(makersState), uint8(0), unhex("FF FF FF FF FF 01 3F 02"))
	f.Fuzz(func(t *testing.T, stream []byte, piece uint8, greeting []byte) {
		frames := split(stream, 1+int(piece))
		if whole := split(stream, 1+len(stream)); !slices.EqualFunc(frames, whole, bytes.Equal) {
			t.Fatalf("in pieces % X, and at once % X", frames, whole)
		}
		rest := stream
		for _, frame := range frames {
			var found bool
			_, rest, found = bytes.Cut(rest, frame)
			if !found {
				t.Fatalf("% X is not in the stream, or not in order", frame)
			}
		}
		// Whatever came before, a silence puts the parser right.
		p, stop := Parser{MaxPayload: MaxRequest}, Request{Op: Stop}.Append(nil)
		p.Feed(stream)
		p.Expire()
		for _, err := p.Next(); !errors.Is(err, ErrIncomplete); _, err = p.Next() {
		}
		p.Feed(stop)
		if got, err := p.Next(); got.Op != Stop || err != nil {
			t.Fatalf("after a silence, got %v, %v", got, err)
		}
		if len(stream) == 0 || len(stream) > MaxRequest {
			return
		}
		// A checksum would keep the fuzzer from the decoders.
		raw := Frame{Op(stream[0]), stream[1:]}
		if r, err := ParseRequest(raw); err == nil {
			if again, err := ParseRequest(only(t, r.Append(nil))); again != r || err != nil {
				t.Fatalf("%+v came back as %+v, %v", r, again, err)
			}
		}
		layout, s := ParseGreeting([GreetingSize]byte(append(slices.Clone(greeting), make([]byte, GreetingSize)...))), new(State)
		if layout.ParseReply(raw, s) == nil && len(layout.AppendReply(nil, raw.Op, s)) != len(raw.Payload)+Overhead {
			t.Fatalf("%v changed its size under %+v", raw, layout)
		}
	})
}
