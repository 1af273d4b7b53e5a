// Package spotter works out what one robot tells its fleet of obstacles that are not on the
// map: which it sees, and which of those that the fleet remembers have gone. It does not know
// other robots from obstacles. The supervisor does.
package spotter

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/local/mapping"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// lasting is for how long a place must give echoes. Somebody who walks by is gone sooner.
	lasting = time.Second
	// looks past a remembered mark in a row show that it has gone. Fewer may be lost echoes.
	looks = 3
	// askew is by how much a heading may be wrong, in radians.
	askew = 0.01
	// widestArc is of a sonar's echo that tells where the thing is, in metres.
	widestArc = 0.4
	// feeling is for how long a place counts that has stalled the robot, though no echo showed why.
	feeling = 3 * time.Second
	// A robot that has waited for scrutiny looks closely at the marks within closeBy metres of its rim.
	scrutiny = 3 * time.Second
	closeBy  = 0.8
	// An obstacle can only hide a wall. So a robot whose echoes lie up to behind metres behind the
	// mapped ones, at mostBehind marks, is not where it believes. It then tells nothing for distrust.
	behind, mostBehind = 0.6, 20
	distrust           = 5 * time.Second
	thin               = 0.001 // m
)

// Spotter is one robot's. It is not safe for concurrent use.
type Spotter struct {
	*mapping.Map
	// Margin and PoseError are the follower's, in metres.
	Margin, PoseError float64

	body        steering.Body
	sensorRange float64      // m
	walls       *world.Index // of the map
	robot       r2.Vec

	remembered []geom.Disc
	near       []candidate // those of them that were within range of a place
	nearTo     r2.Vec

	stall     mapping.Stall
	felt      r2.Vec
	feels     time.Duration // until when
	driving   time.Duration // when it last did not wait for an obstacle
	misplaced time.Duration // until when
}

// candidate is a remembered mark, and the looks past it.
type candidate struct {
	at    r2.Vec
	doubt int
	last  time.Duration // when the last was
}

// New returns the spotter of a robot on an open plane.
func New(body steering.Body, c mapping.Config) *Spotter {
	c.WidestArc = widestArc
	s := &Spotter{Map: mapping.New(c), body: body, sensorRange: c.Range, walls: world.NewIndex(new(world.World))}
	s.Hopeful = true // so that it keeps how far each mark may be out of place
	s.Known = func(p r2.Vec, within float64) bool {
		within += s.unsure(p)
		return s.walls.Clearance(p, within) < within
	}
	return s
}

// unsure returns by how much the robot's pose may misplace an echo.
func (s *Spotter) unsure(p r2.Vec) float64 { return s.PoseError + askew*geom.Distance(s.robot, p) }

// SetWalls sets the map.
func (s *Spotter) SetWalls(walls *world.Index) { s.walls = walls }

// Remember sets the marks that the fleet remembers.
func (s *Spotter) Remember(marks []geom.Disc) {
	s.remembered = marks
	s.gather()
}

// gather picks the remembered marks that the robot may see in its next metre.
func (s *Spotter) gather() {
	doubts := map[r2.Vec]candidate{}
	for _, r := range s.near {
		if r.doubt > 0 {
			doubts[r.at] = r
		}
	}
	s.near, s.nearTo = s.near[:0], s.robot
	for _, k := range s.remembered {
		if geom.Distance(k.Centre, s.robot) < s.sensorRange+1 {
			r := doubts[k.Centre]
			r.at = k.Centre
			s.near = append(s.near, r)
		}
	}
}

// Sense takes a sweep whose Robot is in the frame of the map, or says what is wrong with it.
func (s *Spotter) Sense(sweep *sensing.Sweep) error {
	s.robot = sweep.Robot.Point()
	if err := s.Add(sweep); err != nil {
		return err
	}
	if geom.Distance(s.robot, s.nearTo) > 1 {
		s.gather()
	}
	for i := range s.near {
		if r := &s.near[i]; s.Passed(r.at) {
			r.doubt, r.last = r.doubt+1, sweep.Taken
		}
	}
	return nil
}

// Hindrance is what keeps a robot from driving.
type Hindrance struct {
	// Held tells that the braking envelope does, for an obstacle, and Waits that the supervisor does.
	Held, Waits bool
}

// Report returns the obstacles that the robot sees now, each as a disc that it lies in, and the
// remembered marks that it has seen to be gone. Call it a few times a second.
func (s *Spotter) Report(now time.Duration, pose geom.Pose, h Hindrance) (seen, gone []geom.Disc) {
	s.robot = pose.Point()
	var sensed []geom.Disc
	for d, fresh := range s.Lasting(now, lasting) {
		d.Radius += s.unsure(d.Centre)
		sensed = append(sensed, d)
		if fresh {
			seen = append(seen, d)
		}
	}
	if s.seesThroughWalls(sensed) {
		s.misplaced = now + distrust
	}
	if now < s.misplaced {
		return nil, nil
	}
	if s.stall.Check(s.body, now, s.robot, h.Held) {
		s.felt, s.feels = pose.Apply(r2.Vec{X: s.body.Radius + s.Margin + s.PoseError + 0.05}), now+feeling
	}
	if now < s.feels {
		seen = append(seen, geom.Disc{Centre: s.felt})
		sensed = append(sensed, geom.Disc{Centre: s.felt})
	}
	if !h.Waits {
		s.driving = now
	}
	for i := range s.near {
		r := &s.near[i]
		switch {
		case r.doubt > 0 && (now-r.last > lasting || s.echoes(r.at)):
			r.doubt = 0
		case r.doubt >= looks || now-s.driving > scrutiny && s.nothingTowards(r.at, sensed):
			gone = append(gone, geom.Disc{Centre: r.at})
		}
	}
	return seen, gone
}

func (s *Spotter) seesThroughWalls(sensed []geom.Disc) bool {
	count := 0
	for _, d := range sensed {
		back := r2.Scale(min(behind, geom.Distance(d.Centre, s.robot)), geom.Direction(geom.Bearing(d.Centre, s.robot)))
		if s.walls.SegmentClearance(geom.Segment{A: d.Centre, B: r2.Add(d.Centre, back)}, thin) < thin {
			count++
		}
	}
	return count >= mostBehind
}

// echoes reports whether the robot's own map has something that may be at a place. Otherwise a
// pose that slips would clear an obstacle that the robot still sees.
func (s *Spotter) echoes(p r2.Vec) bool {
	same := max(0.05, s.PoseError) // m
	return s.Clearance(p, same) < same
}

// nothingTowards reports whether the robot senses nothing at a mark close by, or in front of it.
// No look passes one that is next to a wall, and the robot would otherwise wait there for ever.
func (s *Spotter) nothingTowards(p r2.Vec, sensed []geom.Disc) bool {
	const beside = 0.2 // m
	sight := geom.Segment{A: s.robot, B: p}
	return geom.Distance(s.robot, p) < s.body.Radius+closeBy &&
		s.walls.SegmentClearance(sight, thin) >= thin &&
		!slices.ContainsFunc(sensed, func(d geom.Disc) bool { return sight.DistanceTo(d.Centre) < d.Radius+beside })
}
