package follower

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestStraysInEveryPhase(t *testing.T) {
	r := lane(4, 0.5)
	r.Stops = []route.Stop{{Station: 2, Turn: true, Heading: 2, Dwell: time.Second}}
	for _, phase := range []Phase{Waiting, Driving, Turning, Dwelling, Arrived} {
		g := newRig(t, DefaultConfig(), r)
		g.untilPhase(phase)
		released := g.out.Released
		g.mayStray, g.pose.Y = true, 0.06
		g.step()
		if g.out.Command.Speed != 0 {
			g.fatalf("%v: does not brake", phase)
		}
		g.pose.Y = 0
		g.run(2 * time.Second)
		if g.out.Phase != Strayed || !g.out.AtRest || g.out.Released != released {
			g.fatalf("%v: is not latched", phase)
		}
		g.replace(r)
		g.untilPhase(Arrived)
	}
}

func TestStraysAlongThePath(t *testing.T) {
	for _, push := range []float64{-0.06, 0.06} {
		for _, r := range []route.Route{lane(4, 0.5), {}} {
			g := newRig(t, DefaultConfig(), r)
			g.limit = 3
			g.run(5 * time.Second)
			g.mayStray, g.pose.X = true, g.pose.X+push
			g.step()
			if g.out.Phase != Strayed {
				g.fatalf("was pushed by %g m", push)
			}
		}
	}
}

func TestPushBackWithinWhatItHoldsIsNoStray(t *testing.T) {
	g := newRig(t, DefaultConfig(), lane(4, 1))
	g.until(func() bool { return g.pose.X > 2.1 })
	g.pose.X -= 0.5
	g.mayStray = true
	g.run(10 * time.Second)
	if g.out.Phase != Arrived {
		g.fatalf("did not arrive")
	}
}

func TestStopsInTurn(t *testing.T) {
	r := lane(2, 0.5)
	r.Stops = []route.Stop{{Station: 2, Turn: true, Heading: -2, Dwell: 3 * time.Second}, {Station: 4, Turn: true, Heading: 1, Dwell: time.Second}}
	g := newRig(t, DefaultConfig(), r)
	for _, stop := range r.Stops {
		g.until(func() bool { return g.out.Phase == Dwelling || g.out.Requested > stop.Station })
		start := g.clock
		if g.out.Phase != Dwelling || math.Abs(g.pose.Heading-stop.Heading) > turnDone || g.from(stop.Station) > 0.005 ||
			g.out.Requested != stop.Station || g.out.Released != min(stop.Station, r.Last()-1) {
			g.fatalf("should dwell at %+v", stop)
		}
		g.until(func() bool { return g.out.Phase != Dwelling })
		if g.clock-start != stop.Dwell {
			g.fatalf("dwelt for %v", g.clock-start)
		}
	}
	if g.out.Phase != Arrived || g.out.Released != r.Last() || g.out.Remaining != 0 {
		g.fatalf("should have arrived")
	}
}

func TestTurnsWhileWaitingUnlessOffTheFloor(t *testing.T) {
	for enters, want := range map[bool]float64{false: 0, true: 3} {
		r := lane(2, 0.5)
		r.Enters = enters
		g := newRig(t, DefaultConfig(), r)
		g.pose.Heading, g.limit = 3, 0
		g.run(3 * time.Second)
		if g.out.Phase != Waiting || g.out.Requested != 1 || math.Abs(g.pose.Heading-want) > turnDone {
			g.fatalf("should wait with heading %g", want)
		}
		g.limit = r.Last()
		g.untilPhase(Arrived)
	}
}

func TestHomesInOnATightGoal(t *testing.T) {
	c := DefaultConfig()
	c.GoalTolerance = 0.005
	for _, r := range []route.Route{lane(0.01, 1), {}} {
		g := newRig(t, c, r)
		g.pose.Y = 0.04
		g.untilPhase(Arrived)
		if g.from(r.Last()) > c.GoalTolerance {
			g.fatalf("is not at the goal")
		}
	}
}

func TestProgressIsLocal(t *testing.T) {
	r := path(0.1, 0.5, 0, 0, 4, 0, 4, 2, 2, 2, 2, -2, 0, 0, 4, 0, 0, 0)
	g := newRig(t, DefaultConfig(), r)
	g.grant = r.Last()
	left := r.Length()
	g.until(func() bool {
		if math.Abs(left-g.out.Remaining) > 0.06 {
			g.fatalf("leapt from %.2f m", left)
		}
		left = g.out.Remaining
		return g.out.Phase == Arrived
	})
}

func TestAStrayedRobotDwellsOnlyForWhatIsLeft(t *testing.T) {
	const dwell = 10 * time.Second
	for _, served := range []time.Duration{4 * time.Second, dwell + time.Second} {
		r := lane(2, 0.5)
		r.Stops = []route.Stop{{Station: 2, Dwell: dwell}}
		g := newRig(t, DefaultConfig(), r)
		g.limit, g.mayStray = 2, true
		g.until(func() bool { return g.out.Phase == Dwelling })
		start, at := g.clock, g.pose
		g.until(func() bool { return g.clock-start >= served })
		g.pose.Y += 1
		g.until(func() bool { return g.out.Phase == Strayed })

		// The supervisor has not seen it leave the stop, and so repeats that.
		again := route.Route{First: 10, Start: at.Point(), Stops: []route.Stop{{Station: 10, Dwell: dwell}}}
		g.SetRoute(again)
		start = g.clock
		for g.Step(g.clock, at, geom.Twist{}).Phase != Arrived && g.clock-start < 2*dwell {
			g.clock += 50 * ms
		}
		if took := g.clock - start; (took - max(dwell-served, 0)).Abs() > time.Second/2 {
			t.Errorf("after %v of %v it dwells for another %v", served, dwell, took)
		}
	}
}
