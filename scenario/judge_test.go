package scenario

import (
	"bytes"
	"encoding/csv"
	"math"
	"strconv"
	"testing"
	"testing/fstest"

	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func parse(t testing.TB, text string) *spec.Scenario {
	t.Helper()
	s, err := spec.Read(fstest.MapFS{"test.yaml": {Data: []byte(text)}}, "test.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

type sample struct{ t, x, y, theta float64 }

// driven is a finished run, with the trace as a user would read it.
type driven struct {
	*Result
	t      testing.TB
	tracks map[string][]sample
}

func drive(t testing.TB, s *spec.Scenario) driven {
	t.Helper()
	var trace bytes.Buffer
	result, err := Run(t.Context(), s, Options{Trace: &trace})
	if err != nil {
		t.Fatal(err)
	}
	return read(t, result, &trace)
}

func read(t testing.TB, result *Result, trace *bytes.Buffer) driven {
	t.Helper()
	rows, err := csv.NewReader(trace).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	d := driven{result, t, map[string][]sample{}}
	for _, row := range rows[1:] {
		var v [5]float64
		for _, i := range []int{0, 2, 3, 4} {
			if v[i], err = strconv.ParseFloat(row[i], 64); err != nil {
				t.Fatal(err)
			}
		}
		d.tracks[row[1]] = append(d.tracks[row[1]], sample{v[0], v[2], v[3], v[4]})
	}
	return d
}

func (d driven) robot(name string) judge.RobotResult {
	d.t.Helper()
	for _, r := range d.Robots {
		if r.Name == name {
			return r
		}
	}
	d.t.Fatalf("no robot %s", name)
	return judge.RobotResult{}
}

func (d driven) at(name string, t float64) sample {
	track := d.tracks[name]
	return track[min(int(math.Round(t*20)), len(track)-1)]
}

// closest is a second opinion on the referee's, from the trace alone.
func (d driven) closest() float64 {
	least := math.Inf(1)
	for i, a := range d.Robots {
		for _, b := range d.Robots[:i] {
			other := d.tracks[b.Name]
			for k, p := range d.tracks[a.Name] {
				least = min(least, math.Hypot(p.x-other[k].x, p.y-other[k].y))
			}
		}
	}
	return least
}

// allArrive expects robots of radius 0.3 m.
func (d driven) allArrive() driven {
	d.t.Helper()
	if !d.OK || d.Collisions > 0 || d.closest() < 0.6 {
		d.t.Fatalf("%d collisions, %.3f m between centres: %+v", d.Collisions, d.closest(), d.Robots)
	}
	return d
}

// expect checks a robot's outcome, and that its reason has the given words.
func (d driven) expect(name string, outcome judge.Outcome, words ...string) {
	d.t.Helper()
	r := d.robot(name)
	if r.Outcome != outcome || outcome != judge.Collided && d.Collisions > 0 {
		d.t.Errorf("%s: %s (%s) with %d collisions; want %s", name, r.Outcome, r.Reason, d.Collisions, outcome)
	}
	mentions(d.t, r.Reason, words...)
}

func mentions(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !bytes.Contains([]byte(text), []byte(word)) {
			t.Errorf("%q does not mention %q", text, word)
		}
	}
}

// passes returns when a robot first comes within a distance of a point, or +Inf.
func (d driven) passes(name string, x, y, within float64) float64 {
	for _, p := range d.tracks[name] {
		if math.Hypot(p.x-x, p.y-y) <= within {
			return p.t
		}
	}
	return math.Inf(1)
}
