package coordinator

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator/internal/codec"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
)

// golden returns the records in testdata/ledger-v1.bin, where each has its length in
// front. The first release wrote them. Never write that file again: add another.
func golden(t testing.TB) (records [][]byte) {
	data, err := os.ReadFile("testdata/ledger-v1.bin")
	if err != nil {
		t.Fatal(err)
	}
	for len(data) > 0 {
		n := 4 + binary.LittleEndian.Uint32(data)
		records, data = append(records, data[4:n]), data[n:]
	}
	return records
}

func storedOf(t testing.TB, records ...[]byte) *StoredState {
	t.Helper()
	l := &StoredState{}
	for _, record := range records {
		if err := l.Apply(record); err != nil {
			t.Fatal(err)
		}
	}
	return l
}

func TestTheFirstReleasesRecordsStillOpen(t *testing.T) {
	d, err := Restore(DefaultOptions(), storedOf(t, golden(t)...))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for r := range d.all {
		path, state := d.Route(r.name), d.fleet.State(r.id)
		mission := "none"
		if m := r.assignment; m != nil {
			mission = fmt.Sprintf("{%v %v %d %t %g %t}", m.Goals, m.Path, m.Laps, m.Turn, m.Heading, m.Leaves)
		}
		got = append(got, fmt.Sprintf("%s at %s %v: route %d of %.2f m from (%.1f, %.1f) with stops %v, holds %d to %d of %d; mission %d %v: %d %q; halt %t",
			r.name, r.address, r.Body, r.route, path.Length(), path.Start.X, path.Start.Y, path.Stops, state.Released, state.Granted, state.End,
			r.mission, mission, r.outcome.progress, r.outcome.reason, r.halt != noHalt))
	}
	want := []string{
		`goals at /goals {0.3 0.05 0 1 false}: route 2 of 7.16 m from (-2.0, 0.0) with stops [{9 true 1.5 2s} {16 false 0 0s}], holds 4 to 7 of 16; ` +
			`mission 1 {[{{2 0} true 1.5 2s} {{3 3} false 0 0s}] [] 0 false 0 true}: 1 ""; halt false`,
		`laps at /laps {0.3 0.05 0 1 false}: route 2 of 27.61 m from (0.0, -2.0) with stops [{82 true -1 0s}], holds 3 to 3 of 82; ` +
			`mission 2 {[] [{0 -2} {0 2} {-1 2}] 3 true -1 false}: 1 ""; halt false`,
		`cancelled at /cancelled {0.3 0.05 0 1 false}: route 3 of 0.00 m from (6.5, 0.0) with stops [], holds 6 to 6 of 6; ` +
			`mission 4 none: 4 "cancelled; stopped at (6.5, 0.0)"; halt false`,
		`halting at /halting {0.3 0.05 0 1 false}: route 2 of 6.00 m from (6.0, 6.0) with stops [{13 false 0 0s}], holds 4 to 7 of 13; ` +
			`mission 5 {[{{6 12} false 0 0s}] [] 0 false 0 false}: 1 ""; halt true`,
		`off at /off {0.4 0.1 0.02 0.5 true}: route 1 of 0.00 m from (-6.0, 6.0) with stops [], holds 1 to 1 of 1; ` +
			`mission 0 none: 0 ""; halt false`,
	}
	if diff := cmp.Diff(want, got); diff != "" || !d.Paused() || d.missions != 5 {
		t.Errorf("paused %t after %d missions\n%s", d.Paused(), d.missions, diff)
	}
}

// fill gives every field a value of its own.
func fill(v reflect.Value, n *int) {
	*n++
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), n)
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), n)
		fill(v.Index(1), n)
	case reflect.Bool:
		v.SetBool(true)
	case reflect.String:
		v.SetString(fmt.Sprint(*n))
	default:
		v.Set(reflect.ValueOf(*n).Convert(v.Type()))
	}
}

func TestEveryFieldIsRecorded(t *testing.T) {
	type all struct {
		Mission admission.Assignment
		Route   route.Route
		Body    protocol.Body
	}
	code := func(c *codec.Codec, a *all) {
		id := identity{body: a.Body}
		id.code(c)
		a.Body = id.body
		codeAssignment(c, &a.Mission)
		codeRoute(c, &a.Route)
	}
	var sent, got all
	var w codec.Codec
	fill(reflect.ValueOf(&sent).Elem(), new(int))
	code(&w, &sent)
	code(codec.Reader(w.Bytes()), &got)
	got.Mission.Robot = sent.Mission.Robot
	if diff := cmp.Diff(sent, got); diff != "" {
		t.Errorf("add these at the end of their sections in format.go:\n%s", diff)
	}
}

func TestRecordsOfALaterReleaseOrOutOfTurnAreRefused(t *testing.T) {
	records := golden(t)
	for want, record := range map[string][]byte{
		"version 2":        {2, byte(fleetItem), 0},
		"a later one":      {1, 99, 0},
		"does not know":    {1, byte(fleetItem), 20, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1},
		"does not follow":  records[len(records)-1],
		"cut short":        records[0][:len(records[0])-1],
		"cannot make":      {1, byte(orderItem), 3, 1, 0, 1},
		"robot has no rou": {1, byte(joinItem), 1, 0},
	} {
		mentions(t, fmt.Sprint(new(StoredState).Apply(record)), want)
	}
}

func TestRestoreTrustsNoStoredState(t *testing.T) {
	j := newJournaled(t, &world.World{})
	j.place("a", -3, 0)
	j.place("b", 0, -8)
	j.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(0, 0)}}, protocol.Mission{Robot: "b", Path: []r2.Vec{xy(0, 5)}})
	for want, spoil := range map[string]func(a, b *robotState){
		"into robot 0":   func(a, b *robotState) { a.ranks = storedRanks{{a.hold.end, -1e6, 1}} },
		"does not reach": func(a, b *robotState) { a.ranks = nil },
		"same space": func(a, b *robotState) {
			a.hold.granted, b.hold.granted, a.ranks, b.ranks = a.hold.end, b.hold.end, nil, nil
		},
		"not in order":     func(a, b *robotState) { a.hold.released = 3 },
		"is named":         func(a, b *robotState) { a.who.name = "b" },
		"radius":           func(a, b *robotState) { a.size.body.Radius = -1 },
		"does not cover":   func(a, b *robotState) { a.size.inflation.Radius = 0.1 },
		"not fit its miss": func(a, b *robotState) { a.assignment = nil },
	} {
		l := storedOf(t, j.records...)
		spoil(l.robots[0], l.robots[1])
		_, err := Restore(DefaultOptions(), l)
		mentions(t, fmt.Sprint(err), want)
	}
}

// survive applies bytes on top of some golden records, and runs whatever comes of it.
func survive(t *testing.T, before [][]byte, record []byte) (restored bool) {
	l := storedOf(t, before...)
	was := l.Snapshot()
	if l.Apply(record) != nil {
		if !bytes.Equal(was, l.Snapshot()) {
			t.Fatal("a record that was refused has changed the stored state")
		}
		return false
	}
	if again := storedOf(t, l.Snapshot()); !bytes.Equal(again.Snapshot(), l.Snapshot()) {
		t.Fatal("a snapshot does not rebuild its state")
	}
	d, err := Restore(DefaultOptions(), l)
	if err != nil {
		return false
	}
	for r := range d.all {
		// A report may be refused, and must do no more harm than that.
		_ = d.Report(protocol.Report{Robot: r.name, Body: r.Body, Route: r.route, Requested: 1 << 20})
	}
	d.Tick(time.Second)
	for i := 0; i < 100 && d.Decide(); i++ {
	}
	d.Plan(admission.NewPlanner(d.options.Options), nil)
	if err := l.Apply(d.Ready(true).Record); err != nil {
		t.Fatal(err)
	}
	return true
}

func FuzzStoredState(f *testing.F) {
	records := golden(f)
	for i, record := range records {
		f.Add(uint8(i), record)
	}
	f.Add(uint8(0), storedOf(f, records...).Snapshot())
	f.Fuzz(func(t *testing.T, n uint8, record []byte) { survive(t, records[:int(n)%len(records)], record) })
}

func TestMutatedRecordsDoNoHarm(t *testing.T) {
	records, rng, restored := golden(t), rand.New(rand.NewPCG(1, 1)), 0
	const rounds = 1000
	for range rounds {
		i := rng.IntN(len(records))
		record := slices.Clone(records[i])
		record[rng.IntN(len(record))] ^= 1 << rng.IntN(8)
		if survive(t, records[:i], record) {
			restored++
		}
	}
	if restored == 0 || restored == rounds {
		t.Errorf("%d of %d were restored", restored, rounds)
	}
}

func TestASnapshotDoesNotGrowWithTheFleetsPast(t *testing.T) {
	j := newJournaled(t, &world.World{})
	j.place("a", -2, 0)
	j.place("b", 0, -2)
	var sizes []int
	for trip := range 60 {
		end := float64(2 - trip%2*4)
		j.admit(protocol.Mission{Robot: "a", Path: []r2.Vec{xy(end, 0)}}, protocol.Mission{Robot: "b", Path: []r2.Vec{xy(0, end)}})
		j.run(10 * time.Second)
		sizes = append(sizes, len(j.stored.Snapshot()))
	}
	j.expect("b", protocol.Done)
	if slices.Max(sizes) > sizes[0]+20 || j.record() != nil {
		t.Errorf("the sizes are %v", sizes)
	}
}

// With no budget at all a coordinator can only follow its certificate, so these finish
// by the order in the stored state or not at all.
func TestARestoredFleetNeedsNoSearch(t *testing.T) {
	j := newJournaled(t, &world.World{})
	var missions []protocol.Mission
	for i := range 12 {
		x, y := float64(i%4), float64(i/4)
		j.place(fmt.Sprint(i), x, y)
		missions = append(missions, goTo(fmt.Sprint(i), 3-x, 2-y))
	}
	j.admit(missions...)
	j.run(time.Second)
	j.options.Traffic = traffic.Options{Patience: time.Hour}
	j.crash(true)
	j.run(5 * time.Minute)
	for _, name := range j.Robots() {
		j.expect(name, protocol.Done)
	}
}

// BenchmarkStoredState has 1,000 robots cross each other's lanes. A step is one robot's
// report, the grant that follows, and that one's record.
func BenchmarkStoredState(b *testing.B) {
	j := newJournaled(b, &world.World{})
	var missions []protocol.Mission
	for i := range 1000 {
		from := xy(float64(i/20%10*70), float64(i/200*70)+float64(i%10)*2+5)
		to := r2.Add(from, xy(60, 0))
		if i%20 >= 10 {
			from = xy(from.X+float64(i%10)*2+5, float64(i/200*70))
			to = r2.Add(from, xy(0, 60))
		}
		j.place(fmt.Sprint(i), from.X, from.Y)
		missions = append(missions, protocol.Mission{Robot: fmt.Sprint(i), Path: []r2.Vec{to}})
	}
	j.admit(missions...)
	snapshot := j.stored.Snapshot()
	b.Run("restore", func(b *testing.B) {
		for b.Loop() {
			if _, err := Restore(j.options, storedOf(b, snapshot)); err != nil {
				b.Fatal(err)
			}
		}
		b.ReportMetric(float64(len(snapshot)), "B/snapshot")
	})
	b.Run("grant", func(b *testing.B) {
		var recording, applying time.Duration
		records, size, names, stored := 0, 0, j.Robots(), j.stored
		for i := range 100_000 {
			j.stored = nil
			j.step(names[i%len(names)])
			began := time.Now()
			record := j.record()
			recorded := time.Now()
			if err := stored.Apply(record); err != nil {
				b.Fatal(err)
			} else if record != nil {
				recording, applying, records, size = recording+recorded.Sub(began), applying+time.Since(recorded), records+1, size+len(record)
			}
		}
		if records == 0 {
			b.Skip("all have arrived")
		}
		b.ReportMetric(float64(recording)/float64(records), "ns/record")
		b.ReportMetric(float64(applying)/float64(records), "ns/apply")
		b.ReportMetric(float64(size)/float64(records), "B/record")
	})
}
