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

// setByRun are the parameters that a file may not give.
var setByRun = []string{"base_frame", "odom_frame", "map_frame", "use_sim_time", "autostart", "manager", "fleet", "use_map"}

// declared returns a node's parameters.
func (l *loader) declared(name string) []ros.ParamInfo {
	if l.parameters[name] == nil {
		l.parameters[name], _ = parts.Find(name).Try(nil) // fitNodes reports a node that cannot start
	}
	return l.parameters[name]
}

// readParameters reads one mapping for several nodes. Each gets those of the parameters
// that it declares. The file leaves out the prefix, and may have keys of the caller's own.
func (l *loader) readParameters(v yamlfile.Value, prefix string, own []string, kinds []parts.Node) (nodes []Node) {
	given := map[string]any{}
	if !v.Empty() {
		var declared []ros.ParamInfo
		for _, kind := range kinds {
			declared = append(declared, l.declared(kind.Name)...)
		}
		readGroup(given, v, prefix, own, declared)
	}
	for _, kind := range kinds {
		nodes = append(nodes, Node{kind.Name, parts.Declared(l.declared(kind.Name), given)})
	}
	return nodes
}

// readGroup reads the parameters under a prefix. As in ROS's files, a.b may be a: {b: …}.
func readGroup(given map[string]any, v yamlfile.Value, prefix string, own []string, declared []ros.ParamInfo) {
	keys, types := slices.Clone(own), map[string]string{} // a group has no type
	for _, p := range declared {
		if key, ok := strings.CutPrefix(p.Name, prefix); ok {
			group, _, _ := strings.Cut(key, ".")
			for _, k := range []string{key, group} {
				if !slices.Contains(keys, k) {
					keys = append(keys, k)
				}
			}
			types[key] = p.Type
		}
	}
	m := v.Mapping(keys...)
	for _, key := range keys[len(own):] {
		switch value := m.Get(key); {
		case !value.Present():
		case types[key] == "":
			readGroup(given, value, prefix+key+".", nil, declared)
		case key == "goals":
			value.Failf("give the goals to the robot, and not to its client, so that the run can judge them")
		case slices.Contains(setByRun, key):
			value.Failf("%s is set by the run, and cannot be given here", key)
		default:
			given[prefix+key] = readParameter(value, types[key])
		}
	}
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

// Fitting returns what a node is told unasked of the robot's body, if it has a parameter
// of that name.
func (r *Robot) Fitting() map[string]any {
	known := r.Body()
	for name, value := range r.Body() {
		known[envelopePrefix+name] = value
	}
	return known
}

// fitNodes gives each node what it must know of its robot, and has the node itself
// check what the file gives.
func (l *loader) fitNodes() {
	logs := map[string]string{} // the robot of each file
	for i := range l.Robots {
		r := &l.Robots[i]
		known := r.Fitting()
		maps.Copy(known, map[string]any{
			"base_frame": r.Namespace + "/base_link", "odom_frame": r.Namespace + "/odom", "robot_name": r.Name,
			"goal_tolerance": r.GoalTolerance, envelopePrefix + "wheel_noise": r.WheelNoise, "x": r.Start.X, "y": r.Start.Y, "heading": r.Start.Heading,
		})
		if r.Controller == parts.Auto {
			maps.Copy(known, r.autoFitting())
		}
		if r.Supervised() && len(l.Robots) > 1 {
			known[envelopeFleet] = true
		}
		for k := range r.Nodes {
			node := &r.Nodes[k]
			given := node.Parameters
			node.Parameters = parts.Declared(l.declared(node.Name), known)
			maps.Copy(node.Parameters, given)
			if k == 0 && len(given) == 0 {
				continue // Most robots of a large fleet have only their arbiter, as it comes.
			}
			if file, _ := given["file"].(string); node.Name == parts.Logbook.Name && file != "" {
				if other, taken := logs[file]; taken {
					l.sources[i][k].Peek("file").Failf("robots %q and %q would write the same logbook; without a file, each has its own", other, r.Name)
				}
				logs[file] = r.Name
			}
			if _, err := parts.Find(node.Name).Try(node.Parameters); err != nil {
				cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "node /"+node.Name+": "), "\n")
				name, _, _ := strings.Cut(strings.TrimPrefix(cause, "parameter "), ":")
				l.sources[i][k].Peek(strings.TrimPrefix(name, envelopePrefix)).Failf("robot %q: %s: %s", r.Name, node.Name, cause)
				return
			}
		}
	}
}
