package scenario

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

var firstSeed = flag.Int("first-seed", 1, "the first seed of the experiments on the behaviour layers and on cones")

// tally is what the referee and the director, from ground truth, make of many runs.
type tally struct {
	runs, arrived, touched int // arrived untouched
	seconds                float64
	faults                 []string
}

func (c tally) String() string {
	return fmt.Sprintf("%d of %d arrive untouched, and %d touch", c.arrived, c.runs, c.touched)
}

func (c tally) report(b *testing.B) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*float64(c.arrived)/float64(c.runs), "%arrived")
	b.ReportMetric(100*float64(c.touched)/float64(c.runs), "%touched")
	b.ReportMetric(c.seconds/float64(max(c.arrived, 1)), "s/arrival")
}

func layered(t testing.TB, s *spec.Scenario) *Result { return drive(t, s).Result }

func attempt(t testing.TB, draw proving, r rover, first, count int, drive func(testing.TB, *spec.Scenario) *Result) (c tally) {
	for seed := first; seed < first+count; seed++ {
		result := drive(t, draw(t, r, seed))
		c.runs, c.touched = c.runs+1, c.touched+min(result.Collisions, 1)
		if result.OK {
			c.arrived, c.seconds = c.arrived+1, c.seconds+result.Robots[0].Time
		} else {
			c.faults = append(c.faults, fmt.Sprintf("seed %d: %s", seed, result.Robots[0].Reason))
		}
	}
	return c
}

func crossFields(t testing.TB, r rover, count int) tally {
	c := attempt(t, standingField, r, *firstSeed, count, layered)
	if c.touched > 0 || 100*c.arrived < 98*count {
		t.Errorf("%s: %v: %q", r.keys, c, c.faults)
	}
	return c
}

func crossMovers(t testing.TB, r rover, count int) tally {
	c := attempt(t, blindCrossing, r, *firstSeed, count, layered)
	if 100*c.arrived < 95*count {
		t.Errorf("%s: %v: %q", r.keys, c, c.faults)
	}
	return c
}

// crossStraight shows that the crossings are real, and that the judge can fail.
func crossStraight(t testing.TB, r rover, count int) tally {
	c := attempt(t, blindCrossing, r.with("envelope: false, behavior: {enable_avoidance: false}"), *firstSeed, count, layered)
	if 10*c.touched < 9*count {
		t.Errorf("driving straight, only %d of %d touch", c.touched, count)
	}
	return c
}

// eachRover runs a benchmark for each robot, with the arbiter's envelope off and on.
func eachRover(b *testing.B, f func(b *testing.B, r rover)) {
	for _, r := range rovers {
		b.Run(r.name+"/bare", func(b *testing.B) { f(b, r.with("envelope: false")) })
		b.Run(r.name+"/envelope", func(b *testing.B) { f(b, r) })
	}
}

func benchSummed(b *testing.B, draw proving, f summedField) {
	for _, r := range rovers[:2] {
		b.Run(r.name+"/summed", func(b *testing.B) { attempt(b, draw, r.with("envelope: false"), *firstSeed, 200, f.drive).report(b) })
	}
}

func BenchmarkLayersInFields(b *testing.B) {
	eachRover(b, func(b *testing.B, r rover) { crossFields(b, r, 200).report(b) })
	benchSummed(b, standingField, tunedForFields)
}

func BenchmarkLayersInCrossings(b *testing.B) {
	eachRover(b, func(b *testing.B, r rover) { crossMovers(b, r, 200).report(b) })
	benchSummed(b, blindCrossing, tunedForCrossings)
	for _, r := range rovers {
		b.Run(r.name+"/straight", func(b *testing.B) { crossStraight(b, r, 200).report(b) })
	}
}

func TestLayersInFieldsAndCrossings(t *testing.T) {
	testenv.Long(t)
	for _, r := range rovers[:2] {
		crossFields(t, r.with("envelope: false"), 2)
		crossMovers(t, r.with("envelope: false"), 2)
	}
	crossStraight(t, rovers[0], 2)
}

// reversals counts how often a robot, having turned one way by over 10°, turns the other
// way by as much; and the wobbles: those within its radius of the one before.
func reversals(track []sample, radius float64) (all, wobbles int) {
	const swing = 10 * math.Pi / 180
	var heading, low, high, peak, way, peakAt, direction float64
	last := math.Inf(-1)
	for i, p := range track[1:] {
		heading += math.Remainder(p.theta-track[i].theta, 2*math.Pi)
		way += math.Hypot(p.x-track[i].x, p.y-track[i].y)
		low, high = min(low, heading), max(high, heading)
		if direction == 0 {
			peak = low + high - heading // the other extreme, if this is a new one
		}
		switch off := heading - peak; {
		case off*direction > 0:
			peak, peakAt = heading, way
		case math.Abs(off) > swing:
			if direction != 0 {
				all++
				if peakAt-last < radius {
					wobbles++
				}
				last = peakAt
			}
			direction, peak, peakAt = math.Copysign(1, off), heading, way
		}
	}
	return all, wobbles
}

func oscillates(track []sample, radius float64) bool {
	all, wobbles := reversals(track, radius)
	return all > 10 || wobbles > 2
}

var hardPlaces = []struct {
	name string
	draw proving
	runs int
}{{"trap", uTrap, 25}, {"pillar", goalBehindPillar, 25}, {"door", narrowDoor, 100}}

// passHardPlace returns how many runs arrive without oscillating. None may touch, and all
// must, but on sonar in the door: there 95% must arrive, as it may take a second look.
func passHardPlace(t testing.TB, name string, draw proving, r rover, count int) (c tally, smooth int) {
	c = attempt(t, draw, r, *firstSeed, count, func(t testing.TB, s *spec.Scenario) *Result {
		d := drive(t, s)
		if d.OK && !oscillates(d.tracks["r"], r.radius) {
			smooth++
		}
		return d.Result
	})
	if c.touched > 0 || 100*c.arrived < 95*count || smooth < count && (name != "door" || r.name == "lidar") {
		t.Errorf("%s, %s: %v; %d do not oscillate: %q", name, r.keys, c, smooth, c.faults)
	}
	return c, smooth
}

func BenchmarkLayersInHardPlaces(b *testing.B) {
	for _, place := range hardPlaces {
		b.Run(place.name, func(b *testing.B) {
			eachRover(b, func(b *testing.B, r rover) {
				c, smooth := passHardPlace(b, place.name, place.draw, r, place.runs)
				c.report(b)
				b.ReportMetric(100*float64(smooth)/float64(c.runs), "%smooth")
			})
		})
	}
}

func TestLayersInHardPlaces(t *testing.T) {
	testenv.Long(t)
	for _, place := range hardPlaces {
		for _, r := range rovers[:3] {
			if _, smooth := passHardPlace(t, place.name, place.draw, r, 1); smooth != 1 {
				t.Errorf("%s is not passed smoothly on %s", place.name, r.name)
			}
		}
	}
	attempted := attempt(t, uTrap, rovers[0].with("envelope: false"), 1, 1, tunedForFields.drive)
	if attempted.arrived != 0 {
		t.Error("the trap does not hold the summed field")
	}
}

func TestTheJudgeOfOscillationCanFail(t *testing.T) {
	weave := func(amplitude, wavelength, length float64) (track []sample) {
		for x := 0.0; x < length; x += 0.01 {
			track = append(track, sample{x: x, theta: amplitude * math.Sin(2*math.Pi*x/wavelength)})
		}
		return track
	}
	if !oscillates(weave(0.1, 0.5, 1.5), 0.3) || !oscillates(weave(0.1, 2, 14), 0.3) || oscillates(weave(0.5, 4, 8), 0.3) {
		t.Error("it must fail a quick wobble and a long weave, and pass a slalom")
	}
}
