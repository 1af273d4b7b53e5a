package navigator

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/drivers/labmate"
	"github.com/switchyard-ros/switchyard/drivers/nomad200"
	"github.com/switchyard-ros/switchyard/drivers/unicycle"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/sim/referee"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var bases = map[string]drivers.Profile{"unicycle": unicycle.Profile(), "nomad200": nomad200.Profile(), "labmate": labmate.Profile()}

func configFor(base string) constraint.Config {
	p := bases[base]
	return constraint.DefaultConfig(steering.Body{
		Radius: p.Radius, MaxSpeed: p.MaxSpeed, MaxAccel: p.MaxAccel, MaxTurnRate: p.MaxTurnRate, MaxTurnAccel: p.MaxTurnAccel,
		Delay: 100 * time.Millisecond,
	})
}

func plannerFor(t testing.TB, w *world.World, c constraint.Config) *Planner {
	set, err := constraint.Extract(w, &c)
	if err != nil {
		t.Fatal(err)
	}
	return NewPlanner(w, set, c)
}

// walls joins points x, y, x, y and so on.
func walls(xy ...float64) (all []geom.Segment) {
	for ; len(xy) >= 4; xy = xy[2:] {
		all = append(all, geom.Segment{A: r2.Vec{X: xy[0], Y: xy[1]}, B: r2.Vec{X: xy[2], Y: xy[3]}})
	}
	return all
}

func goalAt(x, y float64, sequence ...string) Goal {
	return Goal{Pose: geom.Pose{X: x, Y: y}, Tolerance: 0.1, Sequence: sequence}
}

// trip is a drive of a noisy, delayed base by a monitor and a navigator.
type trip struct {
	from geom.Pose
	to   Goal
	seed uint64
	// meddle may change what the robot believes, and returns false to drop the command.
	meddle func(now time.Duration, s *constraint.State) bool
	// bars tells where the robot may only turn on the spot, as under the braking envelope.
	bars func(s constraint.State) bool

	arrived    bool
	err        error
	seconds    float64
	contacts   int
	track      []constraint.State // ground truth
	states     []string
	manoeuvres map[Manoeuvre]int
	searches   []string // their causes
	route      *Route   // the first
	// activations counts those of each constraint.
	activations map[constraint.ID]int
	turned      float64 // rad, either way
}

func (r trip) drive(t testing.TB, p *Planner) trip {
	c := p.config
	base, err := sim.NewUnicycle(sim.Config{
		Start: r.from, Delay: c.Delay, Noise: 0.01, Axle: c.Radius, Seed: r.seed,
		Limits: sim.Limits{Speed: c.MaxSpeed, Accel: c.MaxAccel, TurnRate: c.MaxTurnRate, TurnAccel: c.MaxTurnAccel},
	})
	if err != nil {
		t.Fatal(err)
	}
	judge, err := referee.New(p.world, []float64{c.Radius})
	if err != nil {
		t.Fatal(err)
	}
	n, monitor := New(p), constraint.NewMonitor(p.set, c)
	n.Searched = func(route *Route, why string) {
		r.searches = append(r.searches, why)
		if r.route == nil {
			r.route = route
		}
	}
	n.Go(r.to)
	r.activations, r.manoeuvres = map[constraint.ID]int{}, map[Manoeuvre]int{}
	for now := time.Duration(0); now < 1000*time.Second && !r.arrived && r.err == nil; now += c.Period {
		base.Advance(now)
		s := constraint.State{Pose: base.Pose(), Twist: base.Twist()}
		contacts, err := judge.Observe(now, []referee.Position{{At: s.Point()}})
		if err != nil {
			t.Fatal(err)
		}
		r.track, r.contacts, r.seconds = append(r.track, s), r.contacts+len(contacts), now.Seconds()
		r.turned += math.Abs(s.TurnRate) * c.Period.Seconds()
		obeyed := r.meddle == nil || r.meddle(now, &s)
		for _, e := range monitor.Step(s) {
			n.Hear(monitor.Active())
			if e.Activated {
				r.activations[e.Constraint]++
			}
		}
		var out Output
		out, r.err = n.Step(now, s, false)
		if !obeyed || r.bars != nil && out.Command.Speed > 0 && r.bars(s) {
			out.Command = geom.Twist{}
		}
		base.Command(now, out.Command)
		r.manoeuvres[out.Manoeuvre]++
		if name := p.set.Name(n.State()); len(r.states) == 0 || r.states[len(r.states)-1] != name {
			r.states = append(r.states, name)
		}
		r.arrived = out.Arrived && geom.Distance(s.Point(), r.to.Point()) <= r.to.Tolerance
	}
	return r
}

func (r trip) succeed(t testing.TB, p *Planner) trip {
	t.Helper()
	r = r.drive(t, p)
	if !r.arrived || r.contacts > 0 {
		t.Fatalf("from %.2f to %.2f: %d contacts, and at %.2f after %g s: %v\n%q\n%q",
			r.from, r.to.Point(), r.contacts, r.track[len(r.track)-1].Pose, r.seconds, r.err, r.states, r.searches)
	}
	return r
}

// repeats counts the activations of constraints that had been active before.
func (r trip) repeats() (count int) {
	for _, n := range r.activations {
		count += n - 1
	}
	return count
}

// planned returns how much the first route turns, on the spot too.
func (r trip) planned() (angle float64) {
	heading := r.from.Heading
	for _, p := range r.route.Poses() {
		angle, heading = angle+math.Abs(geom.WrapAngle(p.Heading-heading)), p.Heading
	}
	return angle
}

// pairs returns a source of trips between cells that a flood fill on the grid itself joins,
// in the largest part of the map that leaves a robot 7 cm to spare.
func pairs(w *world.World, radius float64) func(seed uint64) trip {
	g, index, need := w.Grid, world.NewIndex(w), radius+0.07
	seen := make([]bool, len(g.Cells))
	var largest []int
	for start := range g.Cells {
		var part []int
		visit := func(i int) {
			if i >= 0 && i < len(seen) && !seen[i] {
				seen[i] = true
				if index.Clearance(g.Centre(i%g.Width, i/g.Width), need) >= need {
					part = append(part, i)
				}
			}
		}
		visit(start)
		for k := 0; k < len(part); k++ {
			for _, step := range [...]int{1, -1, g.Width, -g.Width} {
				visit(part[k] + step)
			}
		}
		if len(part) > len(largest) {
			largest = part
		}
	}
	return func(seed uint64) trip {
		random := rand.New(rand.NewPCG(seed, 6))
		draw := func() r2.Vec {
			i := largest[random.IntN(len(largest))]
			return g.Centre(i%g.Width, i/g.Width)
		}
		from, to := draw(), draw()
		return trip{from: geom.Pose{X: from.X, Y: from.Y, Heading: 2 * math.Pi * random.Float64()}, to: goalAt(to.X, to.Y), seed: seed}
	}
}
