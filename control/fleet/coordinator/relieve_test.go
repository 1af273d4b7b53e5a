package coordinator

import (
	"fmt"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world"
)

// Again and again, a robot is sent to stand on the far part of the passer's route.
func TestAMissionIsDivertedOnlySoOften(t *testing.T) {
	f := newFixture(t, &world.World{})
	f.place("passer", 0, 0)
	f.admit(goTo("passer", 300, 0))
	f.run(time.Second)
	first := f.grants["passer"]
	for i := range mostDiversions + 2 {
		name, at := fmt.Sprint(i), f.Route("passer").Station(f.grants["passer"].Granted+60)
		f.place(name, at.X, at.Y+3)
		f.admit(goTo(name, at.X, at.Y))
		f.run(divertAgain + 2*time.Second)
	}
	f.run(5 * time.Minute)
	f.standsAt("passer", 300, 0)
	if last := f.grants["passer"]; last.Route != first.Route+mostDiversions || last.Mission != first.Mission {
		t.Errorf("it began with %+v, and ended with %+v", first, last)
	}
}

func TestAGivenPathIsNotDiverted(t *testing.T) {
	f := newFixture(t, &world.World{})
	f.place("passer", 0, 0)
	f.place("near", 35, 3)
	f.options.StayPut = []string{"near"}
	f.admit(protocol.Mission{Robot: "passer", Path: []r2.Vec{xy(0, 0), xy(40, 0)}})
	f.admit(goTo("near", 35, 0))
	f.run(20 * time.Second)
	f.expectFor("near", protocol.Active, protocol.Deadlock, "passer")
}
