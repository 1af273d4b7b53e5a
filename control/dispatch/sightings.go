package dispatch

import (
	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/world"
)

// Sight tells what walls and pillars a robot has found that are not on the map, in place
// of those that it found before. They count for its own missions alone, from now on: only
// it can tell when they have gone.
func (d *Dispatcher) Sight(name string, found *world.World) error {
	r, err := d.find(name)
	if err == nil {
		r.sightings = found
	}
	return err
}

// planner returns one for all that a robot may know. It indexes a world only when a mission
// needs it, since a robot that is mapping sends a new one every few seconds.
func (d *Dispatcher) planner(r *robot) *planning.Planner {
	if r.own != nil {
		return r.own
	}
	p := d.indexed
	if r.mapless {
		p = planning.New(&world.World{})
	} else if p == nil {
		p = planning.New(d.world)
		d.indexed = p
	}
	if r.sightings != nil {
		if box, some := r.sightings.Bounds(); some {
			p = p.With(world.NewIndex(r.sightings), box)
		}
	}
	r.own = p
	return p
}

// dropPlanners follows each admission, or every robot would keep a lattice of its own.
func dropPlanners(jobs []*job) {
	for _, j := range jobs {
		j.own = nil
	}
}
