package odometry

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A window is judged once it holds this much motion, which is well above an encoder's step.
	leastWay, leastTurn = 0.03, 0.1 // m, rad
	leastSteps          = 3
	// longestWindow is the time, in seconds, after which one with less is dropped.
	longestWindow = 4
	// A twist fits if it misses by less than this share of the motion and of the least motion.
	tolerance = 0.2
	// jumpShare is the share of a window's motion that no one step of driving has.
	jumpShare = 0.8
	// A fault is certain after this many windows in a row that do not fit, over this many
	// seconds. A twist that is only smoothed catches up sooner.
	certainWindows, certainTime = 3, 1.2
	// standstill is the time without motion, in seconds, that ends such a row.
	standstill = 0.3
)

// window compares the linear or the angular part of a twist with the poses, a short stretch of
// motion at a time. One that does not fit is replaced at once, and for good if that goes on.
type window struct {
	sums
	source source
	faulty bool
	given  bool // whether the part has ever been other than zero
	// The misfits in a row, and their seconds.
	misfits int
	lasted  float64
	idle    float64 // seconds since the pose last changed
}

// sums are over the steps of a window.
type sums struct {
	moved, said r2.Vec  // by the poses and by the twist, in the robot's frame
	offFrame    r2.Vec  // what the twist misses by, if it is in the odometry frame
	longest     float64 // the square of the longest step
	time        float64
	steps       int
}

func (w *window) add(dt float64, moved, said, offFrame r2.Vec) {
	w.idle += dt
	if moved != (r2.Vec{}) {
		w.idle = 0
	}
	if w.idle >= standstill {
		w.sums, w.misfits, w.lasted = sums{}, 0, 0
	}
	if w.steps == 0 && w.idle > 0 {
		return
	}
	s := &w.sums
	s.moved, s.said, s.offFrame = r2.Add(s.moved, moved), r2.Add(s.said, said), r2.Add(s.offFrame, offFrame)
	s.longest = max(s.longest, r2.Norm2(moved))
	s.time += dt
	s.steps++
}

// judge closes the window if it is full, and chooses the source.
func (w *window) judge(least float64) {
	if w.steps < leastSteps || r2.Norm2(w.moved) < least*least {
		if w.time > longestWindow {
			w.sums = sums{}
		}
		return
	}
	s, way := w.sums, geom.Length(w.moved)
	w.sums = sums{}
	if math.Sqrt(s.longest) > jumpShare*way {
		return
	}
	allowed := tolerance * (way + least)
	best := derived
	switch miss, missRotated := geom.Distance(s.moved, s.said), geom.Length(s.offFrame); {
	case miss <= allowed && (w.source != rotated || missRotated > miss/2):
		best = stated
	case missRotated <= allowed:
		best = rotated
	}
	switch {
	case w.faulty && (w.source == derived || geom.Length(s.offFrame) <= allowed):
		w.misfits, w.lasted = 0, 0
	case best == stated && !w.faulty:
		w.source, w.misfits, w.lasted = stated, 0, 0
	default:
		w.misfits++
		w.lasted += s.time
		certain := w.misfits >= certainWindows && w.lasted >= certainTime
		if certain || !w.faulty {
			w.source = best
		}
		w.faulty = w.faulty || certain
	}
}
