package stress

import "fmt"

// body returns the keys for a robot's size, and for what a real one's sensors and software may do wrong.
func (f *floor) body(robot int) string {
	// A robot that is unsure of its pose needs more room. With a given path, the first has none to spare.
	switch {
	case robot == 1 && f.open() && f.chance(0.25):
		return "radius: 0.2, localizer: amcl"
	case robot > 0 && f.chance(0.03):
		return fmt.Sprintf("radius: %g, localizer: true, odometry_drift: true, lidar: {beams: 90, rate: 5}", f.between(0.2, 0.25))
	}
	keys := fmt.Sprintf("radius: %g", f.between(0.2, 0.4))
	if f.chance(0.15) {
		keys += fmt.Sprintf(", odometry_drift: {twist: %s, filter: %t}", pick(f.dice, []string{"right", "odometry_frame", "zero"}), f.chance(0.5))
	}
	if f.chance(0.08) {
		keys += fmt.Sprintf(", lidar: {beams: 90, rate: %d, cover: %g, no_echo: %s, timed: %t, start: %g}",
			pick(f.dice, []int{5, 10}), pick(f.dice, []float64{0, 0.05}), pick(f.dice, []string{"infinity", "range"}),
			f.chance(0.7), pick(f.dice, []float64{0, 0, 3}))
	}
	return keys
}

// mapping returns the keys for what a real mapper does to the map.
func (f *floor) mapping() (keys string) {
	if f.chance(0.1) {
		keys += fmt.Sprintf("map_period: %g\n", f.between(0.5, 5))
	}
	if !f.open() && f.chance(0.1) {
		keys += fmt.Sprintf("thick_walls: %g\n", f.between(0.02, 0.07))
	}
	return keys
}
