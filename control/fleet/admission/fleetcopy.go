package admission

import (
	"github.com/switchyard-ros/switchyard/control/fleet/budget"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
)

// A fleetCopy is a planner's own copy of a snapshot, which changes as routes are admitted.
type fleetCopy struct {
	*Planner
	robots   []*robot // by traffic.ID
	names    map[string]*robot
	meter    *budget.Meter
	counted  int // see countKernel
	proposal *Proposal
}

type robot struct {
	Robot
	id traffic.ID
}

func (p *Planner) load(s *Snapshot, meter *budget.Meter) *fleetCopy {
	p.withMap.load(s.World, s.Obstacles.Unmapped)
	p.withoutMap.load(OpenPlane, s.Obstacles.All)
	counted := p.fleet.Steps()
	p.fleet.Load(s.Traffic)
	f := &fleetCopy{Planner: p, robots: make([]*robot, len(s.Robots)), names: map[string]*robot{}, meter: meter, counted: counted}
	f.proposal = &Proposal{Fleet: p.fleet, Changes: map[traffic.ID]Change{}, Refusals: map[traffic.ID]Refusal{}, Sizes: map[traffic.ID]Sizing{}}
	for id, r := range s.Robots {
		if r != nil {
			f.robots[id] = &robot{Robot: *r, id: traffic.ID(id)}
			f.names[r.Name] = f.robots[id]
			f.inflateToSize(f.robots[id])
		}
	}
	return f
}

func (f *fleetCopy) all(yield func(*robot) bool) {
	for _, r := range f.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}

// parked reports whether a robot is to go no further than its grant.
func (f *fleetCopy) parked(id traffic.ID) bool {
	state := f.fleet.State(id)
	return state.Granted == state.End
}

// assign puts a job whose route has been committed into the proposal.
func (f *fleetCopy) assign(j *job) {
	earlier, again := f.proposal.Changes[j.id]
	j.Current, j.Stopped = new(j.Assignment), false
	f.proposal.Changes[j.id] = Change{
		Assignment: j.Current,
		New:        j.origin == asked || earlier.New,
		Onward:     j.origin == onward && (earlier.Onward || !again),
		Resumed:    j.resumes && (earlier.Resumed || !again),
	}
}
