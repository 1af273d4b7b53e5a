package traffic

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
	"github.com/switchyard-ros/switchyard/control/route"
)

// Shared tells for each sector of each route, up to the end of its first lap,
// whether it conflicts with another of the routes. One that conflicts with all of
// them is the same track, and does not count. The radii include the robots'
// margins.
func Shared(routes []route.Route, radii []float64) [][]bool {
	var table conflict.Table
	for i, r := range routes {
		r.Enters, r.Leaves = false, false
		table.Force(i, &r, radii[i])
	}
	shared := make([][]bool, len(routes))
	for i, r := range routes {
		shared[i] = make([]bool, len(r.Lead)+len(r.Loop))
		alongside := map[int32]int{} // by robot, for how many sectors from the start
		for k := range shared[i] {
			for _, span := range table.Conflicts(i, conflict.Sector(k)) {
				if alongside[span.Robot] == k {
					alongside[span.Robot]++
				}
			}
		}
		for k := range shared[i] {
			shared[i][k] = slices.ContainsFunc(table.Conflicts(i, conflict.Sector(k)), func(span conflict.Span) bool {
				return alongside[span.Robot] < len(shared[i])
			})
		}
	}
	return shared
}
