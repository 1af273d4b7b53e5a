// Package localizer corrects a robot's odometry against a map, from the echoes of
// sonar cones or the beams of a lidar.
//
// A [Filter] is an extended Kalman filter of the pose, of odometry's steady errors, and of
// how thick the walls are drawn. It finds each echo's surface on the [Map], and weighs the
// echo by the chance that it is from there, so that unmapped things count for nothing. A
// belief too wide for that is searched in parts. Nothing is random.
package localizer

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxEchoes is the most echoes of one look that a filter can be set to use.
const MaxEchoes = 150

const (
	// A robot that is lost is looked for with these standard deviations.
	searchSpread = 0.5 // m
	searchTurn   = 0.3 // rad

	// A search ends on this share of matching echoes. It takes more if nobody has said where the robot is.
	enoughIfPlaced  = 0.6
	enoughIfCarried = 0.75

	confirmations = 3  // looks in a row that must fit before a search ends, or not fit before one starts
	attempt       = 10 // looks after which a search starts again
	probation     = 3  // m after a search, for which the pose that it found is open to a rival
	// repeats is the most looks from one place that count: they share their errors.
	repeats = 10
)

// Config describes a robot's odometry and its map. Errors are standard deviations.
type Config struct {
	DistanceNoise float64 // m, after a metre
	TurnNoise     float64 // rad, after a metre or a radian
	ScaleError    float64 // share by which all distances, or all turns, are off
	VeerError     float64 // rad/m, of steady turning that is not counted
	MapError      float64 // m, of a surface's place, besides the size of cells
	// LostShare is the share of echoes from behind walls, among those and the ones that
	// match, at which the robot is lost.
	LostShare float64
	Echoes    int // the most of one look to use, from 1 to MaxEchoes
}

// DefaultConfig returns the settings for a wheeled robot that was never calibrated.
func DefaultConfig() Config {
	return Config{DistanceNoise: 0.012, TurnNoise: 0.015, ScaleError: 0.04, VeerError: 0.02, MapError: 0.01, LostShare: 0.35, Echoes: 96}
}

// State is how a filter is doing.
type State uint8

// The states.
const (
	Tracking  State = iota
	Blind           // no echo matches the map, so it goes by odometry
	Searching       // it has yet to find a pose that fits, near a rough one that it was given
	Lost            // echoes contradict the map, and it has yet to find a pose that fits
)

func (s State) String() string { return [...]string{"tracking", "blind", "searching", "lost"}[s] }

// Estimate is what a filter knows.
type Estimate struct {
	Pose       geom.Pose
	Covariance Covariance
	State      State
	Fit        Fit // averaged over the last few looks
}

// Filter tracks one robot. It is not safe for concurrent use.
type Filter struct {
	cfg Config
	matcher
	belief belief
	state  State
	recent Fit
	last   Fit
	// doubted counts the looks since a scan stopped fitting at once. It is 0 once one fits well.
	doubted int

	// While it is Searching or Lost, belief goes by odometry and trial is corrected.
	trial         belief
	tried, agreed int     // looks
	enough        float64 // the share of the echoes that must match

	footing r2.Vec  // where it was last on the map
	offMap  float64 // m from there, at the last look

	unproven float64 // m of probation left
	rival    vector  // the step to another pose that fits

	moved    float64 // m or rad, since it came to this place
	repeated int     // looks from here
	richest  float64 // the most echoes that one of those matched
}

// New returns a filter without a map, for a robot that is exactly at the origin.
func New(c Config) *Filter {
	c.Echoes = min(max(c.Echoes, 1), MaxEchoes)
	f := &Filter{cfg: c, matcher: matcher{floor: new(Map), mapError: c.MapError}}
	f.place(geom.Pose{}, Covariance{})
	return f
}

// SetMap changes the map, and keeps the pose.
func (f *Filter) SetMap(m *Map) { f.floor, f.repeated = m, 0 }

// Place starts again from a pose, or says what is wrong with it.
func (f *Filter) Place(pose geom.Pose, c Covariance) error {
	if !(max(math.Abs(pose.X), math.Abs(pose.Y), math.Abs(pose.Heading)) <= world.MaxCoordinate) {
		return fmt.Errorf("the pose (%g, %g, %g) must be finite and within %.0f m of zero", pose.X, pose.Y, pose.Heading, world.MaxCoordinate)
	}
	padded := mat.NewSymDense(3, nil)
	for i := range c {
		for j := range c {
			if !(math.Abs(c[i][j]) <= 1e6 && math.Abs(c[i][j]-c[j][i]) <= 1e-6) {
				return errors.New("the covariance must be symmetric, finite and at most 1e6")
			}
			padded.SetSym(i, j, c[i][j])
		}
		padded.SetSym(i, i, c[i][i]+1e-9)
	}
	if !new(mat.Cholesky).Factorize(padded) {
		return errors.New("the covariance has a negative variance in some direction")
	}
	f.place(pose, c)
	return nil
}

func (f *Filter) place(pose geom.Pose, c Covariance) {
	b := belief{mean: vector{pose.X, pose.Y, geom.WrapAngle(pose.Heading)}}
	for i := range c {
		copy(b.cov[i][:], c[i][:])
	}
	b.cov[scale][scale], b.cov[veer][veer] = f.cfg.ScaleError*f.cfg.ScaleError, f.cfg.VeerError*f.cfg.VeerError
	b.cov[turnScale][turnScale] = b.cov[scale][scale]
	b.cov[depth][depth] = depthError * depthError
	f.belief, f.state, f.recent, f.tried, f.repeated, f.richest = b, Blind, Fit{}, 0, 0, 0
	f.unproven, f.rival = 0, vector{}
	f.footing, f.offMap = pose.Point(), 0
	f.sketch.erase()
	f.last, f.doubted, f.enough = Fit{}, 0, enoughIfPlaced
	if c.Deviation() > narrow || c[2][2] > narrowTurn*narrowTurn {
		f.state = Searching
	}
}

// Move takes a step of odometry: the new pose, as seen from the last. It must be finite.
func (f *Filter) Move(step geom.Pose) {
	if step == (geom.Pose{}) {
		return
	}
	wheels := f.traits.odometry(f.cfg)
	f.belief.move(&wheels, step)
	if f.state >= Searching {
		f.trial.move(&wheels, step)
	}
	f.sketch.driven += math.Hypot(step.X, step.Y)
	f.unproven -= math.Hypot(step.X, step.Y)
	f.moved += math.Hypot(step.X, step.Y) + math.Abs(step.Heading)
	if f.moved > 0.02 {
		f.moved, f.repeated, f.richest = 0, 0, 0
	}
}

// Look takes readings that it has not had before, as seen from where the robot is now.
// Only echoes count: silence may be a lost echo, or a wall that mirrors sound away.
func (f *Filter) Look(view sensing.View) {
	f.echoes = choose(f.echoes[:0], view, f.cfg.Echoes)
	if f.state >= Searching {
		f.search()
		return
	}
	var fit Fit
	if len(f.echoes) > 0 {
		before := f.last
		f.sketch.heed(&f.belief)
		fit = f.track()
		// A scan that suddenly fits badly may be of the floor, from a robot that pitches on a sill.
		if f.doubted == 0 && fit.found() >= steadyFit*before.found() {
			f.draw(view)
		}
	}
	f.recent = f.recent.then(fit)
	switch {
	case f.recent.contradicts(f.cfg.LostShare) && (!fit.dense() || f.doubted >= confirmations):
		// What it has learnt of its odometry may be wrong too.
		f.belief.spread(searchSpread, searchTurn)
		f.place(f.belief.pose(), f.belief.covariance())
		f.state, f.recent, f.enough = Lost, fit, enoughIfCarried
	case f.recent.Matched+f.recent.Sketched < 0.3:
		f.state = Blind
	default:
		f.state = Tracking
	}
}

func (f *Filter) track() Fit {
	post, fit := f.update(&f.belief)
	if slipped, better, ok := f.slip(fit); ok {
		post, fit, f.repeated = slipped, better, 0
	}
	if back, better, ok := f.rejoin(fit); ok {
		post, fit, f.repeated = back, better, 0
	}
	f.watch(fit)
	if f.traits.blank < 0.15 || fit.share(fit.Matched) > 0.6 {
		f.footing = post.pose().Point()
	}
	f.offMap = geom.Distance(f.footing, post.pose().Point())
	if fit.Matched > f.richest+1 {
		f.repeated, f.richest = 0, fit.Matched // Something has got out of the way.
	}
	f.repeated++
	if f.repeated <= repeats {
		if f.doubted == 0 {
			f.traits.learnMap(f.echoes)
			f.traits.learnFrontiers(f.echoes, f.floor, &post)
			f.traits.learnOdometry(&f.belief, &post)
		}
		f.belief = post
	}
	if h, ok := f.disputed(); ok {
		if _, variance := f.belief.with(&h); variance < searchSpread*searchSpread {
			f.belief.widen(variance/2, &vector{h[0], h[1]})
			f.repeated = 0
		}
	}
	f.contest()
	return fit
}

// Estimate returns what the filter knows now.
func (f *Filter) Estimate() Estimate {
	b := f.belief
	b.widen(0.5, &f.rival)
	e := Estimate{Pose: b.pose(), Covariance: b.covariance(), State: f.state, Fit: f.recent}
	// Off the map, the heading with which it left turns into an error of position.
	spread := math.Hypot(f.traits.lasting(f.drawn()), glimpseTurn*f.offMap)
	if f.state == Lost || f.doubted > 0 {
		// It may have been carried anywhere, so the Bound covers the whole map.
		all := f.floor.extent
		spread = max(spread, (geom.Distance(e.Pose.Point(), all.Centre)+all.Radius)/3)
	}
	const wall = 3 // m: the length over which an error of the map tilts the heading
	for i, row := range Spread(spread, min(spread/wall, math.Pi)) {
		e.Covariance[i][i] += row[i]
	}
	return e
}
