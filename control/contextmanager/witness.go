package contextmanager

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	scanPeriod = 250 * time.Millisecond
	maxScans   = 12
	// An echo of a younger scan may be of the mover itself.
	mature = 700 * time.Millisecond
	// apart is how far from earlier echoes a new one must be, in metres.
	apart = 0.15
	// So many echoes must each lie on floor that so many scans saw to be empty.
	leastEchoes, leastScans = 3, 2
)

// Witness confirms that something moves. A tracker takes the visible part of a wall for a
// mover now and then, which costs the behaviour layers little but would cost a switch of laws.
type Witness struct{ scans []scan }

// scan is the laser beams of one moment, by their bearing from the robot's centre.
type scan struct {
	taken time.Duration
	frame geom.Pose // from the odometry frame to the robot's
	beams []beam
}

type beam struct {
	bearing float64
	end     r2.Vec
	hit     bool
}

func laser(r *sensing.Return) bool { return r.Spread == 0 && !r.Held && r.Kind != sensing.Invalid }

// See takes the next situation.
func (w *Witness) See(now steering.Situation) {
	w.scans = slices.DeleteFunc(w.scans, func(s scan) bool { return now.Now-s.taken > maxScans*scanPeriod })
	if n := len(w.scans); n > 0 && now.Now-w.scans[n-1].taken < scanPeriod {
		return
	}
	s := scan{taken: now.Now, frame: now.Pose.Inverse(), beams: make([]beam, 0, len(now.View))}
	for i := range now.View {
		if r := &now.View[i]; laser(r) {
			p := r.Point()
			s.beams = append(s.beams, beam{math.Atan2(p.Y, p.X), p, r.Hit()})
		}
	}
	slices.SortFunc(s.beams, func(a, b beam) int { return cmp.Compare(a.bearing, b.bearing) })
	w.scans = append(w.scans, s)
}

// Confirms reports whether a mover stands on floor that was empty. Where no laser finds
// it, the tracker's word stands, as that asks the same of a sonar's whole arc.
func (w *Witness) Confirms(now steering.Situation, m nearby.Mover) bool {
	echoes, fresh, sonar := 0, 0, false
	for i := range now.View {
		r := &now.View[i]
		if p := r.Point(); !r.Hit() || geom.Distance(p, m.Outline.Nearest(p)) > 2*apart+r.Range*r.Spread {
			continue
		}
		sonar = sonar || r.Spread > 0
		if !laser(r) {
			continue
		}
		echoes++
		if w.wasEmpty(now.Now, now.Pose.Apply(r.Point())) {
			fresh++
			if fresh == leastEchoes {
				return true
			}
		}
	}
	return echoes == 0 && sonar
}

func (w *Witness) wasEmpty(now time.Duration, at r2.Vec) bool {
	empty := 0
	for _, s := range w.scans {
		p, n := s.frame.Apply(at), len(s.beams)
		if slices.ContainsFunc(s.beams, func(b beam) bool { return b.hit && r2.Norm2(r2.Sub(b.end, p)) < apart*apart }) {
			if now-s.taken >= mature {
				return false
			}
		} else if n > 0 {
			i, _ := slices.BinarySearchFunc(s.beams, math.Atan2(p.Y, p.X), func(b beam, bearing float64) int { return cmp.Compare(b.bearing, bearing) })
			left, right, distance := s.beams[i%n], s.beams[(i+n-1)%n], r2.Norm(p)
			if min(r2.Norm(left.end), r2.Norm(right.end)) > distance+apart && math.Abs(geom.WrapAngle(left.bearing-right.bearing))*distance < 2*apart {
				empty++
			}
		}
	}
	return empty >= leastScans
}
