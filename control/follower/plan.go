package follower

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/arbiter/watchdog"
	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The shares of the base's limits that a plan uses. The rest is for feedback.
const (
	brakeShare    = 0.9  // of MaxAccel
	turnRateShare = 0.9  // of MaxTurnRate
	jumpShare     = 0.7  // of MaxTurnAccel, to follow a jump in curvature
	curveShare    = 0.45 // of MaxTurnAccel, to change speed on a curve
)

const (
	// sharpestKink is the largest jump in heading, in rad, taken without a stop.
	sharpestKink = 0.2
	// delayDoubt is how far off the configured delay may be, in s.
	delayDoubt = 0.03
	// lookBack is the most earlier joints that are weighed with each joint.
	lookBack = 32
)

// sector is an arc with the speeds that the base can manage on it.
type sector struct {
	route.Arc
	top   float64 // m/s
	accel float64 // m/s²
	brake float64 // m/s²

	// The joint with the sector before.
	jump  float64 // in curvature
	kink  float64 // in heading
	pass  float64 // m/s, the most for this joint alone; zero at a corner
	entry float64 // m/s, the most that also leaves room to slow for what follows

	mark
	run int // sectors from this one's start to the next corner
}

// mark places a station along the route.
type mark struct {
	distance float64 // m
	// energy is ∫ 2·brake ds. Between two places it differs by the square of the
	// speed that braking from the one to the other takes away.
	energy float64
}

// plan is a route prepared for driving. It holds two laps at most: the first,
// and one that stands for all the others.
type plan struct {
	first, last int
	sectors     []sector
	end         sector  // of no length, at the last station
	loop        int     // sectors in a lap
	lap         mark    // what a lap adds
	veer        float64 // see [veer]
	// blend is the time, in s, over which the steering spreads a joint.
	blend float64
}

func newPlan(c *Config, r *route.Route) plan {
	p := plan{
		first: r.First, last: r.Last(), loop: len(r.Loop), veer: veer(c),
		sectors: make([]sector, len(r.Lead)+min(r.Laps, 2)*len(r.Loop)),
		blend:   max(min(2*c.MaxTurnRate/c.MaxTurnAccel, 0.25), 2*c.Period.Seconds()),
	}
	top := topSpeed(c)
	accel, brake := rates(c)
	var at mark
	for i := range p.sectors {
		s := &p.sectors[i]
		s.Arc, s.mark = r.Sector(p.first+i), at
		s.top = min(top, curveSpeed(c, s.Curvature))
		s.accel, s.brake = min(accel, curveAccel(c, s.Curvature)), min(brake, curveAccel(c, s.Curvature))
		at = mark{at.distance + s.Length, at.energy + 2*s.brake*s.Length}
		if i > 0 {
			before := &p.sectors[i-1]
			s.jump, s.kink = s.Curvature-before.Curvature, geom.WrapAngle(s.From.Heading-before.End().Heading)
			s.pass = p.jointSpeed(c, i)
		}
	}
	start := r.Station(p.last)
	p.end = sector{Arc: route.Line(start, start), mark: at, accel: accel, brake: brake}
	if p.last > p.first {
		p.end.From = r.Sector(p.last - 1).End()
	}

	after := &sector{}
	if r.Laps > 2 {
		again := p.sectors[len(p.sectors)-p.loop:]
		p.lap = mark{at.distance - again[0].distance, at.energy - again[0].energy}
		p.end.mark = at.plus(r.Laps-2, p.lap)
		// Going round once tells the end of the lap what its start needs.
		backward(again, &sector{entry: top, pass: top, run: route.MaxSectors})
		after = new(again[0])
	}
	backward(p.sectors, after)
	return p
}

// backward carries every speed limit and corner back to the sectors before it.
func backward(sectors []sector, after *sector) {
	for i := len(sectors) - 1; i >= 0; i-- {
		s := &sectors[i]
		s.entry = min(s.pass, math.Sqrt(after.entry*after.entry+2*s.brake*s.Length))
		s.run = 1
		if after.pass > 0 {
			s.run += after.run
		}
		after = s
	}
}

// leeway is the tracking error, in m, that speeds are chosen by. It does not
// grow with a very wide margin: that would be sloppy for little gain.
func leeway(c *Config) float64 { return min(c.Margin, 0.1) }

// reaction is about how long a disturbance acts before it is undone, in s.
func reaction(c *Config) float64 {
	return seconds(c.Delay+c.Period) + 1.25/headingGain(c, seconds(c.Period))
}

// topSpeed keeps the margin at nine standard deviations of the drift that wheel
// noise causes within the reaction time, and at three of what it adds to a run-out.
func topSpeed(c *Config) float64 {
	draw := max(0.05, seconds(c.Period)) // s, for which a wheel's error lasts
	axle, t := 1.5*c.Radius, reaction(c)
	drift := math.Sqrt2 * c.WheelNoise / axle * math.Sqrt(draw*t*t*t/3) // at 1 m/s
	return min(c.MaxSpeed, math.Sqrt(c.Margin/9/drift), math.Cbrt(2*c.MaxAccel*c.Margin/3/veer(c)))
}

// veer is the standard deviation of the heading that wheel noise adds, at 1 m/s, between a
// measurement and the end of the last command that rests on it.
func veer(c *Config) float64 {
	draw, axle := max(0.05, seconds(c.Period)), 1.5*c.Radius
	return math.Sqrt2 * c.WheelNoise / axle * math.Sqrt(draw*seconds(c.Delay+watchdog.TimeoutFor(c.Period)))
}

// rates returns the acceleration and the braking to plan with. Both hold back
// what is needed to stop in time although commands act late.
func rates(c *Config) (accel, brake float64) {
	late, overshoot := delayDoubt+0.3*seconds(c.Period), 0.15*leeway(c)
	brake = min(brakeShare*c.MaxAccel, 1/(1/c.MaxAccel+late*late/(2*overshoot)))
	// While the base speeds up as hard as it can, a prediction never catches up.
	return min(c.MaxAccel, max(brake, 2*overshoot/(delayDoubt*seconds(c.Delay+c.Period)))), brake
}

// curveAccel returns the change of speed that the turn rate can keep up with.
func curveAccel(c *Config, curvature float64) float64 {
	return min(c.MaxAccel, curveShare*c.MaxTurnAccel/math.Abs(curvature))
}

// curveSpeed keeps turn rate and lateral acceleration within their limits.
func curveSpeed(c *Config, curvature float64) float64 {
	curvature = math.Abs(curvature)
	return min(turnRateShare*c.MaxTurnRate/curvature, math.Sqrt(c.MaxAccel/curvature))
}

// jointSpeed returns the speed at which the robot can enter sectors[i].
func (p *plan) jointSpeed(c *Config, i int) float64 {
	s, before := &p.sectors[i], &p.sectors[i-1]
	kink := math.Abs(s.kink)
	if kink > sharpestKink {
		return 0
	}
	v := min(s.top, before.top)
	if kink > 1e-6 {
		// The robot runs wide for as long as it takes to turn by the kink.
		turning := max(p.blend, kink/(turnRateShare*c.MaxTurnRate), 2*math.Sqrt(kink/c.MaxTurnAccel))
		v = min(v, 0.4*leeway(c)/(kink*turning))
		if math.Abs(before.kink) > 1e-6 && before.pass > 0 {
			v = min(v, curveSpeed(c, math.Abs(s.Curvature)+kink/before.Length)) // a polygon is a curve
		}
	}
	// Joints that are blended at the same time add up to one larger jump.
	var back, worst float64
	for j := i - 1; j >= max(0, i-lookBack) && back < v*p.blend; j-- {
		if jump := math.Abs(s.Curvature - p.sectors[j].Curvature); jump > worst {
			worst, v = jump, min(v, max(back/p.blend, p.jumpSpeed(c, jump)))
		}
		if p.sectors[j].pass == 0 {
			break
		}
		back += p.sectors[j].Length
	}
	return v
}

// jumpSpeed returns the speed at which the robot can follow a jump in curvature.
func (p *plan) jumpSpeed(c *Config, jump float64) float64 {
	// Both errors are per unit of v²·jump. The first comes of blending the jump,
	// the second of meeting it early or late.
	cut, late := p.blend*p.blend/24, delayDoubt*reaction(c)
	return min(jumpShare*c.MaxTurnAccel*p.blend/jump, math.Sqrt(leeway(c)*min(0.15/cut, 0.4/late)/jump))
}

func (m mark) plus(laps int, lap mark) mark {
	return mark{m.distance + float64(laps)*lap.distance, m.energy + float64(laps)*lap.energy}
}

// find returns the entry for sector k, and how many laps k lies beyond it.
func (p *plan) find(k int) (s *sector, laps int) {
	i := k - p.first
	switch {
	case k == p.last:
		return &p.end, 0
	case i >= len(p.sectors):
		laps = (i-len(p.sectors))/p.loop + 1
	}
	return &p.sectors[i-laps*p.loop], laps
}

// sector returns sector k, for first ≤ k ≤ last.
func (p *plan) sector(k int) *sector {
	s, _ := p.find(k)
	return s
}

// mark returns the mark of the place s metres past station k.
func (p *plan) mark(k int, s float64) mark {
	at, laps := p.find(k)
	return mark{at.distance + s, at.energy + 2*at.brake*s}.plus(laps, p.lap)
}

// corner returns the first corner after station k, or else the last station.
func (p *plan) corner(k int) int { return min(k+p.sector(k).run, p.last) }

// place is a point in Frenet coordinates.
type place struct {
	k    int     // sector
	s, l float64 // along it, and to its left
}

// locate follows the route from sector k, and short of station limit, to the
// first place abreast of point. It never searches: a route may cross itself.
func (p *plan) locate(k, limit int, point r2.Vec) place {
	for ; ; k++ {
		arc := p.sector(k).Arc
		s, l := arc.Project(point)
		if s < 0 && arc.Curvature != 0 {
			s, l = route.Arc{From: arc.From}.Project(point)
		}
		if s <= arc.Length || k+1 >= limit {
			return place{k, s, l}
		}
	}
}

// allowed returns the speed that the route allows over the next lag seconds.
func (p *plan) allowed(at place, limit int, lag float64) float64 {
	here := p.sector(at.k)
	v, ahead := here.top, here.Length-at.s
	energy := 2 * here.brake * ahead
	for k := at.k + 1; k < limit; k++ {
		s := p.sector(k)
		if s.entry < v {
			v = min(v, max(s.entry, ramp.Slowing(s.entry*s.entry+energy, here.brake, lag)))
		}
		if ahead > v*lag {
			break
		}
		ahead += s.Length
		energy += 2 * s.brake * s.Length
	}
	return v
}
