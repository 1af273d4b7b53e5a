package localizer

import (
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// search goes on with the trial, and adopts it once it fits.
func (f *Filter) search() {
	if len(f.echoes) == 0 {
		f.recent = f.recent.then(Fit{})
		return
	}
	if f.tried%attempt == 0 {
		f.trial, f.agreed = f.belief, 0
	}
	var fit Fit
	f.trial, fit = f.update(&f.trial)
	f.recent = f.recent.then(fit)
	f.tried++
	f.agreed++
	if fit.Matched < max(2, f.enough*fit.Echoes) || fit.Through > f.cfg.LostShare/2*(fit.Through+fit.Matched) || !f.plausible() {
		f.agreed = 0
	}
	switch {
	case f.agreed == confirmations:
		f.belief, f.state, f.recent, f.repeated = f.trial, Tracking, fit, 0
		f.unproven, f.last = probation, fit
		f.contest()
	case f.tried == attempt:
		f.state = Lost
	}
}

// plausible reports whether the trial is near where the robot was thought to be. Farther
// off, a place that fits is as likely to be one that only looks the same.
func (f *Filter) plausible() bool {
	const most = 4 // standard deviations
	was, is, c := f.belief.pose(), f.trial.pose(), f.belief.covariance()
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
		f.correct(&other, other.covariance().axis(), iterations)
		if fit := f.fit(); fit.Through == 0 && fit.Matched >= fit.Echoes/3 {
			f.rival = step
			return
		}
	}
}

// slip tries whether a wheel has slipped, if a scan fits much worse than the last ones.
// Unmapped things that come into view do not pass for that, as they do so by degrees.
func (f *Filter) slip(fit Fit) (post belief, better Fit, ok bool) {
	const margin = 0.1 // of the echoes
	if !fit.dense() || fit.found() > max(f.recent.found(), f.last.found())-margin {
		return post, better, false
	}
	echoes := slices.Clone(f.echoes)
	better = fit
	for _, turn := range []float64{0, -2 * narrowTurn, 2 * narrowTurn} {
		wide := f.belief
		wide.mean[heading] += turn
		wide.spread(narrow, narrowTurn)
		trial, _ := f.correct(&wide, f.belief.covariance().axis(), iterations)
		if now := f.fit(); now.found() > max(better.found(), fit.found()+margin) {
			post, better, ok = trial, now, true
			copy(echoes, f.echoes)
		}
	}
	copy(f.echoes, echoes)
	return post, better, ok
}

// rejoin looks for the pose on the map alone, if the robot comes back to it from afar and
// the scan does not fit. The sketch would hold it to the error that it has gathered.
func (f *Filter) rejoin(fit Fit) (post belief, better Fit, ok bool) {
	spread := glimpseTurn * f.offMap
	if spread < narrow/2 || !fit.dense() || fit.share(fit.foreign) < 0.2 {
		return post, better, false
	}
	alone := matcher{floor: f.floor, traits: f.traits, mapError: f.mapError, echoes: slices.Clone(f.echoes)}
	wide := f.belief
	wide.spread(spread, narrowTurn)
	post, better = alone.update(&wide)
	if better.share(better.Matched) < max(enoughIfPlaced, fit.share(fit.Matched)+0.1) || better.contradicts(f.cfg.LostShare/2) {
		return post, better, false
	}
	f.matcher = alone
	return post, better, true
}

// watch doubts the pose from the first scan that looks like another place. It takes
// several to be lost, and the robot must not drive on meanwhile.
func (f *Filter) watch(fit Fit) {
	const (
		sudden = 0.4 // the rise in the share of foreign echoes that no passer-by causes
		few    = 0.3
	)
	foreign := fit.share(fit.foreign)
	switch {
	case !fit.dense():
	case fit.contradicts(f.cfg.LostShare), f.last.dense() && foreign > f.last.share(f.last.foreign)+sudden:
		f.doubted++
	case fit.found() > 0.5 && foreign < few:
		f.doubted = 0
	case f.doubted > 0:
		f.doubted++
	}
	f.last = fit
}
