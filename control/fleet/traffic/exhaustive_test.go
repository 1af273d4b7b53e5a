package traffic_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// judge decides by exhaustive search whether robots can finish. It has its own
// geometry, and shares nothing with the package but the lists of points.
type judge struct {
	paths  [][]r2.Vec
	radius []float64
	// swollen, if set, has a radius for each station, which holds on the way there too.
	swollen [][]float64
	known   map[position]bool
}

func (j *judge) radiusAt(robot, station int) float64 {
	if j.swollen == nil {
		return j.radius[robot]
	}
	return j.swollen[robot][station]
}

type position [6]uint8

func (j *judge) free(at position, robot int) bool {
	k := int(at[robot])
	if k+1 == len(j.paths[robot]) {
		return false
	}
	a, b := j.paths[robot][k], j.paths[robot][k+1]
	dx, dy := b.X-a.X, b.Y-a.Y
	for other, path := range j.paths {
		p := path[at[other]]
		t := max(0, min(1, ((p.X-a.X)*dx+(p.Y-a.Y)*dy)/(dx*dx+dy*dy)))
		x, y, need := a.X+t*dx-p.X, a.Y+t*dy-p.Y, j.radiusAt(robot, k+1)+j.radiusAt(other, int(at[other]))
		if other != robot && x*x+y*y < need*need {
			return false
		}
	}
	return true
}

func (j *judge) finishes(at position) bool {
	result, seen := j.known[at]
	if seen {
		return result
	}
	result = true
	for robot, path := range j.paths {
		result = result && int(at[robot])+1 == len(path)
	}
	for robot := 0; !result && robot < len(j.paths); robot++ {
		result = j.safe(at, robot)
	}
	j.known[at] = result
	return result
}

func (j *judge) safe(at position, robot int) bool {
	if !j.free(at, robot) {
		return false
	}
	at[robot]++
	return j.finishes(at)
}

// gridMission draws shortest paths between distinct cells of a 7×7 grid with
// 20% obstacles.
func gridMission(rng *rand.Rand, robots int) *judge {
	const side = 7
draw:
	for {
		cells := rng.Perm(side * side)[side*side/5:]
		starts, goals := rng.Perm(len(cells)), rng.Perm(len(cells))
		j := &judge{known: map[position]bool{}}
		for i := range robots {
			toward := map[int]int{cells[goals[i]]: -1}
			for queue := []int{cells[goals[i]]}; len(queue) > 0; queue = queue[1:] {
				for _, d := range rng.Perm(4) {
					x, y := queue[0]%side+[]int{1, -1, 0, 0}[d], queue[0]/side+[]int{0, 0, 1, -1}[d]
					if _, seen := toward[y*side+x]; !seen && x >= 0 && x < side && slices.Contains(cells, y*side+x) {
						toward[y*side+x] = queue[0]
						queue = append(queue, y*side+x)
					}
				}
			}
			if _, ok := toward[cells[starts[i]]]; !ok {
				continue draw
			}
			var path []r2.Vec
			for c := cells[starts[i]]; c >= 0; c = toward[c] {
				path = append(path, r2.Vec{X: float64(c % side), Y: float64(c / side)})
			}
			j.paths, j.radius = append(j.paths, path), append(j.radius, 0.35)
		}
		return j
	}
}

// planeMission draws crooked paths at any angle for robots of different sizes,
// in sectors shorter than the robots.
func planeMission(rng *rand.Rand, robots int) *judge {
	j := &judge{known: map[position]bool{}}
	point := func() r2.Vec { return r2.Vec{X: 5 * rng.Float64(), Y: 5 * rng.Float64()} }
	for len(j.paths) < robots {
		path := []r2.Vec{point()}
		if slices.ContainsFunc(j.paths, func(p []r2.Vec) bool { return r2.Norm(r2.Sub(p[0], path[0])) < 1.2 }) {
			continue
		}
		path = subdivide(0.5, path[0], point(), point())
		j.paths, j.radius = append(j.paths, path), append(j.radius, 0.2+0.3*rng.Float64())
	}
	return j
}

type score struct{ solvable, admitted, safe, granted, unsafe int }

// play submits a mission and has its robots ask for sectors in random order.
func (s *score) play(t *testing.T, rng *rand.Rand, j *judge, options traffic.Options) {
	fleet := traffic.New(options)
	for i, path := range j.paths {
		fleet.Park(fleet.Add(j.radius[i]), through(path[0]))
	}
	draft := fleet.Draft()
	for i, path := range j.paths {
		if err := draft.Set(traffic.ID(i), through(path...)); err != nil {
			t.Fatal(err)
		}
	}
	var at, asked position
	solvable, refusal := j.finishes(at), draft.Commit()
	switch {
	case solvable && refusal != nil && refusal.Proven:
		t.Errorf("a solvable mission was said to have no order: %v", j.paths)
	case !solvable && refusal == nil:
		s.unsafe++
	}
	if solvable {
		s.solvable++
	}
	if refusal != nil || !solvable {
		return
	}
	s.admitted++
	for {
		var idle []int
		for i, path := range j.paths {
			if asked[i] == at[i] && int(at[i])+1 < len(path) {
				idle = append(idle, i)
			}
		}
		if len(idle) == 0 {
			if asked != at {
				t.Errorf("deadlock at %v of %v", at, j.paths)
			}
			return
		}
		i := idle[rng.IntN(len(idle))]
		asked[i]++
		fleet.Report(traffic.ID(i), int(at[i]), int(asked[i]))
		for id, ok := fleet.Decide(); ok; id, ok = fleet.Decide() {
			if fleet.State(id).Granted == int(at[id]) {
				continue
			}
			if !j.safe(at, int(id)) {
				s.unsafe++
				return
			}
			s.safe, s.granted = s.safe+1, s.granted+1
			at[id]++
			fleet.Report(id, int(at[id]), int(at[id]))
		}
		// A safe move counts against us in every state in which it is left waiting.
		for i := range j.paths {
			if asked[i] > at[i] && j.safe(at, i) {
				s.safe++
			}
		}
	}
}

func TestAgainstExhaustiveSearch(t *testing.T) {
	testenv.Long(t)
	for _, kind := range []struct {
		name           string
		draw           func(*rand.Rand, int) *judge
		missions, most int
	}{{"grid", gridMission, 1000, 6}, {"plane", planeMission, 200, 4}} {
		for robots := 2; robots <= kind.most; robots++ {
			var s score
			rng := rand.New(rand.NewPCG(1, uint64(robots)))
			for range kind.missions {
				s.play(t, rng, kind.draw(rng, robots), traffic.DefaultOptions())
			}
			t.Logf("%s, %d robots: %d missions, %d of %d solvable admitted, %d of %d safe moves granted, %d unsafe",
				kind.name, robots, kind.missions, s.admitted, s.solvable, s.granted, s.safe, s.unsafe)
			if s.unsafe > 0 || s.solvable < 50 || s.admitted*100 < 98*s.solvable || s.granted*1000 < 995*s.safe {
				t.Errorf("%s, %d robots: below the mark", kind.name, robots)
			}
		}
	}
}

// With no budget for repairs the certificate alone must see everybody home.
func TestNoBudgetIsStillSafeAndLive(t *testing.T) {
	testenv.Long(t)
	var s score
	rng := rand.New(rand.NewPCG(2, 0))
	for range 500 {
		s.play(t, rng, gridMission(rng, 5), traffic.Options{Patience: traffic.DefaultOptions().Patience})
	}
	if s.unsafe > 0 || s.admitted == 0 || s.granted == s.safe {
		t.Errorf("%+v: want missions admitted, no unsafe grant and some safe ones put off", s)
	}
}

func TestTheJudgeCatchesABlindSupervisor(t *testing.T) {
	var s score
	rng := rand.New(rand.NewPCG(3, 0))
	for range 100 {
		s.play(t, rng, gridMission(rng, 4), traffic.Options{Blind: true})
	}
	if s.unsafe < 20 {
		t.Errorf("the judge found %d unsafe decisions in 100 unsupervised missions", s.unsafe)
	}
}
