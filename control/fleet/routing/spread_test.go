package routing

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
)

func TestAWayThatSpreadsLeavesTheLineThatOthersUse(t *testing.T) {
	west, east := r2.Vec{}, r2.Vec{X: 20}
	with, against := []route.Arc{route.Line(west, east)}, []route.Arc{route.Line(east, west)}
	for name, c := range map[string]struct {
		trips  []Trip
		leaves bool
	}{
		"contraflow much later": {[]Trip{{Curve: against, Depart: 300}}, true},
		"a crowd":               {[]Trip{{Curve: with}, {Curve: with}, {Curve: with}}, true},
		"one to follow":         {[]Trip{{Curve: with}}, false},
		"a crowd much later":    {[]Trip{{Curve: with, Depart: 300}, {Curve: with, Depart: 300}, {Curve: with, Depart: 300}}, false},
	} {
		forecast := newForecast(0.35)
		for i, trip := range c.trips {
			trip.Robot, trip.Inflated, trip.Speed = i+1, 0.35, 1
			forecast.Drive(trip)
		}
		for _, spread := range []bool{false, true} {
			path, err := New(&world.World{}).Plan(Query{Radius: 0.3, Margin: 0.05, Speed: 1, Forecast: forecast, Spread: spread}, east)
			off := 0.0
			for _, arc := range path.Curve {
				off = max(off, math.Abs(arc.From.Y))
			}
			if err != nil || (off > 0.7) != (spread && c.leaves) {
				t.Errorf("%s, with spread %t: %.2f m off the line, %v", name, spread, off, err)
			}
		}
	}
}

func newForecast(widest float64) *Forecast {
	f := new(Forecast)
	f.Reset(widest)
	return f
}
