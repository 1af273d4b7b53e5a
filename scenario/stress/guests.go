package stress

import (
	"fmt"

	"gonum.org/v1/gonum/spatial/r2"
)

// controllers are the keys of the robots that something else than a route from the start drives.
var controllers = []string{
	"controller: constraint",
	"controller: behavior, lidar: {beams: 90, rate: 10}",
	"controller: auto, lidar: {beams: 90, rate: 10}",
}

// guests returns robots with the other controllers, which cross the floor among a fleet's, and an
// event in which somebody takes the joystick of one of those. Taken has all places where robots start or end.
func (f *floor) guests(fleet int, taken []r2.Vec) (robots, events string) {
	first, count := f.IntN(len(controllers)), 1+f.IntN(len(controllers))
	for i := range count {
		start, found := f.spare(taken)
		side := 0
		if start.X < width/2 {
			side = 1
		}
		end, free := f.try(side, taken)
		for try := 0; try < 20 && !free; try++ {
			end, free = f.try(side, taken)
		}
		if !found || !free {
			break
		}
		taken = append(taken, start, end)
		robots += fmt.Sprintf("  - {name: g%d, start: [%.4g, %.4g, %g], goals: %s, radius: %g, %s}\n",
			i+1, start.X, start.Y, f.between(-3, 3), yamlPoints([]r2.Vec{end}), f.between(0.2, 0.3), controllers[(first+i)%len(controllers)])
	}
	if f.chance(0.5) {
		events = fmt.Sprintf("  - {at: %g, robot: r%d, teleop: {speed: %g, turn_rate: %g, for: %g}}\n",
			f.between(0.5, 2), 2+f.IntN(fleet-1), f.between(-1, 1.5), f.between(-1, 1), f.between(0.5, 3))
	}
	return robots, events
}
