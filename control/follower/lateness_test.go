package follower

import (
	"fmt"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// The rig fails a robot that leaves its margin.
func TestLateCommandsSlowARobotWithinItsMargin(t *testing.T) {
	testenv.Long(t)
	for _, c := range []struct{ late, spread time.Duration }{{100 * ms, 0}, {200 * ms, 0}, {500 * ms, 0}, {time.Second, 0}, {200 * ms, 800 * ms}} {
		t.Run(fmt.Sprint(c.late, "+", c.spread), func(t *testing.T) {
			for seed := range *trials / 2 {
				t.Run("", func(t *testing.T) {
					g := randomRig(t, seed)
					g.delay, g.spread = g.delay+c.late, c.spread
					g.finish()
				})
			}
		})
	}
}

func TestLatenessIsMeasuredAndForgotten(t *testing.T) {
	for _, late := range []time.Duration{300 * ms, 600 * ms, time.Second} {
		g := newRig(t, DefaultConfig(), lane(200, 0.5))
		g.delay += late
		g.run(3 * time.Second)
		g.until(func() bool {
			if g.out.Late < late-150*ms || g.out.Late > late+150*ms {
				g.fatalf("commands are %v late", late)
			}
			return g.clock > time.Minute
		})
		g.delay -= late
		g.run(30 * time.Second)
		if g.out.Late >= lateness.Notable || g.twist.Speed < 0.95 {
			g.fatalf("has not recovered from commands that were %v late", late)
		}
	}
}

func TestARobotThatIsOnTimeIsNeverTakenForLate(t *testing.T) {
	testenv.Long(t)
	for seed := range *trials {
		g := randomRig(t, seed)
		g.delay += time.Duration(seed%2) * 30 * ms
		g.each = func() {
			if g.late > 0 {
				g.fatalf("allows for %.2f s", g.late)
			}
		}
		t.Run("", func(t *testing.T) { g.tb = t; g.finish() })
	}
}

func TestAStallIsNoLateness(t *testing.T) {
	for _, at := range []time.Duration{0, 500 * ms, 3 * time.Second} {
		g := newRig(t, DefaultConfig(), lane(20, 0.5))
		g.run(at)
		g.stalled = true
		g.run(3 * time.Second)
		g.stalled = false
		g.run(2 * time.Second)
		if g.out.Late > 0 || g.twist.Speed < 0.95 {
			g.fatalf("is slow after a stall at %v", at)
		}
	}
}

func TestOldOdometryCountsAtOnce(t *testing.T) {
	g := newRig(t, DefaultConfig(), lane(20, 0.5))
	g.run(3 * time.Second)
	g.OdometryAge(600 * ms)
	g.step()
	if g.out.Late != 600*ms || g.out.Command.Speed > 0.5 {
		g.fatalf("does not allow for it")
	}
}

func TestOldOdometryAtRestIsForgotten(t *testing.T) {
	g := newRig(t, DefaultConfig(), lane(20, 0.5))
	g.Pause(true)
	g.run(time.Second)
	g.OdometryAge(600 * ms)
	g.run(time.Second)
	g.Pause(false)
	g.run(2 * time.Second)
	if g.out.Late > 0 || g.twist.Speed < 0.95 {
		g.fatalf("starts slowly")
	}
}
