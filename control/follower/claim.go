package follower

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// A claim is for the error that is expected some metres ahead, times a factor. Where space is short, it is for less.
	lookahead, frugalLookahead = 4, 1.2
	generous, frugal           = 1.25, 1.08
	// shortage is for how long a robot is frugal after it has run out of space.
	shortage = 5 * time.Second
	// It gives its claim back once it has needed under this share of it for so long.
	surplusShare, surplusFor = 0.7, 3 * time.Second
	// trendOver is the distance over which the growth of the error is measured.
	trendOver = 0.6  // m
	claimStep = 0.05 // m
	// rounding is what is lost where an error is added to a radius and taken off again.
	rounding = 1e-9 // m
)

// Ellipse is how far a localiser may be wrong: Major metres along the unit vector Axis, and Minor across it.
type Ellipse struct {
	Major, Minor float64
	Axis         r2.Vec
}

// Allowance is what is set aside for the error of a pose. Other robots keep clear of a disc of the radius Error. Walls
// keep clear only of a disc that is smaller by the length of Stretch, and is swept by that to either side.
type Allowance struct {
	Error   float64
	Stretch r2.Vec
}

// covers returns the greatest Major that it is enough for, in an ellipse that is as much longer than wide as e.
func (a Allowance) covers(e Ellipse) float64 {
	length := r2.Norm(a.Stretch)
	if length == 0 || math.IsInf(e.Major, 1) {
		return a.Error - length
	}
	skew := math.Abs(r2.Cross(a.Stretch, e.Axis)) / length
	return a.Error - length + min(e.Major-e.Minor, length)*(1-skew)
}

// Claim decides what allowance a robot asks the supervisor for, and how much of that it may use.
type Claim struct {
	// Least is the error that it always allows for, and Most the one past which it is lost.
	Least, Most float64

	extra   float64 // asked for, on top of Least
	stretch r2.Vec
	granted Allowance

	needed, frugalUntil time.Duration // when it last needed most of its claim, and see shortage
	// The error at some place, and by how much each axis grew per metre before.
	was          Ellipse
	at           r2.Vec
	major, minor float64
	drift        float64 // the greatest of late
}

// Need is what a robot knows of its error.
type Need struct {
	Ellipse
	// Drift is what it needs on top, for corrections that it has yet to steer out.
	Drift float64
	// Odometry is where it is by that.
	Odometry r2.Vec
	// Unsure tells that it stops for its error, and Denied that the supervisor cannot grant its claim.
	Unsure, Denied bool
	// Stays tells that it is at rest and cannot go on, and Falling that its error is too large and may yet fall at rest.
	Stays, Falling bool
}

// Grant takes what the supervisor has granted.
func (c *Claim) Grant(a Allowance) { c.granted = a }

// Asked returns what to ask for: an error on top of Least, and a stretch.
func (c *Claim) Asked() (extra float64, stretch r2.Vec) { return c.extra, c.stretch }

func (c *Claim) asked() float64 { return c.Least + c.extra }

// Answered is false while the robot has asked for less than it was granted. The supervisor may
// act on that at any time, so neither the claim nor Least may rise.
func (c *Claim) Answered() bool { return c.granted.Error <= c.asked()+rounding }

// Allowed returns the error that others allow for. It is below Least until that has been granted.
func (c *Claim) Allowed() float64 { return c.limit(c.granted.Error) }

// Covers returns the greatest error of a shape that the robot may drive with.
func (c *Claim) Covers(e Ellipse) float64 { return c.limit(c.granted.covers(e)) }

func (c *Claim) limit(granted float64) float64 {
	switch {
	case granted >= c.asked()-rounding:
		return c.asked()
	case c.granted.Error >= c.Least-rounding:
		return max(granted, c.Least)
	}
	return granted
}

// Step revises the claim, at each fix.
func (c *Claim) Step(now time.Duration, n Need) {
	c.measure(&n)
	if n.Denied || n.Unsure {
		c.frugalUntil = now + shortage
	}
	ahead, factor := float64(lookahead), generous
	if now < c.frugalUntil {
		ahead, factor = frugalLookahead, frugal
	}
	drift := max(n.Drift, min(c.drift, n.Major/2))
	if n.Stays {
		ahead, drift = 0, 0
	}
	expected := Ellipse{n.Major + drift + c.major*ahead, n.Minor + drift + c.minor*ahead, n.Axis}
	extra := 0.0
	if expected.Major > c.Least {
		extra = min(steps(factor*expected.Major-c.Least), c.Most-c.Least)
	}
	if extra > 0 && c.Least+extra > surplusShare*c.asked() {
		c.needed = now
	}
	// A claim is of no use to a robot that is lost, and a doubt that passes at rest needs none.
	more := expected.Major > c.asked() && n.Major <= c.Most && !n.Falling && c.Answered()
	less := extra < c.extra && (n.Denied || now-c.needed >= surplusFor)
	if more || less {
		c.extra, c.needed = extra, now
	}
	c.shape(now, expected)
}

func steps(metres float64) float64 { return math.Ceil(metres/claimStep) * claimStep }

// measure keeps the trends up to date. A jump at rest is no trend.
func (c *Claim) measure(n *Need) {
	const fade = 0.9
	c.drift = max(c.drift, n.Drift)
	switch way := geom.Distance(n.Odometry, c.at); {
	case n.Stays || n.Falling || c.was == Ellipse{} || n.Major > c.Most:
	case way < trendOver:
		return
	default:
		c.major, c.minor = max(n.Major-c.was.Major, 0)/way, max(n.Minor-c.was.Minor, 0)/way
		c.drift *= fade
	}
	c.was, c.at = n.Ellipse, n.Odometry
	if n.Major > c.Most {
		c.was = Ellipse{}
	}
}

// shape stretches the claim along the error while space is short. A robot that sees a wall is sure of its distance from that.
func (c *Claim) shape(now time.Duration, expected Ellipse) {
	const swing = 0.04 // rad, by which the axis may turn
	length := c.extra - steps(max(frugal*expected.Minor+swing*expected.Major-c.Least, 0))
	old := r2.Norm(c.stretch)
	switch {
	case now >= c.frugalUntil || !(length >= claimStep/2):
		c.stretch = r2.Vec{}
	case length > old+claimStep/2 || old > c.extra || (Allowance{c.asked(), c.stretch}).covers(expected) < expected.Major:
		c.stretch = r2.Scale(length, expected.Axis)
	}
}
