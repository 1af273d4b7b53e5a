package spec

import (
	"slices"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

// The arbiter's parameters that a scenario sets by other keys than their own.
const (
	envelopePrefix  = "envelope."
	envelopeEnabled = envelopePrefix + "enabled"
	envelopeMap     = envelopePrefix + "map"
	envelopeGrant   = envelopePrefix + "grant"
	envelopeFleet   = envelopePrefix + "fleet"
	envelopeSensors = envelopePrefix + "sensors"
)

// Routed reports whether the robot's missions are routes from the supervisor, which a
// follower drives. Clients drive any other robot.
func (r *Robot) Routed() bool { return len(r.Clients) == 0 }

// Has reports whether the robot has the node of a name.
func (r *Robot) Has(name string) bool {
	return slices.ContainsFunc(r.Nodes, func(n Node) bool { return n.Name == name })
}

// Pilot returns the client that takes the robot's goals, or "".
func (r *Robot) Pilot() string {
	if r.Has(parts.GoToGoal) {
		return parts.GoToGoal
	}
	return parts.FindController(r.Controller).Client
}

// Roams reports whether the robot has clients that may drive it when it has no goal.
func (r *Robot) Roams() bool {
	return len(r.Clients) > 1 || len(r.Clients) == 1 && r.Controller == parts.Path
}

// DrivenBy says in words what drives a robot that is not routed.
func (r *Robot) DrivenBy() string {
	if r.Controller == parts.Path {
		return "its clients"
	}
	return "its " + r.Controller + " controller"
}

// Guarded reports whether the robot's braking envelope is on, and heeds its sensors.
func (r *Robot) Guarded() bool {
	arbiter := r.Nodes[0].Parameters
	return arbiter[envelopeEnabled] != false && arbiter[envelopeSensors] != false
}

// KeepsToRoom reports whether the robot's envelope would hold it within what the supervisor grants.
func (r *Robot) KeepsToRoom() bool {
	arbiter := r.Nodes[0].Parameters
	return arbiter[envelopeEnabled] != false && arbiter[envelopeGrant] != false
}

// readNodes gives r its nodes, and returns where the file gives the parameters of each.
func (l *loader) readNodes(s settings, r *Robot) (sources []yamlfile.Value) {
	add := func(v yamlfile.Value, prefix string, own []string, kinds ...parts.Node) {
		for _, node := range l.readParameters(v, prefix, own, kinds) {
			r.Nodes = append(r.Nodes, node)
			sources = append(sources, v)
		}
	}
	v, on := switched(s.get("envelope"), true)
	add(v, envelopePrefix, nil, parts.Arbiter)
	if !on {
		r.Nodes[0].Parameters[envelopeEnabled] = false
	}
	for _, kind := range []parts.Node{parts.Localizer, parts.Logbook} {
		if kind.Name == parts.Localizer.Name && r.Quirks.AMCL {
			continue // The simulator plays it.
		}
		if v, on := switched(s.get(kind.Name), false); on {
			add(v, "", nil, kind)
		}
	}
	for _, c := range parts.Controllers {
		v := s.get(c.Client)
		if c.Name == r.Controller {
			add(v, "", nil, c.Nodes...)
			r.Clients = append(r.Clients, c.Client)
		} else if v.Present() {
			l.readParameters(v, "", nil, c.Nodes) // for its faults
		}
	}
	if r.Controller == parts.Auto {
		l.findNet(s.get(parts.Context), r.Nodes[len(r.Nodes)-1].Parameters)
	}
	for _, law := range parts.Laws {
		v := s.get(law.Client)
		if r.Controller == parts.Auto {
			add(v, "", nil, law.Nodes...)
		} else if v.Present() && law.Client == parts.Pilot {
			l.readParameters(v, "", nil, law.Nodes)
		}
	}
	for _, item := range s.get("clients").List("a client", 100) {
		kind, v := readClient(item, r)
		if item.Err() == nil {
			add(v.Called("the client "+kind.Name), "", []string{"name"}, kind)
			r.Clients = append(r.Clients, kind.Name)
		}
	}
	return sources
}

// readSpotter gives a robot with a range sensor its spotter, and returns where the file gives the parameters.
// formFleet takes it away again if the robot is not supervised.
func (l *loader) readSpotter(s settings, r *Robot) (sources []yamlfile.Value) {
	v, on := switched(s.get(parts.Spotter.Name), true)
	nodes := l.readParameters(v, "", nil, []parts.Node{parts.Spotter})
	if !on || r.Controller == parts.Auto || r.Mapless && !r.Routed() || !r.Ranges() {
		return nil
	}
	r.Nodes = append(r.Nodes, nodes...)
	return []yamlfile.Value{v}
}

// switched reads a key that is a boolean, or the parameters of something that is on.
func switched(v yamlfile.Value, byDefault bool) (parameters yamlfile.Value, on bool) {
	if v.IsScalar() {
		return v.Peek(""), v.Bool(false)
	}
	return v, byDefault || v.IsMapping() || !v.Empty()
}

// readClient reads an item of r's clients: a name, or a name and parameters.
func readClient(item yamlfile.Value, r *Robot) (kind parts.Node, parameters yamlfile.Value) {
	var names []string
	for _, c := range parts.Clients {
		names = append(names, c.Name)
	}
	name, parameters := item, item.Peek("")
	if item.IsMapping() {
		name, parameters = item.Peek("name"), item
		if !name.Present() {
			item.Failf(`a client needs the key "name", as in {name: reflex, priority: 1}`)
		}
	}
	kind = parts.Find(name.Called("client").Choice(names...))
	switch {
	case r.Has(kind.Name):
		name.Failf("the client %s is listed twice", kind.Name)
	case kind.Name == parts.GoToGoal && r.Controller != parts.Path:
		name.Failf("%s and the %s controller would both take the robot's goals; use one of them", kind.Name, r.Controller)
	}
	return kind, parameters
}
