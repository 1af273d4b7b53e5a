package localization

import (
	"math"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// search goes on with the trial, and adopts it once it fits.
func (f *Filter) search() {
	if len(f.echoes) == 0 {
		f.note(Fit{})
		return
	}
	if f.tried%attempt == 0 {
		f.trial, f.agreed = f.belief, 0
	}
	var fit Fit
	f.trial, fit = f.update(&f.trial)
	f.note(fit)
	f.tried++
	if f.agreed++; fit.Matched < max(2, 0.6*fit.Echoes) || fit.Through > f.cfg.LostShare/2*(fit.Through+fit.Matched) || !f.plausible() {
		f.agreed = 0
	}
	switch {
	case f.agreed == confirmations:
		f.belief, f.state, f.recent, f.repeated = f.trial, Tracking, fit, 0
		f.unproven = probation
		f.contest()
	case f.tried == attempt:
		f.state = Lost
	}
}

// plausible reports whether the trial is near where the robot was thought to be. Farther
// off, a place that fits is as likely to be one that only looks the same.
func (f *Filter) plausible() bool {
	const most = 4 // standard deviations
	was, is, c := f.belief.pose(), f.trial.pose(), f.Estimate().Covariance
	return geom.Distance(was.Point(), is.Point()) <= most*max(c.Deviation(), narrow) &&
		math.Abs(geom.WrapAngle(is.Heading-was.Heading)) <= most*max(math.Sqrt(c[2][2]), narrowTurn)
}

// contest looks for a rival to a pose that a search has found. A shelf in front of a wall
// can pass for that wall, and only an echo from behind another wall gives it away.
func (f *Filter) contest() {
	var steps []vector
	for i := range f.echoes {
		if e := &f.echoes[i]; f.unproven > 0 && e.through() && e.left < 2*searchSpread {
			steps = append(steps, vector{e.h[0] * e.left, e.h[1] * e.left})
		}
	}
	if len(steps) == 0 {
		for i := range f.rival {
			f.rival[i] *= 0.8 // slowly, as the echo may only have been lost
		}
	}
	for _, step := range steps {
		other := f.belief
		other.shift(1, &step)
		f.correct(&other, other.covariance().axis())
		if fit := f.fit(); fit.Through == 0 && fit.Matched >= fit.Echoes/3 {
			f.rival = step
			return
		}
	}
}
