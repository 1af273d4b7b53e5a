package pilot

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestAChartAllowsForAPoseErrorThatItLearnsLater(t *testing.T) {
	c := NewChart(Config{MapSize: 10, SensorRange: 5})
	w := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 1}, Radius: 0.5}}}
	c.SetWorld(w, world.NewIndex(w))
	c.Allow(0.05, 0.4)
	if room := c.room(r2.Vec{}, 2); math.Abs(room-0.1) > 1e-9 || !c.Known(r2.Vec{X: 0.2}, 0.01) {
		t.Errorf("it has %g m of room, or takes an echo of the pillar for news", room)
	}
}
