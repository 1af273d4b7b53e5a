package sensing

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	coneMemory = 10 * time.Second
	maxCones   = 1000
	newAngle   = 0.07 // rad by which a cone must have turned to be kept beside the last
)

// Cone is the floor that one reading has found empty, in the odometry frame.
type Cone struct {
	Origin, Direction r2.Vec
	Edge              r2.Vec  // the direction of its left edge, were the cone to look along x
	Free              float64 // m for which it is empty
	Slack             float64 // m: the standard deviation of that
	Taken             time.Duration
}

// Inside returns how far a point is within the sides of c. It is negative outside.
func (c *Cone) Inside(p r2.Vec) float64 {
	x, y := p.X-c.Origin.X, p.Y-c.Origin.Y
	return (x*c.Direction.X+y*c.Direction.Y)*c.Edge.Y - math.Abs(x*c.Direction.Y-y*c.Direction.X)*c.Edge.X
}

// Depth returns how far inside c a point is, with a share of its slack. It is negative outside.
func (c *Cone) Depth(p r2.Vec, share float64) float64 {
	side := c.Inside(p)
	if side <= 0 {
		return side
	}
	return min(side, c.Free+share*c.Slack-geom.Distance(p, c.Origin))
}

// Cones are some of a [FreeSpace].
type Cones []Cone

// Depth returns the greatest depth of a point in any of the cones, or 0.
func (cs Cones) Depth(p r2.Vec, share float64) (most float64) {
	for i := range cs {
		most = max(most, cs[i].Depth(p, share))
	}
	return most
}

// FreeSpace is the floor that cones have lately seen to be empty. An echo is from somewhere
// on an arc, and whole arcs close a narrow door; but nothing that stands is on that floor.
type FreeSpace struct {
	stride  float64
	kept    Cones // oldest first
	sources map[string]int
	// By source.
	latest, lastKept Cones
}

// NewFreeSpace returns a memory that keeps a sensor's cone each time that it has turned, or
// moved by a stride.
func NewFreeSpace(stride float64) *FreeSpace {
	return &FreeSpace{stride: stride, sources: map[string]int{}}
}

// Add takes the latest cone of a sensor.
func (f *FreeSpace) Add(source string, c Cone) {
	i, known := f.sources[source]
	if !known {
		i = len(f.latest)
		f.sources[source] = i
		f.latest = append(f.latest, c)
		f.lastKept = append(f.lastKept, Cone{})
	}
	f.latest[i] = c
	last := &f.lastKept[i]
	turned := r2.Dot(c.Direction, last.Direction) < math.Cos(newAngle)
	if !turned && geom.Distance(c.Origin, last.Origin) <= f.stride && c.Taken-last.Taken <= coneMemory/4 {
		return
	}
	*last = c
	if len(f.kept) == 2*maxCones {
		f.kept = slices.Delete(f.kept, 0, maxCones)
	}
	f.kept = append(f.kept, c)
}

// Near appends the cones that still count and may reach into a disc.
func (f *FreeSpace) Near(to Cones, now time.Duration, centre r2.Vec, radius float64) Cones {
	counts := func(c *Cone) bool { return now-c.Taken <= coneMemory && c.Depth(centre, 1) > -radius }
	for i := max(0, len(f.kept)-maxCones); i < len(f.kept); i++ {
		if counts(&f.kept[i]) {
			to = append(to, f.kept[i])
		}
	}
	for i := range f.latest {
		if c := &f.latest[i]; c.Taken != f.lastKept[i].Taken && counts(c) {
			to = append(to, *c)
		}
	}
	return to
}
