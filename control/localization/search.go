package localization

import "math"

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
			if p := parts[i]; k != 0 {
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
	var one [1]part
	one[0].belief = *prior
	axis := prior.covariance().axis()
	parts := cut(one[:], &gradient{heading: 1}, narrowTurn)
	parts = cut(parts, &gradient{axis.X, axis.Y}, narrow)
	parts = cut(parts, &gradient{-axis.Y, axis.X}, narrow)
	if len(parts) == 1 {
		post, _ := m.correct(prior)
		return post, m.fit()
	}

	var best belief
	most := math.Inf(-1)
	for i := range parts {
		p := &parts[i]
		post, likelihood := m.correct(&p.belief)
		// Neighbouring echoes go wrong together, so a look counts for less than it claims.
		if p.weight += likelihood / 2; p.weight > most {
			best, most = p.belief, p.weight
		}
		p.belief = post
	}
	m.correct(&best) // again, to leave its echoes for judging

	var merged belief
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
	return merged, m.fit()
}
