package sensor

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// slowestTurn is the longest, in seconds, that a scanner takes for a turn. One with a lower
// rate leaves turns out.
const slowestTurn = 0.2

// Spinner is a lidar that takes its beams one after another, each from where its body then is.
type Spinner struct {
	ranger          *Ranger
	rate, increment float64

	running bool
	now     time.Duration
	pose    geom.Pose
	scans   float64 // the present one ends at this many periods
	ranges  []float32
}

// NewSpinner returns a lidar of the ranger's mounts that ends a scan at each multiple of
// its period. Neighbouring beams are a share of a turn apart.
func NewSpinner(r *Ranger, rate, share float64) *Spinner {
	return &Spinner{ranger: r, rate: rate, increment: share * min(1/rate, slowestTurn)}
}

// Increment returns the seconds from one beam to the next.
func (s *Spinner) Increment() float64 { return s.increment }

// Stop drops the scan that is under way.
func (s *Spinner) Stop() { s.running = false }

// Advance takes the beams up to a time, for a body that has moved evenly since the last
// call, and hands on each scan that ends. At time zero the body has always stood still, so
// each call then gives a whole scan.
func (s *Spinner) Advance(to time.Duration, scene *Scene, body int, heading float64, scanned func(began, ended time.Duration, ranges []float32)) {
	at, last := scene.Bodies[body].To, len(s.ranger.cfg.Mounts)-1
	if !s.running || to == 0 {
		s.running, s.now, s.pose = true, to, geom.Pose{X: at.X, Y: at.Y, Heading: heading}
		s.scans, s.ranges = 0, s.ranges[:0]
		if to > 0 {
			s.scans = math.Ceil((to.Seconds() + float64(last)*s.increment) * s.rate)
		}
	}
	move, turn := r2.Sub(at, s.pose.Point()), geom.WrapAngle(heading-s.pose.Heading)
	ahead, robots := direction(heading), scene.fleet()
	for s.timeOf(len(s.ranges)) <= to {
		beam, share := len(s.ranges), 1.0
		if to > s.now {
			share = float64(s.timeOf(beam)-s.now) / float64(to-s.now)
		}
		if turn != 0 {
			ahead = direction(s.pose.Heading + share*turn)
		}
		s.ranges = append(s.ranges, s.ranger.read(scene, robots, body, beam, r2.Add(s.pose.Point(), r2.Scale(share, move)), ahead))
		if beam == last {
			scanned(s.timeOf(0), s.timeOf(last), s.ranges)
			s.scans, s.ranges = s.scans+1, s.ranges[:0]
		}
	}
	s.now, s.pose = to, geom.Pose{X: at.X, Y: at.Y, Heading: heading}
}

// timeOf returns when a beam of the present scan is taken.
func (s *Spinner) timeOf(beam int) time.Duration {
	left := float64(len(s.ranger.cfg.Mounts) - 1 - beam)
	return time.Duration(math.Round((s.scans/s.rate - left*s.increment) * float64(time.Second)))
}
