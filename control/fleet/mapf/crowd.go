package mapf

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/buckets"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
)

// slack is how far two robots may overlap by rounding. It is less than the checker allows.
const slack = 5e-10

// A crowd is where robots stand.
type crowd struct {
	robots  []robot
	widest  float64
	place   []r2.Vec
	present []bool
	near    buckets.Grid[int32]
}

func (f *instance) newCrowd() *crowd {
	n := len(f.robots)
	return &crowd{f.robots, f.widest, make([]r2.Vec, n), make([]bool, n), buckets.New[int32](f.box, 2*f.pitch)}
}

// put moves a robot to a place, or off the floor.
func (c *crowd) put(id int32, p r2.Vec, present bool) {
	if c.present[id] {
		list := c.near.At(c.place[id])
		i := slices.Index(*list, id)
		*list = slices.Delete(*list, i, i+1)
	}
	c.place[id], c.present[id] = p, present
	if present {
		list := c.near.At(p)
		*list = append(*list, id)
	}
}

// blocker returns the lowest robot but one that a disc would touch on its way along a line.
func (c *crowd) blocker(line roadmap.Line, radius float64, but int32) int32 {
	found := int32(none)
	for list := range c.near.Over(line.Bounds(radius + c.widest)) {
		for _, id := range *list {
			if id != but && (found == none || id < found) && line.DistanceTo(c.place[id]) < radius+c.robots[id].inflated-slack {
				found = id
			}
		}
	}
	return found
}
