package schedule

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A track is a robot with what has been measured of its route.
type track struct {
	*Robot
	sectors []sector // those that it has left
	end     r2.Vec
	marked  []*[]pass // the lists that it has passes in
	rests   []int32   // the vertices near its end
}

// sector is the space that a move takes, and its time.
type sector struct {
	chord geom.Segment
	reach float64
	// pause comes before it, for a stop or a turn on the spot.
	pause, takes time.Duration
}

func newTrack(r *Robot) track {
	t := track{Robot: r, sectors: make([]sector, len(r.Route.Lead)), end: r.Route.Station(r.Route.Last())}
	for k, arc := range r.Route.Lead {
		t.sectors[k] = sector{chord: arc.Chord(), reach: r.Inflated + arc.Bulge(), takes: r.driveTime(arc)}
		if k > 0 {
			before := r.Route.Lead[k-1]
			if turn := turnBy(before.From.Heading+before.Curvature*before.Length, arc.From.Heading); turn > kink {
				t.sectors[k].pause = restart + spinTime(turn)
			}
		}
	}
	for _, stop := range r.Route.Stops {
		if k := stop.Station - r.Route.First; k >= 0 && k < len(t.sectors) {
			t.sectors[k].pause = max(t.sectors[k].pause, visit) + min(stop.Dwell, longest)
		}
	}
	return t
}

// continues reports whether a robot has only driven on since the track was measured.
func (t *track) continues(r *Robot) bool {
	if t.Robot == nil || t.Inflated != r.Inflated || t.Speed != r.Speed || t.Route.Leaves != r.Route.Leaves {
		return false
	}
	was, is := t.Route.Lead, r.Route.Lead
	driven := len(was) - len(is)
	switch {
	case driven < 0, driven == 0 && t.Route.Enters != r.Route.Enters, driven > 0 && r.Route.Enters:
		return false
	case len(is) == 0:
		return t.end == r.Route.Start
	}
	return &was[driven] == &is[0] || slices.Equal(was[driven:], is)
}

// arrival returns when the robot is expected to have done with its route.
func (t *track) arrival() time.Duration {
	at := t.Ready
	if n := len(t.sectors); n > 0 {
		at = max(at, t.Times[n-1]+t.sectors[n-1].takes)
	}
	if n := len(t.Route.Stops); n > 0 && t.LastGoal == t.Route.Last() {
		at += min(t.Route.Stops[n-1].Dwell, longest)
	}
	return at
}

// The times that a typical robot needs, beside those of driving at its speed.
const (
	// restart is lost by coming to rest and setting off again, and visit by doing so at a goal.
	restart = time.Second
	visit   = 1500 * time.Millisecond
	// instant is the least that a move takes, so that none has the time of one that it follows.
	instant = time.Microsecond
	// longest is the most that a move or a dwell counts for, so that no sum overflows.
	longest = 15 * time.Minute

	kink     = 0.2 // rad; the sharpest change of heading that it takes without stopping
	sharpest = 2.2 // rad; beyond this, turning on the spot is quicker than an arc
	turnRate = 1.8 // rad/s
	sideways = 1   // m/s², on a curve
)

func turnBy(from, to float64) float64 { return math.Abs(geom.WrapAngle(to - from)) }

func spinTime(turn float64) time.Duration { return seconds(0.2 + turn/turnRate) }

// turnTime returns what a change of heading costs. In motion a corner can mostly be rounded.
func turnTime(from, to float64, resting bool) time.Duration {
	switch turn := turnBy(from, to); {
	case turn < kink:
		return 0
	case resting:
		return spinTime(turn)
	case turn < sharpest:
		return seconds(0.18 * turn * turn)
	default:
		return restart + spinTime(turn)
	}
}

func (r *Robot) driveTime(arc route.Arc) time.Duration {
	// It slows down before a curve too.
	const share = 0.7
	speed := min(r.Speed, math.Sqrt(share*sideways/math.Abs(arc.Curvature)))
	return min(max(instant, seconds(arc.Length/speed)), longest)
}
