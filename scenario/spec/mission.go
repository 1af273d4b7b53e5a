package spec

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

var missionKeys = []string{"goals", "path", "laps"}

const lapsNeedPath = `"laps" goes only with "path"`

func hasMission(m yamlfile.Mapping) bool { return m.Get("goals").Present() || m.Get("path").Present() }

// readMission reads the goals or the path that m gives for r. The laps may come
// from elsewhere.
func (l *loader) readMission(r *Robot, m yamlfile.Mapping, laps yamlfile.Value) Mission {
	var mission Mission
	goals, path := m.Get("goals"), m.Get("path")
	switch {
	case goals.Present() && path.Present():
		path.Failf(`robot %q has both "goals" and "path"; give one of them`, r.Name)
	case goals.Present() && laps.Present():
		laps.Failf(lapsNeedPath)
	}
	check := func(v yamlfile.Value, what string, p r2.Vec) {
		if err := l.checkPoint(r, what, p); err != nil {
			v.Failf("%w", err)
		}
	}
	for _, v := range l.pointList(goals, "a goal") {
		goal := readGoal(v)
		if v.Err() != nil {
			return mission
		}
		check(v, "goal", goal.Point)
		mission.Goals = append(mission.Goals, goal)
	}
	for _, v := range l.pointList(path, "a path point") {
		p := point(v.Tuple(2, "x", "y"))
		if v.Err() != nil {
			return mission
		}
		check(v, "path point", p)
		mission.Path = append(mission.Path, p)
	}
	mission.Laps = int(laps.Integer(1, MaxLaps, 0))
	if mission.Laps > 0 && !slices.ContainsFunc(mission.Path, func(p r2.Vec) bool { return p != mission.Path[0] }) {
		path.Failf("robot %q: a path with laps needs at least two different points", r.Name)
	}
	if r.Controller == parts.Auto && len(mission.Path)*mission.Laps > protocol.MaxPoints {
		path.Failf("robot %q: its laps have %d points in all, over the limit of %d", r.Name, len(mission.Path)*mission.Laps, protocol.MaxPoints)
	}
	if !r.Routed() && r.Controller != parts.Auto {
		return l.errand(r, mission, m)
	}
	return mission
}

// errand returns a mission, which m gives, for a robot that has no follower.
func (l *loader) errand(r *Robot, mission Mission, m yamlfile.Mapping) Mission {
	v := m.Get("goals")
	if len(mission.Path) > 0 {
		v = m.Get("path")
		stops := slices.Compact(mission.Path)
		if mission.Laps > 0 {
			l.points += (mission.Laps - 1) * len(stops)
			if l.points > MaxPoints {
				v.Failf("robot %q takes each point of each lap as a goal, which is over the limit of %d in all", r.Name, MaxPoints)
				return Mission{}
			}
			stops = slices.Compact(append(slices.Repeat(stops, mission.Laps), stops[0]))
		}
		mission = Mission{}
		for _, p := range stops {
			mission.Goals = append(mission.Goals, Goal{Point: p})
		}
	}
	if len(mission.Goals) > 0 && r.Pilot() == "" {
		v.Failf(`robot %q has goals, so it needs the client %s or a controller; with "goals: []" it roams`, r.Name, parts.GoToGoal)
	}
	return mission
}

// pointList returns the items of a list of points, and counts them against the
// limit.
func (l *loader) pointList(v yamlfile.Value, label string) []yamlfile.Value {
	if v.Present() && v.Empty() {
		v.Failf("the list of points is missing; [] parks the robot")
	}
	items := v.List(label, MaxPoints)
	if len(items) > 0 && items[0].IsScalar() {
		v.Failf("each point needs brackets of its own, as in [[8, 3]]")
	}
	l.points += len(items)
	if l.points > MaxPoints {
		v.Failf("the scenario is over the limit of %d goals and path points in all", MaxPoints)
	}
	return items
}

func readGoal(v yamlfile.Value) Goal {
	var goal Goal
	if v.IsMapping() {
		m := v.Mapping("at", "dwell")
		goal.Dwell = duration(m.Get("dwell"), anyTime, 0)
		v = m.Need("at").Called("a goal")
	}
	t := v.Tuple(2, "x", "y", "heading")
	goal.Point, goal.Turn, goal.Heading = point(t), t[2].Present(), heading(t[2])
	return goal
}
