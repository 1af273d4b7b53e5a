// Package sensing turns the raw readings of sonars, infrareds and laser scanners into
// what a controller asks about. It has the first two of the three levels in Dekhil,
// Efros and Sobh, "Commanding sensors and controlling indoor autonomous mobile robots".
//
// A [Field] takes each [Sweep] as it comes, and gives a [View]: every beam as a
// [Return] in the base frame of the robot as it stands now. A [Logical] sensor reads a
// part of a view, and a [Threshold] makes events of its readings. An [Outline] tells
// how far the robot can drive.
package sensing

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Kind is what a beam has found.
type Kind uint8

// The kinds follow REP 117.
const (
	Invalid  Kind = iota // says nothing: 0, NaN, below the least range, or perhaps a lost echo
	Clear                // nothing within Range
	Echo                 // something at Range
	TooClose             // something nearer than can be measured
)

// Return is the reading of one beam. What it has found lies somewhere on an arc: Range
// from Origin give or take Tolerance, and within Spread of Direction.
type Return struct {
	Source    string // the transducer or the scanner
	Kind      Kind
	Held      bool   // an earlier echo, kept because the beam may have lost it
	Masked    bool   // it has met the robot itself
	Origin    r2.Vec // m
	Direction r2.Vec // of unit length
	Range     float64
	Tolerance float64 // m: twice the noise, and the slip of odometry since
	Spread    float64 // rad: half the cone, or 0 for a laser's beam
	Reach     float64 // m: the most that the sensor measures
	Age       time.Duration
	Skew      time.Duration // how much older still a beam of a scan may be
}

// Hit reports whether the beam has found something.
func (r *Return) Hit() bool { return r.Kind == Echo || r.Kind == TooClose }

// Point returns the middle of the arc.
func (r *Return) Point() r2.Vec { return r2.Add(r.Origin, r2.Scale(r.Range, r.Direction)) }

// Edge returns the point of the arc that is an angle to the left of its middle.
func (r *Return) Edge(angle float64) r2.Vec {
	return r2.Add(r.Origin, r2.Scale(r.Range, geom.Turned(r.Direction, geom.Direction(angle))))
}

// View is all that a robot senses at one moment, in its base frame.
type View []Return

// Glance is how far to either side of a direction a beam counts as looking that way.
const Glance = math.Pi / 6

// Sight returns how far from the robot's centre its sensors see along a bearing, or 0 if
// none looks that way, and the most that the age of a reading that does may be.
func (v View) Sight(bearing float64) (reach float64, age time.Duration) {
	along, least := geom.Direction(bearing), math.Cos(Glance)
	for i := range v {
		if r := &v[i]; !r.Held && !r.Masked && r2.Dot(r.Direction, along) >= least {
			reach, age = max(reach, r.Reach+r2.Dot(r.Origin, along)), max(age, r.Age+r.Skew)
		}
	}
	return reach, age
}

// refine drops each cone that says only "nearer than this" where another sensor has
// measured what is in it. So an on/off infrared does not wall in a robot with sonars.
func (v View) refine() {
	for i := range v {
		vague := &v[i]
		if vague.Kind != TooClose || vague.Spread == 0 {
			continue
		}
		slope := math.Tan(min(vague.Spread, 1))
		for j := range v {
			exact := &v[j]
			if exact.Kind != Echo || exact.Source == vague.Source {
				continue
			}
			to := r2.Sub(exact.Point(), vague.Origin)
			along, across := r2.Dot(to, vague.Direction), math.Abs(r2.Cross(vague.Direction, to))
			if along > 0 && along <= vague.Range+vague.Tolerance+exact.Tolerance && across <= along*slope+exact.Range*exact.Spread {
				vague.Kind = Invalid
				break
			}
		}
	}
}
