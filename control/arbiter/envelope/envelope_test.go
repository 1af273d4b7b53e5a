package envelope_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// bothWays runs a test with a world that is mapped, and with one that is sensed.
func bothWays(t *testing.T, w *world.World, start geom.Pose, test func(*testing.T, *rig)) {
	t.Run("mapped", func(t *testing.T) { test(t, newRig(t, setup{real: w, known: w, start: start})) })
	t.Run("sensed", func(t *testing.T) { test(t, newRig(t, setup{real: w, start: start, beams: 360, fov: 2 * math.Pi})) })
}

var wall = &world.World{Walls: walls(0, -50, 0, 50)}

func TestItBrakesLateAndStopsClose(t *testing.T) {
	bothWays(t, wall, geom.Pose{X: -3}, func(t *testing.T, r *rig) {
		for r.verdict.Cause == envelope.Nothing {
			r.step(1, 0)
		}
		// From 1 m/s it needs 0.625 m if the arbiter dies, and has just driven for 50 ms. A scan may be 0.2 s older than its stamp.
		var stale time.Duration
		if r.beams > 0 {
			stale = 200 * ms
		}
		if gap := r.gap() - stale.Seconds(); gap > 0.66 || gap < 0.55 {
			t.Errorf("it began to brake %.3f m from the wall", r.gap())
		}
		r.drive(1500*ms+12*stale, 1, 0)
		if r.gap() > 0.02 || r.least < 0.009 || r.verdict.Share != 0 {
			t.Errorf("it stands %.4f m from the wall, with %+v", r.gap(), r.verdict)
		}
	})
}

func TestFullSpeedAlongAWallAndThroughADoor(t *testing.T) {
	w := &world.World{Walls: append(walls(-1, 0.35, 9, 0.35), walls(2, -0.35, 2, -3)...)}
	bothWays(t, w, geom.Pose{}, func(t *testing.T, r *rig) {
		for r.pose.X < 3 {
			r.step(1, 0)
			if r.verdict.Cause != envelope.Nothing {
				t.Fatalf("at %.2f m: %+v", r.pose.X, r.verdict)
			}
		}
	})
}

func TestASlowedCommandKeepsItsArc(t *testing.T) {
	bothWays(t, wall, geom.Pose{X: -1, Heading: -0.3}, func(t *testing.T, r *rig) {
		for range 60 {
			r.step(0.9, 0.45)
			if math.Abs(r.verdict.Send.Linear.X-2*r.verdict.Send.Turn) > 1e-12 {
				t.Fatalf("got %+v", r.verdict)
			}
		}
		if r.verdict.Share > 0 || r.gap() > 0.03 {
			t.Errorf("%.3f m from the wall: %+v", r.gap(), r.verdict)
		}
	})
}

func TestItNeverBlocksTurningOrMovingAway(t *testing.T) {
	for _, gap := range []float64{0.01, 0.002, -0.03} {
		bothWays(t, wall, geom.Pose{X: -0.3 - gap}, func(t *testing.T, r *rig) {
			r.drive(200*ms, 0.5, 0)
			if r.distance > 0 {
				t.Errorf("from %g m it drove at the wall", gap)
			}
			for _, command := range [][2]float64{{0, 2}, {0, -2}, {0, 0}, {-0.5, 0}} {
				for range 8 {
					r.step(command[0], command[1])
					if r.verdict.Share != 1 {
						t.Fatalf("from %g m, %v: %+v", gap, command, r.verdict)
					}
				}
			}
		})
	}
}

func TestBeingTooNearOneWallIsNoLeaveToHitTheNext(t *testing.T) {
	w := &world.World{Walls: walls(-1, 0.3, 2, 0.4, 2, -1)}
	r := newRig(t, setup{real: w, known: w})
	r.situation.Error = 0.2
	r.drive(5*time.Second, 1, -0.02)
	if r.pose.X < 1.4 || r.pose.X > 1.501 {
		t.Errorf("it stopped at %v", r.pose)
	}
}

func TestItAllowsForTheErrorOfLocalisation(t *testing.T) {
	for owned, contacts := range map[float64]int{0.1: 0, 0: 1} {
		r := newRig(t, setup{real: wall, known: wall, start: geom.Pose{X: -1}, misplaced: r2.Vec{X: -0.1}})
		r.situation.Error = owned
		r.drive(3*time.Second, 1, 0)
		if r.contacts != contacts {
			t.Errorf("with an error of %g m: %d contacts", owned, r.contacts)
		}
	}
}

func TestItRemembersWhatHasLeftTheView(t *testing.T) {
	w := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 1}, Radius: 0.05}}}
	r := newRig(t, setup{real: w, beams: 180, fov: math.Pi / 2})
	for r.pose.Heading < 2.7 {
		r.step(0, 1)
	}
	r.drive(500*ms, 0, 0.5)
	r.drive(10*time.Second, 0, 0)
	r.step(-1, 0)
	if r.verdict.Cause != envelope.Unseen || math.Abs(r.verdict.Send.Linear.X+0.3) > 1e-9 {
		t.Errorf("it backs up blind with %+v", r.verdict)
	}
	r.drive(5*time.Second, -1, 0)
	if r.contacts > 0 || r.gap() > 0.05 || r.verdict.Cause != envelope.Sensed {
		t.Errorf("%d contacts, and a gap of %.3f m: %+v", r.contacts, r.gap(), r.verdict)
	}
}

func TestAPoleIsNotForgottenBetweenTwoBeams(t *testing.T) {
	// At the rim of the robot the beams are as far apart as the pole is wide.
	for y := -0.29; y < 0.3; y += 0.02 {
		r := newRig(t, setup{real: &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 1.5, Y: y}, Radius: 0.01}}}, beams: 90, fov: 2 * math.Pi})
		r.drive(time.Second, 0, 0.04) // One beam passes over it.
		r.drive(time.Second, 0, -0.08)
		r.drive(time.Second, 0, 0.04)
		r.drive(2500*ms, 1, 0)
		if r.contacts > 0 {
			t.Errorf("it hit the pole at y = %.2f", y)
		}
	}
}

func TestWhatHasGoneIsForgotten(t *testing.T) {
	r := newRig(t, setup{real: wall, start: geom.Pose{X: -0.5}, beams: 360, fov: 1.5 * math.Pi})
	r.drive(time.Second, 1, 0)
	r.see(nil)
	r.drive(400*ms, 1, 0)
	if r.verdict.Share != 1 {
		t.Errorf("got %+v", r.verdict)
	}
}

func TestItDrivesNoFasterThanItSees(t *testing.T) {
	r := newRig(t, setup{real: wall, start: geom.Pose{X: -3}, beams: 90, fov: 2 * math.Pi, late: 150 * ms})
	r.sweep.Max = 0.6
	r.drive(200*ms, 0, 0)
	r.drive(12*time.Second, 1, 0)
	if r.contacts > 0 || r.gap() > 0.05 {
		t.Errorf("%d contacts, and a gap of %.3f m", r.contacts, r.gap())
	}
}

func TestSidewaysCommandsAreGuardedToo(t *testing.T) {
	e := envelope.New(envelope.DefaultConfig())
	s := envelope.Situation{Map: world.NewIndex(wall), Origin: geom.Pose{X: -0.5, Heading: math.Pi / 2}}
	for y, slowed := range map[float64]bool{1: false, -1: true, -1e300: true} {
		v := e.Limit(&s, envelope.Velocity{Linear: r2.Vec{Y: y}})
		if slowed != (v.Cause == envelope.Mapped) || slowed && math.Abs(v.Send.Linear.Y+0.504) > 0.01 {
			t.Errorf("%g m/s to the left: %+v", y, v)
		}
	}
}

func TestARobotStaysWithinItsGrant(t *testing.T) {
	for _, following := range []bool{false, true} {
		r := newRig(t, setup{real: new(world.World)})
		r.situation.Following = following
		r.SetRoute(route.Route{Lead: route.Cut([]route.Arc{route.Line(r2.Vec{}, r2.Vec{X: 5})}, 0.5)})
		for _, c := range []struct {
			grant       int
			speed, from float64
		}{{0, 1, 0}, {4, 1, 2}, {2, 1, 2}, {4, -1, 1.95}, {99, 1, 5}} {
			r.SetGrant(c.grant)
			r.drive(5*time.Second, c.speed, 0)
			if r.pose.X < c.from-1e-3 || r.pose.X > c.from+0.0501 || r.verdict.Cause != envelope.Granted {
				t.Errorf("following %v, %+v: at %.3f m with %+v", following, c, r.pose.X, r.verdict)
			}
		}
		// Once it is outside, it may turn and come back.
		r.situation.Origin.X++
		for command, passes := range map[[2]float64]bool{{1, 0}: false, {0, 1}: true, {-1, 0}: true} {
			if v := r.Limit(&r.situation, velocity(command[0], command[1])); passes != (v.Share > 0.9) {
				t.Errorf("following %v, %v from outside: %+v", following, command, v)
			}
		}
	}
}

func TestAnEnvelopeThatStartsLateFindsTheRobotOnItsRoute(t *testing.T) {
	r := newRig(t, setup{real: new(world.World), start: geom.Pose{X: 1, Y: 3, Heading: math.Pi}})
	r.SetRoute(route.Route{Lead: route.Cut(route.Through([]r2.Vec{{}, {X: 3}, {X: 3, Y: 3}, {Y: 3}}, false, 0), 0.5)})
	r.SetGrant(99)
	r.drive(3*time.Second, 1, 0)
	if math.Abs(r.pose.X) > 0.05 {
		t.Errorf("it stopped at %v", r.pose)
	}
}

func TestAnEnvelopeThatStartsLateFindsTheRobotOnItsWayBack(t *testing.T) {
	r := newRig(t, setup{real: new(world.World), start: geom.Pose{X: 2.8, Y: 0.048, Heading: math.Pi - 0.4}})
	r.situation.Following = true
	r.SetRoute(route.Route{Lead: route.Cut(route.Through([]r2.Vec{{}, {X: 3}, {}}, false, 0), 0.5)})
	r.SetGrant(10)
	r.Release(6)
	r.step(0.3, 1)
	if r.verdict.Share != 1 { // as the follower steers back onto its route
		t.Errorf("got %+v", r.verdict)
	}
}

func TestTheFollowerIsStoppedWhenTheMapChanges(t *testing.T) {
	r := newRig(t, setup{real: wall, known: &world.World{Walls: walls(-9, 1, 9, 1)}, start: geom.Pose{X: -2}})
	r.situation.Following = true
	r.SetRoute(route.Route{Start: r2.Vec{X: -2}, Lead: []route.Arc{route.Line(r2.Vec{X: -2}, r2.Vec{X: 3})}})
	r.SetGrant(1)
	r.drive(time.Second, 1, 0)
	r.situation.Map = world.NewIndex(wall)
	r.drive(3*time.Second, 1, 0)
	if r.contacts > 0 || r.gap() > 0.005 || r.verdict.Cause != envelope.Mapped {
		t.Errorf("%d contacts, and a gap of %.4f m: %+v", r.contacts, r.gap(), r.verdict)
	}
}
