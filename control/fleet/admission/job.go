package admission

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// origin is where a job's assignment comes from.
type origin int

const (
	asked   origin = iota // a query's mission
	onward                // the rest of the one that the robot has
	yielded               // the need to make way
)

// A job is an assignment on its way to being admitted or refused.
type job struct {
	*robot
	Assignment
	Bypass
	origin  origin
	refusal *protocol.Reason
	cause   *protocol.Reason // the refusal that its own follows from, or its own

	// The end of the robot's grant, where the new route starts.
	station  int
	anchor   r2.Vec
	from     geom.Pose // the anchor, unless the robot has drifted off it
	held     float64   // m of its old route that it has yet to drive
	standing bool      // whether it is at rest there, with no mission
	enters   bool      // whether that is off the floor
	// rejoins is the rest of a given path that the robot has to be led back to, or nil.
	rejoins *route.Route

	amongMapless bool // see together.mapless

	laid      bool // whether it has an itinerary
	itinerary itinerary

	// What has been tried to get it admitted.
	resumes   bool  // it is stranded, and keeps the route that it has
	sharp     bool  // its path is not smoothed
	avoid     []int // robots that its plan keeps away from
	apart     bool  // the roadmap has no path for it, so it keeps its own among those planned together
	replans   int
	movedOver bool         // for an oncoming robot
	rounded   []traffic.ID // parked robots that it was planned round afterwards
}

func (f *fleetCopy) newJob(r *robot, a Assignment, origin origin) *job {
	current, state := f.fleet.Route(r.id), f.fleet.State(r.id)
	at := current.Station(state.Granted)
	j := &job{
		robot: r, Assignment: a, origin: origin, station: state.Granted, anchor: at,
		from:     geom.Pose{X: at.X, Y: at.Y, Heading: r.Pose.Heading},
		standing: r.Current == nil,
		enters:   state.Released == state.Granted && current.OffFloor(state.Granted),
	}
	for k := state.Released; k < state.Granted; k++ {
		j.held += current.Sector(k).Length
		j.from.Heading = current.Sector(k).End().Heading
	}
	if j.standing && geom.Distance(at, r.Pose.Point()) > r.Steerable() {
		j.from = r.Pose
	}
	return j
}

// onward returns a job for the goals that a robot has yet to reach.
func (f *fleetCopy) onward(r *robot) *job {
	j := f.newJob(r, *r.Current, onward)
	if len(j.Goals) > 0 {
		j.Goals = goalsFrom(f.fleet.Route(r.id), j.station)
	}
	if j.ThenMakesWayFor != "" && len(j.Goals) > 0 {
		j.Goals, j.ThenMakesWayFor = j.Goals[:len(j.Goals)-1], ""
	}
	return j
}

func (f *fleetCopy) jobsFor(queries []Query) (jobs []*job) {
	for _, q := range queries {
		r := f.robots[q.Robot]
		f.deflate(r)
		if q.Mission != nil {
			jobs = append(jobs, f.newJob(r, Assignment{Mission: *q.Mission}, asked))
			continue
		}
		j := f.onward(r)
		j.Bypass = q.Bypass
		j.resumes, j.avoid = q.Resumes && !q.Displaced, slices.Clone(q.Avoid)
		if q.Displaced && len(j.Goals) == 0 {
			j.rejoins = new(*f.fleet.Route(r.id))
		}
		jobs = append(jobs, j)
	}
	return jobs
}

// objection returns why a job is not worth planning, or nil.
func (f *fleetCopy) objection(j *job) *protocol.Reason {
	if j.origin != asked {
		return nil
	}
	// The planner would take long to find out that the route has too many sectors.
	metres, from := 0.0, j.anchor
	for _, goal := range j.Goals {
		metres += geom.Distance(from, goal.Point)
		from = goal.Point
	}
	if metres > route.MaxSectors*f.options.SectorLength {
		return protocol.Because(protocol.Invalid, fmt.Sprintf("its goals are %.0f km apart in all, which is more than %d sectors", metres/1000, route.MaxSectors))
	}
	overlapping := f.fleet.Overlapping(j.id)
	if !j.standing || j.stays() || len(overlapping) == 0 {
		return nil
	}
	return j.tooClose(f.robots[overlapping[0]])
}

func (j *job) tooClose(other *robot) *protocol.Reason {
	return &protocol.Reason{Code: protocol.TooClose, Robots: []string{j.Name, other.Name}, Place: j.anchor, Needs: j.apartFrom(other)}
}

// apartFrom returns how far the routes of two robots have to be from each other.
func (r *robot) apartFrom(other *robot) float64 { return r.InflatedRadius() + other.InflatedRadius() }

// plannable reports whether the job has goals, so that its path is ours to choose.
func (j *job) plannable() bool { return len(j.Goals) > 0 && !j.stays() }

// stays reports whether the robot is to go nowhere.
func (j *job) stays() bool {
	away := func(p r2.Vec) bool { return geom.Distance(p, j.from.Point()) > 1e-6 }
	return !j.resumes && j.rejoins == nil && j.MakesWayFor == "" && !slices.ContainsFunc(j.Path, away) &&
		!slices.ContainsFunc(j.Goals, func(g protocol.Goal) bool { return away(g.Point) })
}

// destination returns where the robot is to end up.
func (j *job) destination() r2.Vec {
	switch {
	case j.laid:
		return after(geom.Pose{X: j.itinerary.start.X, Y: j.itinerary.start.Y}, j.itinerary.curve()).Point()
	case len(j.Goals) > 0:
		return j.Goals[len(j.Goals)-1].Point
	case len(j.Path) > 0 && j.Laps == 0:
		return j.Path[len(j.Path)-1]
	}
	return j.from.Point()
}
