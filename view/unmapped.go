package view

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// obstacleTrack returns how far an obstacle is from its first place at each corner of its
// way up to a time, and at the end. It has one round of a loop at most.
func obstacleTrack(o *sim.Obstacle, until float64) (script *sim.Script, track []r2.Vec) {
	script, _ = o.Script() // The run is valid.
	for _, w := range script.Way(nil, 0, seconds(min(until, script.Played()))) {
		track = append(track, w.Offset)
	}
	return script, track
}

func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }

// drawUnmapped draws each obstacle. One that moves has its track, its outline where it
// began and a ghost where it ends, and is solid at the moment when it was nearest to a robot.
func (f *figure) drawUnmapped(p *floorPanel) {
	for i := range f.Obstacles {
		o := &f.Obstacles[i]
		script, track := obstacleTrack(o, f.duration)
		if !script.Moves() {
			p.solid(o, r2.Vec{}, mix(paper, unmapped, 0.7), unmapped)
			continue
		}
		pen := p.newPen(mix(paper, unmapped, 0.55), 1.5)
		for _, offset := range track {
			pen.lineTo(p.at(r2.Add(o.Pose.Point(), offset)))
		}
		pen.lift()
		p.solid(o, r2.Vec{}, paper, unmapped)
		p.solid(o, script.Offset(seconds(f.duration)), mix(paper, unmapped, 0.15), pale(unmapped))
		if len(f.Obstacles) <= mostNamed {
			defer f.drawEncounter(p, o, script) // over the others' ghosts
		}
	}
}

// drawEncounter shows an obstacle and a robot at their nearest, if that was near. Tracks
// that cross tell nothing of who was there when.
func (f *figure) drawEncounter(p *floorPanel, o *sim.Obstacle, script *sim.Script) {
	var nearest Sample
	least, who := math.Inf(1), 0
	for i, b := range f.Robots {
		for _, s := range b.Track {
			if gap := o.DistanceTo(r2.Sub(s.Pose.Point(), script.Offset(seconds(s.Time)))) - b.Radius; gap < least && gap < 5*b.Radius {
				least, nearest, who = gap, s, i
			}
		}
	}
	if math.IsInf(least, 1) {
		return
	}
	offset, robot := script.Offset(seconds(nearest.Time)), p.at(nearest.Pose.Point())
	centre := p.at(r2.Add(o.Pose.Point(), offset))
	p.solid(o, offset, mix(paper, unmapped, 0.55), unmapped)
	p.ring(pale(robotColour(who)), 1.5, robot, max(f.Robots[who].Radius*p.scale, 2.5))
	p.stroke(mix(paper, ink, 0.3), 1, geom.Lerp(centre, robot, 0.25), robot)
	p.write(smallFont, ink, centre, alignCentre, fmt.Sprintf("%.1f s", nearest.Time))
}

// solid draws an obstacle, moved from its first place.
func (p *floorPanel) solid(o *sim.Obstacle, by r2.Vec, fill, rim color.RGBA) {
	var outline []r2.Vec
	for _, edge := range o.Edges() {
		outline = append(outline, p.at(r2.Add(edge.A, by)), p.at(r2.Add(edge.B, by)))
	}
	outline = slices.Compact(outline)
	if len(outline) == 1 {
		outline = circle(outline[0], max(o.Radius*p.scale, 2))
	}
	if len(outline) == 2 {
		p.stroke(mix(fill, rim, 0.5), 3, outline...)
		return
	}
	p.polygon(fill, outline...)
	p.stroke(rim, 1.5, outline...)
}

func (f *figure) unmappedKey(p *floorPanel) (key []keyEntry) {
	if len(f.Obstacles) > 0 {
		key = append(key, keyEntry{"not on the map", func(at r2.Vec) { p.disc(mix(paper, unmapped, 0.7), at, 7) }})
	}
	if slices.ContainsFunc(f.Obstacles, func(o sim.Obstacle) bool { return len(o.Path) > 0 }) {
		key = append(key, keyEntry{"its start and track", func(at r2.Vec) {
			p.ring(unmapped, 1.5, r2.Sub(at, r2.Vec{X: 4}), 5)
			p.stroke(unmapped, 1.5, r2.Add(at, r2.Vec{X: 1}), r2.Add(at, r2.Vec{X: 10}))
		}}, keyEntry{"its end", func(at r2.Vec) { p.disc(mix(paper, unmapped, 0.2), at, 7) }})
	}
	return key
}
