package cdr_test

import (
	"bytes"
	"encoding/hex"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/internal/sample/sample_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/tf2_msgs"
)

var header = std_msgs.Header{Stamp: builtin_interfaces.Time{Sec: 3, Nanosec: 4}, FrameID: "odom"}

// samples are the messages of testdata/golden.txt.
var samples = []cdr.Message{
	new(sample_msgs.NewEverything()),
	&tf2_msgs.TFMessage{Transforms: []geometry_msgs.TransformStamped{{
		Header: header, ChildFrameID: "base_link",
		Transform: geometry_msgs.Transform{Translation: geometry_msgs.Vector3{X: 1, Y: 2, Z: 3}, Rotation: geometry_msgs.NewQuaternion()},
	}}},
	&rcl_interfaces.ParameterValue{Type: 8, ByteArrayValue: []byte{9}, DoubleArrayValue: []float64{0.5, 2}, StringArrayValue: []string{"é"}},
	&sensor_msgs.LaserScan{
		Header: header, AngleMin: -1, AngleMax: 1, AngleIncrement: 0.5, ScanTime: 0.1, RangeMax: 30,
		Ranges: []float32{1, float32(math.Inf(1))},
	},
	&std_msgs.Empty{},
}

func blank(m cdr.Message) cdr.Message {
	return reflect.New(reflect.TypeOf(m).Elem()).Interface().(cdr.Message)
}

func marshal(t testing.TB, m cdr.Message) []byte {
	t.Helper()
	data, err := cdr.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAgreesWithAnotherImplementation(t *testing.T) {
	text, err := os.ReadFile("testdata/golden.txt")
	if err != nil {
		t.Fatal(err)
	}
	golden := map[string][][]byte{}
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); fields[0] != "#" {
			golden[fields[0]] = append(golden[fields[0]], unhex(t, fields[1]))
		}
	}
	for _, want := range samples {
		encodings := golden[want.TypeName()]
		if got := marshal(t, want); !bytes.Equal(got, encodings[0]) {
			t.Errorf("%s:\n got %x\nwant %x", want.TypeName(), got, encodings[0])
		}
		for _, data := range encodings {
			got := blank(want)
			if err := cdr.Unmarshal(append(data, 0, 0, 0), got); err != nil {
				t.Error(err)
			} else if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("%s with header %x: %s", want.TypeName(), data[:4], diff)
			}
		}
	}
}

func TestWideString(t *testing.T) {
	want := sample_msgs.Wide{Text: "é😀"}
	data := marshal(t, &want)
	if !bytes.Equal(data, unhex(t, "00010000 03000000 e9000000 3dd80000 00de0000")) {
		t.Errorf("encoded as %x", data)
	}
	var got sample_msgs.Wide
	if err := cdr.Unmarshal(data, &got); err != nil || got != want {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, m := range samples {
		data := marshal(t, m)
		for n := range data {
			if cdr.Unmarshal(data[:n], blank(m)) == nil {
				t.Errorf("%s: took %d of %d bytes", m.TypeName(), n, len(data))
			}
		}
	}
}

func TestMalformed(t *testing.T) {
	for _, c := range []struct {
		into       cdr.Message
		data, want string
	}{
		{new(std_msgs.Bool), "00070000 01", "not plain CDR"},
		{new(std_msgs.Bool), "00010000 02", "not a boolean"},
		{new(std_msgs.String), "00010000 02000000 6162", "no terminator"},
		{new(std_msgs.String), "00010000 ffffffff 00", "does not fit"},
		{new(tf2_msgs.TFMessage), "00010000 ffffff7f 00000000", "does not fit"},
		{new(sample_msgs.Wide), "00010000 01000000 00000100", "not a UTF-16 code unit"},
		{new(sample_msgs.Wide), "00010000 05000000" + strings.Repeat("61000000", 5), "over the bound of 4"},
	} {
		if err := cdr.Unmarshal(unhex(t, c.data), c.into); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestEncodingChecksBounds(t *testing.T) {
	for _, m := range []cdr.Message{
		&sample_msgs.Everything{Few: make([]int16, 4)},
		&sample_msgs.Everything{Words: []string{"four"}},
		&sample_msgs.Wide{Text: "😀😀a"},
	} {
		if _, err := cdr.Marshal(m); err == nil || !strings.Contains(err.Error(), "over the bound") {
			t.Errorf("%+v: got %v", m, err)
		}
	}
}

func TestOnlyDecodeInPlaceReusesSlices(t *testing.T) {
	data := marshal(t, &sensor_msgs.LaserScan{Ranges: []float32{7}})
	var d cdr.Decoder
	for want, decode := range map[float32]func([]byte, cdr.Message) error{1: d.Decode, 7: d.DecodeInPlace} {
		kept := []float32{1, 2}
		m := sensor_msgs.LaserScan{Ranges: kept, Intensities: []float32{3}}
		if err := decode(data, &m); err != nil {
			t.Fatal(err)
		}
		if kept[0] != want || len(m.Ranges) != 1 || m.Ranges[0] != 7 || len(m.Intensities) != 0 {
			t.Errorf("the old slice is %v, want it to start with %v; decoded %+v", kept, want, m)
		}
	}
}

func TestRepeatedNamesAreNotAllocatedAgain(t *testing.T) {
	a, b := marshal(t, &std_msgs.String{Data: "r1/odom"}), marshal(t, &std_msgs.String{Data: "r2/odom"})
	d, m := new(cdr.Decoder), new(std_msgs.String)
	allocations := testing.AllocsPerRun(10, func() {
		if d.Decode(a, m) != nil || d.Decode(b, m) != nil || m.Data != "r2/odom" {
			t.Fatal("decoded wrongly")
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// Whatever decodes must encode, to bytes that survive another round.
func FuzzDecode(f *testing.F) {
	types := append([]cdr.Message{&sample_msgs.Wide{Text: "é"}, new(nav_msgs.Odometry)}, samples...)
	for i, m := range types {
		f.Add(uint8(i), marshal(f, m))
	}
	f.Fuzz(func(t *testing.T, i uint8, data []byte) {
		m := blank(types[int(i)%len(types)])
		if cdr.Unmarshal(data, m) != nil {
			return
		}
		first, again := marshal(t, m), blank(m)
		if err := cdr.Unmarshal(first, again); err != nil {
			t.Fatal(err)
		}
		if second := marshal(t, again); !bytes.Equal(first, second) {
			t.Fatalf("%x became %x", first, second)
		}
	})
}

func BenchmarkOdometry(b *testing.B) {
	m := &nav_msgs.Odometry{Header: header, ChildFrameID: "base_link"}
	e, d := new(cdr.Encoder), new(cdr.Decoder)
	b.ReportAllocs()
	for b.Loop() {
		if data, err := e.Encode(m); err != nil || d.Decode(data, m) != nil {
			b.Fatal("no round trip")
		}
	}
}
