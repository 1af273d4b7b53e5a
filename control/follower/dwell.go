package follower

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// unfinishedDwell is what is left of a stay from which a robot has strayed, which may be nothing. One
// whose pose wanders would never get away, if it began again each time.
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
	case f.strayed && f.done > 0 && f.stops[f.done-1].Station >= f.released:
		// The supervisor cannot tell that this one is over, and puts it on the way back.
		stop := f.stops[f.done-1]
		f.resumable = unfinishedDwell{f.plan.sector(stop.Station).From.Point(), stop.Dwell, 0}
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
