package scenario

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// rover is a robot of the experiments on the behaviour layers. None sets a parameter of them.
type rover struct {
	name, keys    string
	radius, speed float64
}

var rovers = []rover{
	{"lidar", "lidar: true", 0.3, 1},
	{"sonar", "sonar: true", 0.3, 1},
	{"nomad200", "base: nomad200", 0.265, 0.508},
	{"labmate", "base: labmate", 0.52, 0.8},
}

// with returns r with more keys.
func (r rover) with(keys string) rover {
	r.keys += ", " + keys
	return r
}

func (r rover) scene(seed int, start [3]float64, goal [2]float64, obstacles ...string) string {
	return fmt.Sprintf(`
seed: %d
timeout: 400
obstacles: [%s]
robots: [{name: r, controller: behavior, map: unknown, start: [%.3f, %.3f, %.3f], goals: [[%.3f, %.3f]], %s}]`,
		seed, strings.Join(obstacles, ", "), start[0], start[1], start[2], goal[0], goal[1], r.keys)
}

// proving draws a scenario from a seed.
type proving func(t testing.TB, r rover, seed int) *spec.Scenario

func dice(seed, stream int) func(lo, hi float64) float64 {
	rng := rand.New(rand.NewPCG(uint64(seed), uint64(stream)))
	return func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
}

// partitions returns the walls along a line of points.
func partitions(xy ...float64) (walls []string) {
	for ; len(xy) >= 4; xy = xy[2:] {
		walls = append(walls, fmt.Sprintf("{wall: [%.3f, %.3f, %.3f, %.3f]}", xy[0], xy[1], xy[2], xy[3]))
	}
	return walls
}

// standingField is a room of 16 m by 10 m with 20 discs and boxes, which may overlap and so
// make pockets. It is drawn again until a robot 1.3 times as wide could get through.
func standingField(t testing.TB, r rover, seed int) *spec.Scenario {
	for between := dice(seed, 1); ; {
		obstacles := partitions(-2, -5, 14, -5, 14, 5, -2, 5, -2, -5)
		for i := range 20 {
			x, y := between(2, 10), between(-4.5, 4.5)
			if i%3 == 0 {
				obstacles = append(obstacles, fmt.Sprintf("{box: [%.2f, %.2f, %.2f, %.2f, %.2f]}", x, y, between(0.4, 1.8), between(0.3, 0.8), between(0, 3)))
			} else {
				obstacles = append(obstacles, fmt.Sprintf("{disc: [%.2f, %.2f, %.2f]}", x, y, between(0.15, 0.6)))
			}
		}
		s := parse(t, r.scene(seed, [3]float64{0, between(-3, 3), between(-3, 3)}, [2]float64{12, between(-3, 3)}, obstacles...))
		if passable(s, 1.3*r.radius) {
			return s
		}
	}
}

// passable floods a grid of 0.1 m from the start, and reports whether it gets to x = 12.
func passable(s *spec.Scenario, radius float64) bool {
	seen, queue := map[[2]int]bool{}, [][2]int{{}}
	for len(queue) > 0 {
		c := queue[len(queue)-1]
		queue = queue[:len(queue)-1]
		p, free := s.Robots[0].Start.Point(), !seen[c]
		p.X, p.Y, seen[c] = p.X+0.1*float64(c[0]), p.Y+0.1*float64(c[1]), true
		for i := 0; free && i < len(s.Obstacles); i++ {
			free = s.Obstacles[i].DistanceTo(p) > radius
		}
		if free && p.X >= 12 {
			return true
		} else if free {
			queue = append(queue, [2]int{c[0] - 1, c[1]}, [2]int{c[0], c[1] - 1}, [2]int{c[0], c[1] + 1}, [2]int{c[0] + 1, c[1]})
		}
	}
	return false
}

// blindCrossing has four discs, at 20% to 50% of the robot's top speed and from any
// direction, that each cross its line just as it would get there at full speed.
func blindCrossing(t testing.TB, r rover, seed int) *spec.Scenario {
	between := dice(seed, 2)
	var discs []string
	for len(discs) < 4 {
		x, y := 3+2.5*float64(len(discs))+between(-1, 1), between(-0.2, 0.2)
		speed, when := r.speed*between(0.2, 0.5), x/r.speed+0.7
		sin, cos := math.Sincos(between(-math.Pi, math.Pi))
		x, y = x-speed*when*cos, y-speed*when*sin
		if math.Hypot(x, y) > 1.5+r.radius {
			discs = append(discs, fmt.Sprintf("{disc: [%.2f, %.2f, %.2f], path: [[%.2f, %.2f]], speed: %.3f}", x, y, between(0.2, 0.4), x+100*cos, y+100*sin, speed))
		}
	}
	return parse(t, r.scene(seed, [3]float64{}, [2]float64{14, 0}, discs...))
}

// A U that opens toward the robot, with the goal behind its bottom.
func uTrap(t testing.TB, r rover, seed int) *spec.Scenario {
	between := dice(seed, 3)
	depth, half := between(2, 4), between(1.2, 2.5)
	return parse(t, r.scene(seed, [3]float64{0, between(-1, 1), between(-1, 1)}, [2]float64{5 + depth, between(-0.5, 0.5)},
		partitions(3, half, 3+depth, half, 3+depth, -half, 3, -half)...))
}

// A goal that leaves 10 to 25 cm between the robot and a pillar. Odd seeds have it dead in line.
func goalBehindPillar(t testing.TB, r rover, seed int) *spec.Scenario {
	between := dice(seed, 4)
	radius, off := between(0.2, 0.8), between(-0.3, 0.3)*float64(1-seed%2)
	return parse(t, r.scene(seed, [3]float64{0, off, 0}, [2]float64{4 + radius + r.radius + between(0.1, 0.25), 0}, fmt.Sprintf("{disc: [4, 0, %.2f]}", radius)))
}

// A door 1.3 times the robot's width, in a wall up to 0.3 m thick that divides a room.
func narrowDoor(t testing.TB, r rover, seed int) *spec.Scenario {
	between := dice(seed, 5)
	obstacles, thick := partitions(-2, -4, 10, -4, 10, 4, -2, 4, -2, -4), between(0.02, 0.3)
	for _, side := range []float64{1, -1} {
		obstacles = append(obstacles, fmt.Sprintf("{box: [4, %.4f, %.2f, 4, 0]}", side*(2+1.3*r.radius), thick))
	}
	y := between(-2, 2)
	return parse(t, r.scene(seed, [3]float64{0, y, between(-1, 1)}, [2]float64{8, between(-0.5, 0.5) - y*between(0, 1)}, obstacles...))
}
