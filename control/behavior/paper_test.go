package behavior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/motion"
	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func near(a, b float64) bool { return math.Abs(a-b) < 1e-6 }

// The paper's φ − θ, added to φ by eq. 26, turns away from the goal. A one-argument
// arctangent takes a goal behind for one ahead.
func TestTheGoalIsTurnedToFromEveryBearing(t *testing.T) {
	for bearing := -3.1; bearing < 3.14; bearing += 0.2 {
		if turn := attraction(r2.Scale(3, geom.Direction(bearing)), 0).turn(0, 8); !near(blend(0, 0, turn), bearing) {
			t.Errorf("a goal at %.1f gives a turn of %.3f", bearing, turn)
		}
	}
}

func TestLayer1PutsAnObstacleAbeam(t *testing.T) {
	for bearing := 0.0; bearing < math.Pi/2; bearing += 0.2 {
		if turn := repulsion(geom.Direction(bearing), 0, 0.3, 1).turn(math.Pi/2, 4); !near(bearing-turn, math.Pi/2) {
			t.Errorf("an obstacle at %.1f gives a turn of %.3f", bearing, turn)
		}
	}
}

func TestTheRateOfAForceCounts(t *testing.T) {
	ahead, aside := r2.Vec{X: 1, Y: 0.01}, r2.Vec{X: 0.1, Y: 0.7}
	turn := func(p r2.Vec, speed float64) float64 { return -repulsion(p, speed, 0.3, 1).turn(math.Pi/2, 4) }
	if still, closing := turn(ahead, 0), turn(ahead, 1); closing < still+0.2 {
		t.Errorf("a growing force turns it by %.2f, and a steady one by %.2f", closing, still)
	}
	if still, passing := turn(aside, 0), turn(aside, 1); passing > still-0.1 {
		t.Errorf("a force that drifts aft turns it by %.2f, and a steady one by %.2f", passing, still)
	}
	if turn := attraction(geom.Direction(0.5), 1).turn(0, 8); turn > 0.47 || turn < 0.3 {
		t.Errorf("a shrinking pull must ease a turn of 0.5, and gives %.2f", turn)
	}
}

func TestEq24AsPrintedGivesHalfTheTurn(t *testing.T) {
	for theta := 0.2; theta < 3; theta += 0.2 {
		e := r2.Sub(r2.Vec{X: 1}, geom.Direction(theta))
		ur, uphi := motion.Law(0, e.X, e.X, 8, 1), motion.Law(0, e.Y, e.Y, 8, 1)
		if printed := math.Atan(-ur / uphi); !near(printed, theta/2) {
			t.Errorf("at %.1f it gives %.3f", theta, printed)
		}
	}
}

func TestTheWeightsOfEq27(t *testing.T) {
	if weight(math.Pi) != 1 || weight(math.Pi/2) != 0 || weight(0) != 0 {
		t.Error("A must be 1 against the force, and 0 across it and with it")
	}
	const step = 0.001
	for theta := step; theta < math.Pi-step; theta += step {
		before, after := weight(theta)-weight(theta-step), weight(theta+step)-weight(theta)
		if before < 0 || math.Abs(after-before) > 0.05*step {
			t.Fatalf("A falls or has a kink at %.3f", theta)
		}
	}
	if got := blend(0.75, 1, -2); !near(got, 0.5625-0.125) {
		t.Errorf("eq. 26 gives %g", got)
	}
}

func fieldOf(points ...r2.Vec) *field {
	f := &New(DefaultConfig()).field
	f.outline, f.target, f.berth, f.margin, f.ahead, f.until, f.speed = points, r2.Vec{X: 9}, f.SafeDistance, f.Margin, f.LookAhead, f.Horizon, 1
	return f
}

// With eq. 12's angle in eq. 27, it would be the other way round.
func TestWhatIsAheadRepelsAndWhatIsBehindDoesNot(t *testing.T) {
	if turn, _ := fieldOf(r2.Vec{X: 0.8, Y: 0.4}).change(0); turn > -0.5 {
		t.Errorf("ahead: %.2f", turn)
	}
	if turn, _ := fieldOf(r2.Vec{X: -0.29, Y: 0.3}).change(0); turn != 0 {
		t.Errorf("behind: %.2f", turn)
	}
}

func TestTheCourseIsWhereEq26Balances(t *testing.T) {
	both := []float64{math.Pi / 2, math.Pi / 2}
	for _, side := range []float64{-1, 1} {
		// Dead ahead, it goes to the side that it last did.
		f := fieldOf(r2.Vec{X: 1.2})
		c, _ := f.choose(side, both, 0, 1, f.LookAhead)
		if turn, free := f.change(c.heading); !free || math.Abs(turn) > 0.01 || side*c.heading < c.turn+0.1 {
			t.Errorf("%+v leaves a turn of %.3f", c, turn)
		}
	}
	f := fieldOf(r2.Vec{X: 1, Y: 0.45}, r2.Vec{X: 1, Y: -0.33})
	if c, _ := f.choose(1, both, 0, 1, f.LookAhead); math.Abs(c.heading-0.06) > 0.015 {
		t.Errorf("it is not bound for the middle of a door: %+v", c)
	}
}

func TestOnlyAMoverOnACollisionCourseTurnsTheRobot(t *testing.T) {
	for speed, want := range map[float64]bool{0.5: true, -0.5: false} {
		f := fieldOf()
		f.moving, f.movers = 1, []nearby.Mover{{Outline: sensing.Outline{{X: 2, Y: -1}}, Velocity: r2.Vec{Y: speed}}}
		if c, _ := f.choose(1, []float64{2, 2}, 0, 1, f.LookAhead); (c.heading != 0) != want {
			t.Errorf("at %g m/s: %+v", speed, c)
		}
	}
}

func TestItSlowsNearObstacles(t *testing.T) {
	far, nearer := fieldOf(r2.Vec{X: 1, Y: 1}).slowed(1), fieldOf(r2.Vec{X: 0.1, Y: 0.4}).slowed(1)
	if far != 1 || nearer > 0.5 || nearer < 0.1 {
		t.Errorf("%.2f m/s in the open, and %.2f near something", far, nearer)
	}
}
