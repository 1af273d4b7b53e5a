package sensing

import (
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Logical is a sensor made of a group of beams, whatever devices they belong to.
type Logical struct {
	Name string
	// From and To bound the bearings that it covers, counter-clockwise. They count as
	// the whole circle if they are equal.
	From, To float64
	// Sources, if there are any, are the only transducers and scanners that it reads.
	// "sonar_3" stands for "r1/sonar_3" too.
	Sources []string
}

// Quadrants returns the paper's four logical sensors.
func Quadrants() (front, left, back, right Logical) {
	const q = math.Pi / 4
	return Logical{Name: "front", From: -q, To: q}, Logical{Name: "left", From: q, To: 3 * q},
		Logical{Name: "back", From: 3 * q, To: -3 * q}, Logical{Name: "right", From: -3 * q, To: -q}
}

// Reading is the nearest thing that a logical sensor finds.
type Reading struct {
	// Known is false if none of the sensor's beams is fresh.
	Known bool
	// Distance is from the robot's rim, or infinite if nothing is in range.
	Distance, Tolerance float64
	// Bearing is from the robot's centre.
	Bearing, BearingTolerance float64
	Age                       time.Duration
	Source                    string
}

// Least returns the distance that can be relied on.
func (r Reading) Least() float64 { return r.Distance - r.Tolerance }

// Read returns what l finds around a robot of the given radius.
func (l Logical) Read(v View, radius float64) Reading {
	width := math.Mod(math.Mod(l.To-l.From, 2*math.Pi)+2*math.Pi, 2*math.Pi)
	if width < 1e-9 {
		width = 2 * math.Pi
	}
	// A beam on the border belongs to both neighbours.
	middle, least := geom.Direction(l.From+width/2), math.Cos(width/2)-1e-6
	reading := Reading{Distance: math.Inf(1)}
	var nearest *Return
	for i := range v {
		r := &v[i]
		toward, far := r.Direction, 1.0
		if r.Hit() {
			toward = r.Point()
			far = geom.Length(toward)
		}
		if r2.Dot(toward, middle) < least*far || !l.reads(r.Source) {
			continue
		}
		reading.Known, reading.Age = true, max(reading.Age, r.Age)
		if r.Hit() && far-radius-r.Tolerance < reading.Least() {
			nearest, reading.Distance, reading.Tolerance = r, far-radius, r.Tolerance
		}
	}
	if nearest != nil {
		p := nearest.Point()
		reading.Bearing, reading.Age, reading.Source = math.Atan2(p.Y, p.X), nearest.Age, nearest.Source
		reading.BearingTolerance = math.Atan2(nearest.Range*math.Sin(min(nearest.Spread, math.Pi/2)), geom.Length(p))
	}
	return reading
}

func (l Logical) reads(source string) bool {
	return len(l.Sources) == 0 || slices.ContainsFunc(l.Sources, func(name string) bool {
		prefix, found := strings.CutSuffix(source, name)
		return found && (prefix == "" || strings.HasSuffix(prefix, "/"))
	})
}

// Threshold tells close from far, with hysteresis. The zero value says far.
type Threshold struct{ close bool }

// Update reports whether a distance is close. It becomes so below closeAt, and stays so
// until it is above farAt.
func (t *Threshold) Update(distance, closeAt, farAt float64) bool {
	t.close = distance < closeAt || t.close && distance <= farAt
	return t.close
}
