package armrun

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/examples"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/view"
)

func runWith(t testing.TB, f *File, o Options) *Result {
	t.Helper()
	started, err := Start(f, o)
	if err != nil {
		t.Fatal(err)
	}
	r, err := started.Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func run(t testing.TB, f *File) *Result { return runWith(t, f, Options{}) }

func example(t testing.TB, name string) *File {
	f, err := Read(examples.ArmFiles, "arm/"+name+".yaml")
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func parse(text string) (*File, error) {
	return Read(fstest.MapFS{"m.yaml": {Data: []byte(text)}}, "m.yaml")
}

// course returns the laws other than CPA, and marks a switch that has not gone through that.
func course(r *Result) string {
	var laws []string
	for _, s := range r.Switches {
		if s.To != "CPA" {
			laws = append(laws, s.To)
		}
		if s.From != "CPA" && s.To != "CPA" {
			laws = append(laws, "(directly)")
		}
	}
	return strings.Join(laws, " ")
}

func TestFigure6(t *testing.T) {
	testenv.Long(t)
	f := example(t, "figure6")
	r := runWith(t, f, Options{Record: true})
	if !r.OK || course(r) != "CPARC CIMP CHP CPARC CPARC" || r.Switches[5].Event != "wrist singularity" || r.Goals[1].ForceError > 0.5 {
		t.Fatalf("%+v", r)
	}
	compareJumps(t, f, r)
	var picture bytes.Buffer
	if err := view.ArmPicture(&picture, r.Record); err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(&picture); err != nil || size.Width != 1600 {
		t.Errorf("the picture is %+v: %v", size, err)
	}
}

func TestAllFiveLaws(t *testing.T) {
	testenv.Long(t)
	f := example(t, "laws")
	r := run(t, f)
	if !r.OK || course(r) != "CPARC CIMP CHP CHE CPARC CIMP CHE CIMP" {
		t.Fatalf("%+v", r)
	}

	// With all junctions off, CPA starts from nothing and so may have nothing to hand on. So
	// these are users' nets that lack only those into CPA, or only those out of it. Then every
	// switch jumps.
	text, _ := netfile.Source("arm")
	for intoCPA, junctions := range map[bool]string{true: `, junction: join_cpa\b`, false: `, junction: join_(cparc|chp|che|cimp)`} {
		net := filepath.Join(t.TempDir(), "net.yaml")
		if err := os.WriteFile(net, regexp.MustCompile(junctions).ReplaceAll(text, nil), 0o666); err != nil {
			t.Fatal(err)
		}
		f.Manager["net"] = net
		off := run(t, f)
		if course(off) != course(r) {
			t.Fatalf("with no %q the laws are %s", junctions, course(off))
		}
		for i, s := range r.Switches {
			if without := off.Switches[i].Jump; (s.To == "CPA") == intoCPA && (s.Jump >= 0.05*without || without < 0.1) {
				t.Errorf("%+v; with no junction it jumps by %g", s, without)
			}
		}
	}
}

// The base stalls for two seconds of the first reach. The tool must keep to its line all the same.
func TestArmOnABase(t *testing.T) {
	testenv.Long(t)
	text, _ := examples.ArmFiles.ReadFile("arm/mobile.yaml")
	f, err := parse(string(text) + "faults: [{at: 6, for: 2, kind: base_stall}]\n")
	if err != nil {
		t.Fatal(err)
	}
	var trace bytes.Buffer
	r := runWith(t, f, Options{Trace: &trace})
	if !r.OK || course(r) != "CPARC coupled coupled CIMP CHE" || r.Goals[0].Start != r.Goals[1].Start {
		t.Fatalf("%+v", r)
	}
	rows, err := csv.NewReader(&trace).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var way []r3.Vec
	for _, row := range rows[1:] {
		number := func(column string) float64 {
			x, _ := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
			return x
		}
		if row[1] == "coupled" && number("t") < r.Goals[2].End {
			way = append(way, r3.Vec{X: number("x"), Y: number("y"), Z: number("z")})
		}
	}
	line, worst := r3.Sub(way[len(way)-1], way[0]), 0.0
	for _, p := range way {
		worst = math.Max(worst, r3.Norm(r3.Cross(r3.Sub(p, way[0]), r3.Unit(line))))
	}
	t.Logf("%.1f mm off a line of %.2f m", 1000*worst, r3.Norm(line))
	if worst > 0.005 || r3.Norm(line) < 1 {
		t.Error("the tool has left its line")
	}
}

func TestGoalsThatFail(t *testing.T) {
	testenv.Long(t)
	const table = "surface: {point: [0, 0, -0.07]}\n"
	for text, want := range map[string]string{
		"goals: [{move: [2, 0, 0]}]":                                                  "failed: the tool cannot get to its target: it is out of the arm's reach",
		"goals: [{carry: [2, 0, 0]}, {move: [0.5, 0, 0]}]":                            "skipped: carry1 has failed",
		"goals: [{touch: [0.64, -0.15, -0.065]}]":                                     "failed: the tool has found no surface",
		table + "goals: [{move: [0.64, -0.15, -0.2], speed: 0.02}]":                   "failed: the tool has hit something",
		"timeout: 0.6\ngoals: [{move: [0.5, 0, 0]}]":                                  "timeout: the run ended first",
		"faults: [{at: 0, kind: force_silent}]\ngoals: [{follow: [0.5, 0, 0]}]":       "failed: the force sensor is silent",
		"faults: [{at: 0.7, kind: joints_silent}]\ngoals: [{move: [0.5, 0.3, 0]}]":    "failed: the arm's joint states have stopped",
		table + "faults: [{at: 0, kind: force_zero}]\ngoals: [{follow: [0.5, 0, 0]}]": "failed: something holds the tool back",
	} {
		f, err := parse(text)
		if err != nil {
			t.Fatal(err)
		}
		r := run(t, f)
		if g := r.Goals[len(r.Goals)-1]; r.OK || len(r.Harm) > 0 || g.Outcome+": "+g.Reason != want {
			t.Errorf("%s:\ngot %+v and %q, want %s", text, g, r.Harm, want)
		}
	}
}

func TestContactStopsTheBase(t *testing.T) {
	testenv.Long(t)
	const wall = "base: {}\nsurface: {point: [%g, 0, 0], normal: [-1, 0, 0]}\ngoals: [{%s}]"
	for _, c := range []struct {
		goals       string
		wall, force float64
	}{
		{"drive: [4, 0], speed: 0.02", 0.65, 50},
		{"reach: [4, -0.15, 0.61], speed: 0.02", 0.65, 50},
		{"drive: [4, 0]", 0.9, 50},
		{"reach: [4, -0.15, 0.61]", 0.9, 50},
		{"drive: [4, 0], speed: 1", 0.9, 120},
		{"drive: [4, 0]}, {move: [0.6, 0.2, 0], speed: 0.1, after: []", 0.9, 120},
	} {
		f, err := parse(fmt.Sprintf(wall, c.wall, c.goals))
		if err != nil {
			t.Fatal(err)
		}
		if r := run(t, f); r.Done() > 0 || r.Goals[0].Reason != "the tool has hit something" || r.PeakForce > c.force {
			t.Errorf("%s: %+v", c.goals, r)
		}
	}
}

func TestContactStopsABaseThatAnotherClientDrives(t *testing.T) {
	testenv.Long(t)
	f, _ := parse("base: {}\nsurface: {point: [0.9, 0, 0], normal: [-1, 0, 0]}\ngoals: [{move: [0.64, -0.15, -0.05]}]")
	r, err := Start(f, Options{})
	if err != nil {
		t.Fatal(err)
	}
	r.system.Run(3 * time.Second)
	if _, err := r.system.Start(ros.Options{Name: "pusher"}, func(n *ros.Node) error {
		commands := ros.NewPublisher[geometry_msgs.Twist](n, "cmd_vel_follower", ros.DefaultQoS)
		n.Every(50*time.Millisecond, func() { commands.Publish(&geometry_msgs.Twist{Linear: geometry_msgs.Vector3{X: 0.2}}) })
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	r.system.Run(10 * time.Second)
	if j := r.judge; j.PeakForce == 0 || j.PeakForce > f.MaxForce || j.truth.Mount.Origin.X > 0.4 {
		t.Errorf("the force rose to %.0f N, and the base went on to %v", j.PeakForce, j.truth.Mount.Origin)
	}
}

func TestTheToolIsNotLeftPressedOnWhatItHasHit(t *testing.T) {
	testenv.Long(t)
	f, _ := parse("surface: {point: [0.5, 0, -0.15]}\ngoals: [{move: [0.64, -0.15, -0.4]}]")
	started, err := Start(f, Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := started.Finish(t.Context())
	if left := r3.Norm(started.judge.truth.Force); err != nil || r.PeakForce < f.MaxForce || left > 15 {
		t.Errorf("%.0f N are left of %.0f N: %v", left, r.PeakForce, err)
	}
}

// The controller believes in a shorter tool than the plant has.
func TestTheJudgeCatchesAMiss(t *testing.T) {
	f, _ := parse("goals: [{move: [0.64, -0.15, -0.05]}]")
	f.Plant.Tool += 0.01
	if r := run(t, f); r.OK || r.Goals[0].Outcome != Missed {
		t.Errorf("%+v", r)
	}
}

func TestBadFiles(t *testing.T) {
	const goal = "\ngoals: [{move: [0.5, 0, 0]}]"
	for text, want := range map[string]string{
		"goals: []":                            "m.yaml:1:8: a mission needs at least one goal",
		"robots: []":                           "switchyard run",
		"goals: [{mvoe: [1, 2, 3]}]":           `did you mean "move"`,
		"goals: [{name: a}]":                   "exactly one of joints, move",
		"goals: [{move: [1, 2]}]":              "m.yaml:1:16:",
		"goals: [{move: [1, 2, 3], force: 9}]": "m.yaml:1:34: force goes only with follow",
		"goals: [{follow: [1, 2, 3], law: x}]": "must be CHP or CHE",
		"goals: [{joints: [0,0,3,0,0,0]}]":     "asks 3 rad of joint 3",
		"goals: [{reach: [1, 2, 3]}]":          "needs a base",
		"goals: [{touch: [1,2,3], speed: 1}]":  "from 0.001 to 0.05",
		"arm: {start: [9,0,0,0,0,0]}" + goal:   "outside its stops",
		"surface: {point: [0, 0, 1]}" + goal:   "inside this surface",
		"faults: [{at: 1, kind: x}]" + goal:    "force_zero",

		"goals:\n- {name: a, move: [1, 0, 0], after: c}\n- {name: b, move: [1, 0, 0]}\n- {name: c, move: [1, 0, 0]}": "m.yaml:2:3: these goals wait for each other: a after c after b after a",
		"goals: [{name: first, move: [1, 0, 0]}, {move: [1, 0, 0], after: [frist]}]":                                 `did you mean "first"`,
		"goals: [{name: a, move: [1, 0, 0]}, {name: a, move: [1, 0, 0]}]":                                            `two goals are named "a"`,
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\ngot %v, want %s", text, err, want)
		}
	}
}
