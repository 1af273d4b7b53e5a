package localizer

import "math"

// Real surfaces lie behind mapped ones, by a depth that is part of the state.
const (
	depthError = 0.05  // m, before any wall has been seen
	leastDepth = -0.01 // m
	depthLasts = 100   // m of driving, after which walls may be drawn quite differently
)

// A mapper's errors of pose make its walls ragged, which echoes show. They also bend the
// whole map, which echoes do not show, so that is inferred. The figures suit real buildings.
const (
	bendPerScatter = 4
	mostBend       = 0.042 // m
	misfitShare    = 1.5   // of the variance by which the walls in view are more ragged than cells explain
	// A mapper has only glimpsed a place where much is blank, and has misplaced it.
	glimpseError = 0.35  // m, times the square of the blank share
	glimpseTurn  = 0.025 // rad
)

// traits is what a filter has learnt of how far its map and its odometry can be trusted.
type traits struct {
	// The variance of echoes about mapped surfaces, less the sensor's own, in m²: over the
	// last few hundred looks, and the last few.
	scatter, misfit average
	// passed is the share of beams that meet the edge of unknown space and do not end there.
	passed average
	// blank is the share of echoes that end where the map has nothing to say.
	blank float64
	// The logarithms of the factors by which odometry's variances exceed those of the Config.
	skid, twist float64
}

// average is a weighted mean that forgets.
type average struct{ mean, weight float64 }

// add takes samples by their weighted sum and their weight, and remembers so much weight at most.
func (a *average) add(sum, weight, most float64) {
	a.weight = min(a.weight+weight, most)
	a.mean += (sum - weight*a.mean) / max(a.weight, 1)
}

// frontiersEcho reports whether unknown space is solid, as it is on a map drawn by hand.
func (t *traits) frontiersEcho() bool { return t.passed.mean < 0.3 }

// lasting returns the standard deviation of the map's error round the robot, given the
// variance that is known beforehand. It is the same at every look, and so never averages out.
func (t *traits) lasting(drawn float64) float64 {
	bend := min(bendPerScatter*bendPerScatter*t.scatter.mean, mostBend*mostBend)
	if !t.frontiersEcho() {
		bend = mostBend * mostBend // Only a mapper leaves open floor unknown.
	}
	glimpse := glimpseError * t.blank * t.blank
	return math.Sqrt(max(drawn, bend) + misfitShare*max(t.misfit.mean-drawn, 0) + glimpse*glimpse)
}

// odometry returns c with the noise that odometry has shown.
func (t *traits) odometry(c Config) Config {
	c.DistanceNoise *= math.Exp(t.skid / 2)
	c.TurnNoise *= math.Exp(t.twist / 2)
	return c
}

// learnMap takes the echoes of a correction.
func (t *traits) learnMap(echoes []echo) {
	var excess, unstated, matched, blank float64
	for i := range echoes {
		e := &echoes[i]
		if e.usable && !e.sketched {
			excess += e.weight * (e.left*e.left - e.doubt - e.noise)
			unstated += e.weight * e.unstated * e.facing * e.facing
			matched += e.weight
		}
		if e.blank {
			blank++
		}
	}
	// Clutter can pass for noise, which must not hide that a map is ragged.
	t.scatter.add(excess+unstated, matched, 20_000)
	t.misfit.add(excess, matched, 500)
	t.blank += 0.1 * (blank/float64(len(echoes)) - t.blank)
}

// learnFrontiers sees how the rays that have matched no wall fare at the edge of unknown space.
func (t *traits) learnFrontiers(echoes []echo, floor *Map, at *belief) {
	v := viewpointOf(&at.mean)
	var passed, all float64
	for i := range echoes {
		e := &echoes[i]
		if e.Spread > 0 || e.weight > 0.5 && !e.sketched && !e.frontier {
			continue
		}
		if s := floor.outline.first(e, &v); s.face != nil && s.frontier && s.miss > -catchment {
			all++
			if math.Abs(s.miss) > 2*floor.rough+e.Tolerance {
				passed++
			}
		}
	}
	t.passed.add(passed, all, 5000)
}

// learnOdometry raises its noise while corrections are larger than the covariance
// predicts, and lowers it again while they are smaller. That is covariance matching.
func (t *traits) learnOdometry(prior, post *belief) {
	const (
		rate      = 0.1
		mostRatio = 10
		mostGain  = 4
	)
	adapt := func(gain float64, parts ...int) float64 {
		var moved, expected float64
		for _, i := range parts {
			step := post.mean[i] - prior.mean[i]
			moved += step * step
			expected += prior.cov[i][i] - post.cov[i][i]
		}
		if !(expected > 1e-9) {
			return gain
		}
		return min(max(gain+rate*(min(moved/expected, mostRatio)-1), 0), mostGain)
	}
	t.skid, t.twist = adapt(t.skid, east, north), adapt(t.twist, heading)
}
