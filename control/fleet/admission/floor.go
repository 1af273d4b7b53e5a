package admission

import (
	"github.com/switchyard-ros/switchyard/control/fleet/effort"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/world"
)

// A floor is a planner's own copy of a snapshot, which changes as routes are admitted.
type floor struct {
	*Planner
	robots   []*robot // by traffic.ID
	names    map[string]*robot
	meter    *effort.Meter
	proposal *Proposal
}

type robot struct {
	Robot
	id     traffic.ID
	router *routing.Planner // once it has been needed
}

func (p *Planner) load(s *Snapshot, meter *effort.Meter) *floor {
	if s.World != p.world {
		p.world, p.router, p.joint = s.World, nil, nil
	}
	p.fleet.Load(s.Traffic)
	f := &floor{Planner: p, robots: make([]*robot, len(s.Robots)), names: map[string]*robot{}, meter: meter}
	f.proposal = &Proposal{Fleet: p.fleet, Changes: map[traffic.ID]Change{}, Refusals: map[traffic.ID]Refusal{}}
	for id, r := range s.Robots {
		if r != nil {
			f.robots[id] = &robot{Robot: *r, id: traffic.ID(id)}
			f.names[r.Name] = f.robots[id]
		}
	}
	return f
}

func (f *floor) all(yield func(*robot) bool) {
	for _, r := range f.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}

// parked reports whether a robot is to go no further than its grant.
func (f *floor) parked(id traffic.ID) bool {
	state := f.fleet.State(id)
	return state.Granted == state.End
}

// routerFor returns a planner for all that a robot may know. It indexes a world only when a mission
// needs it, since a robot that is mapping sends a new one every few seconds.
func (f *floor) routerFor(r *robot) *routing.Planner {
	switch {
	case r.router != nil:
		return r.router
	case r.Mapless:
		r.router = routing.New(&world.World{})
	default:
		if f.router == nil {
			f.router = routing.New(f.world)
		}
		r.router = f.router
	}
	if r.Sightings == nil {
		return r.router
	}
	if box, some := r.Sightings.Bounds(); some {
		r.router = r.router.With(world.NewIndex(r.Sightings), box)
	}
	return r.router
}

// assign puts a job whose route has been committed into the proposal.
func (f *floor) assign(j *job) {
	earlier, again := f.proposal.Changes[j.id]
	j.Current, j.Stopped = new(j.Assignment), false
	f.proposal.Changes[j.id] = Change{
		Assignment: j.Current,
		New:        j.origin == asked || earlier.New,
		Onward:     j.origin == onward && (earlier.Onward || !again),
		Resumed:    j.resumes && (earlier.Resumed || !again),
	}
}
