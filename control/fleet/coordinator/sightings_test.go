package coordinator

import (
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestEachRobotIsJudgedOnWhatItMayKnow(t *testing.T) {
	post := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 2}, Radius: 0.5}}}
	for name, c := range map[string]struct {
		mapped, blocks  bool
		seenBy, mapless string
	}{
		"on the map":       {mapped: true, mapless: "b", blocks: true},
		"with no map":      {mapped: true, mapless: "a"},
		"seen":             {seenBy: "a", blocks: true},
		"seen with no map": {seenBy: "a", mapless: "a", blocks: true},
		"seen by another":  {seenBy: "b"},
	} {
		f := newFloor(t, &world.World{})
		f.options.Mapless = []string{c.mapless}
		f.place("a", 0, 0)
		f.place("b", 0, 5)
		if c.mapped {
			f.SetWorld(post)
		} else if err := f.Sight(c.seenBy, post); err != nil {
			t.Fatal(err)
		}
		path := f.submit(protocol.Mission{Robot: "a", Path: []r2.Vec{{}, {X: 4}}})[0]
		goal := f.submit(goTo("a", 4, 0))[0]
		if (path.Reason.Kind() == protocol.Obstructed) != c.blocks || goal.Reason != nil || (goal.Length > 4.2) != c.blocks {
			t.Errorf("%s: the path gets %+v, and the goal %+v", name, path, goal)
		}
	}
}

func TestRobotsWithNoMapShuntOnWhatTheyHaveSeen(t *testing.T) {
	// A closed lane for one, with a room at its west end.
	seen := &world.World{}
	corners := []r2.Vec{xy(0, 0.6), xy(8, 0.6), xy(8, -0.6), xy(0, -0.6), xy(0, -2), xy(-4, -2), xy(-4, 2), xy(0, 2)}
	for i, corner := range corners {
		seen.Walls = append(seen.Walls, geom.Segment{A: corner, B: corners[(i+1)%len(corners)]})
	}
	f := newFloor(t, &world.World{})
	f.options.Mapless = []string{"a", "b"}
	f.place("a", 2, 0)
	f.place("b", 4, 0)
	for _, name := range f.options.Mapless {
		if err := f.Sight(name, seen); err != nil {
			t.Fatal(err)
		}
	}
	f.admit(goTo("a", 7, 0), goTo("b", 1, 0))
	f.run(time.Minute)
	f.expect("a", protocol.Done)
	f.expect("b", protocol.Done)
}
