package navigator

import (
	"fmt"
	"math"
	"testing"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var realMaps = map[string]string{"depot": "nav2/depot.yaml", "tb3_sandbox": "nav2/tb3_sandbox.yaml", "willow": "willow/willow-2010-02-18-0.10.yaml"}

func realMap(t testing.TB, name string) *world.World {
	w, _, err := world.Load(testenv.Shared(t, "data/maps/"+realMaps[name]))
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// canStop reports whether a stop, ordered at any moment of a track, would touch nothing. It
// judges by the map's own cells.
func canStop(index *world.Index, c *constraint.Config, track []constraint.State) bool {
	for _, s := range track {
		end := s.Compose(geom.Pose{X: s.Speed*c.Delay.Seconds() + s.Speed*s.Speed/(2*c.MaxAccel)})
		if index.SegmentClearance(geom.Segment{A: s.Point(), B: end.Point()}, c.Radius) < c.Radius {
			return false
		}
	}
	return true
}

// setting is the outcome of some trips at one speed and stand-off.
type setting struct{ speed, standOff, seconds float64 }

func (s setting) String() string {
	return fmt.Sprintf("%.1f s (%.2f m/s, %.2f m)", s.seconds, s.speed, s.standOff)
}

// race returns the best setting at which all trips arrive without contact, and the best at
// which the robot can also stop at any moment. Shares are of the top speed.
func race(t testing.TB, w *world.World, base constraint.Config, trips uint64, shares, standOffs []float64) (untouched, stoppable setting) {
	index, draw := world.NewIndex(w), pairs(w, base.Radius)
	untouched.seconds, stoppable.seconds = math.Inf(1), math.Inf(1)
	p := plannerFor(t, w, base) // Its graphs do not depend on speed.
	for _, standOff := range standOffs {
		for _, share := range shares {
			s, safe := setting{speed: share * base.MaxSpeed, standOff: standOff}, true
			p.config.MaxSpeed, p.config.StandOff = s.speed, standOff
			for seed := uint64(0); seed < trips && s.seconds < stoppable.seconds; seed++ {
				got := draw(seed).drive(t, p)
				s.seconds += got.seconds / float64(trips)
				if !got.arrived || got.contacts > 0 {
					s.seconds = math.Inf(1)
				}
				safe = safe && canStop(index, &p.config, got.track)
			}
			if s.seconds < untouched.seconds {
				untouched = s
			}
			if safe && s.seconds < stoppable.seconds {
				stoppable = s
			}
			if s.seconds >= stoppable.seconds && !math.IsInf(s.seconds, 1) {
				break // A lower speed would only take longer.
			}
		}
	}
	return untouched, stoppable
}

// The paper says that constraints which depend on velocity finish sooner. Each variant gets
// its best speed and stand-off, with hindsight.
func BenchmarkVelocityAgainstPosition(b *testing.B) {
	fast := configFor("unicycle")
	fast.MaxSpeed = 2
	for name := range realMaps {
		w := realMap(b, name)
		for base, c := range map[string]constraint.Config{"nomad200": configFor("nomad200"), "unicycle": configFor("unicycle"), "2 m/s": fast} {
			for _, c.Velocity = range []bool{true, false} {
				untouched, stoppable := race(b, w, c, 30, []float64{1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2}, []float64{0.05, 0.1, 0.15, 0.2, 0.3, 0.45})
				fmt.Printf("%-12s %-9s velocity %-5v  no contact: %v  can always stop: %v\n", name, base, c.Velocity, untouched, stoppable)
				if c.Velocity && stoppable != untouched {
					b.Errorf("%s, %s: with velocity in its constraints, the robot must always be able to stop", name, base)
				}
			}
		}
	}
}

func TestOnlyVelocityConstraintsKeepAFastRobotAbleToStop(t *testing.T) {
	testenv.Long(t)
	w, c := realMap(t, "depot"), configFor("unicycle")
	c.MaxSpeed = 2
	for _, c.Velocity = range []bool{true, false} {
		if untouched, stoppable := race(t, w, c, 30, []float64{1}, []float64{0.2}); math.IsInf(untouched.seconds, 1) || (stoppable == untouched) != c.Velocity {
			t.Errorf("velocity %v: no contact %v, can always stop %v", c.Velocity, untouched, stoppable)
		}
	}
}

// Each search starts with nothing learnt.
func BenchmarkFirstSearchOnWillow(b *testing.B) {
	w, c := realMap(b, "willow"), configFor("unicycle")
	set, draw, seed := plannerFor(b, w, c).set, pairs(w, c.Radius), uint64(0)
	for b.Loop() {
		r := draw(seed)
		if _, err := NewPlanner(w, set, c).Plan(r.from, r.to); err != nil {
			b.Fatal(err)
		}
		seed++
	}
}
