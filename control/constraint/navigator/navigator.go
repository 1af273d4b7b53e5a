// Package navigator is the discrete-event controller of Austin and McCarragher, "Discrete
// Event Control for Mobile Robots".
//
// Its discrete state is the active constraint. A [Planner] finds the sequence of states,
// or completes one written by hand. A [Navigator] moves through it on the process monitor's
// events (α), picks a manoeuvre for each state (β), and turns that into velocities (φ).
package navigator

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Manoeuvre is a controller event, the paper's v.
type Manoeuvre string

// The manoeuvres.
const (
	Cross  Manoeuvre = "crosses free space" // by forward simulation
	Leave  Manoeuvre = "keeps clear of"     // likewise
	Meet   Manoeuvre = "meets"              // likewise, until the arc begins
	Follow Manoeuvre = "follows"            // by eq. 12
	Round  Manoeuvre = "rounds"             // by eq. 13
	Stop   Manoeuvre = "stops"              // at the goal, or for a long search
	Turn   Manoeuvre = "turns"              // to the goal's heading
)

const (
	astray   = 0.3              // m from the route at which it is searched again
	patience = 15 * time.Second // without progress, besides the time of a turn on the spot
	maxTries = 3                // searches in a row that bring no progress
	// A search under way gets this much effort, some 20 ms. A longer one waits until the
	// robot stands, since no commands are sent meanwhile.
	quickEffort = 300_000
)

// Output is the result of a step.
type Output struct {
	Command   geom.Twist
	Manoeuvre Manoeuvre
	Remaining float64 // m
	Arrived   bool
}

// Navigator drives a robot to one goal at a time.
type Navigator struct {
	*Planner
	// Searched, if set, hears of each new route, and of why the one before was dropped.
	Searched func(r *Route, why string)

	state          constraint.ID
	active, recent []constraint.ID // recent ones became active since the last step

	goal     Goal
	route    *Route // nil until searched
	why      string
	index    int     // of the piece that the robot is on
	along    float64 // that piece
	settling bool    // at the goal

	least    float64       // the shortest that the rest of the way has been
	advanced time.Duration // when it last shrank
	tries    int
	driven   float64 // since the search

	spare   float64       // the room for the pose's error that the route has been checked for
	gates   []gate        // across the gaps that have held the robot on its way to this goal
	pushed  time.Duration // for which it has been held since it last advanced
	stepped time.Duration

	pipeline
	near []constraint.ID
}

// New returns a navigator with no goal.
func New(p *Planner) *Navigator { return &Navigator{Planner: p, state: constraint.Free} }

// State returns the discrete state.
func (n *Navigator) State() constraint.ID { return n.state }

// Go sets the goal. The next step searches.
func (n *Navigator) Go(goal Goal) {
	n.goal, n.route, n.why, n.tries, n.settling = goal, nil, "", 0, false
	n.gates = nil
}

// Hear takes the constraints that are active after a plant event, oldest first. The state
// stays while its constraint is active, and then falls to the newest, or to free.
func (n *Navigator) Hear(active []constraint.ID) {
	for _, id := range active {
		if !slices.Contains(n.active, id) && !slices.Contains(n.recent, id) {
			n.recent = append(n.recent, id)
		}
	}
	n.active = append(n.active[:0], active...)
	if !slices.Contains(active, n.state) {
		n.state = constraint.Free
		if len(active) > 0 {
			n.state = active[len(active)-1]
		}
	}
}

// Hold tells that the robot has been told to stand, in place of a step.
func (n *Navigator) Hold(now time.Duration) {
	n.send(now, n.config.Delay, geom.Twist{})
	n.advanced, n.pushed, n.recent = now, 0, n.recent[:0]
}

// Step returns the command for a state, or why the goal cannot be reached. Time does not
// count against a robot that another client has taken over.
func (n *Navigator) Step(now time.Duration, s constraint.State, overruled bool) (Output, error) {
	if overruled {
		n.pipeline, n.advanced, n.pushed = pipeline{acting: s.Twist}, now, 0
	}
	if s.Speed < n.last.Speed/2 && n.last.Speed > 0 || n.pushed > aimAfter && math.Abs(s.Speed) < 0.02 {
		n.pushed += now - n.stepped
	}
	n.stepped = now
	ahead := n.predict(&n.config, now, s)
	out, err := n.step(now, s, ahead)
	n.send(now, n.config.Delay, out.Command)
	n.recent = n.recent[:0]
	return out, err
}

func (n *Navigator) step(now time.Duration, s, ahead constraint.State) (Output, error) {
	if n.settling && standing(s) && geom.Distance(s.Point(), n.goal.Point()) > n.goal.Tolerance {
		n.settling, n.route, n.why = false, nil, "the robot has overrun its goal"
	}
	if n.settling {
		return n.settle(s, ahead), nil
	}
	if n.route != nil {
		if err := n.review(now, s, ahead); err != nil {
			return Output{}, err
		}
	}
	if n.route == nil && !n.settling {
		if err := n.search(now, ahead); errors.Is(err, errEffort) {
			return Output{Manoeuvre: Stop, Remaining: geom.Distance(s.Point(), n.goal.Point())}, nil
		} else if err != nil {
			return Output{}, err
		}
	}
	if n.settling {
		return n.settle(s, ahead), nil
	}
	n.alpha(ahead)
	place := n.place(ahead)
	manoeuvre := n.beta(&place)
	return Output{Command: n.phi(manoeuvre, &place, s, ahead), Manoeuvre: manoeuvre, Remaining: n.remaining()}, nil
}

func (n *Navigator) search(now time.Duration, s constraint.State) error {
	effort := quickEffort
	if standing(s) && n.last == (geom.Twist{}) {
		effort = math.MaxInt
	}
	n.settling = len(n.goal.Sequence) == 0 && geom.Distance(s.Point(), n.goal.Point()) <= n.goal.Tolerance/2
	if n.settling {
		return nil
	}
	r, err := n.plan(s, n.goal, n.gates, effort)
	if err != nil {
		return err
	}
	n.route, n.index, n.along, n.least, n.advanced, n.driven = r, 0, 0, r.length, now, 0
	n.spare, n.pushed = spares(s.Error)[0], 0
	n.settling = len(r.pieces) == 0
	if n.Searched != nil {
		n.Searched(r, n.why)
	}
	return nil
}

func (n *Navigator) remaining() float64 {
	return max(0, n.route.length-n.route.pieces[n.index].start-n.along)
}

// track finds the robot's place on the route, and returns how far to its left it is.
func (n *Navigator) track(s constraint.State) float64 {
	for pieces := n.route.pieces; ; n.index, n.along = n.index+1, 0 {
		var left float64
		n.along, left = pieces[n.index].locate(s.Point(), n.along)
		if n.index+1 == len(pieces) || n.along < pieces[n.index].length-min(pieces[n.index+1].kink, 0.005) {
			return left
		}
	}
}

// review drops the route if something has happened that it does not allow for.
func (n *Navigator) review(now time.Duration, s, ahead constraint.State) error {
	c, left := &n.config, n.track(ahead)
	p, remaining, miss := &n.route.pieces[n.index], n.remaining(), geom.Distance(ahead.Point(), n.goal.Point())
	if remaining < n.least-0.02 {
		n.driven, n.least, n.advanced, n.pushed = n.driven+n.least-remaining, remaining, now, 0
	}
	turn := math.Pi/c.MaxTurnRate + 2*math.Sqrt(math.Pi/c.MaxTurnAccel) + 0.1/c.MaxSpeed
	stalled, ended := (now-n.advanced-patience).Seconds() > turn, remaining < min(0.005, n.goal.Tolerance/4) && n.index+1 == len(n.route.pieces)
	// Waiting is no use in the only gap there is, if that has no room for the pose's error.
	pinch := n.pinched(s)
	stalled = stalled || pinch != nil && n.closed(s) != nil
	switch surprise := n.surprise(s); {
	case (ended || (stalled || n.pushed >= leaveAfter) && remaining < n.goal.Tolerance) && miss <= n.goal.Tolerance:
		n.settling = true
		return nil
	case surprise != constraint.Free:
		n.why = n.set.Name(surprise) + " became active unexpectedly"
	case !p.entry && (math.Abs(left) > astray || n.along < -astray):
		n.why = "the robot is off its route"
	case ended:
		n.why = "the robot has missed the goal"
		if n.futile() {
			return fmt.Errorf("the robot keeps missing it, now by %.3f m: goal_tolerance is too fine for it", miss)
		}
	case n.outgrown(s):
		n.why = "the pose's error has grown"
	case n.leave(s):
		n.why = "the robot is held in a gap"
	case stalled:
		n.why = "the robot makes no progress"
		if n.futile() || n.barred(s, pinch != nil) {
			return fmt.Errorf("the robot gets no further than (%.2f, %.2f): %w", s.X, s.Y, cmp.Or(pinch, errUnmapped))
		}
	default:
		return nil
	}
	n.goal.Sequence, n.route = n.goal.Sequence[p.written:], nil
	return nil
}

// futile counts a route that has failed, and reports whether to give up.
func (n *Navigator) futile() bool {
	n.tries++
	if n.driven > 2*n.config.Radius {
		n.tries = 1
	}
	return n.tries >= maxTries
}

// surprise returns a constraint that has just become active, and would not have with the
// robot on its route. Both posts of a door become active, and neither is a surprise.
func (n *Navigator) surprise(s constraint.State) constraint.ID {
	const leeway = 0.2 // m of slack, for errors in tracking and for the event's age
	p := &n.route.pieces[n.index]
	if len(n.recent) == 0 || p.entry {
		return constraint.Free
	}
	along, _ := p.locate(s.Point(), n.along)
	planned := s
	planned.Pose = p.at(along)
	for _, id := range n.recent {
		if one := &n.set.All[id]; n.config.Slack(one, &planned) > max(0, n.config.Slack(one, &s))+leeway {
			return id
		}
	}
	return constraint.Free
}

// alpha is the state transition function. With Hear it makes the state an active constraint:
// the next of the sequence, once the monitor has found it active and the robot has finished
// with the one before.
func (n *Navigator) alpha(s constraint.State) {
	c, pieces := &n.config, n.route.pieces
	if next := n.index + 1; next < len(pieces) && pieces[next].entry && slices.Contains(n.active, pieces[next].on) &&
		pieces[n.index].curvature == 0 && n.canJoin(next, s) {
		n.index, n.along = next, 0
	}
	n.track(s)
	horizon := pieces[n.index].start + n.along + 2*(c.Radius+c.Gap(s.Error)) + c.Need(c.MaxSpeed)
	for _, p := range pieces[n.index:] {
		if p.on != constraint.Free {
			if p.start <= horizon && slices.Contains(n.active, p.on) {
				n.state = p.on
			}
			return
		}
	}
}

// canJoin reports whether the robot has a clear way onto a piece, short of its end.
func (n *Navigator) canJoin(index int, s constraint.State) bool {
	p := &n.route.pieces[index]
	along, _ := p.locate(s.Point(), 0)
	way := geom.Segment{A: s.Point(), B: p.at(max(0, along)).Point()}
	return along < p.length && constraint.Free == n.set.Find(way, n.config.Radius, func(id constraint.ID) bool {
		return n.set.All[id].Separation(way) < n.set.All[id].Radius+n.config.Radius
	})
}

// beta is the output function: it keeps to the constraint of the state for as long as the
// sequence has a use for it.
func (n *Navigator) beta(at *place) Manoeuvre {
	if n.state == constraint.Free {
		return Cross
	}
	switch wall := n.set.All[n.state].Kind == constraint.Wall; {
	case wall && at.on == n.state:
		return Follow
	case !wall && at.curvature != 0:
		return Round
	case at.on == constraint.Free && n.index+1 < len(n.route.pieces) && n.route.pieces[n.index+1].on == n.state:
		return Meet
	}
	return Leave
}

func (n *Navigator) settle(s, ahead constraint.State) Output {
	if off := geom.WrapAngle(n.goal.Heading - ahead.Heading); n.goal.Turn && math.Abs(off) > 0.02 && math.Abs(s.Speed) < 0.02 {
		return Output{Command: geom.Twist{TurnRate: n.turnFor(off)}, Manoeuvre: Turn}
	}
	return Output{Manoeuvre: Stop, Arrived: standing(s) && standing(ahead)}
}

func standing(s constraint.State) bool {
	return math.Abs(s.Speed) < 0.02 && math.Abs(s.TurnRate) < 0.05
}
