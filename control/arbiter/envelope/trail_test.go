package envelope

import (
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestTheTrailIsOnlyWhereTheRobotHasDriven(t *testing.T) {
	var way trail
	for i := range 51 {
		way.note(r2.Vec{X: float64(i) / 100})
	}
	if foot, behind := way.beside(r2.Vec{X: 0.2, Y: 0.3}); !behind || geom.Distance(foot, r2.Vec{X: 0.2}) > 1e-6 {
		t.Errorf("beside it: got %v, %v", foot, behind)
	}
	if foot, behind := way.beside(r2.Vec{X: 0.8, Y: 0.1}); behind || foot != (r2.Vec{X: 0.5}) {
		t.Errorf("ahead of it: got %v, %v", foot, behind)
	}
	way.note(r2.Vec{X: 2})
	if foot, behind := way.beside(r2.Vec{X: 1.5}); behind || foot != (r2.Vec{X: 2}) {
		t.Errorf("after a jump: got %v, %v", foot, behind)
	}
}
