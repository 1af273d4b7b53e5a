package scenario

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// occupant follows one robot from sector to sector, by ground truth alone.
type occupant struct {
	route  route.Route
	sector int
}

// points returns the sector that the robot is in, as points along its true curve.
func (o *occupant) points(at r2.Vec) (points []r2.Vec) {
	arc := o.route.Sector(o.sector)
	// A robot that waits on a station may be a few millimetres past it.
	if end := arc.End(); (at.X-end.X)*math.Cos(end.Heading)+(at.Y-end.Y)*math.Sin(end.Heading) > 0.01 && o.sector+1 < o.route.Last() {
		o.sector++
		return o.points(at)
	}
	if from := arc.From; math.Hypot(at.X-from.X, at.Y-from.Y) < 0.01 {
		return []r2.Vec{from.Point()}
	}
	if end := arc.End(); math.Hypot(at.X-end.X, at.Y-end.Y) < 0.01 {
		return []r2.Vec{end.Point()}
	}
	for i := range 11 {
		points = append(points, arc.At(arc.Length*float64(i)/10).Point())
	}
	return points
}

// sharedSteps counts the steps in which two robots are in sectors that conflict by
// eq. 4, and returns the least distance between occupied sectors.
func sharedSteps(t *testing.T, s *spec.Scenario) (steps int, least float64) {
	occupants := make([]occupant, len(s.Robots))
	least = math.Inf(1)
	judge := Node{Options: ros.Options{Name: "judge"}, Setup: func(n *ros.Node) error {
		for i, r := range s.Robots {
			ros.Subscribe(n, "/"+r.Namespace+"/route", ros.LatchedQoS, func(m switchyard_msgs.Route) {
				occupants[i].route, _ = wire.FromRoute(&m)
				occupants[i].sector = int(m.First)
			})
		}
		ros.Subscribe(n, "/ground_truth", ros.DefaultQoS, func(m switchyard_msgs.GroundTruth) {
			var all []r2.Vec
			gap := math.Inf(1)
			for i := range occupants {
				if o := &occupants[i]; o.route.Laps > 0 {
					points := o.points(r2.Vec{X: m.X[i], Y: m.Y[i]})
					for _, p := range points {
						for _, q := range all {
							gap = min(gap, math.Hypot(p.X-q.X, p.Y-q.Y))
						}
					}
					all = append(all, points...)
				}
			}
			least = min(least, gap)
			if gap < 2*(s.Robots[0].Radius+s.Robots[0].Margin) {
				steps++
			}
		})
		return nil
	}}
	if _, err := run(t.Context(), s, append(Nodes(s), judge), embedded.New(embedded.Options{}), Options{}); err != nil {
		t.Fatal(err)
	}
	return steps, least
}

func TestTwoCirclesNeverShareConflictingSectors(t *testing.T) {
	s := example(t, "circles")
	steps, least := sharedSteps(t, s)
	t.Logf("with the supervisor: %d steps in conflict, occupied sectors at least %.3f m apart", steps, least)
	if steps > 0 || least > 1.5 {
		t.Error("want none in conflict, in a run in which the robots do meet")
	}
	s.Supervisor.Enabled = false
	steps, _ = sharedSteps(t, s)
	t.Logf("without: %d steps in conflict", steps)
	if steps == 0 {
		t.Error("the judge sees no conflict even without the supervisor")
	}
}

func TestTwoCirclesTrackingErrorDiesAway(t *testing.T) {
	d := drive(t, example(t, "circles")).allArrive()
	for name, centre := range map[string]float64{"r1": -2, "r2": -2, "r3": 2, "r4": 2} {
		track := d.tracks[name]
		off := func(p sample) float64 { return math.Abs(math.Hypot(p.x-centre, p.y) - 3) }
		settled, worst := 0.0, 0.0
		for _, p := range track {
			if off(p) >= 0.01 {
				settled = p.t
			} else if p.t > 3 {
				worst = max(worst, off(p))
			}
		}
		t.Logf("%s: from %.3f m to under 1 cm after %.2f s; at most %.1f mm after 3 s", name, off(track[0]), settled, 1000*worst)
		if math.Abs(off(track[0])-0.2) > 1e-6 || settled > 3 {
			t.Errorf("%s settles late, or started elsewhere", name)
		}
	}
}

func TestTheSameSeedGivesTheSameTrace(t *testing.T) {
	testenv.Long(t)
	trace := func(seed int64, record bool) []byte {
		s := example(t, "warehouse")
		s.Seed = seed
		var b bytes.Buffer
		if _, err := Run(t.Context(), s, Options{Trace: &b, Record: record}); err != nil {
			t.Fatal(err)
		}
		return b.Bytes()
	}
	first := trace(5, false)
	if !bytes.Equal(first, trace(5, false)) || !bytes.Equal(first, trace(5, true)) {
		t.Error("two runs with one seed differ")
	}
	if bytes.Equal(first, trace(6, false)) {
		t.Error("the seed makes no difference")
	}
}

func TestWithoutTheSupervisorTheRefereeReportsCollisions(t *testing.T) {
	testenv.Long(t)
	for _, e := range examples.All() {
		s := example(t, e.Name)
		if assembly.Supervised(s) < 2 {
			continue
		}
		drive(t, s).allArrive()
		s.Supervisor.Enabled = false
		d := drive(t, s)
		t.Logf("%s: %d collisions", e.Name, d.Collisions)
		i := slices.IndexFunc(d.Robots, func(r judge.RobotResult) bool { return r.Outcome == judge.Collided })
		if d.OK || d.Collisions == 0 || i < 0 || d.closest() >= 1.2 {
			t.Fatalf("%s: %+v", e.Name, d.Result)
		}
		mentions(t, d.Robots[i].Reason, "touched")
	}
}

func TestRobotsKeepTheirLimits(t *testing.T) {
	testenv.Long(t)
	s := example(t, "warehouse")
	d := drive(t, s)
	for _, r := range s.Robots {
		track, last := d.tracks[r.Name], 0.0
		for k := 1; k < len(track); k++ {
			p, q := track[k-1], track[k]
			speed, turn := math.Hypot(q.x-p.x, q.y-p.y)/0.05, math.Abs(math.Remainder(q.theta-p.theta, 2*math.Pi))/0.05
			if speed > r.MaxSpeed+1e-3 || turn > r.MaxTurnRate+1e-3 || math.Abs(speed-last)/0.05 > r.MaxAccel+0.02 {
				t.Fatalf("%s at %g s: %g m/s after %g, and %g rad/s", r.Name, q.t, speed, last, turn)
			}
			last = speed
		}
	}
	if end := d.at("tug1", 999); math.Abs(end.theta-1.57) > 0.05 {
		t.Errorf("tug1 ends with heading %g", end.theta)
	}
}

func TestCheckAgreesWithRun(t *testing.T) {
	for text, want := range map[string]string{
		crossing: "",
		crossing + "  - {name: c, start: [3, 0], goals: []}": "c is parked",
		crossing + "timeout: 5":                              "timeout",
	} {
		s := parse(t, text)
		findings, err := Check(t.Context(), s)
		if err != nil || findings[0].OK != (want == "") || drive(t, s).OK != (want == "") {
			t.Fatalf("%v, %+v for\n%s", err, findings, text)
		}
		mentions(t, findings[0].Reason, want)
	}
}
