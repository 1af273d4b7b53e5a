package nearby

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	maxTracks = 64
	agility   = 0.01 // m²/s³: how fast the variance of a thing's velocity grows
	pace      = 0.6  // m/s: the standard deviation of that of a new one
	slowest   = 0.07 // m/s: what is slower stands
	proof     = 3 * time.Second
	coast     = 1500 * time.Millisecond
)

// track is a Kalman filter on a thing's place and velocity in the odometry frame.
type track struct {
	state  [4]float64 // x, y and their rates
	cov    [4][4]float64
	shape  []r2.Vec // about the centre
	seen   time.Duration
	sights int

	was    []r2.Vec // its points a while ago
	wasAt  time.Duration
	proven time.Duration // until when empty floor shows that it moves
	moving time.Duration // until when its velocity does
	taken  bool          // by a blob of this step
}

func (t *track) velocity() r2.Vec { return r2.Vec{X: t.state[2], Y: t.state[3]} }

func (t *track) at(when time.Duration) r2.Vec {
	return r2.Add(r2.Vec{X: t.state[0], Y: t.state[1]}, r2.Scale((when-t.seen).Seconds(), t.velocity()))
}

func (t *track) predict(to time.Duration) {
	dt := (to - t.seen).Seconds()
	for i := range 2 {
		t.state[i] += dt * t.state[i+2]
		for j := range 4 {
			t.cov[i][j] += dt * t.cov[i+2][j]
		}
	}
	for i := range 2 {
		for j := range 4 {
			t.cov[j][i] += dt * t.cov[j][i+2]
		}
		t.cov[i+2][i+2] += agility * dt
	}
	t.seen = to
}

// measure takes the place along one direction.
func (t *track) measure(direction, place r2.Vec, sigma float64) {
	var shared [4]float64
	for i := range shared {
		shared[i] = t.cov[i][0]*direction.X + t.cov[i][1]*direction.Y
	}
	variance := shared[0]*direction.X + shared[1]*direction.Y + sigma*sigma + 1e-6
	surprise := r2.Dot(r2.Sub(place, t.at(t.seen)), direction)
	for i := range shared {
		t.state[i] += shared[i] * surprise / variance
		for j := range shared {
			t.cov[i][j] -= shared[i] * shared[j] / variance
		}
	}
}

// follow gives each blob to the nearest track, and lists the tracks that move.
func (s *Survey) follow(now steering.Situation) {
	s.tracks = slices.DeleteFunc(s.tracks, func(t *track) bool { t.taken = false; return now.Now-t.seen > coast })
	forth, back := geom.Direction(now.Pose.Heading), geom.Direction(-now.Pose.Heading)
	s.sortBeams(now.View)
	s.glance(now)
	for _, b := range s.blobs() {
		place, when := now.Pose.Apply(b.centre), now.Now-b.age
		sight := geom.Turned(r2.Unit(b.centre), forth)
		var t *track
		least := 1.0
		for _, other := range s.tracks {
			off := r2.Sub(place, other.at(when))
			if d := math.Hypot(r2.Dot(off, sight)/(link+b.along), r2.Cross(off, sight)/(link+min(2*b.across, 2*link))); d < least && !other.taken {
				t, least = other, d
			}
		}
		if t == nil {
			if !b.whole || len(s.tracks) == maxTracks {
				continue
			}
			t = &track{state: [4]float64{place.X, place.Y}, seen: when}
			t.cov[0][0], t.cov[1][1], t.cov[2][2], t.cov[3][3] = 1, 1, pace*pace, pace*pace
			s.tracks = append(s.tracks, t)
		}
		t.taken = true
		if t.sights > 0 && when < t.seen+steering.Period/2 {
			continue // The sensor is slower than the controller.
		}
		t.predict(when)
		t.measure(sight, place, b.along)
		t.measure(r2.Vec{X: -sight.Y, Y: sight.X}, place, b.across)
		if s.shifted(t, &b, now) {
			t.proven = now.Now + proof
		}
		if b.whole {
			t.sights, t.shape = t.sights+1, t.shape[:0]
			for _, p := range b.outline {
				t.shape = append(t.shape, geom.Turned(r2.Sub(p, b.centre), forth))
			}
		}
	}
	s.Movers = s.Movers[:0]
	for _, t := range s.tracks {
		v, xx, xy, yy := t.velocity(), t.cov[2][2], t.cov[2][3], t.cov[3][3]
		// A velocity counts once it is 1.5 standard deviations from none, and for a while after.
		if t.sights >= 3 && xx+yy < pace*pace/3 && geom.Length(v) > slowest && v.X*v.X*yy-2*v.X*v.Y*xy+v.Y*v.Y*xx > 2.25*(xx*yy-xy*xy) {
			t.moving = now.Now + coast
		}
		if now.Now >= min(t.moving, t.proven) || geom.Length(v) < slowest {
			continue
		}
		m := Mover{Velocity: geom.Turned(v, back), Doubt: math.Sqrt((xx + yy) / 2)}
		centre := r2.Sub(t.at(now.Now), now.Pose.Point())
		for _, p := range t.shape {
			m.Outline = append(m.Outline, geom.Turned(r2.Add(centre, p), back))
		}
		s.Movers = append(s.Movers, m)
	}
}
