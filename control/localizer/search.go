package localizer

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// A belief wider than this cannot tell which surface an echo is from.
const (
	narrow     = 0.12 // m
	narrowTurn = 0.06 // rad
)

// mostSteps is the most parts to either side of the middle that a belief is cut into,
// along each of three axes.
const mostSteps = 5

// part is a share of a belief.
type part struct {
	belief
	weight float64 // its logarithm
}

// cut replaces each part by a row of narrower ones along h, which together have its
// mean and covariance. All parts have the same covariance.
func cut(parts []part, h *gradient, narrow float64) []part {
	cross, variance := parts[0].with(h)
	if variance <= narrow*narrow {
		return parts
	}
	steps := min(int(math.Ceil(1.5*math.Sqrt(variance)/narrow)), mostSteps)
	each := variance * math.Pow(1.5/float64(steps+1), 2)
	// The row reaches three standard deviations to either side.
	weight := func(k int) float64 { return -4.5 * float64(k*k) / float64(steps*steps) }
	var sum, moment float64
	for k := -steps; k <= steps; k++ {
		sum, moment = sum+math.Exp(weight(k)), moment+math.Exp(weight(k))*float64(k*k)
	}
	pitch := math.Sqrt((variance - each) * sum / moment)
	for i := range len(parts) {
		parts[i].widen((each-variance)/(variance*variance), &cross)
		for k := -steps; k <= steps; k++ {
			p := parts[i]
			if k != 0 {
				p.shift(float64(k)*pitch/variance, &cross)
				p.weight += weight(k)
				parts = append(parts, p)
			}
		}
	}
	return parts
}

// update corrects a belief of any width. A wide one is cut into narrow parts, which are
// corrected and merged again, so it stays wide for as long as several places fit.
func (m *matcher) update(prior *belief) (belief, Fit) {
	c := prior.covariance()
	axis := c.axis()
	across := func() []part {
		m.parts[0] = part{belief: *prior}
		return cut(cut(m.parts[:], &gradient{heading: 1}, narrowTurn), &gradient{-axis.Y, axis.X}, narrow)
	}
	post, fit, landmark := m.weigh(across(), axis)
	if c.Deviation() <= narrow {
		return post, fit
	}
	// Parts along a corridor differ only by the roughness of the map. So they count only
	// if there is something to explain, and a surface across the corridor to explain it.
	if landmark || m.puzzled() {
		if post, fit, landmark := m.weigh(cut(across(), &gradient{axis.X, axis.Y}, narrow), axis); landmark {
			return post, fit
		}
	}
	post.keep(prior, axis)
	return post, fit
}

// weigh corrects parts and merges them. It reports the fit of the best, and whether any
// has matched a surface that lies across an axis.
func (m *matcher) weigh(parts []part, axis r2.Vec) (merged belief, fit Fit, landmark bool) {
	along := &gradient{axis.X, axis.Y}
	if len(parts) == 1 {
		merged, _ = m.correct(&parts[0].belief, axis, iterations)
		return merged, m.fit(), m.support(along, 0.3) > 0.05
	}
	all := m.echoes
	m.few = m.few[:0]
	for i, n := 0, min(len(all), int(independent)); i < n; i++ {
		m.few = append(m.few, all[i*len(all)/n])
	}
	m.echoes = m.few
	var best belief
	most := math.Inf(-1)
	for i := range parts {
		p := &parts[i]
		post, likelihood := m.correct(&p.belief, axis, 2)
		landmark = landmark || m.support(along, 0.3) > 0.05
		// Neighbouring echoes go wrong together, so a look counts for less than it claims.
		p.weight += likelihood / 2
		if p.weight > most {
			best, most = p.belief, p.weight
		}
		p.belief = post
	}
	m.echoes = all
	m.correct(&best, axis, iterations) // again, to leave its echoes for judging

	total := 0.0
	for i := range parts {
		total += math.Exp(parts[i].weight - most)
	}
	for i := range parts {
		merged.shift(math.Exp(parts[i].weight-most)/total, &parts[i].mean)
	}
	for i := range parts {
		p, share := &parts[i], math.Exp(parts[i].weight-most)/total
		p.shift(-1, &merged.mean)
		p.widen(1, &p.mean)
		for row := range size {
			for col := range size {
				merged.cov[row][col] += share * p.cov[row][col]
			}
		}
	}
	return merged, m.fit(), landmark
}
