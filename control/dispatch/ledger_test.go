package dispatch

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// journaled is a floor whose dispatcher can crash.
type journaled struct {
	*floor
	ledger  Ledger
	records [][]byte
	removed int
	trusted bool // too large to be watched
}

func (j *journaled) commit() {
	j.t.Helper()
	record := j.Record()
	if err := j.ledger.Apply(record); err != nil {
		j.t.Fatal(err)
	}
	if record != nil {
		j.records = append(j.records, record)
	}
}

// lasting is what a crash must not change about a robot.
type lasting struct {
	Order           Order
	Address         string
	Body            Body
	Route           route.Route
	Mission         *Mission
	Granted, End    int
	Placed, Stopped bool
}

func lastingOf(d *Dispatcher) map[string]lasting {
	all := map[string]lasting{}
	for r := range d.all {
		d.compose(r)
		o, state := r.order, d.fleet.State(r.id)
		if o.Cause, o.For = 0, ""; r.mission != nil {
			o.Progress, o.Reason = Active, ""
		}
		path := *d.Route(r.name)
		path.Lead, path.Loop = append([]route.Arc{}, path.Lead...), append([]route.Arc{}, path.Loop...)
		all[r.name] = lasting{o, r.address, r.Body, path, r.mission, state.Granted, state.End, r.placed, r.stopped}
	}
	return all
}

// crash puts a restored dispatcher in the place of the present one, by way of a snapshot or not.
func (j *journaled) crash(compact bool) {
	j.t.Helper()
	j.commit()
	snapshot := j.ledger.Snapshot()
	if compact {
		j.ledger = Ledger{}
		if err := j.ledger.Apply(snapshot); err != nil {
			j.t.Fatal(err)
		}
	}
	d, err := Restore(j.options, &j.ledger)
	if err != nil {
		j.t.Fatal(err)
	}
	if was, is := lastingOf(j.Dispatcher), lastingOf(d); !reflect.DeepEqual(was, is) {
		j.t.Fatalf("at %v the restored dispatcher differs:\n%s", j.now, cmp.Diff(was, is))
	}
	if record := d.Record(); record != nil || !bytes.Equal(snapshot, j.ledger.Snapshot()) {
		j.t.Fatalf("at %v restoring changed the ledger, or recorded %x", j.now, record)
	}
	if j.mapped {
		d.SetWorld(j.world)
	}
	j.Dispatcher = d
}

// step has one robot drive a sector, if it may, and report.
func (j *journaled) step(name string) {
	o, route := j.orders[name], j.Route(name)
	at := max(j.reports[name].Released, route.First)
	if !o.Halt && !o.Pause {
		at = min(at+1, o.Granted)
	}
	p := route.Station(at)
	r := Report{Robot: name, Body: body, Route: o.Route, Released: at, Requested: at + 3, Pose: geom.Pose{X: p.X, Y: p.Y}}
	if o.Halt {
		r.Motion, r.Requested = Halted, o.Granted
	} else if at == route.Last() {
		r.Motion = Arrived
	}
	j.tell(r)
}

// apart fails unless the space that the robots believe they hold is disjoint. It
// samples their routes, and shares no code with the conflict table.
func (j *journaled) apart() {
	j.t.Helper()
	var owners []string
	var points []r2.Vec
	for _, name := range j.Robots() {
		route, mine := j.Route(name), len(points)
		from := max(j.reports[name].Released, route.First)
		points = append(points, route.Station(from))
		for k := from; k < j.orders[name].Granted; k++ {
			arc := route.Sector(k)
			points = append(points, arc.At(arc.Length/2).Point(), arc.End().Point())
		}
		for _, p := range points[mine:] {
			for i, q := range points[:mine] {
				if r2.Norm(r2.Sub(p, q)) < 2*(body.Radius+body.Margin)-1e-6 {
					j.t.Fatalf("at %v both %s and %s hold %v", j.now, name, owners[i], p)
				}
			}
			owners = append(owners, name)
		}
	}
}

func TestRestoringAtEveryStepChangesNothing(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 0))
		j := &journaled{floor: newFloor(t, &world.World{})}
		spot := func() r2.Vec { return xy(float64(rng.IntN(6)), float64(rng.IntN(6))) }
		for i := range 6 {
			j.place(fmt.Sprint("r", i), float64(i), float64(-1+7*(i%2)))
		}
		j.listen()
		admitted := 0
		for step := range 250 {
			names := j.Robots()
			name := names[rng.IntN(len(names))]
			switch n := rng.IntN(100); {
			case n < 16:
				m := Mission{Robot: name, Path: []r2.Vec{spot(), spot(), spot()}, Laps: rng.IntN(3)}
				if n < 6 {
					m = Mission{Robot: name, Goals: []Goal{{Point: spot(), Dwell: time.Second}, {Point: spot(), Turn: true, Heading: 1}}}
				}
				if j.Submit([]Mission{m})[0].Refusal == "" {
					admitted++
				}
			case n < 18:
				_ = j.Cancel(name) // It may have no mission.
			case n < 20:
				j.Pause(n == 18)
			case n < 21:
				if err := j.Remove(name); err != nil {
					t.Fatal(err)
				}
				j.place(fmt.Sprint("new", step), -2, float64(j.removed))
				j.removed++
			default:
				j.step(name)
				j.step(names[rng.IntN(len(names))])
			}
			j.now += 100 * time.Millisecond
			j.Tick(j.now)
			j.listen()
			// Odd seeds crash seldom, so that records pile up on a live certificate.
			if j.commit(); seed%2 == 0 || step%25 == 0 {
				j.crash(step%3 == 0)
				for _, name := range j.Robots() {
					j.step(name)
				}
			}
			j.apart()
		}
		j.Pause(false)
		j.crash(true)
		j.run(2 * time.Minute)
		for _, name := range j.Robots() {
			if o := j.orders[name]; o.Progress == Active {
				t.Errorf("seed %d: %s never finishes: %+v", seed, name, o)
			}
		}
		if admitted < 5 {
			t.Errorf("seed %d: only %d missions were admitted", seed, admitted)
		}
	}
}
