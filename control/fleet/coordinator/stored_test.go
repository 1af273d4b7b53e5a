package coordinator

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
)

// lasting is what a crash must not change about a robot.
type lasting struct {
	Standing     standing
	Address      string
	Body         protocol.Body
	Route        route.Route
	Assignment   *admission.Assignment
	Queued       *protocol.Mission
	Granted, End int
	Inflation    traffic.Inflation
	Resizes      uint64
	Stretch      r2.Vec
	Ranks        []time.Duration
}

func lastingOf(c *Coordinator) map[string]lasting {
	all := map[string]lasting{}
	for r := range c.all {
		state, path := c.fleet.State(r.id), *c.fleet.Route(r.id)
		path.Lead, path.Loop = append([]route.Arc{}, path.Lead...), append([]route.Arc{}, path.Loop...)
		all[r.name] = lasting{c.lasting(r), r.address, r.Body, path, r.assignment, r.queued, state.Granted, state.End, c.fleet.Size(r.id).Granted, r.resizes, r.stretch,
			append([]time.Duration{}, c.fleet.Times(r.id)...)}
	}
	return all
}

// crash puts a restored coordinator in the place of the present one, by way of a snapshot or not.
func (f *fixture) crash(compact bool) {
	f.t.Helper()
	f.listen()
	snapshot := f.stored.Snapshot()
	if compact {
		f.stored = storedOf(f.t, snapshot)
	}
	c, err := Restore(f.options, f.stored)
	if err != nil {
		f.t.Fatal(err)
	}
	if was, is := lastingOf(f.Coordinator), lastingOf(c); !reflect.DeepEqual(was, is) {
		f.t.Fatalf("at %v the restored coordinator differs:\n%s", f.now, cmp.Diff(was, is, cmp.AllowUnexported(standing{})))
	}
	if record := c.record(); record != nil || !bytes.Equal(snapshot, f.stored.Snapshot()) {
		f.t.Fatalf("at %v restoring changed the stored state, or recorded %x", f.now, record)
	}
	c.SetWorld(f.world)
	c.submissions = f.submissions
	f.Coordinator, f.proposal = c, nil
}

func TestRestoringAtEveryStepChangesNothing(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 0))
		j := newJournaled(t, &world.World{})
		spot := func() r2.Vec { return xy(float64(rng.IntN(6)), float64(rng.IntN(6))) }
		for i := range 6 {
			j.place(fmt.Sprint("r", i), float64(i), float64(-1+7*(i%2)))
		}
		j.listen()
		j.planning = time.Duration(seed/2%3) * 400 * time.Millisecond
		removed := 0
		for step := range 250 {
			names := j.Robots()
			name := names[rng.IntN(len(names))]
			switch n := rng.IntN(100); {
			case n < 16:
				m := protocol.Mission{Robot: name, Path: []r2.Vec{spot(), spot(), spot()}, Laps: rng.IntN(3)}
				if n < 6 {
					m = protocol.Mission{Robot: name, Goals: []protocol.Goal{{Point: spot(), Dwell: time.Second}, {Point: spot(), Turn: true, Heading: 1}}}
				}
				j.Submit([]protocol.Mission{m}, Terms{})
			case n < 18:
				_ = j.Cancel(name) // It may have no mission.
			case n < 20:
				j.Pause(n == 18)
			case n < 21:
				if err := j.Remove(name); err != nil {
					t.Fatal(err)
				}
				j.place(fmt.Sprint("new", step), -20, float64(removed))
				removed++
			default:
				j.step(name)
				j.step(names[rng.IntN(len(names))])
			}
			j.now += 100 * time.Millisecond
			j.Tick(j.now)
			j.listen()
			// Most seeds crash seldom, so that records pile up on a live certificate.
			if seed%6 == 0 || step%25 == 0 {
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
			if o := j.grants[name]; o.Progress == protocol.Active {
				t.Errorf("seed %d: %s never finishes: %+v", seed, name, o)
			}
		}
		if j.missions < 5 {
			t.Errorf("seed %d: only %d missions were admitted", seed, j.missions)
		}
	}
}
