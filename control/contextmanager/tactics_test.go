package contextmanager

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var body = steering.DefaultBody()

func TestARampKeepsToTheAccelerationsHoweverOftenItIsAsked(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	r, now := NewRamp(body, geom.Twist{}, 0), time.Duration(0)
	var times []time.Duration
	var sent []geom.Twist
	for range 300 {
		now += time.Duration(random.IntN(4)*random.IntN(30)) * time.Millisecond
		c := r.Toward(now, geom.Twist{Speed: 2*random.Float64() - 0.7, TurnRate: 4*random.Float64() - 2})
		for i, old := range sent {
			if span := (now - times[i] + Period).Seconds() + 1e-6; math.Abs(c.Speed-old.Speed) > body.MaxAccel*span || math.Abs(c.TurnRate-old.TurnRate) > body.MaxTurnAccel*span {
				t.Fatalf("from %v at %v to %v at %v", old, times[i], c, now)
			}
		}
		times = append(times, now)
		sent = append(sent, c)
	}
}

func TestARampDoesNotDelayALawThatKeepsToThem(t *testing.T) {
	r := NewRamp(body, geom.Twist{}, 0)
	for i := 1; i < 20; i++ {
		now, wanted := time.Duration(i)*Period, geom.Twist{Speed: float64(i) * body.MaxAccel * Period.Seconds()}
		r.Toward(now, r.Last()) // The manager's own step may come first.
		if got := r.Toward(now, wanted); got != wanted {
			t.Fatalf("step %d: got %v, want %v", i, got, wanted)
		}
	}
}

func TestBrakingKeepsTheArcAndTakesTheLeastTime(t *testing.T) {
	r, steps := NewRamp(body, geom.Twist{Speed: 1, TurnRate: -0.5}, 0), 0
	for r.Last() != (geom.Twist{}) && steps < 100 {
		steps++
		if c := r.Brake(time.Duration(steps) * Period); math.Abs(c.TurnRate+c.Speed/2) > 1e-9 {
			t.Fatalf("%v is off the arc", c)
		}
	}
	if steps != 20 {
		t.Errorf("it took %d steps to brake from 1 m/s at 1 m/s²", steps)
	}
}

func TestOnlyARobotThatStaysWithNoExcuseIsStuck(t *testing.T) {
	for _, c := range []struct {
		speed         float64
		excused, want bool
	}{{0, false, true}, {0.005, false, true}, {0, true, false}, {0.05, false, false}} {
		p, got := NewProgress(body, 3*time.Second, steering.Situation{}), false
		for now := time.Duration(0); now < 10*time.Second; now += Period {
			got = p.Stuck(steering.Situation{Now: now, Pose: geom.Pose{X: c.speed * now.Seconds()}}, c.excused) || got
		}
		if got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestEncounters(t *testing.T) {
	for name, c := range map[string]struct {
		at, velocity r2.Vec
		want         bool
	}{
		"head on":                {r2.Vec{X: 4}, r2.Vec{X: -0.5}, true},
		"crossing":               {r2.Vec{X: 2, Y: -1}, r2.Vec{Y: 0.5}, true},
		"at where it would stop": {r2.Vec{Y: -1.5}, r2.Vec{Y: 0.5}, true},
		"gone by":                {r2.Vec{X: 2, Y: 1}, r2.Vec{Y: 0.5}, false},
		"in another lane":        {r2.Vec{X: 3, Y: 1}, r2.Vec{X: -0.5}, false},
		"beyond the horizon":     {r2.Vec{X: 6}, r2.Vec{X: -0.5}, false},
	} {
		if got := Encounter(body, 1, nearby.Mover{Outline: sensing.Outline{c.at}, Velocity: c.velocity}, 0.3, 3); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// facing returns the view of a scanner that has a wall across the x axis, and sees from -fov/2 to fov/2.
func facing(t *testing.T, wall, fov float64, robot geom.Pose) sensing.View {
	sweep := sensing.Sweep{Source: "laser", Robot: robot, First: -fov / 2, Step: fov / 180, Min: 0.05, Max: 10, Noise: 0.005}
	for i := range 181 {
		distance := (wall - robot.X) / math.Cos(sweep.First+float64(i)*sweep.Step)
		if distance < 0 || distance > 10 {
			distance = math.Inf(1)
		}
		sweep.Ranges = append(sweep.Ranges, float32(distance))
	}
	field := sensing.NewField(time.Second, 0)
	if err := field.Add(&sweep); err != nil {
		t.Fatal(err)
	}
	return field.View(0, robot)
}

func TestAWitnessConfirmsOnlyWhatHasComeOntoEmptyFloor(t *testing.T) {
	for _, c := range []struct{ own, its float64 }{{0, -0.5}, {1, -0.5}, {0, 0}, {1, 0}} {
		var w Witness
		var now steering.Situation
		for ; now.Now < 1500*time.Millisecond; now.Now += steering.Period {
			now.Pose.X = c.own * now.Now.Seconds()
			now.View = facing(t, 4+c.its*now.Now.Seconds(), math.Pi, now.Pose)
			w.See(now)
		}
		if got := w.Confirms(now, nearby.Mover{Outline: sensing.Outline{now.View[90].Point()}}); got != (c.its != 0) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestOnlyWhatIsNearAndUnmappedObstructs(t *testing.T) {
	for _, c := range []struct {
		wall         float64
		mapped, want bool
	}{{1, false, true}, {1, true, false}, {3, false, false}, {-0.5, false, false}} {
		now := steering.Situation{Twist: geom.Twist{Speed: 1}, View: facing(t, c.wall, 2*math.Pi, geom.Pose{})}
		if got := Obstructed(body, now, func(r2.Vec, float64) bool { return c.mapped }); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestRecoveryBacksOnlyOverFloorThatItKnows(t *testing.T) {
	for name, c := range map[string]struct{ wall, fov, came, least, most float64 }{
		"in the open":           {-5, 2 * math.Pi, 0, 0.27, 0.3},
		"before a wall":         {-0.5, 2 * math.Pi, 1, 0.1, 0.16},
		"blind, on its trail":   {-5, math.Pi, 1, 0.25, 0.3},
		"blind, a short trail":  {-5, math.Pi, 0.12, 0.06, 0.15},
		"blind, and just begun": {-5, math.Pi, 0, 0, 0.03},
	} {
		var trail Trail
		for x := -c.came; x <= 0; x += 0.01 {
			trail.Add(r2.Vec{X: x}, body.Radius)
		}
		var now steering.Situation
		r := NewRecovery(body, 0.3, now)
		for done := false; !done; now.Now += Period {
			now.View = facing(t, c.wall, c.fov, now.Pose)
			now.Twist, done = r.Step(now, &trail)
			now.Pose.X += now.Twist.Speed * Period.Seconds()
			trail.Add(now.Pose.Point(), body.Radius)
		}
		if backed := -now.Pose.X; backed < c.least || backed > c.most {
			t.Errorf("%s: it backed %.3f m", name, backed)
		}
	}
}
