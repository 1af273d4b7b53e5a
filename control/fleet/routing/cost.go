package routing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Costs are in metres: the detour that is worth making to avoid a thing.
const (
	// comfort is the room beyond its margin that a robot keeps from walls where
	// it can. With none of it, a metre costs wallCost more.
	comfort  = 0.15
	wallCost = 2
	// turnCost is for each 45° of turning.
	turnCost = 0.15

	// A metre against oncoming traffic costs headOnCost more, if the two robots
	// would be there within meetingTime of each other. That grows by a share of
	// the time from now, since forecasts drift.
	headOnCost  = 2.0
	meetingTime = 8.0 // s
	drift       = 0.2
	// With [Query.Spread], a metre also costs contraflowCost for each robot that comes the other
	// way at any other time, so that lanes form, and crowdCost for each beyond the first that
	// is there at about the same time, whichever way it drives.
	contraflowCost = 0.3
	crowdCost      = 0.2
	// laneGap is kept between opposing lanes on top of what the robots need.
	laneGap = 0.04

	// Passing where another robot starts or ends ties the two together, and too
	// many such ties leave no order. Passing a goal late also makes its owner wait.
	spotCost    = 3.0
	mostWaiting = 60.0 // s
	// idleCost is for having a robot that stands idle make way.
	idleCost = 20.0
	// blockerCost is for a spot of a robot that is to be avoided.
	blockerCost = 50.0
	parkedCost  = 500.0
)

// surroundings are the spots and flows that matter at one place and time.
type surroundings struct {
	spots []*Spot
	flows []*flow
	// others are the flows that pass here at another time, if the query spreads.
	others []*flow
	crowd  int // robots in flows, if it does
	time   float64
}

// look gathers what matters to a step of at most the given length from p, after
// driving a distance.
func (s *search) look(p r2.Vec, step, driven float64) *surroundings {
	v := &s.view
	v.spots, v.flows, v.others, v.crowd = v.spots[:0], v.flows[:0], v.others[:0], 0
	gather := func(spot *Spot) {
		within := spot.Radius + s.inflated() + step
		if spot.Robot != s.Robot && r2.Norm2(r2.Sub(p, spot.Centre)) < within*within {
			v.spots = append(v.spots, spot)
		}
	}
	for i := range s.Spots {
		gather(&s.Spots[i])
	}
	b := s.Forecast.at(p)
	if len(b.spots)+len(b.flows) == 0 {
		return v
	}
	s.Meter.Add(len(b.spots), perForecast)
	for _, spot := range b.spots {
		gather(spot)
	}
	v.time = s.Depart + driven/s.Speed
	window := meetingTime + drift*v.time
	if v.time-window > horizon && !s.Forecast.repeats && len(s.Avoid) == 0 {
		return v
	}
	s.Meter.Add(len(b.flows), perForecast)
	for i := range b.flows {
		f := &b.flows[i]
		meets := f.repeats || math.Abs(f.time-v.time) < window || slices.Contains(s.Avoid, f.robot)
		if !meets && !s.Spread || f.robot == s.Robot || !f.within(p, f.inflated+s.inflated()+laneGap) {
			continue
		}
		if !meets {
			v.others = append(v.others, f)
			continue
		}
		if n := len(v.flows); s.Spread && (n == 0 || v.flows[n-1].robot != f.robot) {
			v.crowd++
		}
		v.flows = append(v.flows, f)
	}
	return v
}

// oncoming calls meet with each robot whose flow comes against a direction.
func oncoming(flows []*flow, direction r2.Vec, meet func(robot int)) {
	const opposed = -0.6 // cosine
	last := -1
	for _, f := range flows {
		if f.robot != last && r2.Dot(f.direction, direction) < opposed {
			last = f.robot
			meet(last)
		}
	}
}

// traffic returns what a metre in a direction costs for the robots that drive there.
func (v *surroundings) traffic(direction r2.Vec) float64 {
	penalty := crowdCost * float64(max(v.crowd-1, 0))
	oncoming(v.flows, direction, func(int) { penalty += headOnCost })
	oncoming(v.others, direction, func(int) { penalty += contraflowCost })
	return penalty
}

// meetings returns [Path.HeadOn] for lines through the points.
func (s *search) meetings(points []r2.Vec) map[int]float64 {
	metres, driven := map[int]float64{}, 0.0
	for i := 1; i < len(points); i++ {
		line := geom.Segment{A: points[i-1], B: points[i]}
		direction := r2.Unit(r2.Sub(line.B, line.A))
		s.walk(line, driven, func(v *surroundings, step geom.Segment) {
			oncoming(v.flows, direction, func(robot int) { metres[robot] += geom.Distance(step.A, step.B) })
		})
		driven += geom.Distance(line.A, line.B)
	}
	return metres
}

// proximity returns what a metre costs for being close to an obstacle.
func (s *search) proximity(clearance float64) float64 {
	return wallCost * max(0, s.inflated()+comfort-clearance) / comfort
}

// entering returns what a step costs for the spots that it enters.
func (s *search) entering(v *surroundings, step geom.Segment) float64 {
	penalty := 0.0
	for _, spot := range v.spots {
		if !s.touches(step, spot, 0) {
			continue
		}
		if s.fixed(spot) && !s.pushy {
			s.metRobot = true
			return math.Inf(1)
		}
		// What cannot be avoided is free, or the search would flood the map for it.
		if !s.inside(step.A, spot) && !s.inside(s.to, spot) {
			penalty += s.penalty(spot, v.time)
		}
	}
	return penalty
}

// fixed reports whether no way may touch a spot.
func (s *search) fixed(spot *Spot) bool {
	return spot.Kind == Parked || spot.Kind == Idle && !s.MovesIdle
}

func (s *search) penalty(spot *Spot, time float64) float64 {
	switch late := time + meetingTime + drift*time - spot.Time; {
	case s.fixed(spot):
		return parkedCost
	case slices.Contains(s.Avoid, spot.Robot):
		return blockerCost
	case spot.Kind == Idle:
		return idleCost
	case spot.Kind == Goal:
		return spotCost + s.Speed*min(max(late, 0), mostWaiting)
	case spot.Kind == Dwell && late < 0:
		return 0
	case spot.Kind == Dwell:
		return s.Speed * min(max(spot.Time+spot.Stay-time, 0), spot.Stay, mostWaiting)
	}
	return spotCost
}

func (s *search) touches(line geom.Segment, spot *Spot, slack float64) bool {
	return line.DistanceTo(spot.Centre) < spot.Radius+s.need+slack-rounding
}

func (s *search) inside(p r2.Vec, spot *Spot) bool {
	return s.touches(geom.Segment{A: p, B: p}, spot, 0)
}

// walk calls visit for each of the short steps that make up a line.
func (s *search) walk(line geom.Segment, driven float64, visit func(v *surroundings, step geom.Segment)) {
	length := geom.Distance(line.A, line.B)
	n := math.Ceil(length / s.inflated())
	for i := 0.0; i < n; i++ {
		step := geom.Segment{A: geom.Lerp(line.A, line.B, i/n), B: geom.Lerp(line.A, line.B, (i+1)/n)}
		visit(s.look(step.A, s.inflated()+2*s.Bulge+length/n, driven+length*i/n), step)
	}
}

// price returns the cost of a line of any length, walls aside.
func (s *search) price(line geom.Segment, driven float64) float64 {
	cost, direction := 0.0, r2.Unit(r2.Sub(line.B, line.A))
	s.walk(line, driven, func(v *surroundings, step geom.Segment) {
		s.Meter.Add(1, perExpansion)
		clearance := s.index.Clearance(geom.Lerp(step.A, step.B, 0.5), s.inflated()+comfort)
		cost += geom.Distance(step.A, step.B)*(1+s.proximity(clearance)+s.trespass(step)+v.traffic(direction)) + s.entering(v, step)
	})
	return cost
}

// touched returns the spots that lines through the points touch.
func (s *search) touched(points []r2.Vec) []*Spot {
	var spots []*Spot
	for i := 1; i < len(points); i++ {
		s.walk(geom.Segment{A: points[i-1], B: points[i]}, 0, func(v *surroundings, step geom.Segment) {
			for _, spot := range v.spots {
				if s.touches(step, spot, 0) && !slices.Contains(spots, spot) {
					spots = append(spots, spot)
				}
			}
		})
	}
	return spots
}
