package mapf

import (
	"errors"
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var puzzles = flag.Int("puzzles", 15, "how many random shunting puzzles to solve")

type cell [2]int

func (c cell) neighbours() []cell {
	return []cell{{c[0] + 1, c[1]}, {c[0], c[1] + 1}, {c[0] - 1, c[1]}, {c[0], c[1] - 1}}
}

// A puzzle has robots on a few cells of 1 m.
type puzzle struct {
	cells         []cell
	starts, goals []int
}

// drawn reads a puzzle in which robots go from a to A, from b to B, and so on. The goals may be
// in a second picture.
func drawn(starts, goals string) (p puzzle) {
	find := func(picture string, first rune) (at []int) {
		p.cells = nil
		places := map[rune]int{}
		for y, line := range strings.Fields(picture) {
			for x, c := range line {
				if c != '#' {
					places[c], p.cells = len(p.cells), append(p.cells, cell{x, y})
				}
			}
		}
		for c := first; strings.ContainsRune(picture, c); c++ {
			at = append(at, places[c])
		}
		return at
	}
	p.starts, p.goals = find(starts, 'a'), find(goals, 'A')
	return p
}

// randomPuzzle grows passages from one cell, with few loops, and shuffles robots in them by legal moves.
// So it has a solution, and mostly a long one.
func randomPuzzle(rng *rand.Rand) puzzle {
	p := puzzle{cells: []cell{{8, 8}}}
	for size := 7 + rng.IntN(14); len(p.cells) < size; {
		c := p.cells[max(rng.IntN(len(p.cells)), rng.IntN(len(p.cells)))].neighbours()[rng.IntN(4)]
		touching := slices.DeleteFunc(c.neighbours(), func(n cell) bool { return !slices.Contains(p.cells, n) })
		if min(c[0], c[1]) >= 0 && !slices.Contains(p.cells, c) && (len(touching) == 1 || rng.IntN(20) == 0) {
			p.cells = append(p.cells, c)
		}
	}
	p.starts = rng.Perm(len(p.cells))[:min(3+rng.IntN(4), len(p.cells)/2)]
	p.goals = slices.Clone(p.starts)
	for range 50_000 {
		i := rng.IntN(len(p.goals))
		if to := slices.Index(p.cells, p.cells[p.goals[i]].neighbours()[rng.IntN(4)]); to >= 0 && !slices.Contains(p.goals, to) {
			p.goals[i] = to
		}
	}
	return p
}

// onGrid returns the puzzle as a grid, and inWalls as walls round its cells. Both are turned by a pose.
func (p *puzzle) onGrid(origin geom.Pose) *world.World {
	const side = 32
	g := &world.Grid{Width: side, Height: side, Resolution: 1, Origin: origin, Cells: slices.Repeat([]int8{world.Occupied}, side*side)}
	for _, c := range p.cells {
		g.Cells[c[1]*side+c[0]] = world.Free
	}
	return &world.World{Grid: g}
}

func (p *puzzle) inWalls(origin geom.Pose) *world.World {
	w := &world.World{}
	for _, c := range p.cells {
		for _, n := range c.neighbours() {
			if !slices.Contains(p.cells, n) {
				middle := geom.Lerp(centre(c), centre(n), 0.5)
				half := xy(float64(n[1]-c[1])/2, float64(n[0]-c[0])/2)
				w.Walls = append(w.Walls, geom.Segment{A: origin.Apply(r2.Add(middle, half)), B: origin.Apply(r2.Sub(middle, half))})
			}
		}
	}
	return w
}

func centre(c cell) r2.Vec { return xy(float64(c[0])+0.5, float64(c[1])+0.5) }

func (p *puzzle) robots(origin geom.Pose) (robots []Robot) {
	for i, start := range p.starts {
		robots = append(robots, mover(origin.Apply(centre(p.cells[start])), origin.Apply(centre(p.cells[p.goals[i]]))))
	}
	return robots
}

var askew = geom.Pose{X: -21.23, Y: 14.91, Heading: 0.4}

func TestShuntingPuzzles(t *testing.T) {
	testenv.Long(t)
	for name, p := range map[string]puzzle{
		"turn a train round": drawn("abc.... ###.### ###.###", "CBA.... ###.### ###.###"),
		"one siding":         drawn("abc.......de #####.######", "DE.......ABC #####.######"),
		"tunnel":             drawn(".# .# .# .. a# b# c# d#", ".# .# .# .. D# C# B# A#"),
		"inglenook":          drawn(".....abc ###.#### ###..de.", ".....EBD ###.#### ###..AC."),
		"ring and spur":      drawn("abc# f#d. .ge#", "BAC# G#D. .FE#"),
	} {
		t.Run(name, func(t *testing.T) {
			solve(t, p.onGrid(askew), p.robots(askew)...)
			solve(t, p.inWalls(askew), p.robots(askew)...)
		})
	}
}

func TestAPuzzleInUTMCoordinates(t *testing.T) {
	p, origin := drawn("abc.... ###.### ###.###", "CBA.... ###.### ###.###"), geom.Pose{X: 450_000.3, Y: 5_400_000.7, Heading: 1}
	removed := Robot{Enters: true}
	solve(t, p.inWalls(origin), append(p.robots(origin), removed)...)
}

func TestRandomPuzzles(t *testing.T) {
	testenv.Long(t)
	for name, build := range map[string]func(*puzzle, geom.Pose) *world.World{"grid": (*puzzle).onGrid, "walls": (*puzzle).inWalls} {
		missed, sectors := 0, 0
		for seed := range *puzzles {
			p := randomPuzzle(rand.New(rand.NewPCG(uint64(seed), 3)))
			switch plan, err := attempt(build(&p, askew), p.robots(askew)...); {
			case errors.Is(err, errNoPlan):
				missed++
				t.Logf("%s, seed %d: %d robots on %d cells", name, seed, len(p.starts), len(p.cells))
			case err != nil:
				t.Errorf("%s, seed %d: %v", name, seed, err)
			default:
				sectors += len(plan.Order)
			}
		}
		t.Logf("%s: %d of %d solved, in %d sectors each", name, *puzzles-missed, *puzzles, sectors/(*puzzles-missed))
		if 10*missed > *puzzles {
			t.Errorf("%s: too few were solved", name)
		}
	}
}

// On a grid, these four could only change places by all moving at once.
func TestARingDoesNotTurnAtOnce(t *testing.T) {
	p := drawn("ab dc", "DA CB")
	problem := problemOf(p.robots(geom.Pose{})...)
	for i := range problem.Robots {
		problem.Robots[i].Radius = 0.45
	}
	if plan, failure := New(p.onGrid(geom.Pose{})).Plan(problem); plan != nil || failure.Cut || len(failure.Robots) != 4 || len(failure.InTheWay[0]) != 1 {
		t.Errorf("got %+v and %+v", plan, failure)
	}
}
