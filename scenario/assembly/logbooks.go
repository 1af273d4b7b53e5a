package assembly

import (
	"slices"

	"github.com/switchyard-ros/switchyard/nodes/logbook"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Logbooks returns the full paths of the logs that a run appends to.
func Logbooks(s *spec.Scenario) (paths []string) {
	for i := range s.Robots {
		if path, _ := LogbookOf(&s.Robots[i]); path != "" {
			paths = append(paths, path)
		}
	}
	return paths
}

// LogbookOf returns the path of a robot's log, or "", and its max_size.
func LogbookOf(r *spec.Robot) (path string, maxSize float64) {
	i := slices.IndexFunc(r.Nodes, func(n spec.Node) bool { return n.Name == parts.Logbook.Name })
	if i < 0 {
		return "", 0
	}
	parameters := r.Nodes[i].Parameters
	file, _ := parameters["file"].(string)
	path, err := logbook.Locate(file, r.Namespace)
	if err != nil {
		return "", 0 // The scenario's reader has refused that.
	}
	if size, given := parameters["max_size"].(float64); given {
		return path, size
	}
	return path, logbook.DefaultMaxSize
}
