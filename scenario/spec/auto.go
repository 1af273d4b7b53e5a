package spec

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

// senseTimeout is the nodes' default sensor_timeout, in seconds.
const senseTimeout = 1

// Supervised reports whether the supervisor knows the robot, which then drives on its grants.
func (r *Robot) Supervised() bool { return r.Routed() || r.InFleet || r.TakesRoom }

// findNet makes a net's file, which the scenario names from its own folder, one that the
// context manager can open.
func (l *loader) findNet(v yamlfile.Value, parameters map[string]any) {
	name, _ := parameters["net"].(string)
	if name == "" || slices.Contains(netfile.Builtins(), name) {
		return
	}
	name = textfile.Beside(l.fsys, l.File, name)
	if slices.Contains(netfile.Builtins(), name) {
		name = "./" + name
	}
	parameters["net"] = name
	if !l.nets[name] {
		if _, err := netfile.Load(l.fsys, name); err != nil {
			v.Peek("net").Failf("cannot read the net: %w", err)
		}
		l.nets[name] = true
	}
}

// formFleet tells each robot under a context manager whether it shares the supervisor with
// others, and takes away the laws that it then may not use, or has no map for. Only a supervised
// robot keeps its spotter.
func (l *loader) formFleet() {
	members := 0
	for i := range l.Robots {
		if r := &l.Robots[i]; r.Routed() || r.Controller == parts.Auto || r.KeepsToRoom() {
			members++
		}
	}
	for i := range l.Robots {
		r := &l.Robots[i]
		auto := r.Controller == parts.Auto
		r.InFleet, r.TakesRoom = members > 1 && auto, members > 1 && !auto && !r.Routed() && r.KeepsToRoom()
		for k := len(r.Nodes) - 1; k >= 0; k-- {
			name := r.Nodes[k].Name
			barred := (name == parts.Navigator || name == parts.Monitor) && (r.InFleet || r.Mapless) || name == parts.Behavior && r.InFleet
			if auto && barred || name == parts.Spotter.Name && !r.Supervised() {
				r.Nodes, l.sources[i] = slices.Delete(r.Nodes, k, k+1), slices.Delete(l.sources[i], k, k+1)
			}
		}
	}
}

// autoFitting returns what the nodes of a robot under a context manager are told of that.
func (r *Robot) autoFitting() map[string]any {
	// The manager brakes for a silent sensor after senseTimeout. The envelope is its backstop,
	// and would otherwise cut that braking short.
	backstop := min(senseTimeout+r.MaxSpeed/r.MaxAccel+0.5, 60)
	return map[string]any{envelopePrefix + "sensor_timeout": backstop, "manager": parts.Context, "fleet": r.InFleet, "use_map": !r.Mapless, "pose_error": r.PoseError}
}
