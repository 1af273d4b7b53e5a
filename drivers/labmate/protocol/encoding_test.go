package protocol

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/switchyard-ros/switchyard/world/geom"
)

var sample = State{
	Pose: geom.Pose{X: 1.234, Y: -30, Heading: -math.Pi / 2}, Twist: geom.Twist{Speed: -0.5, TurnRate: 0.165},
	Mode: PointTurn, Configured: true, Stopped: true, Rear: true,
	Sonar: [Bank]float64{math.NaN(), math.Inf(1), math.Inf(-1), 0.05, MaxSonar, 1, 1, 1, 1, 1, 1, 4.125}, FirstSonar: Bank, SonarAge: 0.06,
	Infrared: [Infrareds]bool{0: true, 6: true}, NewInfrared: true,
}

func TestCommands(t *testing.T) {
	for _, c := range []Command{
		{Op: Status}, {Op: Configure, Watchdog: 0.5, Speed: 1, TurnRate: 2, Accel: 3, TurnAccel: 4}, {Op: Go, Speed: -1},
		{Op: Jog, Speed: 0.165, TurnRate: -2}, {Op: ContinuousTurn, Angle: -3, Radius: 1}, {Op: PointGo, Distance: 30},
		{Op: PointTurn, Angle: 1}, {Op: Pause}, {Op: Resume}, {Op: EmergencyStop}, {Op: Release},
	} {
		frame, _ := Split(c.Encode(7))
		if got, sequence, err := DecodeCommand(frame); err != nil || sequence != 7 || !cmp.Equal(got, c, cmpopts.EquateApprox(0, 1e-9)) {
			t.Errorf("%+v came back as %+v, %d, %v", c, got, sequence, err)
		}
	}
	if got, _, _ := DecodeCommand(Command{Op: Jog, Speed: -1e9, TurnRate: math.NaN()}.Encode(0)); got.Speed > -32 || got.TurnRate != 0 {
		t.Errorf("values out of range came back as %+v", got)
	}
}

func TestKnownBytes(t *testing.T) {
	if sum := crc([]byte("123456789")); sum != 0x29B1 {
		t.Errorf("the CRC's check value is %#x", sum)
	}
	// The example of encoding.go.
	if got := fmt.Sprintf("% X", Command{Op: Jog, Speed: 0.5, TurnRate: -0.25}.Encode(1)); got != "A5 04 01 03 F4 01 06 FF 43 07" {
		t.Errorf("a jog is %s", got)
	}
}

func TestState(t *testing.T) {
	request, reply := Command{Op: Jog}.Encode(9), sample.Encode(9)
	if diff := cmp.Diff(sample, DecodeState(reply), cmpopts.EquateApprox(0, 1e-9), cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
	if len(request)+len(reply) != PollBytes || !Answers(request, reply) || Answers(request, sample.Encode(8)) || Answers(request, request) {
		t.Errorf("% X and % X are paired wrongly", request, reply)
	}
}

func TestAFlippedBitCostsOneFrame(t *testing.T) {
	good := Command{Op: EmergencyStop}.Encode(2)
	for i := range 8 * StateBytes {
		bad := sample.Encode(1)
		bad[i/8] ^= 1 << (i % 8)
		if frame, _ := Split(slices.Concat(bad, good)); !bytes.Equal(frame, good) {
			t.Errorf("with bit %d flipped, the first frame is % X", i, frame)
		}
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(sample.Encode(1), uint8(0))
	f.Add(slices.Concat([]byte{start, stateSize, start}, Command{Op: Configure}.Encode(start), sample.Encode(3)[:20]), uint8(4))
	f.Add(slices.Concat(seal(0, stateKind, nil), seal(0, byte(Jog), []byte{1}), []byte{start, 255}), uint8(200))
	f.Fuzz(func(t *testing.T, noise []byte, piece uint8) {
		// The first may be taken for the end of a frame that the noise began.
		stop := Command{Op: EmergencyStop}.Encode(1)
		var pending, last []byte
		for chunk := range slices.Chunk(slices.Concat(noise, stop, make([]byte, StateBytes), stop), 1+int(piece)) {
			for pending = append(pending, chunk...); ; {
				frame, spent := Split(pending)
				if !bytes.HasSuffix(pending[:spent], frame) {
					t.Fatalf("% X is not the end of % X", frame, pending[:spent])
				}
				pending = pending[spent:]
				if frame == nil {
					break
				}
				last = frame
				// Only −32768 does not come back, as it is clamped.
				if c, sequence, err := DecodeCommand(frame); err == nil && !bytes.Equal(c.Encode(sequence), frame) && !bytes.Contains(frame, []byte{0, 0x80}) {
					t.Fatalf("% X was read as %+v", frame, c)
				}
				if Answers(frame, frame) && DecodeState(frame).FirstSonar+Bank > Sonars {
					t.Fatalf("% X has too many sonars", frame)
				}
			}
			if len(pending) >= StateBytes {
				t.Fatalf("%d bytes are held", len(pending))
			}
		}
		if !bytes.Equal(last, stop) {
			t.Fatalf("the last frame is % X", last)
		}
	})
}
