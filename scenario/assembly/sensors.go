package assembly

import (
	"maps"

	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// withSensors returns a node's parameters, and among them the topics of the robot's
// sensors if it hears any, so that it waits for one that does not start.
func withSensors(r *spec.Robot, node spec.Node) map[string]any {
	prefix := ""
	if node.Name == parts.Arbiter.Name {
		prefix = "envelope."
	}
	if !r.Ranges() || prefix == "" && !parts.Find(node.Name).Senses {
		return maps.Clone(node.Parameters)
	}
	parameters, under := map[string]any{}, "/"+r.Namespace+"/"
	var rings []string
	if len(r.Sonar.Mounts) > 0 {
		rings = append(rings, under+"sonar")
	}
	if len(r.Infrared.Mounts) > 0 {
		rings = append(rings, under+"infrared")
	}
	if len(rings) > 0 {
		parameters[prefix+"range_topics"] = rings
	}
	if r.Lidar.Beams > 0 {
		parameters[prefix+"scan_topics"] = []string{under + "scan"}
	}
	maps.Copy(parameters, node.Parameters)
	return parameters
}
