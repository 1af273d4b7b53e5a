package traffic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// shifting is a fleet whose robots get new routes and sizes at random while they drive.
type shifting struct {
	*traffic.Fleet
	t      *testing.T
	rng    *rand.Rand
	robots traffic.ID
	plan   *traffic.Fleet
	// These count what has been committed, and what has been stale.
	rerouted, grown, reserved, stale int
}

func (s *shifting) point() r2.Vec { return xy(7*s.rng.Float64(), 7*s.rng.Float64()) }

// drive has a few robots release a station and ask for more.
func (s *shifting) drive() {
	for range s.rng.IntN(6) {
		id := traffic.ID(s.rng.IntN(int(s.robots)))
		released := s.State(id).Released + s.rng.IntN(2)
		s.Report(id, released, released+1+s.rng.IntN(7))
		for _, ok := s.Decide(); ok; _, ok = s.Decide() {
		}
	}
}

// change draws one change to a robot, and commits it to a fleet if it can.
func (s *shifting) change(f *traffic.Fleet, id traffic.ID) {
	draft, state, size := f.Draft(), f.State(id), f.Size(id)
	defer draft.Discard()
	inflation := traffic.Inflation{Radius: size.Held() + 0.5*s.rng.Float64(), From: state.Granted + 1 + s.rng.IntN(3), Until: state.Granted + s.rng.IntN(12)}
	count := &s.grown
	switch s.rng.IntN(6) {
	case 0:
		f.Shrink(id, 0.2, 0.2+0.4*s.rng.Float64())
		return
	case 1:
		size.Granted = inflation
	case 2:
		size = traffic.Size{Radius: inflation.Radius}
	case 3:
		size.Reserved, count = inflation, &s.reserved
	default:
		onward := lane(f.Route(id).Station(state.Granted), s.point(), s.point())
		onward.First, count = state.Granted, &s.rerouted
		if err := draft.Set(id, onward); err != nil {
			s.t.Fatal(err)
		}
		size = f.Size(id)
	}
	if len(draft.Resize(id, size)) == 0 && draft.Commit() == nil {
		*count++
	}
}

// step makes a change, in the fleet itself or in a plan beside which the fleet drives on.
func (s *shifting) step() {
	id := traffic.ID(s.rng.IntN(int(s.robots)))
	if s.rng.IntN(3) == 0 {
		s.change(s.Fleet, id)
		return
	}
	s.plan.Load(s.Snapshot())
	s.change(s.plan, id)
	s.Anchor(id, s.rng.IntN(4) > 0)
	s.drive()
	s.Anchor(id, false)
	if _, ok := s.Adopt(s.plan); !ok {
		s.stale++
	}
}

// rest returns a judge of what is left to drive, from the ends of the grants.
func (s *shifting) rest() *judge {
	j := &judge{known: map[position]bool{}}
	for id := range s.robots {
		state, size := s.State(id), s.Size(id)
		var path []r2.Vec
		var radii []float64
		for k := state.Granted; k <= state.End; k++ {
			radius := size.Radius
			for _, inflation := range []traffic.Inflation{size.Granted, size.Reserved} {
				if inflation.From <= k && k <= inflation.Until {
					radius = max(radius, inflation.Radius)
				}
			}
			path, radii = append(path, s.Route(id).Station(k)), append(radii, radius)
		}
		j.paths, j.radius, j.swollen = append(j.paths, path), append(j.radius, size.Radius), append(j.swollen, radii)
	}
	return j
}

// check fails unless what the robots hold is apart, and all can finish.
func (s *shifting) check(seed uint64) {
	held := func(id traffic.ID) []r2.Vec {
		var stations []r2.Vec
		for k := s.State(id).Released; k <= s.State(id).Granted; k++ {
			stations = append(stations, s.Route(id).Station(k))
		}
		return subdivide(0.05, stations...)
	}
	for a := range s.robots {
		if s.State(a).Granted > s.Size(a).Limit() {
			s.t.Fatalf("seed %d: robot %d has %+v at %+v", seed, a, s.State(a), s.Size(a))
		}
		for b := range a {
			need, theirs := s.Size(a).Held()+s.Size(b).Held(), held(b)
			for _, p := range held(a) {
				if slices.ContainsFunc(theirs, func(q r2.Vec) bool { return r2.Norm(r2.Sub(p, q)) < need-1e-6 }) {
					s.t.Fatalf("seed %d: robots %d and %d both hold %v", seed, a, b, p)
				}
			}
		}
	}
	if !s.rest().finishes(position{}) {
		s.t.Fatalf("seed %d: the robots cannot all finish", seed)
	}
}

func TestRoutesAndSizesChangeSafelyWhileTheFleetDrives(t *testing.T) {
	s := &shifting{t: t, robots: 3}
	for seed := range uint64(150) {
		s.rng = rand.New(rand.NewPCG(4, seed))
		s.Fleet, s.plan = traffic.New(traffic.DefaultOptions()), traffic.New(traffic.DefaultOptions())
		for i := range s.robots {
			s.Park(s.Add(0.25), through(xy(2+1.5*float64(i), 7*s.rng.Float64())))
		}
		for range 60 {
			s.step()
			s.check(seed)
			s.drive()
			s.check(seed)
		}
		// Once they are small again, all get home.
		for id := range s.robots {
			s.Shrink(id, 0.2, 0.2)
		}
		for range 1000 {
			s.drive()
		}
		for id := range s.robots {
			if s.State(id).Released != s.Route(id).Last() {
				t.Fatalf("seed %d: robot %d is stuck at %+v", seed, id, s.State(id))
			}
		}
	}
	if min(s.rerouted, s.grown, s.reserved) < 500 || s.stale < 50 {
		t.Errorf("only %d new routes, %d growths and %d reservations were committed, and %d were stale", s.rerouted, s.grown, s.reserved, s.stale)
	}
}

func TestAnInflationHoldsInEveryLap(t *testing.T) {
	f := newFixture(t)
	f.mustAdmit(patrol(3, xy(0, 0), xy(4, 0), xy(4, 4), xy(0, 4)), through(xy(2, 5)))
	grows := func(until int) bool {
		draft := f.Draft()
		defer draft.Discard()
		return len(draft.Resize(0, traffic.Size{Radius: radius, Granted: traffic.Inflation{Radius: 0.8, Until: until}})) == 0 && draft.Commit() == nil
	}
	const lap = 32
	for f.State(0).Released < lap {
		f.step()
	}
	if grows(lap+20) || !grows(lap+16) {
		t.Fatal("it must be able to grow for the first half of the lap, and not for where the other stands")
	}
	for range 40 {
		f.step()
	}
	if got := f.State(0); got.Granted != lap+16 {
		t.Errorf("it has %+v", got)
	}
}

func TestAGrowthIsStaleOnceAnotherHoldsTheSpace(t *testing.T) {
	f, plan := newFixture(t), traffic.New(traffic.DefaultOptions())
	f.mustAdmit(lane(xy(0, 0), xy(6, 0)), lane(xy(0, 3), xy(0, 1), xy(-4, 1)))
	f.Report(0, 0, 8)
	decide := func() {
		for _, ok := f.Decide(); ok; _, ok = f.Decide() {
		}
	}
	decide()
	plan.Load(f.Snapshot())
	draft := plan.Draft()
	if len(draft.Resize(0, traffic.Size{Radius: 1})) > 0 || draft.Commit() != nil {
		t.Fatal("it cannot grow")
	}
	// The other drives up to the tail of the first, which the certificate takes to be far ahead.
	f.Report(1, 0, 4)
	decide()
	if spoilers, ok := f.Adopt(plan); ok || !slices.Equal(spoilers, []traffic.ID{1}) || f.Size(0).Held() != radius {
		t.Errorf("adopted: %t, spoiled by %v", ok, spoilers)
	}
}
