package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// keepApart is a second opinion on the referee's, for robots of any size.
func keepApart(t *testing.T, s *spec.Scenario, d driven) {
	t.Helper()
	if !d.OK {
		t.Fatalf("seed %d: %+v", s.Seed, d.Robots)
	}
	for i, a := range s.Robots {
		for _, b := range s.Robots[:i] {
			for k, p := range d.tracks[a.Name] {
				if q := d.tracks[b.Name][k]; math.Hypot(p.x-q.x, p.y-q.y) < a.Radius+b.Radius {
					t.Fatalf("seed %d: %s and %s overlap at %g s", s.Seed, a.Name, b.Name, p.t)
				}
			}
		}
	}
}

func TestAMixedFleetFinishes(t *testing.T) {
	testenv.Long(t)
	s := example(t, "mixed")
	var last driven
	for s.Seed = 1; s.Seed <= int64(2+*seeds); s.Seed++ {
		d := drive(t, s)
		keepApart(t, s, d)
		if reflect.DeepEqual(d.tracks, last.tracks) {
			t.Errorf("seed %d changes nothing", s.Seed)
		}
		last = d
	}
	s.Seed--
	if !reflect.DeepEqual(drive(t, s).tracks, last.tracks) {
		t.Error("the same seed gives another trace")
	}
}

// Without its bytes a base goes nowhere, so the run does go through them.
func TestAMixedFleetIsDrivenThroughItsLinks(t *testing.T) {
	s, system, bytes := example(t, "mixed"), embedded.New(embedded.Options{}), 0
	s.Timeout /= 20
	if err := system.SetFaults("/labmate/link/to_base", embedded.Faults{Drop: 1}); err != nil {
		t.Fatal(err)
	}
	tap := Node{ros.Options{Name: "tap"}, func(n *ros.Node) error {
		ros.Subscribe(n, "/nomad/link/to_base", ros.DefaultQoS.WithDepth(100), func(m std_msgs.UInt8MultiArray) { bytes += len(m.Data) })
		return nil
	}}
	result, err := run(t.Context(), s, append(Nodes(s), tap), system, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if labmate := result.Robots[2]; labmate.Distance > 0 || bytes < 1000 {
		t.Errorf("%+v, and %d bytes went to the Nomad", labmate, bytes)
	}
}

func TestMixedFleetsOnOtherMaps(t *testing.T) {
	if testing.Short() {
		t.Skip("one mixed fleet is enough")
	}
	for _, name := range []string{"nav2/depot.yaml", "nav2/warehouse.yaml"} {
		for seed := range *seeds {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				s := mixedFleet(t, testenv.Shared(t, "data/maps/"+name), 6, uint64(seed))
				keepApart(t, s, drive(t, s))
			})
		}
	}
}

// mixedFleet takes robots of each base in turn, with starts and goals drawn at random.
func mixedFleet(t *testing.T, file string, count int, seed uint64) *spec.Scenario {
	w, _, err := world.Load(file)
	if err != nil {
		t.Fatal(err)
	}
	index, random := world.NewIndex(w), rand.New(rand.NewPCG(seed, 2))
	var places []r2.Vec
	for tries := 0; len(places) < 2*count; tries++ {
		if tries > 10_000 {
			t.Fatal("the map has no room")
		}
		p := w.Grid.Centre(random.IntN(w.Grid.Width), random.IntN(w.Grid.Height))
		// So wide a space is not one inside a shelf.
		if index.Clearance(p, 2) > 1.3 && !slices.ContainsFunc(places, func(q r2.Vec) bool { return geom.Distance(p, q) < 2 }) {
			places = append(places, p)
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "timeout: 2000\nseed: %d\nworld: %q\nrobots:\n", seed, file)
	for i := range count {
		start, goal := places[2*i], places[2*i+1]
		fmt.Fprintf(&text, "  - {name: r%d, base: %s, start: [%g, %g, %g], goals: [[%g, %g]]}\n",
			i, parts.Bases[i%len(parts.Bases)].Name, start.X, start.Y, 2*math.Pi*random.Float64(), goal.X, goal.Y)
	}
	return load(t, text.String())
}
