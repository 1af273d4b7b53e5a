package locator

import (
	"cmp"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// Within these, tf only repeats the odometry.
	sameWay, sameTurn = 0.005, 0.005 // m, rad
	// recheck is the number of messages after which the graph is asked again whose tf it is.
	recheck = 16
)

// filter is what a track knows of a node that fuses the wheels with other sensors. That owns the
// odometry frame on tf, and its pose parts from the topic's. The track then gives tf's pose,
// carried on by the wheels.
type filter struct {
	filtered   bool
	correction geom.Pose // the wheels' frame in the filter's

	asked question
	above string // the answer: the frame in which the base moves, if any

	given   tf.Transform  // the base's pose on tf
	givenAt time.Duration // its time on the track
	pending bool          // whether it waits for the wheels' pose of that time

	// ambiguous, if set, tells whether a frame on tf may be another robot's.
	ambiguous func(frame string) bool
	foreign   bool // whether it has said so
}

// question is all that the answer of [tf.Buffer.MovesIn] depends on.
type question struct {
	frames  *tf.Buffer
	version uint64
	base    string
}

// Filtered reports whether tf has been found to differ from the odometry topic.
func (f *filter) Filtered() bool { return f.filtered }

func (f *filter) correct(wheels geom.Pose) geom.Pose {
	if !f.filtered {
		return wheels
	}
	return f.correction.Compose(wheels)
}

// reconcile sets the frame of the track, and follows the base's pose on tf.
func (t *Track) reconcile(frame string, now time.Duration, frames *tf.Buffer) {
	base := cmp.Or(t.base, "base_link")
	if asked := (question{frames, frames.Version(), base}); asked != t.asked {
		t.asked, t.above = asked, frames.MovesIn(base)
	}
	above := t.above
	if t.ambiguous != nil && t.count%recheck == 0 && (t.foreign || frames.Contested(base)) {
		t.foreign = t.ambiguous(base)
	}
	t.frame = frame
	if above == "" || t.foreign {
		return
	}
	t.Remember()
	given, err := frames.Lookup(frame, base)
	if err != nil { // The topic has a frame of its own, which tf does not know.
		t.frame = above
		given, _ = frames.Lookup(above, base)
	}
	if t.pending && t.givenAt <= t.last.At {
		t.compare(base)
	}
	if t.pending || given.Static || given.Stamp == t.given.Stamp {
		return
	}
	first := t.given.Stamp == 0
	t.given, t.givenAt, t.pending = given, min(t.last.At+given.Stamp.Sub(t.last.Stamp), now), true
	if first || t.givenAt <= t.last.At {
		t.compare(base)
	}
}

// compare sets tf's pose against that of the wheels at the same moment.
func (t *Track) compare(base string) {
	t.pending = false
	if t.givenAt < t.oldest().At-longestCarry {
		return
	}
	wheels, given := t.wheelsAt(t.givenAt), t.given.Pose
	same := geom.Distance(wheels.Point(), given.Point()) <= sameWay && math.Abs(geom.WrapAngle(wheels.Heading-given.Heading)) <= sameTurn
	if !same && t.ambiguous != nil && (!t.filtered || t.count%recheck == 0) {
		t.foreign = t.ambiguous(base)
	}
	t.filtered = !t.foreign && (t.filtered || !same)
	if t.filtered {
		t.correction = given.Compose(wheels.Inverse())
	}
}
