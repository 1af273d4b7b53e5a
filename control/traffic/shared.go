package traffic

import (
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/traffic/internal/conflict"
)

// Shared tells for each sector of each route, up to the end of its first lap,
// whether it conflicts with another of the routes. Reaches are the robots' radii
// with their margins.
func Shared(routes []route.Route, reaches []float64) [][]bool {
	var table conflict.Table
	for i, r := range routes {
		r.Enters, r.Leaves = false, false
		table.Force(i, &r, reaches[i])
	}
	shared := make([][]bool, len(routes))
	for i, r := range routes {
		shared[i] = make([]bool, len(r.Lead)+len(r.Loop))
		for k := range shared[i] {
			shared[i][k] = len(table.Conflicts(i, conflict.Sector(k))) > 0
		}
	}
	return shared
}
