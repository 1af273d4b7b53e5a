package coordinator

import (
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// ask has a robot ask for room, and reports whether it has got that.
func (f *fixture) ask(name string, x, y, radius float64) bool {
	f.t.Helper()
	f.step(name)
	report := f.reports[name]
	report.Room = &geom.Disc{Centre: xy(x, y), Radius: radius}
	f.tell(report)
	return f.Route(name).Start == xy(x, y) && f.Route(name).Room == radius
}

func TestRoomIsDeniedWhereAnotherStandsOrHasYetToPass(t *testing.T) {
	f := newJournaled(t, new(world.World))
	f.place("mover", 0, 0)
	f.place("parked", 8, 4)
	f.place("guest", 8, 2)
	f.run(time.Second)
	f.admit(goTo("mover", 12, 0))
	if !f.ask("guest", 8, 1.5, 0.5) || f.ask("guest", 8, 1.1, 0.5) {
		t.Fatalf("it has %+v", f.Route("guest"))
	}
	f.expectFor("guest", protocol.NoMission, protocol.Room, "mover")
	if f.grants["guest"].InTheWay.Radius > 0 {
		t.Error("it is told to go round a robot that will pass")
	}
	if f.ask("guest", 8, 3, 0.5) || f.grants["guest"].InTheWay.Centre != xy(8, 4) {
		t.Errorf("it gets %+v", f.grants["guest"])
	}
	f.run(20 * time.Second)
	if !f.ask("guest", 8, 0, 0.5) {
		t.Error("it is still denied room once the other has passed")
	}
	f.refuse(goTo("guest", 0, 5), protocol.Roaming, "guest")
	f.ask("guest", 8, 0, 0)
	f.admit(goTo("guest", 0, 5))
}

func TestRoomOutlastsARestart(t *testing.T) {
	f := newJournaled(t, new(world.World))
	f.place("mover", 0, 0)
	f.place("guest", 5, 2)
	f.run(time.Second)
	f.ask("guest", 5, 1, 2)
	f.crash(false)
	f.run(time.Second)
	f.queue(protocol.Mission{Robot: "mover", Path: []r2.Vec{xy(0, 0), xy(10, 0)}}, "guest")
	f.ask("guest", 5, 2, 0.5)
	f.run(20 * time.Second)
	f.standsAt("mover", 10, 0)
}

// Whatever room a guest takes, and however slow the planner is, a mission with a route is never stranded.
func TestRoomCostsNoRobotItsRoute(t *testing.T) {
	granted, stale := 0, 0
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 3))
		f := newJournaled(t, new(world.World))
		f.planning = time.Second
		movers := []string{"a", "b", "c"}
		for i, name := range movers {
			f.place(name, 0, 2*float64(i))
		}
		f.place("guest", 4, 2)
		f.declare("guest", protocol.Abilities{Roams: true})
		for step := range 60 {
			name := movers[random.IntN(len(movers))]
			if f.names[name].assignment == nil && f.names[name].queued == nil {
				f.Submit([]protocol.Mission{goTo(name, 8-f.reports[name].Pose.X, 5*random.Float64())}, Terms{})
				f.listen()
			}
			if f.ask("guest", 2+4*random.Float64(), 5*random.Float64(), random.Float64()) {
				granted++
			}
			f.run(time.Second / 2)
			room := f.Route("guest")
			for _, name := range movers {
				current := f.Route(name)
				for k := max(f.reports[name].Released, current.First); k < current.Last(); k++ {
					if current.Sector(k).DistanceTo(room.Start) < room.Room+2*body.InflatedRadius()-1e-6 {
						t.Fatalf("seed %d, step %d: the room %v lies on the route of %s", seed, step, room, name)
					}
				}
			}
		}
		stale += f.stale
	}
	if granted < 200 || stale < 10 {
		t.Errorf("only %d rooms were granted, and %d plans crossed one", granted, stale)
	}
}

func TestASupervisorThatTakesOverWaitsForTheWholeFleet(t *testing.T) {
	takeOver := func() *fixture {
		f := newJournaled(t, new(world.World))
		f.tell(protocol.Report{Robot: "a", Body: body, Fleet: 7, FleetSize: 2})
		f.place("a", 0, 0)
		f.run(time.Second)
		f.crash(false)
		f.run(time.Second)
		f.refuse(goTo("a", 5, 0), protocol.Incomplete)
		if f.ask("a", 0.5, 0, 0.5) || f.grants["a"].FleetSize != 2 {
			t.Errorf("it gets %+v and %+v", f.Route("a"), f.grants["a"])
		}
		f.run(5 * time.Second)
		return f
	}
	f := takeOver()
	f.place("b", 0, 3)
	f.admit(goTo("a", 5, 0))

	f = takeOver()
	f.Pause(false)
	f.admit(goTo("a", 5, 0))
}
