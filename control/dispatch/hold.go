package dispatch

import (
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

func (r *robot) held() bool { return r.hold != Free }

func (r *robot) makesWay() bool { return r.mission != nil && r.mission.MakesWayFor != "" }

// takeHold follows each report. A robot that is held gives up making way.
func (d *Dispatcher) takeHold(r *robot, hold Hold) {
	if hold != Free && r.makesWay() && !r.order.Halt {
		r.order.Halt, r.surrenders = true, true
		d.touch(r)
	}
	if hold == r.hold {
		return
	}
	r.hold = hold
	d.reword(r)
	d.moved()
}

// giveUpMakingWay ends the mission of a robot that has come to rest on its way aside or back.
func (d *Dispatcher) giveUpMakingWay(r *robot, at r2.Vec) {
	m := *r.mission
	m.Vacates = m.Vacates || geom.Distance(at, m.Goals[0].Point) > r.Margin
	r.stopped = false
	d.end(r, Done, m.epilogue())
}
