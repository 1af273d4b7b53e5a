package replay

import (
	"encoding/json"
	"math"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// tolerance is how far a pose on the page may be from the truth: in millimetres along
// each axis, and in milliradians.
var tolerance = [3]float64{5, 5, 20}

// sample is a time, and then x, y and a heading that does not wrap round.
type sample [4]int64

// track keeps those poses between which straight lines stay within tolerance of all the rest.
type track struct {
	kept []int64 // each sample less the one before
	// anchor is the last that was kept. A line from it with rates between low and high passes all since.
	anchor, latest sample
	low, high      [3]float64
}

// add takes a pose, and returns how many numbers that has added.
func (t *track) add(now int64, pose geom.Pose) int {
	heading := float64(t.latest[3]) / 1000
	heading += math.Remainder(pose.Heading-heading, 2*math.Pi)
	s, before := sample{now, milli(pose.X), milli(pose.Y), milli(heading)}, len(t.kept)
	if before == 0 {
		t.keep(s)
	} else if now <= t.latest[0] {
		return 0
	} else if !t.reaches(s) {
		t.keep(t.latest)
	}
	t.latest = s
	if s != t.anchor {
		span := float64(s[0] - t.anchor[0])
		for i, allowed := range tolerance {
			rise := float64(s[i+1] - t.anchor[i+1])
			t.low[i], t.high[i] = max(t.low[i], (rise-allowed)/span), min(t.high[i], (rise+allowed)/span)
		}
	}
	return len(t.kept) - before
}

func (t *track) reaches(s sample) bool {
	for i := range tolerance {
		if rate := float64(s[i+1]-t.anchor[i+1]) / float64(s[0]-t.anchor[0]); rate < t.low[i] || rate > t.high[i] {
			return false
		}
	}
	return true
}

func (t *track) keep(s sample) {
	for i := range s {
		t.kept = append(t.kept, s[i]-t.anchor[i])
	}
	t.anchor = s
	for i := range tolerance {
		t.low[i], t.high[i] = math.Inf(-1), math.Inf(1)
	}
}

// MarshalJSON writes the kept samples, and the latest.
func (t track) MarshalJSON() ([]byte, error) {
	if t.latest != t.anchor {
		t.kept = t.kept[:len(t.kept):len(t.kept)]
		t.keep(t.latest)
	}
	return json.Marshal(t.kept)
}
