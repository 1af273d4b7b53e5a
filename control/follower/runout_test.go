package follower

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A brakes is how a base changes its turn rate while it slows from one speed to another.
type brakes func(g *rig, turn, from, to, dt float64) float64

var kindsOfBrakes = map[string]brakes{
	"goes straight on": func(*rig, float64, float64, float64, float64) float64 { return 0 },
	"keeps its arc":    func(_ *rig, turn, from, to, _ float64) float64 { return turn * to / from },
	"ramps its turn rate": func(g *rig, turn, _, _, dt float64) float64 {
		return turn - geom.Clamp(turn, g.cfg.MaxTurnAccel*dt)
	},
}

// rollOut returns how far from what it holds the robot would get if the commands in flight were its
// last. The last of them stands for hold, and zeros follow.
func (g *rig) rollOut(b brakes, hold time.Duration) (worst float64) {
	ghost := *g
	ghost.noise, ghost.commands = 0, slices.Clone(g.commands)
	ghost.rng = nil
	ghost.move(g.sentAt + g.delay + hold)
	for dt := max(0.005, ghost.twist.Speed/g.cfg.MaxAccel/40); ghost.twist.Speed > 0; {
		was := ghost.twist
		ghost.twist.Speed = max(0, was.Speed-g.cfg.MaxAccel*dt)
		ghost.twist.TurnRate = b(g, was.TurnRate, was.Speed, ghost.twist.Speed, dt)
		half := geom.Pose{Heading: ghost.twist.TurnRate * dt / 2}
		way := (was.Speed*was.Speed - ghost.twist.Speed*ghost.twist.Speed) / (2 * g.cfg.MaxAccel)
		ghost.pose = ghost.pose.Compose(half).Compose(geom.Pose{X: way, Heading: half.Heading})
		worst = max(worst, ghost.gap(g.out.Released, worst))
	}
	return worst
}

func TestEveryRunOutEndsWithinTheMargin(t *testing.T) {
	testenv.Long(t)
	var worsts []float64
	for seed := range *trials {
		g := randomRig(t, seed)
		worst := 0.0
		g.each = func() {
			if g.twist.Speed == 0 || g.rng.IntN(3) > 0 {
				return
			}
			for name, b := range kindsOfBrakes {
				if name == "keeps its arc" && g.cfg.MaxAccel < 0.5 {
					continue // Over so long a run-out, the noise in its turn rate decides.
				}
				for _, hold := range []time.Duration{g.cfg.Period, max(125*ms, 2*g.cfg.Period)} {
					gap := g.rollOut(b, hold)
					worst = max(worst, gap)
					if gap > g.cfg.Margin {
						t.Errorf("%s at %v: a base that %s after %v would get %.3f m from what it holds", g.label, g.clock, name, hold, gap)
					}
				}
			}
		}
		g.finish()
		worsts = append(worsts, worst)
	}
	slices.Sort(worsts)
	n := len(worsts)
	t.Logf("farthest run-out: median %.4f, 99%% %.4f, max %.4f m", worsts[n/2], worsts[n*99/100], worsts[n-1])
}

// On a circle of radius r, a straight run-out of d ends √(r²+d²) − r off.
func TestARunOutUsesMostOfTheMargin(t *testing.T) {
	for _, radius := range []float64{0.5, 1, 2} {
		g := newRig(t, DefaultConfig(), circle(radius, 5))
		g.noise = 0
		g.run(5 * time.Second)
		off := math.Hypot(radius, g.twist.Speed*g.twist.Speed/(2*g.cfg.MaxAccel)) - radius
		if off < 0.55*g.cfg.Margin || off > 0.85*g.cfg.Margin {
			t.Errorf("at %.2f m/s on a circle of %g m, the run-out ends %.3f m off", g.twist.Speed, radius, off)
		}
	}
}

func TestGoesOnAfterACut(t *testing.T) {
	testenv.Long(t)
	for seed := range *trials {
		g := randomRig(t, seed)
		var until time.Duration
		g.each = func() {
			if g.clock > until+time.Second && g.rng.IntN(100) == 0 {
				until = g.clock + time.Duration(g.rng.IntN(3000))*ms
			}
			if g.link.Cut && g.out.Command != (geom.Twist{}) {
				g.fatalf("commands a robot whose link is cut")
			}
			g.SetLink(Link{Cut: g.clock < until})
		}
		g.untilPhase(Arrived)
	}
}
