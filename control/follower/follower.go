package follower

import (
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/lateness"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Below these a robot counts as at rest.
const (
	restSpeed    = 0.005 // m/s
	restTurnRate = 0.02  // rad/s
)

// Output is what one step decides.
type Output struct {
	Command geom.Twist
	Mode    Mode
	Phase   Phase
	// Released is the first station that the robot still holds (event f), and
	// Requested the one up to which it wants a grant. Requested is never below
	// the grant, and falls back to it while the robot is told to stop.
	Released, Requested int
	Lateral             float64 // m, to the left of the route
	Remaining           float64 // m, to the last station
	// AtRest means that the robot neither moves nor has been told to.
	AtRest bool
	// Late is by how much commands or odometry are known to come late.
	Late time.Duration
}

// Follower drives one robot. It is not safe for concurrent use.
type Follower struct {
	cfg     Config
	broken  bool    // cfg is invalid
	spare   float64 // m, see Allow
	lagging bool    // see Lag
	beyond  float64 // m past the margin

	routed bool
	plan   plan
	stops  []route.Stop
	enters bool
	room   geom.Disc

	released, granted, requested int

	at        place // as measured
	departed  int   // the station last parked on; joints before it are history
	parked    bool  // it came to rest on station at.k and has not set off again
	placed    bool  // and was within GoalTolerance of it
	returning bool  // to the start of a fresh route, from outside the margin
	done      int   // Stops
	dwelling  bool
	dwell     time.Duration // left
	resumable unfinishedDwell

	mode                             Mode
	halted, paused, strayed, arrived bool

	link Link
	cut  bool // the link is, or was while the robot has moved since

	now    time.Duration
	drove  time.Duration // when a command to move last stood
	period float64       // s, as measured
	quiet  bool          // the same input will give the same output
	input  state
	output Output
	sent   pipeline
	late   float64 // s of lateness to allow for
	meter  lateness.Meter
	// unanswered tells that the base has stood through commands to move, and has not moved since.
	unanswered bool
}

// New returns a follower without a route. If c fails [Config.Validate], the
// follower refuses every route and never moves.
func New(c Config) *Follower {
	return &Follower{cfg: c, broken: c.Validate() != nil, period: c.Period.Seconds(), meter: newMeter(&c)}
}

// SetRoute gives the follower a route, and clears Halted and Strayed.
//
// The first route, and one whose First is above the grant, is a fresh start:
// the robot stands within Margin of Start and holds only that. From up to twice
// as far it drives straight there, once it has a grant. Any other is a
// replacement, which must repeat the sectors that the robot holds under the
// same numbers. The robot then keeps its speed, its grant and its progress, and
// does not repeat a Stop.
//
// A route that fails [route.Route.Validate], or ends before the released
// station, is not taken: the robot halts on the one it has.
func (f *Follower) SetRoute(r route.Route) {
	fresh := !f.routed || r.First > f.granted
	if f.broken || r.Validate() != nil || !fresh && r.Last() < f.released {
		f.Halt()
		return
	}
	if fresh {
		f.interruptDwell()
	}
	f.plan = newPlan(&f.cfg, &r)
	if fresh {
		f.released, f.granted, f.dwelling = r.First, r.First, false
		f.stops, f.done, f.returning = nil, 0, r.Last() > r.First
	}
	f.released, f.granted = max(f.released, r.First), min(f.granted, r.Last())
	if k := min(max(f.at.k, r.First), r.Last()); fresh || k != f.at.k {
		if fresh {
			k = r.First
		}
		f.at, f.departed, f.parked = place{k: k}, k, true
	}
	f.departed = max(f.departed, r.First)
	// A new corner may lie on a station that the robot is only just past.
	if f.plan.sector(f.at.k).pass == 0 {
		f.departed = f.at.k
	}
	f.takeStops(r.Stops)
	f.placed = f.dwelling
	f.requested, f.enters, f.room = f.granted, r.Enters, geom.Disc{Centre: r.Start, Radius: r.Room}
	f.routed, f.halted, f.strayed, f.arrived, f.quiet = true, false, false, false, false
}

// takeStops replaces the Stops, and skips those that are passed or done.
func (f *Follower) takeStops(stops []route.Stop) {
	k, next := f.at.k, 0
	for next < len(stops) && (stops[next].Station < k || stops[next].Station == k && !f.parked) {
		next++
	}
	for _, old := range f.stops[:f.done] {
		if next < len(stops) && stops[next] == old {
			next++
		}
	}
	f.dwelling = f.dwelling && next < len(stops) && stops[next] == f.stops[f.done]
	f.stops, f.done = slices.Clone(stops), next
}

// Grant is event g: the robot may drive up to this station. A grant below the
// present one is ignored, and one past the last station is cut back to it.
func (f *Follower) Grant(station int) {
	station = min(station, f.plan.last)
	if station > f.granted {
		f.granted, f.quiet = station, false
	}
}

// Granted returns the station up to which the robot may drive.
func (f *Follower) Granted() int { return f.granted }

// Halt brakes on the path now. The robot stays until the next SetRoute.
func (f *Follower) Halt() { f.halted, f.quiet = true, false }

// Pause(true) brakes on the path. The robot stays, also through SetRoute, until
// Pause(false).
func (f *Follower) Pause(on bool) { f.paused, f.quiet = on, f.quiet && on == f.paused }

// Allow widens the margin, for the purpose of Strayed alone. It is for space that the
// supervisor has set aside for the error of the pose, and that is not needed for that now.
func (f *Follower) Allow(spare float64) { f.spare, f.quiet = spare, f.quiet && spare >= f.spare }

// Lag tells by how many metres the pose has yet to be corrected. A robot takes that up at rest,
// and must not count as being at its goal before.
func (f *Follower) Lag(metres float64) {
	lagging := metres > f.cfg.GoalTolerance/2
	f.lagging, f.quiet = lagging, f.quiet && lagging == f.lagging
}

// Beyond returns how much of what [Follower.Allow] gave it uses.
func (f *Follower) Beyond() float64 { return f.beyond }

// Step takes one odometry message and decides. If the pose or the velocity is
// not finite, it commands a stop and otherwise waits for a better message.
func (f *Follower) Step(now time.Duration, pose geom.Pose, velocity geom.Twist) Output {
	f.tick(now)
	in := state{pose, velocity}
	if f.quiet && in == f.input && (!f.dwelling || f.dwell > 0) {
		return f.output
	}
	f.sent.expire(now)
	if in.usable() {
		f.measure(velocity)
		f.decide(in)
	} else {
		f.output.Command, f.output.AtRest = geom.Twist{}, false
	}
	f.sent.send(now, f.cfg.Delay, f.output.Command)
	f.meter.Sent(now, f.output.Command)
	f.input, f.quiet = in, f.output.AtRest && f.late == 0
	return f.output
}

// tick moves the clock, which may also stand or step back.
func (f *Follower) tick(now time.Duration) {
	dt := now - f.now
	f.now = now
	if dt < 0 {
		f.sent.flush()
		f.meter, f.drove = newMeter(&f.cfg), now
		return
	}
	if f.dwelling {
		f.dwell = max(f.dwell-dt, 0)
	}
	// Odometry may be sparse at rest, and one long gap says little.
	if dt > 0 && f.sent.last != (geom.Twist{}) {
		f.period += (min(seconds(dt), 3*f.period) - f.period) / 4
		f.period, f.drove = max(f.period, 0.001), now
	}
}

// usable reports whether s is finite, and small enough to stay so.
func (s *state) usable() bool {
	return math.Abs(s.X)+math.Abs(s.Y)+math.Abs(s.Heading)+math.Abs(s.Speed)+math.Abs(s.TurnRate) < 1e100
}

// decide sets f.output.
func (f *Follower) decide(in state) {
	// Unequal wheels give a turn on the spot a little speed.
	still := math.Abs(in.Speed) < restSpeed+0.03*f.cfg.Radius*min(math.Abs(in.TurnRate), f.cfg.MaxTurnRate) && !f.sent.drives()
	// Where a robot has strayed to must be told at once, even if late commands may yet move it.
	atRest := still && math.Abs(in.TurnRate) < restTurnRate && f.sent.empty() && (f.settled() && !f.unanswered || f.strayed)
	f.cut = f.link.Cut || f.cut && !still
	if !f.routed {
		f.output = Output{AtRest: atRest}
		return
	}
	if f.room.Radius > 0 {
		f.roam(in, atRest)
		return
	}
	if !f.strayed {
		f.track(in.Point())
	}
	if still && !f.strayed {
		f.settle(in.Pose, atRest)
	}

	var command geom.Twist
	ahead := f.sent.predict(&f.cfg, f.now, in)
	if f.strayed || f.cut {
		f.abandon(&ahead)
	} else {
		g, target := guide{place: f.at}, f.target()
		switch {
		case f.homing() || f.returning && target > f.at.k:
			g = f.straightTo(&ahead)
		case !f.parked || target > f.at.k:
			g = f.along(&ahead, target)
		}
		command = f.drive(&ahead, &g, target)
		f.parked = f.parked && (f.mode == Idling || target == f.at.k)
		f.request(&ahead, &g, command)
	}
	if f.strayed || f.cut || f.held() {
		f.requested = f.granted
	}

	atRest = atRest && command == geom.Twist{}
	f.output = Output{
		Command: command, Mode: f.mode, Phase: f.phase(still, atRest), AtRest: atRest,
		Released: f.released, Requested: f.requested, Lateral: f.at.l, Late: f.lateBy(),
	}
	if !f.arrived {
		f.output.Remaining = max(0, f.plan.end.distance-f.plan.mark(f.at.k, f.at.s).distance)
	}
}

func (f *Follower) phase(still, atRest bool) Phase {
	switch {
	case f.strayed && atRest:
		return Strayed
	case f.halted && atRest:
		return Halted
	case f.arrived && !f.strayed:
		return Arrived
	case !still || f.mode != Idling:
		return Driving
	case !atRest:
		return Turning
	case f.paused || f.cut:
		return Paused
	case f.dwelling:
		return Dwelling
	case f.parked && f.at.k == f.granted:
		return Waiting
	}
	return Driving
}
