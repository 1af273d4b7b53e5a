package follower

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const ms = time.Millisecond

type timed[T geom.Twist | int] struct {
	due   time.Duration
	value T
}

// rig joins a follower to a plant and to a supervisor that grants what is asked
// after the latency. On every step it checks what a supervisor relies on.
type rig struct {
	tb  testing.TB
	cfg Config
	*Follower
	route route.Route
	rng   *rand.Rand

	delay   time.Duration
	spread  time.Duration // the most by which a command is later still
	noise   float64
	jitter  float64 // share of the period
	stalled bool
	limit   int // the supervisor grants no further

	clock    time.Duration
	sentAt   time.Duration // of the last command
	pose     geom.Pose
	twist    geom.Twist
	command  geom.Twist
	commands []timed[geom.Twist]
	grants   []timed[int]
	grant    int

	out      Output
	worst    float64 // greatest tracking error
	mayStray bool
	label    string
	each     func() // called after each step of the follower
}

func newRig(tb testing.TB, c Config, r route.Route) *rig {
	tb.Helper()
	if err := r.Validate(); err != nil {
		tb.Fatal(err)
	}
	g := &rig{
		tb: tb, cfg: c, Follower: New(c), route: r, rng: rand.New(rand.NewPCG(7, 7)),
		delay: c.Delay, noise: c.WheelNoise, limit: math.MaxInt, grant: r.First,
		pose: geom.Pose{X: r.Start.X, Y: r.Start.Y},
	}
	if r.Last() > r.First {
		g.pose = r.Sector(r.First).From
	}
	g.SetRoute(r)
	return g
}

func (g *rig) fatalf(format string, args ...any) {
	g.tb.Helper()
	g.tb.Fatalf("%s at %v, %+v, %+v: %s", g.label, g.clock, g.pose, g.out, fmt.Sprintf(format, args...))
}

func (g *rig) replace(r route.Route) {
	g.route, g.grants = r, nil
	g.grant = max(g.grant, r.First)
	g.SetRoute(r)
}

func (g *rig) step() {
	for len(g.grants) > 0 && g.grants[0].due <= g.clock {
		g.grant = max(g.grant, g.grants[0].value)
		g.grants = g.grants[1:]
	}
	g.Grant(g.grant)
	before := g.out
	g.out = g.Step(g.clock, g.pose, g.twist)
	g.check(before)
	g.grants = append(g.grants, timed[int]{g.clock + g.cfg.Latency, min(g.out.Requested, g.limit)})
	due := g.clock + g.delay
	if g.spread > 0 {
		due += time.Duration(g.rng.Int64N(int64(g.spread)))
	}
	g.commands = append(g.commands, timed[geom.Twist]{due, g.out.Command})
	g.sentAt = g.clock
	if g.each != nil {
		g.each()
	}
	g.move(g.clock + time.Duration(float64(g.cfg.Period)*(1+g.jitter*(2*g.rng.Float64()-1))))
}

func (g *rig) check(before Output) {
	o := g.out
	switch {
	case !(o.Command.Speed >= 0 && o.Command.Speed <= g.cfg.MaxSpeed && math.Abs(o.Command.TurnRate) <= g.cfg.MaxTurnRate):
		g.fatalf("the command is out of bounds")
	case o.Released < before.Released || o.Released > g.grant || o.Requested < g.grant || o.Requested > g.route.Last():
		g.fatalf("stations out of order, with grant %d, after %+v", g.grant, before)
	case o.Phase == Waiting && o.Released != g.grant:
		g.fatalf("waits without releasing up to %d", g.grant)
	case o.Mode == Idling && o.Command.Speed != 0:
		g.fatalf("drives while idling")
	case g.mayStray:
		return
	case o.Released == g.route.Last() && o.Released > g.route.First && o.Phase != Arrived && o.Phase != Halted:
		g.fatalf("released the last station early")
	}
	if gap := g.gap(o.Released, g.cfg.Margin); gap > g.cfg.Margin || o.Phase == Strayed {
		g.fatalf("%.3f m from what it holds", gap)
	}
	// Releasing a station just ahead is no tracking error.
	g.worst = max(g.worst, g.gap(min(o.Released, g.at.k), g.worst))
}

// gap returns the distance to the route from station k up to the grant, or any
// distance found that is small enough.
func (g *rig) gap(k int, enough float64) float64 {
	gap := g.from(k)
	for ; k < g.grant && gap > enough; k++ {
		gap = min(gap, g.route.Sector(k).DistanceTo(g.pose.Point()))
	}
	return gap
}

// move runs the plant. Each wheel's error is drawn afresh for every step.
func (g *rig) move(until time.Duration) {
	axle := 1.5 * g.cfg.Radius
	left, right := 1.0, 1.0
	if g.rng != nil {
		left, right = 1+g.noise*g.rng.NormFloat64(), 1+g.noise*g.rng.NormFloat64()
	}
	for g.clock < until {
		for len(g.commands) > 0 && g.commands[0].due <= g.clock {
			g.command, g.commands = g.commands[0].value, g.commands[1:]
		}
		next := min(until, g.clock+10*ms)
		if len(g.commands) > 0 {
			next = min(next, g.commands[0].due)
		}
		l, r := left*(g.command.Speed-g.command.TurnRate*axle/2), right*(g.command.Speed+g.command.TurnRate*axle/2)
		dt, was := (next - g.clock).Seconds(), g.twist
		g.twist.Speed += geom.Clamp(geom.Clamp((l+r)/2, g.cfg.MaxSpeed)-was.Speed, g.cfg.MaxAccel*dt)
		g.twist.TurnRate += geom.Clamp(geom.Clamp((r-l)/axle, g.cfg.MaxTurnRate)-was.TurnRate, g.cfg.MaxTurnAccel*dt)
		if g.stalled {
			was, g.twist = geom.Twist{}, geom.Twist{}
		}
		way, turn := (was.Speed+g.twist.Speed)/2*dt, (was.TurnRate+g.twist.TurnRate)/2*dt
		sin, cos := math.Sincos(g.pose.Heading + turn/2)
		g.pose = geom.Pose{X: g.pose.X + way*cos, Y: g.pose.Y + way*sin, Heading: geom.WrapAngle(g.pose.Heading + turn)}
		g.clock = next
	}
}

func (g *rig) until(done func() bool) {
	g.tb.Helper()
	for end := g.clock + time.Hour; ; {
		g.step()
		if done() {
			return
		}
		if g.clock > end {
			g.fatalf("never got there")
		}
	}
}

func (g *rig) untilPhase(p Phase) {
	g.tb.Helper()
	g.until(func() bool { return g.out.Phase == p })
}

func (g *rig) run(d time.Duration) {
	for end := g.clock + d; g.clock < end; {
		g.step()
	}
}

func (g *rig) from(station int) float64 {
	return geom.Distance(g.pose.Point(), g.route.Station(station))
}

// path returns the route through the points x, y, x, y, ….
func path(smoothing, sector float64, xy ...float64) route.Route {
	var points []r2.Vec
	for i := 0; i < len(xy); i += 2 {
		points = append(points, r2.Vec{X: xy[i], Y: xy[i+1]})
	}
	return route.Route{Start: points[0], Lead: route.Cut(route.Through(points, false, smoothing), sector)}
}

func lane(length, sector float64) route.Route { return path(0, sector, 0, 0, length, 0) }

func circle(radius float64, laps int) route.Route {
	return route.Route{Loop: route.Cut([]route.Arc{{Curvature: 1 / radius, Length: 2 * math.Pi * radius}}, 1), Laps: laps}
}
