package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// roll follows wheels that go ahead and turn at an even pace.
func roll(t *testing.T, d Drift, seed uint64, length, turn float64, steps int) (wheels, truth, counted geom.Pose) {
	t.Helper()
	o, err := NewOdometer(d, 0.5, seed)
	if err != nil {
		t.Fatal(err)
	}
	m := motion{twist: geom.Twist{Speed: length, TurnRate: turn}}
	for range steps {
		m.cruise(1 / float64(steps))
		truth, counted = o.Follow(m.pose)
	}
	return m.pose, truth, counted
}

func TestSystematicDriftFalsifiesOnlyTheCount(t *testing.T) {
	for _, c := range []struct {
		drift        Drift
		length, turn float64
		want         geom.Pose
	}{
		{Drift{}, 10, 0, geom.Pose{X: 10}},
		{Drift{Scale: 0.02}, -10, 0, geom.Pose{X: -10.2}},
		{Drift{TurnScale: -0.1}, 0, 3, geom.Pose{Heading: 2.7}},
		{Drift{Veer: 0.1}, 10, 0, geom.Pose{X: 10 * math.Sin(1), Y: 10 - 10*math.Cos(1), Heading: 1}},
	} {
		wheels, truth, counted := roll(t, c.drift, 1, c.length, c.turn, 400)
		for _, off := range []geom.Pose{wheels.Inverse().Compose(truth), c.want.Inverse().Compose(counted)} {
			if math.Hypot(off.X, off.Y)+math.Abs(off.Heading) > 1e-4 {
				t.Errorf("%+v: it is at %v and counts %v", c.drift, truth, counted)
			}
		}
	}
}

func TestRandomDriftGrowsWithTheRootOfTheDistanceAtAnySpeed(t *testing.T) {
	for _, steps := range []int{10, 100} {
		var along, heading, scale []float64
		for seed := range uint64(200) {
			_, _, a := roll(t, Drift{Noise: 0.02}, seed, 4, 0, steps)
			_, _, b := roll(t, Drift{TurnNoise: 0.01, Scale: 0.1, AnySign: true}, seed, 4, 0, steps)
			along = append(along, a.X)
			heading = append(heading, b.Heading)
			scale = append(scale, b.X)
		}
		for _, c := range [][2]float64{{stat.StdDev(along, nil), 0.04}, {stat.StdDev(heading, nil), 0.02}, {stat.StdDev(scale, nil), 0.4}} {
			if math.Abs(c[0]/c[1]-1) > 0.15 {
				t.Errorf("in %d steps the deviation is %g, want %g", steps, c[0], c[1])
			}
		}
	}
}

func TestSlipLosesTravelThatIsStillCounted(t *testing.T) {
	_, truth, counted := roll(t, Drift{Slip: 0.05}, 1, 10, 0, 400)
	if math.Abs(truth.X-9.5) > 0.05 || truth.Heading == 0 || math.Abs(counted.X-10) > 1e-9 || counted.Heading != 0 {
		t.Errorf("it is at %v and counts %v", truth, counted)
	}
	_, same, _ := roll(t, Drift{Slip: 0.05}, 1, 10, 0, 400)
	if _, other, _ := roll(t, Drift{Slip: 0.05}, 2, 10, 0, 400); same != truth || other == truth {
		t.Errorf("seeds 1, 1 and 2 give %v, %v and %v", truth, same, other)
	}
}

func TestBadDriftIsRefused(t *testing.T) {
	for _, d := range []Drift{{Slip: -1}, {Slip: 0.5}, {Scale: math.NaN()}, {Veer: -1}, {Noise: -0.1}} {
		if _, err := NewOdometer(d, 1, 1); err == nil {
			t.Errorf("%+v passed", d)
		}
	}
}
