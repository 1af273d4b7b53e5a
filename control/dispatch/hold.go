package dispatch

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Hold is what keeps a robot from driving, whatever it is granted.
type Hold uint8

// The holds.
const (
	Free Hold = iota
	EmergencyStop
	Lock
)

func (h Hold) String() string {
	return [...]string{"free", "held by an emergency stop", "held by a lock"}[h]
}

// standClear is how long after its release a robot does not make way. Whoever has reset it is
// still beside it, and has sent it nowhere.
const standClear = 10 * time.Second

// holding is how a robot stands with its holds. It reports them twice a second, so this need not
// outlast the dispatcher.
type holding struct {
	hold    Hold
	heldFor time.Duration
	caution time.Duration // what is left of standClear
}

func (r *robot) held() bool { return r.hold != Free }

// wary reports whether a robot must not set off unasked.
func (r *robot) wary() bool { return r.held() || r.caution > 0 }

// reluctant reports whether a robot is to make way, but not yet.
func (r *robot) reluctant() bool { return r.mission != nil && r.mission.MakesWayFor != "" && r.wary() }

// takeHold follows each report. A robot that is held gives up making way.
func (d *Dispatcher) takeHold(r *robot, hold Hold) {
	if hold != Free && r.mission != nil && r.mission.MakesWayFor != "" && !r.order.Halt {
		r.order.Halt, r.surrenders = true, true
		d.touch(r)
	}
	if hold == r.hold {
		return
	}
	r.holding = holding{hold: hold, caution: standClear}
	d.reword(r)
	d.moved()
}

// countHold lets some time pass.
func (d *Dispatcher) countHold(r *robot, step time.Duration) {
	switch {
	case r.held():
		r.heldFor += step
	case r.caution > 0:
		if r.caution -= step; r.caution <= 0 {
			d.touch(r)
		}
	}
}

// giveUpMakingWay ends the mission of a robot that has come to rest on its way aside or back.
func (d *Dispatcher) giveUpMakingWay(r *robot, at r2.Vec) {
	m := *r.mission
	m.Vacates = m.Vacates || geom.Distance(at, m.Goals[0].Point) > r.Margin
	r.stopped = false
	d.end(r, Done, m.epilogue())
}
