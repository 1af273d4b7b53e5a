package view

import (
	"image/color"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestObstaclesAndDriftAreDrawnInTheirPlaces(t *testing.T) {
	b := Robot{Radius: 0.3}
	for x := range 9 {
		at := r2.Vec{X: float64(x)}
		b.Track = append(b.Track, Sample{Time: at.X, Pose: geom.Pose{X: at.X}})
		b.Fixes = append(b.Fixes, Fix{Time: at.X, True: at, Reckoned: r2.Vec{X: at.X, Y: -at.X / 4}})
	}
	f := newFigure(&Run{Robots: []Robot{b}, Obstacles: []sim.Obstacle{
		{Pose: geom.Pose{X: 1, Y: 2}, Length: 1, Width: 1},
		{Pose: geom.Pose{X: 9, Y: 1}, Radius: 0.5, Path: []r2.Vec{{X: -99, Y: 1}}, Speed: 0.8},
	}})
	c := f.draw()
	p := newFloorPanel(c, f.floor, f.area)
	for place, want := range map[r2.Vec]color.RGBA{
		{X: 1.4, Y: 2.4}: mix(paper, unmapped, 0.7), {X: 1.6, Y: 2.4}: paper, {X: 9, Y: 1.3}: paper,
		{X: 5, Y: 1.3}: mix(paper, unmapped, 0.55), {X: 2.6, Y: 1.3}: mix(paper, unmapped, 0.15), {X: 8, Y: -2}: reckoned,
	} {
		if got := colourAt(c, p.at(place)); got != want {
			t.Errorf("%v is %v, want %v", place, got, want)
		}
	}
	if f.area.Min.X < -1 || f.poseError.Empty() {
		t.Errorf("it shows %v, and the error in %v", f.area, f.poseError)
	}
}
