package localization

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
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
	rounds      = 3     // of weighing
)

// echo is a reading, and how it compares with the map.
type echo struct {
	sensing.Return
	half r2.Vec // the direction of its Spread

	// All along the normal of the surface, and unset unless it is usable.
	usable   bool
	h        gradient
	miss     float64 // m by which it lies behind the surface, from the prior's mean
	variance float64
	facing   float64 // the cosine of the incidence
	frontier bool

	left      float64 // the miss by what the other echoes say
	weight    float64 // the chance that it is from that surface
	precision float64 // with which it counts
}

// Fit tells how the echoes of a look agree with the map.
type Fit struct {
	Echoes  float64
	Matched float64
	Through float64 // those from behind a surface, which no unmapped thing explains
}

// matcher corrects beliefs by one look.
type matcher struct {
	floor    *Map
	mapError float64
	echoes   []echo
	parts    [1]part // room for a belief that is not cut
}

// compare casts each echo's beam from a pose near the prior's mean.
func (m *matcher) compare(prior *belief, from *vector, weakest r2.Vec) {
	at, ahead := r2.Vec{X: from[east], Y: from[north]}, geom.Direction(from[heading])
	offset := vector{from[east] - prior.mean[east], from[north] - prior.mean[north], from[heading] - prior.mean[heading]}
	surface := m.mapError*m.mapError + m.floor.rough*m.floor.rough
	for i := range m.echoes {
		e := &m.echoes[i]
		mount := turned(e.Origin, ahead)
		b := m.floor.cast(r2.Add(at, mount), turned(e.Direction, ahead), e.half, e.Range+1)
		if e.usable, e.facing, e.weight, e.precision = false, 0, 0, 0; b.face == nil {
			continue
		}
		normal, tilt := b.surface()
		if b.inside && r2.Cross(b.left, normal) <= 0 && r2.Cross(normal, b.right) <= 0 {
			b.toward = normal // and not toward whichever step of a staircase is nearest
		}
		e.facing, e.frontier = r2.Dot(normal, b.toward), b.face.frontier
		lever := r2.Add(mount, r2.Scale(b.distance, b.toward))
		turn := r2.Cross(lever, normal)
		// A wall that may be parallel to the direction least known tells nothing of it.
		if share := r2.Dot(normal, weakest); math.Abs(share) < 2*tilt {
			normal = r2.Sub(normal, r2.Scale(share, weakest))
		}
		e.h = gradient{-normal.X, -normal.Y, -turn}
		e.miss = (e.Range-b.distance)*e.facing + e.h.dot(&offset)
		noise, swing := e.Tolerance/2*e.facing, (aimDoubt+edgeDoubt*e.Spread)*b.distance
		e.variance = surface + noise*noise + swing*swing*(1-e.facing*e.facing) + 1e-6
		e.usable = e.facing >= grazing
	}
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
	}
	post.shift(1, &moved)
	return post, share * math.Log(likelihood)
}

// chances returns the densities of an echo's range if it is from its surface, and if it
// is not, given its miss and the variance that the pose adds to that.
func (e *echo) chances(miss, spread float64) (match, stray float64) {
	variance := spread + e.variance
	match = e.facing * math.Exp(-miss*miss/(2*variance)) / math.Sqrt(2*math.Pi*variance)
	if miss > 0 && !e.frontier {
		return match, beyond
	}
	return match, nearer
}

// correct is an iterated Kalman update: after a long move, beams meet other surfaces.
func (m *matcher) correct(prior *belief, weakest r2.Vec) (post belief, likelihood float64) {
	post = *prior
	for range 2 {
		from := post.mean
		m.compare(prior, &from, weakest)
		post, likelihood = m.solve(prior)
		if math.Hypot(post.mean[east]-from[east], post.mean[north]-from[north])+3*math.Abs(post.mean[heading]-from[heading]) < 0.06 {
			break
		}
	}
	return post, likelihood
}

// fit sums up the last correction.
func (m *matcher) fit() Fit {
	f := Fit{Echoes: float64(len(m.echoes))}
	for i := range m.echoes {
		e := &m.echoes[i]
		if f.Matched += e.weight; e.through() {
			f.Through++
		}
	}
	return f
}

func (e *echo) through() bool { return e.usable && e.weight < 0.5 && e.left > 0 && !e.frontier }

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
		if e := &m.echoes[i]; e.through() && e.left < searchSpread && m.support(&e.h, 0) < 0.5 {
			return gradient{e.h[0], e.h[1]}, true
		}
	}
	return gradient{}, false
}
