package scenario

import (
	"github.com/switchyard-ros/switchyard/nodes/logbook"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Logbooks returns the full paths of the logs that a run appends to.
func Logbooks(s *spec.Scenario) (paths []string) {
	for _, r := range s.Robots {
		for _, node := range r.Nodes {
			if node.Name != parts.Logbook.Name {
				continue
			}
			file, _ := node.Parameters["file"].(string)
			if path, err := logbook.Locate(file, r.Namespace); err == nil {
				paths = append(paths, path)
			}
		}
	}
	return paths
}
