package route

import (
	"math"
	"strings"
	"testing"
)

func TestValidate(t *testing.T) {
	good := patrol()
	if err := good.Validate(); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		want  string
		spoil func(*Route)
	}{
		{"first station -1", func(r *Route) { r.First = -1 }},
		{"out of range", func(r *Route) { r.First = math.MaxInt }},
		{"laps, -1, is negative", func(r *Route) { r.Laps = -1 }},
		{"no loop", func(r *Route) { r.Loop = nil }},
		{"more than 1000000 sectors", func(r *Route) { r.Laps = MaxSectors / 4 }},
		{"more than 1000000 sectors", func(r *Route) { r.Laps = math.MaxInt }},
		{"start (NaN, 0)", func(r *Route) { r.Start.X = math.NaN() }},
		{"sector 10 begins 1 m", func(r *Route) { r.Start.Y = 1 }},
		{"sector 11 has a number", func(r *Route) { r.Lead[1].Curvature = math.Inf(1) }},
		{"sector 11 has length 0", func(r *Route) { r.Lead[1].Length = 0 }},
		{"sector 11 does not end", func(r *Route) { r.Lead[1].Length = 1e200 }},
		{"sector 11 turns", func(r *Route) { r.Lead[1].Curvature = 4 }},
		{"sector 12 begins 1 m", func(r *Route) { r.Lead[1].Length = 2 }},
		{"loop ends 1 m", func(r *Route) { r.Loop = r.Loop[:3] }},
		{"station 9 is outside", func(r *Route) { r.Stops[0].Station = 9 }},
		{"station 25 is outside", func(r *Route) { r.Stops[3].Station = 25 }},
		{"comes after", func(r *Route) { r.Stops[1].Station = 14 }},
		{"heading", func(r *Route) { r.Stops[1].Heading = math.NaN() }},
		{"negative dwell", func(r *Route) { r.Stops[1].Dwell = -1 }},
	} {
		r := patrol()
		c.spoil(&r)
		if err := r.Validate(); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}
