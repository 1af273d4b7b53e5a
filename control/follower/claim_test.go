package follower

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const claimTick = 50 * time.Millisecond

func round(bound float64) Ellipse { return Ellipse{bound, bound, r2.Vec{X: 1}} }

// cruise steps a claim at 1 m/s, and grants each at once. It calls check with each bound, before the claim knows of it.
func cruise(c *Claim, from, to time.Duration, bound func(metres float64) float64, check func(bound float64)) {
	for now := from; now < to; now += claimTick {
		c.Grant(Allowance{Error: c.asked()})
		check(bound(now.Seconds()))
		c.Step(now, Need{Ellipse: round(bound(now.Seconds())), Odometry: r2.Vec{X: now.Seconds()}})
	}
}

func TestAClaimKeepsAheadOfTheErrorInFewSteps(t *testing.T) {
	c, claims := &Claim{Least: 0.15, Most: 10}, map[float64]bool{}
	cruise(c, 0, 15*time.Second, func(m float64) float64 { return 0.05 + 0.03*m*m }, func(bound float64) {
		claims[c.Allowed()] = true
		if c.Allowed() < bound {
			t.Fatalf("it has %g m, and needs %g m", c.Allowed(), bound)
		}
	})
	cruise(c, 15*time.Second, 20*time.Second, func(float64) float64 { return 0.14 }, func(float64) {})
	if len(claims) > 20 || c.Allowed() != c.Least {
		t.Errorf("it made %d claims, and keeps %g m", len(claims), c.Allowed())
	}
}

func TestARobotThatIsLostOrMayYetGetSurerClaimsNothing(t *testing.T) {
	for _, n := range []Need{{Ellipse: round(11)}, {Ellipse: Ellipse{Major: math.Inf(1)}}, {Ellipse: round(1), Falling: true}} {
		c := &Claim{Least: 0.15, Most: 10}
		n.Unsure = true
		c.Step(time.Second, n)
		if extra, stretch := c.Asked(); extra != 0 || stretch != (r2.Vec{}) {
			t.Errorf("for %+v it asks for %g m and %v", n, extra, stretch)
		}
	}
}

// The supervisor here hears any earlier report again at any time, and its grants are late.
func TestARobotNeverUsesMoreThanTheSupervisorKeepsForIt(t *testing.T) {
	type message struct {
		error   float64
		resizes int
	}
	rng := rand.New(rand.NewPCG(1, 2))
	c, bound := &Claim{Least: 0.15, Most: 10}, 0.1
	grants, heard := []message{{0.15, 0}}, 0
	var reports []message
	for now := time.Duration(0); now < time.Hour; now += claimTick {
		if rng.IntN(20) == 0 {
			bound = 2 * rng.Float64()
		}
		if rng.IntN(10) == 0 {
			heard += rng.IntN(len(grants) - heard)
		}
		c.Grant(Allowance{Error: grants[heard].error})
		c.Step(now, Need{Ellipse: round(bound), Odometry: r2.Vec{X: now.Seconds()}, Denied: rng.IntN(5) == 0})
		reports = append(reports, message{c.asked(), grants[heard].resizes})
		kept, report := grants[len(grants)-1], reports[max(len(reports)-1-rng.IntN(60), 0)]
		if report.resizes == kept.resizes && report.error != kept.error {
			kept = message{report.error, kept.resizes + 1}
			grants = append(grants, kept)
		}
		if c.Allowed() > kept.error+rounding {
			t.Fatalf("at %v it uses %g m of %g m", now, c.Allowed(), kept.error)
		}
	}
	if len(grants) < 500 {
		t.Errorf("there were only %d grants", len(grants))
	}
}

func TestAnErrorThatIsCoveredLiesWithinTheStretchedDisc(t *testing.T) {
	rng, covered := rand.New(rand.NewPCG(3, 4)), 0
	for range 5000 {
		angle, major := 2*math.Pi*rng.Float64(), 2*rng.Float64()
		e := Ellipse{major, major * rng.Float64(), geom.Direction(angle)}
		a := Allowance{2, r2.Scale(1.9*rng.Float64(), geom.Direction(angle+rng.NormFloat64()/2))}
		if a.covers(e) < e.Major {
			continue
		}
		covered++
		spine := geom.Segment{A: r2.Scale(-1, a.Stretch), B: a.Stretch}
		for k := 0.0; k < 2*math.Pi; k += 0.05 {
			p := geom.Pose{Heading: angle}.Apply(r2.Vec{X: e.Major * math.Cos(k), Y: e.Minor * math.Sin(k)})
			if spine.DistanceTo(p) > a.Error-r2.Norm(a.Stretch)+rounding {
				t.Fatalf("%+v does not cover %+v at %v", a, e, p)
			}
		}
	}
	if covered < 1000 {
		t.Errorf("only %d were covered", covered)
	}
}
