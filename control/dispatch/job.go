package dispatch

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A job is a mission on its way to being admitted or refused.
type job struct {
	*robot
	Mission
	refusal string
	cause   string // the refusal that its own follows from, or its own

	// The end of the robot's grant, where the new route starts.
	station  int
	anchor   r2.Vec
	from     geom.Pose // the anchor, unless the robot has drifted off it
	held     float64   // m of its old route that it has yet to drive
	standing bool      // whether it is at rest there, with no mission
	enters   bool      // whether that is off the floor

	amongMapless bool // see together.mapless

	laid   bool // whether it has a course
	course course

	// What has been tried to get it admitted.
	resumes   bool  // it is stranded, and keeps the route that it has
	sharp     bool  // its path is not smoothed
	avoid     []int // robots that its plan keeps away from
	apart     bool  // the roadmap has no way for it, so it keeps its own course among those planned together
	replans   int
	movedOver bool         // for an oncoming robot
	rounded   []traffic.ID // parked robots that it was planned round afterwards
}

func (d *Dispatcher) newJob(r *robot, m Mission) *job {
	current, state := d.fleet.Route(r.id), d.fleet.State(r.id)
	at := current.Station(state.Granted)
	j := &job{
		robot: r, Mission: m, station: state.Granted, anchor: at,
		from:     geom.Pose{X: at.X, Y: at.Y, Heading: r.last.Pose.Heading},
		standing: r.mission == nil,
		enters:   state.Released == state.Granted && current.OffFloor(state.Granted),
	}
	for k := state.Released; k < state.Granted; k++ {
		j.held += current.Sector(k).Length
		j.from.Heading = current.Sector(k).End().Heading
	}
	if j.standing && geom.Distance(at, r.last.Pose.Point()) > steerable*r.Margin {
		j.from = r.last.Pose
	}
	return j
}

// plannable reports whether the job has goals, so that its course is ours to choose.
func (j *job) plannable() bool { return len(j.Goals) > 0 && !j.stays() }

// stays reports whether the robot is to go nowhere.
func (j *job) stays() bool {
	away := func(p r2.Vec) bool { return geom.Distance(p, j.from.Point()) > 1e-6 }
	return !j.resumes && j.MakesWayFor == "" && !slices.ContainsFunc(j.Path, away) &&
		!slices.ContainsFunc(j.Goals, func(g Goal) bool { return away(g.Point) })
}

// destination returns where the robot is to end up.
func (j *job) destination() r2.Vec {
	switch {
	case j.laid:
		return after(geom.Pose{X: j.course.start.X, Y: j.course.start.Y}, j.course.curve()).Point()
	case len(j.Goals) > 0:
		return j.Goals[len(j.Goals)-1].Point
	case len(j.Path) > 0 && j.Laps == 0:
		return j.Path[len(j.Path)-1]
	}
	return j.from.Point()
}
