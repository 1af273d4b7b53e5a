package follower

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// unfinishedDwell is a stay from which a robot has strayed. One whose pose wanders would never
// get to the end of it, if it began again each time.
type unfinishedDwell struct {
	at          r2.Vec
	whole, left time.Duration
}

// interruptDwell comes before a fresh route.
func (f *Follower) interruptDwell() {
	switch {
	case f.halted:
		f.resumable = unfinishedDwell{}
	case f.strayed && f.dwelling:
		f.resumable = unfinishedDwell{f.plan.sector(f.at.k).From.Point(), f.stops[f.done].Dwell, f.dwell}
	}
}

// dwellFor returns how long the robot has to stay at the Stop that it has come to.
func (f *Follower) dwellFor(stop *route.Stop) time.Duration {
	before := f.resumable
	f.resumable = unfinishedDwell{}
	if before.whole == stop.Dwell && geom.Distance(before.at, f.plan.sector(f.at.k).From.Point()) <= f.cfg.GoalTolerance {
		return before.left
	}
	return stop.Dwell
}
