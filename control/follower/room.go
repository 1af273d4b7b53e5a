package follower

import "github.com/switchyard-ros/switchyard/world/geom"

// roam sets f.output for a route that has room. Something else drives the robot then, and the
// follower only watches that it stays there.
func (f *Follower) roam(in state, atRest bool) {
	f.strayed = f.strayed || geom.Distance(in.Point(), f.room.Centre) > f.room.Radius+f.cfg.Margin+f.spare
	phase := Roaming
	switch {
	case f.strayed && atRest:
		phase = Strayed
	case f.halted && atRest:
		phase = Halted
	case f.strayed || f.held():
		phase = Paused
	}
	f.mode = Idling
	f.output = Output{Phase: phase, AtRest: atRest, Released: f.released, Requested: f.granted, Remaining: f.plan.end.distance}
}
