package stress

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The size of a random floor, and the room that a robot has where it starts or ends, in metres.
const (
	width, depth = 10.0, 6.0
	clearance    = 0.7
	apart        = 1.3
)

// dice draws numbers that a file can hold exactly.
type dice struct{ *rand.Rand }

func newDice(seed int64, purpose string) dice {
	var key [32]byte
	copy(key[:], fmt.Sprint(seed, purpose))
	return dice{rand.New(rand.NewChaCha8(key))}
}

func (d dice) between(least, most float64) float64 {
	return math.Round(100*(least+(most-least)*d.Float64())) / 100
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func pick[T any](d dice, items []T) T { return items[d.IntN(len(items))] }

// floor is a small world that is all of a piece, with narrows in its middle.
type floor struct {
	dice
	world.World
	visited []r2.Vec // by all goals
}

func newFloor(d dice) *floor {
	f := &floor{dice: d}
	wall := func(x1, y1, x2, y2 float64) {
		f.Walls = append(f.Walls, geom.Segment{A: r2.Vec{X: x1, Y: y1}, B: r2.Vec{X: x2, Y: y2}})
	}
	wall(0, 0, width, 0)
	wall(width, 0, width, depth)
	wall(width, depth, 0, depth)
	wall(0, depth, 0, 0)
	gap, y := d.between(1.15, 1.5), d.between(1, 3.5)
	switch d.IntN(5) {
	case 0: // a door
		wall(5, 0, 5, y)
		wall(5, y+gap, 5, depth)
	case 1: // two doors
		wall(5, gap, 5, depth-gap)
	case 2: // a corridor
		for _, side := range [][2]float64{{0, y}, {depth, y + gap}} {
			wall(4, side[0], 4, side[1])
			wall(4, side[1], 6, side[1])
			wall(6, side[1], 6, side[0])
		}
	case 3: // pillars
		for _, y := range []float64{1.7, 4.3} {
			f.Pillars = append(f.Pillars, geom.Disc{Centre: r2.Vec{X: d.between(4.5, 5.5), Y: y}, Radius: d.between(0.2, 0.55)})
		}
	}
	return f
}

func (f *floor) open() bool { return len(f.Walls) == 4 && len(f.Pillars) == 0 }

// spot returns a place in the west (0) or the east (1) that is apart from those taken, and takes it.
func (f *floor) spot(side int, taken *[]r2.Vec) r2.Vec {
	for try := 0; ; try++ {
		if p, free := f.try(side+try/100, *taken); free { // One side may be full.
			*taken = append(*taken, p)
			return p
		}
	}
}

// spare returns a place that is apart from those taken, if one is soon found.
func (f *floor) spare(taken []r2.Vec) (p r2.Vec, found bool) {
	for side := 0; side < 20 && !found; side++ {
		p, found = f.try(side, taken)
	}
	return p, found
}

func (f *floor) try(side int, taken []r2.Vec) (p r2.Vec, free bool) {
	p = r2.Vec{X: f.between(clearance, 2.9), Y: f.between(clearance, depth-clearance)}
	if side%2 == 1 {
		p.X = width - p.X
	}
	return p, !slices.ContainsFunc(taken, func(q r2.Vec) bool { return geom.Distance(p, q) < apart })
}

func (f *floor) yaml() string {
	var walls, pillars []string
	for _, w := range f.Walls {
		walls = append(walls, fmt.Sprintf("[%.4g, %.4g, %.4g, %.4g]", w.A.X, w.A.Y, w.B.X, w.B.Y))
	}
	for _, p := range f.Pillars {
		pillars = append(pillars, fmt.Sprintf("[%g, %g, %g]", p.Centre.X, p.Centre.Y, p.Radius))
	}
	return fmt.Sprintf("world:\n  walls: [%s]\n  pillars: [%s]\n", strings.Join(walls, ", "), strings.Join(pillars, ", "))
}

// way returns points from one side to the other, and perhaps back, to an end of its own.
func (f *floor) way(side int, ends *[]r2.Vec) (points []r2.Vec) {
	for range f.IntN(3) {
		side++
		points = append(points, f.spot(side, new([]r2.Vec)))
	}
	points = append(points, f.spot(side+1, ends))
	f.visited = append(f.visited, points...)
	return points
}

// clearOf reports whether a robot on a path passes robots that stand at some places.
func clearOf(path, places []r2.Vec) bool {
	for i := range path[1:] {
		leg := geom.Segment{A: path[i], B: path[i+1]}
		if slices.ContainsFunc(places, func(p r2.Vec) bool { return leg.DistanceTo(p) < apart-0.2 }) {
			return false
		}
	}
	return true
}

func yamlPoints(points []r2.Vec) string {
	var items []string
	for _, p := range points {
		items = append(items, fmt.Sprintf("[%.4g, %.4g]", p.X, p.Y))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// randomFleet returns a scenario with no faults, in which robots must cross each other's ways.
// It can finish from wherever they come to stand.
func randomFleet(seed int64) string {
	d := newDice(seed, "fleet")
	f := newFloor(d)
	var starts, ends []r2.Vec
	var missions []string
	for i := range 2 + d.IntN(5) {
		f.spot(i, &starts)
		missions = append(missions, "goals: "+yamlPoints(f.way(i, &ends)))
	}
	events, fleet := "", len(starts)
	if d.chance(0.5) {
		i, at := 1+d.IntN(len(starts)-1), d.between(1, 15)
		if d.chance(0.5) {
			events += fmt.Sprintf("  - {at: %g, robot: r%d, cancel: true}\n", at, i+1)
			at += d.between(0, 5)
		}
		way := f.way(i, &ends)
		// An idle robot on the first goal has to make way.
		if idle, found := f.spare(slices.Concat(starts, ends)); found && d.chance(0.7) {
			starts, missions, way = append(starts, idle), append(missions, "goals: []"), slices.Insert(way, 0, idle)
		}
		events += fmt.Sprintf("  - {at: %.4g, robot: r%d, goals: %s}\n", at, i+1, yamlPoints(way))
	}
	// A given path cannot go round anyone, so only one robot has one, and nobody ends on it.
	for try := 0; try < 20 && f.open(); try++ {
		path := []r2.Vec{starts[0], {X: d.between(3, 5), Y: d.between(1, depth-1)}, {X: d.between(5, 7), Y: d.between(1, depth-1)}, ends[0]}
		if clearOf(path, slices.Concat(starts[1:], ends[1:])) {
			missions[0] = "path: " + yamlPoints(path)
			break
		}
	}
	text := fmt.Sprintf("%ssupervisor: {sector_length: %g}\nrobots:\n", f.yaml(), d.between(0.3, 1))
	for i, p := range starts {
		text += fmt.Sprintf("  - {name: r%d, start: [%.4g, %.4g, %g], %s, max_speed: %g, max_accel: %g, %s}\n",
			i+1, p.X, p.Y, d.between(-3, 3), missions[i], d.between(0.8, 1.6), d.between(0.8, 2), f.body(i))
	}
	mapping := f.mapping()
	// A given path cannot go round a guest that is stuck.
	f.dice = newDice(seed, "guest")
	if f.chance(0.25) && !strings.HasPrefix(missions[0], "path") {
		robots, teleop := f.guests(fleet, slices.Concat(starts, f.visited))
		text, events = text+robots, events+teleop
	}
	if events != "" {
		events = "events:\n" + events
	}
	return text + mapping + events
}
