package navigator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// room has walls 1 to 4 round it, wall 5 from corner 5 on the south wall to corner 6, and a pillar.
var room = &world.World{
	Walls:   slices.Concat(walls(0, 0, 12, 0, 12, 8, 0, 8, 0, 0), walls(6, 0, 6, 5)),
	Pillars: []geom.Disc{{Centre: r2.Vec{X: 9, Y: 4}, Radius: 0.4}},
}

func door(width float64) *world.World {
	return &world.World{Walls: slices.Concat(
		walls(-4, -4, 4, -4, 4, 4, -4, 4, -4, -4), walls(0, -4, 0, 0, 0.2, 0, 0.2, -4), walls(0, 4, 0, width, 0.2, width, 0.2, 4))}
}

func TestHardPlacesOnEveryBase(t *testing.T) {
	for base := range bases {
		c := configFor(base)
		r := c.Radius
		pillar := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 3}, Radius: 0.4}}}
		corridor := &world.World{Walls: walls(9, r+0.05, -9, r+0.05, -9, -r-0.05, 9, -r-0.05)}
		for name, test := range map[string]struct {
			*world.World
			trip
		}{
			"just behind a pillar":     {pillar, trip{to: goalAt(3.41+r, 0)}},
			"behind, in a corridor":    {corridor, trip{from: geom.Pose{Y: 0.02}, to: goalAt(-4, 0)}},
			"a narrow door, head on":   {door(2*r + 0.05), trip{from: geom.Pose{X: -3, Y: r}, to: goalAt(3, r)}},
			"a narrow door, sidelong":  {door(2*r + 0.05), trip{from: geom.Pose{X: -1, Y: -3}, to: goalAt(1.2, 3)}},
			"from against a wall":      {room, trip{from: geom.Pose{X: r + 0.003, Y: r + 0.003, Heading: -2}, to: goalAt(12-r-0.005, 1)}},
			"an open plane, very near": {nil, trip{to: goalAt(0, 0.08)}},
		} {
			got := test.succeed(t, plannerFor(t, test.World, c))
			if len(got.searches) > 1 || got.repeats() > 0 || got.turned > 1.15*got.planned()+0.7 {
				t.Errorf("%s, %s: searches %q, %d repeated events, and it turns %.2f rad for %.2f", base, name, got.searches, got.repeats(), got.turned, got.planned())
			}
		}
	}
}

func TestStatesFollowTheSearch(t *testing.T) {
	p := plannerFor(t, &world.World{Walls: walls(2, -5, 2, 1, 7, 1, 7, -5)}, configFor("unicycle"))
	to := goalAt(9, -1)
	to.Turn, to.Heading = true, 2
	got := trip{from: geom.Pose{Y: -1}, to: to}.succeed(t, p)
	want := []string{"free", "corner 2", "wall 2", "corner 3", "free"}
	if planned := p.set.Names(got.route.States()); !slices.Equal(planned, want) || !slices.Equal(got.states, want) {
		t.Errorf("it plans %q, and passes %q", planned, got.states)
	}
	for _, m := range []Manoeuvre{Cross, Meet, Round, Follow, Leave, Turn, Stop} {
		if got.manoeuvres[m] == 0 {
			t.Errorf("it never %s", m)
		}
	}
	if end := got.track[len(got.track)-1]; math.Abs(end.Heading-2) > 0.03 {
		t.Errorf("it ends at %.2f", end)
	}
	to.Sequence = want
	if again := (trip{from: geom.Pose{Y: -1}, to: to}).succeed(t, p); !slices.Equal(again.states, want) {
		t.Errorf("given that sequence, it passes %q", again.states)
	}
}

func TestEquation13(t *testing.T) {
	for base := range bases {
		c := configFor(base)
		p := plannerFor(t, &world.World{Pillars: []geom.Disc{{Radius: 2}}}, c)
		got := trip{from: geom.Pose{X: -2, Y: -4, Heading: 2}, to: goalAt(2, -4, "pillar 1 right")}.succeed(t, p)
		radius, seen := 2+c.Radius+c.StandOff, 0
		for _, s := range got.track {
			if s.Y > 1 {
				seen++
				if math.Abs(r2.Norm(s.Point())-radius) > 0.03 || math.Abs(s.TurnRate+s.Speed/radius) > 0.2*s.Speed {
					t.Fatalf("%s: %.3f", base, s)
				}
			}
		}
		if seen == 0 {
			t.Errorf("%s did not go round", base)
		}
	}
}

func TestSequencesByHand(t *testing.T) {
	for base := range bases {
		p := plannerFor(t, room, configFor(base))
		for _, sequence := range [][]string{
			{"wall 3"}, {"wall 4", "wall 3", "wall 2"}, {"wall 5", "corner 6", "free", "pillar 1 right"}, {"corner 6", "wall 5", "wall 1"}, {"pillar 1 left", "wall 2"},
		} {
			got := trip{from: geom.Pose{X: 2, Y: 2}, to: goalAt(10.5, 1.5, sequence...)}.succeed(t, p)
			rest := got.states
			for _, state := range sequence {
				at := slices.IndexFunc(rest, func(name string) bool { return strings.HasPrefix(state, name) })
				if at < 0 || len(got.searches) > 1 {
					t.Errorf("%s: given %q it passes %q, with searches %q", base, sequence, got.states, got.searches)
					break
				}
				rest = rest[at:]
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	w := door(0.62)
	w.Pillars = []geom.Disc{{Centre: r2.Vec{X: 2}, Radius: 0.3}}
	p := plannerFor(t, w, configFor("unicycle"))
	for want, goal := range map[string]Goal{
		"no way to it is 0.64 m wide":              goalAt(3, 3),
		"it is in a pillar":                        goalAt(2, 0),
		"0.10 m from wall 4":                       goalAt(-3.9, 2),
		`state 2 of the sequence: "wall 11" is no`: goalAt(-2, 2, "free", "wall 11"),
		`"wall 1 left" has a side`:                 goalAt(-2, 2, "wall 1 left"),
		`"pillar 1" cannot be reached`:             goalAt(-2, 2, "wall 4", "pillar 1"),
		`"wall 2" cannot be reached`:               goalAt(-2, 2, "wall 2"),
		"over the limit":                           goalAt(-2, 2, make([]string, MaxSequence+1)...),
	} {
		if got := (trip{from: geom.Pose{X: -2}, to: goal}).drive(t, p); !strings.Contains(fmt.Sprint(got.err), want) || got.seconds > 0 {
			t.Errorf("after %g s: %v; want %s", got.seconds, got.err, want)
		}
	}
}

func TestItSearchesAgainAfterAnUnexpectedEvent(t *testing.T) {
	p := plannerFor(t, room, configFor("unicycle"))
	// For two seconds the robot believes that it is well clear of the west wall.
	got := trip{from: geom.Pose{X: 0.4, Y: 1, Heading: 1.5}, to: goalAt(0.5, 7, "wall 3"), meddle: func(now time.Duration, s *constraint.State) bool {
		if now < 2*time.Second {
			s.X += 0.5
		}
		return true
	}}.succeed(t, p)
	if !slices.Equal(got.searches, []string{"", "wall 4 became active unexpectedly"}) || !slices.Contains(got.states, "wall 3") {
		t.Errorf("searches %q, states %q", got.searches, got.states)
	}
}

func TestWithoutEventsItStaysFree(t *testing.T) {
	n := New(plannerFor(t, room, configFor("unicycle")))
	n.Go(goalAt(10, 7.5, "wall 3"))
	s := constraint.State{Pose: geom.Pose{X: 2, Y: 7.5}}
	if out, err := n.Step(0, s, false); err != nil || out.Manoeuvre != Cross {
		t.Errorf("%+v, %v", out, err)
	}
	n.Hear([]constraint.ID{2})
	if out, err := n.Step(0, s, false); err != nil || out.Manoeuvre != Follow || n.State() != 2 {
		t.Errorf("%+v, %v", out, err)
	}
}

func TestARobotThatIsHeldGivesUp(t *testing.T) {
	got := trip{from: geom.Pose{X: 1, Y: 1}, to: goalAt(5, 1), meddle: func(_ time.Duration, s *constraint.State) bool { return s.X < 2 }}.
		drive(t, plannerFor(t, room, configFor("unicycle")))
	if !strings.Contains(fmt.Sprint(got.err), "no further than (2.") || got.seconds > 70 {
		t.Errorf("after %g s: %v", got.seconds, got.err)
	}
}

// clutter drives among random walls and pillars. It must arrive wherever a flood fill
// finds a way, with a pose that jitters as a localizer's does.
func clutter(t testing.TB, seeds uint64) {
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 8))
		point := func(size float64) r2.Vec { return r2.Vec{X: size * random.Float64(), Y: size * random.Float64()} }
		w := &world.World{Grid: &world.Grid{Width: 100, Height: 100, Resolution: 0.1, Cells: make([]int8, 100*100)}}
		for range 12 {
			a := point(10)
			w.Walls = append(w.Walls, geom.Segment{A: a, B: r2.Add(a, polar(3*random.Float64(), 7*random.Float64()))})
			w.Pillars = append(w.Pillars, geom.Disc{Centre: point(10), Radius: 0.05 + 0.5*random.Float64()})
		}
		c := configFor([]string{"unicycle", "nomad200", "labmate"}[seed%3])
		r := pairs(w, c.Radius)(seed)
		r.meddle = func(now time.Duration, s *constraint.State) bool {
			phase := float64(now / (200 * time.Millisecond))
			s.X, s.Y, s.Heading, s.Error = s.X+0.006*math.Sin(phase), s.Y+0.006*math.Cos(1.7*phase), s.Heading+0.01*math.Sin(2.3*phase), 0.02
			return true
		}
		if got := r.drive(t, plannerFor(t, w, c)); !got.arrived || got.contacts > 0 {
			t.Errorf("seed %d: %d contacts, at %.2f after %g s: %v", seed, got.contacts, got.track[len(got.track)-1], got.seconds, got.err)
		}
	}
}

func TestClutter(t *testing.T) {
	testenv.Long(t)
	clutter(t, 30)
}

func BenchmarkClutter(b *testing.B) { clutter(b, 3000) }
