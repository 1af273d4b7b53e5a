package localizer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// An echo is from the surface that the map has in its way, from something nearer that
// is not on the map, or, rarely, from beyond. These are the chances of the last two, per
// metre of range, against 1 for the first.
const (
	nearer = 0.15
	beyond = 0.02
)

const (
	edgeDoubt   = 0.05  // of half a cone's width: where its edge lies
	aimDoubt    = 0.003 // rad: where any beam points
	grazing     = 0.15  // the cosine of the incidence below which a range says nothing
	independent = 24.0  // the most echoes of one look whose errors average out
	iterations  = 4     // the most times that echoes are matched to surfaces in one correction
	settled     = 0.02  // m of change, with 3 m for each radian, below which they are not matched again
	rounds      = 3     // of weighing
)

// matcher corrects beliefs by one look.
type matcher struct {
	floor    *Map
	sketch   sketch
	traits   traits
	mapError float64
	echoes   []echo
	few      []echo  // room for those that the parts of a wide belief are weighed by
	parts    [1]part // room for a belief that is not cut
}

// solve returns the posterior, and the logarithm of the look's likelihood. Each echo is
// weighed against the prior and all the others, so that none can vouch for itself.
func (m *matcher) solve(prior *belief) (post belief, likelihood float64) {
	share := min(1, independent/float64(len(m.echoes)))
	var moved vector
	post = *prior
	for range rounds {
		for i := range m.echoes {
			if e := &m.echoes[i]; e.usable {
				_, spread := post.with(&e.h)
				others := max(1-e.precision*spread, 1e-6)
				spread, e.left = spread/others, (e.miss-e.h.dot(&moved))/others
				e.doubt = spread
				match, stray := e.chances(e.left, spread)
				e.weight = match / (match + stray)
				// A doubtful echo can narrow the belief by no more than its weight.
				e.precision = e.weight / (e.variance/share + (1-e.weight)*spread)
			}
		}
		post, moved, likelihood = *prior, vector{}, 1
		for i := range m.echoes {
			e := &m.echoes[i]
			if !e.usable {
				likelihood *= nearer
				continue
			}
			cross, spread := post.with(&e.h)
			miss, gain := e.miss-e.h.dot(&moved), e.precision/(1+e.precision*spread)
			match, stray := e.chances(miss, spread)
			likelihood *= match + stray
			for k := range moved {
				moved[k] += gain * miss * cross[k]
			}
			post.widen(-gain, &cross)
		}
		// Walls are not drawn thin, though a shelf in front of one would fit better if they were.
		if short := leastDepth - prior.mean[depth] - moved[depth]; short > 0 {
			for k := range moved {
				moved[k] += short * post.cov[depth][k] / post.cov[depth][depth]
			}
			likelihood *= math.Exp(-min(short*short/(2*post.cov[depth][depth]), 100))
		}
	}
	post.shift(1, &moved)
	return post, share * math.Log(likelihood)
}

// chances returns the densities of an echo's range if it is from its surface, and if it
// is not, given its miss and the variance that the pose adds to that.
func (e *echo) chances(miss, spread float64) (match, stray float64) {
	variance := spread + e.variance
	match = e.facing * math.Exp(-(miss*miss+e.aside*e.aside)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
	if miss > 0 && !e.open {
		return match, beyond
	}
	return match, nearer
}

// correct is an iterated Kalman update: after a long move, beams meet other surfaces.
func (m *matcher) correct(prior *belief, weakest r2.Vec, iterations int) (post belief, likelihood float64) {
	post = *prior
	for range iterations {
		from := post.mean
		m.compare(prior, &from, weakest)
		post, likelihood = m.solve(prior)
		if math.Hypot(post.mean[east]-from[east], post.mean[north]-from[north])+3*math.Abs(post.mean[heading]-from[heading]) < settled {
			break
		}
	}
	return post, likelihood
}

// puzzled reports whether the last correction left an echo far from any surface.
func (m *matcher) puzzled() bool {
	return slices.ContainsFunc(m.echoes, func(e echo) bool { return e.weight < 0.02 && (e.usable || e.facing == 0) })
}

// support returns how many echoes fixed the position along h at the last correction. One
// counts if the cosine between h and its surface's normal is more than least.
func (m *matcher) support(h *gradient, least float64) (count float64) {
	for i := range m.echoes {
		e := &m.echoes[i]
		if along := h[0]*e.h[0] + h[1]*e.h[1]; math.Abs(along) > least {
			count += e.weight * along * along
		}
	}
	return count
}

// disputed returns a direction in which, at the last correction, an echo came from just
// behind a wall and none matched. The pose is then likely to be wrong that way.
func (m *matcher) disputed() (gradient, bool) {
	for i := range m.echoes {
		if e := &m.echoes[i]; e.through() && e.direct() && e.left < searchSpread && m.support(&e.h, 0) < 0.5 {
			return gradient{e.h[0], e.h[1]}, true
		}
	}
	return gradient{}, false
}
