package spec

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

// Supervised reports whether a follower drives the robot, under the supervisor, and
// not clients.
func (r *Robot) Supervised() bool { return len(r.Clients) == 0 }

// HasClient reports whether the robot has the client of a name.
func (r *Robot) HasClient(name string) bool {
	return slices.ContainsFunc(r.Clients, func(c Client) bool { return c.Name == name })
}

// clientEntry is a client as the file gives it, until its robot is complete.
type clientEntry struct {
	robot, client int
	yamlfile.Mapping
}

// declared returns a client's parameters.
func (l *loader) declared(name string) []ros.ParamInfo {
	if l.parameters[name] == nil {
		l.parameters[name], _ = parts.FindClient(name).Try(nil) // fitClients reports a client that cannot start
	}
	return l.parameters[name]
}

// readClients reads the clients of the robot that is added next.
func (l *loader) readClients(v yamlfile.Value) (clients []Client, entries []clientEntry) {
	var names []string
	for _, c := range parts.Clients {
		names = append(names, c.Name)
	}
	for i, item := range v.List("a client", 100) {
		name, rest := item, item.Peek("")
		if item.IsMapping() {
			if name, rest = item.Peek("name"), item; !name.Present() {
				item.Failf(`a client needs the key "name", as in {name: reflex, priority: 1}`)
			}
		}
		c := Client{Name: name.Called("client").Choice(names...), Parameters: map[string]any{}}
		if slices.ContainsFunc(clients, func(other Client) bool { return other.Name == c.Name }) {
			name.Failf("the client %s is listed twice", c.Name)
		}
		if v.Err() != nil {
			return nil, nil
		}
		keys := []string{"name"}
		for _, p := range l.declared(c.Name) {
			keys = append(keys, p.Name)
		}
		m := rest.Called("the client " + c.Name).Mapping(keys...)
		for _, p := range l.declared(c.Name) {
			switch value := m.Get(p.Name); {
			case !value.Present():
			case p.Name == "goals":
				value.Failf("give the goals to the robot, and not to its client, so that the run can judge them")
			case slices.Contains([]string{"base_frame", "map_frame", "use_sim_time", "autostart"}, p.Name):
				value.Failf("%s is set by the run, and cannot be given here", p.Name)
			default:
				c.Parameters[p.Name] = readParameter(value, p.Type)
			}
		}
		clients, entries = append(clients, c), append(entries, clientEntry{len(l.Robots), i, m})
	}
	return clients, entries
}

// readParameter reads a value of a ROS type. Its range is for the node to judge.
func readParameter(v yamlfile.Value, kind string) any {
	if item, isList := strings.CutSuffix(kind, " array"); isList {
		var list []any
		for _, value := range v.List("an item of the list", 10_000) {
			list = append(list, readParameter(value, item))
		}
		return list
	}
	switch kind {
	case "bool":
		return v.Bool(false)
	case "integer", "byte":
		return v.Integer(math.MinInt32, math.MaxInt32, 0)
	case "double":
		return v.Number(yamlfile.Range{Min: -1e9, Max: 1e9}, 0)
	}
	return v.Text()
}

// fitClients gives each client what it must know of its robot, and has the node
// itself check the lot.
func (l *loader) fitClients() {
	for _, entry := range l.clients {
		r := &l.Robots[entry.robot]
		c := &r.Clients[entry.client]
		known := r.Body()
		known["base_frame"], known["goal_tolerance"] = r.Namespace+"/base_link", r.GoalTolerance
		var goals []float64
		for _, goal := range r.Mission.Goals {
			goals = append(goals, goal.Point.X, goal.Point.Y)
			known["goals"] = goals
		}
		maps.DeleteFunc(known, func(name string, _ any) bool {
			return !slices.ContainsFunc(l.declared(c.Name), func(p ros.ParamInfo) bool { return p.Name == name })
		})
		maps.Copy(known, c.Parameters)
		c.Parameters = known
		if _, err := parts.FindClient(c.Name).Try(known); err != nil {
			cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "node /"+c.Name+": "), "\n")
			name, _, _ := strings.Cut(strings.TrimPrefix(cause, "parameter "), ":")
			entry.Get(name).Failf("robot %q: %s: %s", r.Name, c.Name, cause)
			return
		}
	}
}

// checkClientMission checks that r's clients can carry out a mission, which m gives.
func checkClientMission(r *Robot, mission Mission, m yamlfile.Mapping) {
	switch goals := m.Get("goals"); {
	case m.Get("path").Present():
		m.Get("path").Failf(`robot %q is driven by its clients, and none of them follows a path; give it "goals"`, r.Name)
	case len(mission.Goals) > 0 && !r.HasClient(parts.GoToGoal):
		goals.Failf(`robot %q has goals, so it needs the client %s; with "goals: []" it roams`, r.Name, parts.GoToGoal)
	case slices.ContainsFunc(mission.Goals, func(g Goal) bool { return g.Turn || g.Dwell > 0 }):
		goals.Failf("robot %q: %s takes only goals of the form [x, y], with no heading or dwell", r.Name, parts.GoToGoal)
	}
}
