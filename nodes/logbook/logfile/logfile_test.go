package logfile

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var (
	notes  = &Topic{"/r1/notes", "std_msgs/msg/String", "string data"}
	points = &Topic{"/r1/point", "geometry_msgs/msg/Point", "float64 x\nfloat64 y\nfloat64 z"}
)

func entry(topic *Topic, m cdr.Message) *Entry {
	data, _ := cdr.Marshal(m)
	return &Entry{Topic: topic, Time: 1_500_000_000, Frame: "map", Pose: geom.Pose{X: 1, Y: -2, Heading: 0.5}, Message: data}
}

func note(text string) *Entry { return entry(notes, &std_msgs.String{Data: text}) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// extend adds entries to a log, and returns its bytes and its size after each entry.
func extend(t testing.TB, path string, entries ...*Entry) (data []byte, ends []int) {
	t.Helper()
	w, err := Open(path, 1<<20)
	check(t, err)
	for _, e := range entries {
		check(t, errors.Join(w.Add(e), w.Flush(false)))
		ends = append(ends, int(w.size))
	}
	check(t, w.Close())
	data, err = os.ReadFile(path)
	check(t, err)
	return data, ends
}

func sample(t testing.TB) (data []byte, ends []int) {
	return extend(t, scratch(t), note("one"), entry(points, &geometry_msgs.Point{}), note(""))
}

func scratch(t testing.TB) string { return filepath.Join(t.TempDir(), "a.logbook") }

func exported(data []byte, chosen Selection) (rows [][]string, notes []string, err error) {
	var out bytes.Buffer
	if notes, err = export(&out, bytes.NewReader(data), int64(len(data)), chosen); err == nil {
		rows, err = csv.NewReader(&out).ReadAll()
	}
	return rows, notes, err
}

func TestExport(t *testing.T) {
	path, awkward := scratch(t), "a, \"b\"\nc"
	extend(t, path, note(awkward))
	lost, strange, short := note("where?"), entry(&Topic{"/r2/notes", "my/msg/Thing", Undefined}, &std_msgs.Bool{Data: true}), note("cut")
	lost.Frame, short.Message = "", short.Message[:6]
	data, _ := extend(t, path, entry(points, &geometry_msgs.Point{X: 0.1, Z: 3}), lost, strange, short)
	rows, told, err := exported(data, Selection{})
	at := []string{"1.500000000", "1.000000", "-2.000000", "0.500000", "map"}
	want := [][]string{
		{"time", "x", "y", "heading", "frame", "topic", "data", "x_", "y_", "z", "cdr_"},
		append(at, "/r1/notes", awkward, "", "", "", ""),
		append(at, "/r1/point", "", "0.1", "0", "3", ""),
		{"1.500000000", "", "", "", "", "/r1/notes", "where?", "", "", "", ""},
		append(at, "/r2/notes", "", "", "", "", "0001000001"),
		append(at, "/r1/notes", "", "", "", "", ""),
	}
	if diff := cmp.Diff(want, rows); diff != "" || len(told) != 2 || bytes.Count(data, []byte(notes.Definition)) != 1 {
		t.Errorf("%v, with the notes %q\n%s", err, told, diff)
	}
	if rows, _, err := exported(data, Selection{Topics: []string{"point"}}); len(rows) != 2 || len(rows[0]) != 9 {
		t.Errorf("one topic gives %q, %v", rows, err)
	}
	for name, want := range map[string]string{"notes": "may be /r1/notes or /r2/notes", "/r1/piont": "did you mean /r1/point?", "t": "it has /r1/notes"} {
		if _, _, err := exported(data, Selection{Topics: []string{name}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v; want %q", name, err, want)
		}
	}
}

func TestEveryTruncationKeepsWholeEntriesAndIsAppendedTo(t *testing.T) {
	data, ends := sample(t)
	path := scratch(t)
	for size := range len(data) + 1 {
		whole, _ := slices.BinarySearch(ends, size+1)
		cuts := [][]byte{data[:size]}
		if size >= len(header) {
			cuts = append(cuts, slices.Concat(data[:size], make([]byte, 5000))) // as after a power cut
		}
		for _, cut := range cuts {
			if rows, _, err := exported(cut, Selection{}); len(rows) != 1+whole {
				t.Fatalf("cut at %d of %d, it exports %q, %v", size, len(cut), rows, err)
			}
		}
		if testing.Short() && size%40 != 0 {
			continue
		}
		check(t, os.WriteFile(path, cuts[size%len(cuts)], 0o666))
		longer, _ := extend(t, path, note("next"))
		rows, _, err := exported(longer, Selection{})
		if len(rows) != 2+whole || rows[1+whole][6] != "next" || whole > 0 && !bytes.HasPrefix(longer, data[:ends[whole-1]]) {
			t.Fatalf("cut at %d and restarted, it exports %q, %v", size, rows, err)
		}
	}
}

func TestEveryFlippedBitIsNoticed(t *testing.T) {
	testenv.Long(t)
	data, ends := sample(t)
	for bit := range 8 * len(data) {
		damaged := bytes.Clone(data)
		damaged[bit/8] ^= 1 << (bit % 8)
		if _, _, err := exported(damaged, Selection{}); err == nil {
			t.Fatalf("byte %d may be damaged", bit/8)
		}
		// What is lost is the damaged entry, or those of the damaged topic.
		if at := bit / 8; at >= ends[0] && bit%8 == 0 {
			if rows, told, err := exported(damaged, Selection{Salvage: true}); len(rows) != 3 || len(told) != 1 {
				t.Fatalf("with byte %d damaged, it salvages %q, %q, %v", at, rows, told, err)
			}
		}
	}
}

func TestBadFilesAreRefusedAndLeftAlone(t *testing.T) {
	data, _ := sample(t)
	path := scratch(t)
	for content, want := range map[string]string{
		"time,x\n1,2\n": "not a logbook's file", string(make([]byte, 100)): "not a logbook's file",
		strings.Replace(string(data), " 1\n", " 2\n", 1): `format version "2"`,
		strings.ReplaceAll(string(data), "\n", "\r\n"):   "copied as text",
		strings.Replace(string(data), "one", "two", 1):   "damaged in the record at byte",
	} {
		check(t, os.WriteFile(path, []byte(content), 0o666))
		_, writing := Open(path, 1<<20)
		_, reading := Export(io.Discard, path, Selection{})
		for _, err := range []error{writing, reading} {
			if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
				t.Errorf("%v; want %q", err, want)
			}
		}
		if after, _ := os.ReadFile(path); string(after) != content {
			t.Errorf("the file that is %q was changed", want)
		}
	}
	if _, err := Open(t.TempDir(), 1<<20); err == nil || !strings.Contains(err.Error(), "plain file") {
		t.Errorf("a folder: %v", err)
	}
}

func TestOneWriterAndAnyReaders(t *testing.T) {
	path := scratch(t)
	w, err := Open(path, 1<<20)
	check(t, err)
	check(t, errors.Join(w.Add(note("live")), w.Flush(false)))
	if _, err := Open(path, 1<<20); err == nil || !strings.Contains(err.Error(), "another logbook is writing") {
		t.Errorf("a second writer: %v", err)
	}
	var out strings.Builder
	_, err = Export(&out, path, Selection{})
	if !strings.HasSuffix(out.String(), ",live\n") {
		t.Errorf("a reader gets %q, %v", &out, err)
	}
	check(t, w.Close())
}

func TestTheLimitHolds(t *testing.T) {
	path := scratch(t)
	for range 2 {
		w, err := Open(path, 500)
		check(t, err)
		for i := 0; err == nil && i < 100; i++ {
			err = w.Add(note("some words"))
		}
		if !errors.Is(err, ErrFull) || !errors.Is(w.AddGap(Gap{}), ErrFull) {
			t.Errorf("past the limit: %v", err)
		}
		check(t, errors.Join(w.Flush(false), w.Close()))
	}
	if data, _ := os.ReadFile(path); len(data) > 500 || len(data) < 400 {
		t.Errorf("the log has %d bytes", len(data))
	}
}

// smallDisk writes what fits, as a real one does.
type smallDisk struct {
	disk
	data []byte
	room int
}

func (d *smallDisk) WriteAt(b []byte, at int64) (int, error) {
	n := min(len(b), d.room-int(at))
	d.data = append(d.data[:at], b[:n]...)
	if n < len(b) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func TestAFullDiskLosesNothingOnceThereIsRoom(t *testing.T) {
	d := new(smallDisk)
	w := &Writer{file: d, limit: 1 << 20, pending: []byte(header), numbers: map[Topic]uint32{}}
	check(t, errors.Join(w.Add(note("one")), w.AddGap(Gap{2e9, 7}), w.Add(note("two"))))
	for ; w.Flush(false) != nil; d.room++ {
		if _, _, err := exported(d.data, Selection{}); err != nil {
			t.Fatalf("with room for %d bytes: %v", d.room, err)
		}
	}
	if rows, told, err := exported(d.data, Selection{}); len(rows) != 3 || len(told) != 1 || !strings.HasPrefix(told[0], "7 entries from time 2.0") {
		t.Errorf("it exports %q, %q, %v", rows, told, err)
	}
}

// FuzzExport also seals the input as a record, or checksums would keep it from the rest.
func FuzzExport(f *testing.F) {
	data, _ := sample(f)
	f.Add(data[len(header):])
	for _, record := range [][]byte{appendTopic(nil, 2, points), appendEntry(nil, 1, note("a")), appendGap(nil, Gap{})} {
		f.Add(record[headSize : len(record)-tailSize])
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		sealed := seal(append(make([]byte, headSize), input...), 0)
		for _, log := range [][]byte{slices.Concat([]byte(header), input), slices.Concat(data, sealed, appendEntry(nil, 2, note("a")))} {
			if _, _, err := exported(log, Selection{}); err != nil && !errors.Is(err, ErrDamaged) {
				t.Error(err)
			}
			if _, _, err := exported(log, Selection{Salvage: true}); err != nil {
				t.Error(err)
			}
		}
	})
}

func BenchmarkExport(b *testing.B) {
	data := appendTopic([]byte(header), 0, points)
	for range 100_000 {
		data = appendEntry(data, 0, entry(points, &geometry_msgs.Point{X: 1.234567, Y: 2.345678}))
	}
	for b.SetBytes(int64(len(data))); b.Loop(); {
		_, err := export(io.Discard, bytes.NewReader(data), int64(len(data)), Selection{})
		check(b, err)
	}
}
