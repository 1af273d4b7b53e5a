package localizer

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// The parts of a state.
const (
	east = iota
	north
	heading
	depth // m by which real surfaces lie behind the mapped ones

	// The pose that the sketch is drawn from.
	anchorEast
	anchorNorth
	anchorHeading

	// What to add to odometry for its steady errors.
	scale     // share of the distance
	veer      // rad/m
	turnScale // share of the turn
	size
)

type vector [size]float64

// gradient is how a measurement changes with the parts of a state that echoes depend on.
type gradient [scale]float64

func (h *gradient) dot(v *vector) float64 {
	return h[east]*v[east] + h[north]*v[north] + h[heading]*v[heading] + h[depth]*v[depth] +
		h[anchorEast]*v[anchorEast] + h[anchorNorth]*v[anchorNorth] + h[anchorHeading]*v[anchorHeading]
}

// belief is a Gaussian over states. Its matrix is a plain array, as gonum's would be
// allocated for each of the thousand beliefs of a search.
type belief struct {
	mean vector
	cov  [size]vector
}

func (b *belief) pose() geom.Pose {
	return geom.Pose{X: b.mean[east], Y: b.mean[north], Heading: geom.WrapAngle(b.mean[heading])}
}

func (v *vector) anchor() geom.Pose {
	return geom.Pose{X: v[anchorEast], Y: v[anchorNorth], Heading: v[anchorHeading]}
}

// dropAnchor makes the anchor a copy of the pose, which is stochastic cloning.
func (b *belief) dropAnchor() {
	copy(b.mean[anchorEast:], b.mean[:depth])
	copy(b.cov[anchorEast:], b.cov[:depth])
	for i := range b.cov {
		copy(b.cov[i][anchorEast:], b.cov[i][:depth])
	}
}

func (b *belief) covariance() (c Covariance) {
	for i := range c {
		copy(c[i][:], b.cov[i][:])
	}
	return c
}

// with returns the covariance of the state with a measurement, and that one's variance.
func (b *belief) with(h *gradient) (cross vector, variance float64) {
	for i := range cross {
		cross[i] = h.dot(&b.cov[i])
	}
	return cross, max(h.dot(&cross), 0)
}

// shift adds k·v to the mean.
func (b *belief) shift(k float64, v *vector) {
	for i := range v {
		b.mean[i] += k * v[i]
	}
}

// widen adds k·v·vᵀ to the covariance.
func (b *belief) widen(k float64, v *vector) {
	for i, x := range v {
		if x == 0 {
			continue
		}
		row := &b.cov[i]
		for j, y := range v {
			row[j] += k * (x * y)
		}
	}
}

// spread adds independent errors of these standard deviations to the pose.
func (b *belief) spread(position, turn float64) {
	for i, row := range Spread(position, turn) {
		b.cov[i][i] += row[i]
	}
}

// keep undoes what a correction has changed of the position along an axis, and of the
// scale, as Schmidt's filter does for states that it only considers.
func (b *belief) keep(prior *belief, axis r2.Vec) {
	kept, post := [2]vector{{east: axis.X, north: axis.Y}, {scale: 1}}, *b
	for _, u := range kept {
		for i := range size {
			b.shift(u[i]*(prior.mean[i]-post.mean[i]), &u)
		}
		for _, v := range kept {
			lost := 0.0
			for k := range size * size {
				i, j := k/size, k%size
				lost += u[i] * (prior.cov[i][j] - post.cov[i][j]) * v[j]
			}
			for k := range size * size {
				b.cov[k/size][k%size] += lost * u[k/size] * v[k%size]
			}
		}
	}
}

// move is the prediction of an extended Kalman filter, for a step of odometry.
func (b *belief) move(c *Config, step geom.Pose) {
	way := math.Hypot(step.X, step.Y)
	ahead := math.Copysign(way, step.X)
	extra := b.mean[veer]*ahead + b.mean[turnScale]*step.Heading
	d := turned(step.Point(), geom.Direction(b.mean[heading]+extra/2))
	b.shift(1+b.mean[scale], &vector{east: d.X, north: d.Y})
	b.mean[heading] += step.Heading + extra

	for range 2 { // F·P·Fᵀ, as twice (P·Fᵀ)ᵀ
		was := b.cov
		for i, v := range was {
			turn := v[veer]*ahead + v[turnScale]*step.Heading
			v[east] += d.X*v[scale] - d.Y*(v[heading]+turn/2)
			v[north] += d.Y*v[scale] + d.X*(v[heading]+turn/2)
			v[heading] += turn
			for j := range v {
				b.cov[j][i] = v[j]
			}
		}
	}

	// Wheels skid sideways too, and a little while they turn on the spot.
	turning := math.Abs(step.Heading)
	skid := c.DistanceNoise * c.DistanceNoise * (way/4 + turning/10)
	b.cov[east][east] += skid
	b.cov[north][north] += skid
	if way > 0 {
		b.widen(0.75*c.DistanceNoise*c.DistanceNoise/way, &vector{east: d.X, north: d.Y})
	}
	b.widen(c.TurnNoise*c.TurnNoise*(way+turning), &vector{east: -d.Y / 2, north: d.X / 2, heading: 1})

	// The steady errors change with the floor and the load.
	const lasts = 500 // m or rad
	b.cov[scale][scale] += c.ScaleError * c.ScaleError * way / lasts
	b.cov[depth][depth] += depthError * depthError * way / depthLasts
	b.cov[veer][veer] += c.VeerError * c.VeerError * way / lasts
	b.cov[turnScale][turnScale] += c.ScaleError * c.ScaleError * turning / lasts
}

// Covariance is that of x, y and heading, in metres and radians.
type Covariance [3][3]float64

// Deviation returns the standard deviation of the position, in the direction in which
// that is greatest.
func (c Covariance) Deviation() float64 {
	return math.Sqrt((c[0][0]+c[1][1])/2 + math.Hypot((c[0][0]-c[1][1])/2, (c[0][1]+c[1][0])/2))
}

// Bound returns the distance that the error of the position is taken not to exceed:
// three times the Deviation. It is infinite for a covariance that makes no sense.
func (c Covariance) Bound() float64 {
	if bound := 3 * c.Deviation(); bound >= 0 && c[0][0] >= 0 && c[1][1] >= 0 {
		return bound
	}
	return math.Inf(1)
}

// axis returns the direction of the Deviation.
func (c Covariance) axis() r2.Vec { return geom.Direction(math.Atan2(2*c[0][1], c[0][0]-c[1][1]) / 2) }

// Spread returns the covariance with these standard deviations.
func Spread(position, heading float64) Covariance {
	return Covariance{{position * position}, {1: position * position}, {2: heading * heading}}
}
