package bag

import (
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/bagtest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag/internal/mcap"
)

// watched is a file that tells of each change before it is made, which may refuse it.
type watched struct {
	*os.File
	before func(size int) error
}

func (f watched) WriteAt(b []byte, at int64) (int, error) {
	if err := f.before(len(b)); err != nil {
		n, _ := f.File.WriteAt(b[:len(b)/2], at) // as a disk that fills does
		return n, err
	}
	return f.File.WriteAt(b, at)
}

func (f watched) Truncate(size int64) error {
	_ = f.before(0)
	return f.File.Truncate(size)
}

func create(t *testing.T, before func(size int) error) *Writer {
	t.Helper()
	w, err := Create(filepath.Join(t.TempDir(), "my \"bag\" é"), false)
	if err == nil && before != nil {
		armed := false
		w.mcap, err = mcap.NewWriter(watched{w.file, func(size int) error {
			if !armed {
				return nil
			}
			return before(size)
		}}, "ros2", "switchyard", false)
		armed = true
	}
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// chunk writes ten messages on a new topic, which do not compress.
func chunk(w *Writer, size int) error {
	n := len(w.channels)
	m := std_msgs.UInt8MultiArray{Data: make([]byte, size)}
	_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(m.Data)
	c, _ := w.Add(Topic{Name: fmt.Sprint("/t", n), Type: m.TypeName(), Definition: m.TypeDefinition(), Offered: []ros.QoS{ros.LatchedQoS, ros.SensorDataQoS}})
	for i := range 10 {
		m.Data = slices.Concat(m.Data[size/2+i:], m.Data[:size/2+i])
		data, err := cdr.Marshal(&m)
		if err = errors.Join(err, w.Write(c, ros.Time(n*10+i)*1e8, data)); err != nil {
			return err
		}
	}
	return w.Flush()
}

func TestALongBagIsSplitIntoFiles(t *testing.T) {
	testenv.Long(t)
	w := create(t, nil)
	w.limit = 3000
	for range 5 {
		if err := chunk(w, 1000); err != nil {
			t.Fatal(err)
		}
	}
	empty := create(t, nil)
	if err := errors.Join(w.Close(), w.Close(), empty.Close()); err != nil {
		t.Fatal(err)
	}
	readings := bagtest.Read(t, w.dir, empty.dir)
	r := readings[0]
	if !r.Whole() || len(r.MCAP) != 5 || r.MCAP["/t4"] != 10 || len(w.finished) < 3 || r.Seconds < 4.9 || r.Seconds > 4.91 || !readings[1].Whole() {
		t.Errorf("%d files: %+v", len(w.finished), readings)
	}
	if want := []string{"RELIABLE TRANSIENT_LOCAL", "BEST_EFFORT VOLATILE"}; !slices.Equal(r.QoS["/t0"], want) {
		t.Errorf("the QoS is %q", r.QoS["/t0"])
	}
}

// noise returns text that does not compress to less than size bytes.
func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return base64.StdEncoding.EncodeToString(data)
}

// A copy of the folder before each change to its file is what a kill would have left.
func TestAKillAtAnyStepKeepsEveryChunk(t *testing.T) {
	testenv.Long(t)
	var w *Writer
	var copies []string
	var flushed []int
	w = create(t, func(int) error {
		copies = append(copies, t.TempDir())
		flushed = append(flushed, len(w.mcap.ByChannel))
		return os.CopyFS(copies[len(copies)-1], os.DirFS(w.dir))
	})
	for range 3 {
		if err := chunk(w, 500); err != nil {
			t.Fatal(err)
		}
	}
	// One message that outgrows the gap has it widened behind chunks too.
	large := std_msgs.String{Data: noise(4 << 20)}
	c, _ := w.Add(Topic{Name: "/large", Type: large.TypeName(), Definition: large.TypeDefinition()})
	data, err := cdr.Marshal(&large)
	if err = errors.Join(err, w.Write(c, 1e10, data)); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for i, r := range bagtest.Try(t, copies...) {
		if r.Error != "" || len(r.MCAP) != flushed[i] || len(r.Rosbags) != flushed[i] {
			t.Errorf("before change %d, with %d chunks written: %+v", i, flushed[i], r)
		}
	}
}

func TestAFullDiskKeepsEveryChunk(t *testing.T) {
	testenv.Long(t)
	var dirs []string
	var kept []int
	for _, room := range []int{10, 1000, 9000, 12_000, 16_000} {
		w := create(t, func(size int) error {
			const inPlace = 9 // A head replaces another, which takes no room.
			if size > inPlace && size > room {
				return syscall.ENOSPC
			}
			room -= size
			return nil
		})
		chunks := 0
		for chunk(w, 5000) == nil {
			chunks++
		}
		want := fmt.Sprintf("and %d messages: no space left", 10*chunks)
		if err := w.Close(); !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, and should have %q", err, want)
		}
		dirs = append(dirs, w.dir)
		kept = append(kept, chunks)
	}
	indexed := 0
	for i, r := range bagtest.Read(t, dirs...) {
		if len(r.MCAP) != kept[i] {
			t.Errorf("%d chunks were written, but the bag has %v", kept[i], r.MCAP)
		}
		if state := r.Notes["state"]; !strings.Contains(state, fmt.Sprintf("and %d messages: no space left", 10*kept[i])) {
			t.Errorf("the bag says that it is %q", state)
		}
		if r.Indexed && maps.Equal(r.MCAP, r.Listed) {
			indexed++
		}
	}
	if indexed == 0 || indexed == len(dirs) || slices.Max(kept) < 2 {
		t.Errorf("%d of the bags had room for their index, with %v chunks; the test needs both kinds", indexed, kept)
	}
}

func TestTheReadersRefuseADamagedBag(t *testing.T) {
	testenv.Long(t)
	var dirs []string
	for _, damage := range []func([]byte) []byte{
		func(b []byte) []byte { return b[:len(b)-1] },
		func(b []byte) []byte { b[700]++; return b },
	} {
		w := create(t, nil)
		path := w.file.Name()
		err := errors.Join(chunk(w, 5000), w.Close())
		data, _ := os.ReadFile(path)
		if err = errors.Join(err, os.WriteFile(path, damage(data), 0o666)); err != nil {
			t.Fatal(err)
		}
		dirs = append(dirs, w.dir)
	}
	for i, r := range bagtest.Try(t, dirs...) {
		if r.Error == "" {
			t.Errorf("damage %d went unnoticed", i)
		}
	}
}

func TestNothingIsOverwritten(t *testing.T) {
	w := create(t, nil)
	defer func() { _ = w.Close() }()
	for dir, want := range map[string]string{w.dir: "never overwritten", w.file.Name(): "not a directory"} {
		if _, err := Create(dir, false); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), dir) {
			t.Errorf("%s: %v", dir, err)
		}
	}
	if empty, err := Create(t.TempDir(), true); err != nil || empty.Close() != nil {
		t.Errorf("an empty folder: %v", err)
	}
}
