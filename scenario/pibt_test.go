package scenario

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// lifelongPIBT is the baseline for throughput: PIBT (Okumura et al. 2022) on the cells of a map. A step
// of one second takes a robot one cell ahead or through a quarter turn. Robots have no acceleration or
// margin, follow each other with no gap, and may go round in a ring.
type lifelongPIBT struct {
	rng      *rand.Rand
	steps    [4]int // from a cell to its neighbours, by heading
	free     []bool
	cells    []int // the free ones
	agents   []*gridAgent
	at, next []*gridAgent // by cell: who is there, and who has chosen it
}

type gridAgent struct {
	cell, heading, goal int
	// target is the cell that it has chosen, and keeps until it is there. It is -1 while it has none.
	target   int
	priority float64
	distance []int32 // in steps to its goal, by 4·cell + heading
}

// pibtThroughput returns the goals an hour in the second half of a scenario's work.
func pibtThroughput(s *spec.Scenario) float64 {
	p, seconds, goals := newLifelongPIBT(s), int(s.Work.Duration.Seconds()), 0
	for second := range seconds {
		if reached := p.step(); second >= seconds/2 {
			goals += reached
		}
	}
	return 3600 * float64(goals) / float64(seconds-seconds/2)
}

func newLifelongPIBT(s *spec.Scenario) *lifelongPIBT {
	g := s.World.Grid
	width := g.Width + 2
	size := width * (g.Height + 2)
	p := &lifelongPIBT{
		rng: rand.New(rand.NewPCG(uint64(s.Seed), 1)), steps: [4]int{1, width, -1, -width},
		free: make([]bool, size), at: make([]*gridAgent, size), next: make([]*gridAgent, size),
	}
	for row := range g.Height {
		for col := range g.Width {
			if cell := (row+1)*width + col + 1; !g.Blocked(col, row) {
				p.free[cell], p.cells = true, append(p.cells, cell)
			}
		}
	}
	for _, r := range s.Robots {
		col, row, _ := g.Cell(r.Start.Point())
		a := &gridAgent{cell: (row+1)*width + col + 1, target: -1, distance: make([]int32, 4*size)}
		p.agents, p.at[a.cell] = append(p.agents, a), a
		p.drawGoal(a)
	}
	return p
}

// drawGoal gives an agent a cell that nobody is bound for.
func (p *lifelongPIBT) drawGoal(a *gridAgent) {
	goal := a.cell
	for goal == a.cell || slices.ContainsFunc(p.agents, func(other *gridAgent) bool { return other.goal == goal }) {
		goal = p.cells[p.rng.IntN(len(p.cells))]
	}
	a.goal, a.priority = goal, p.rng.Float64()
	for i := range a.distance {
		a.distance[i] = -1
	}
	queue := []int{4 * goal, 4*goal + 1, 4*goal + 2, 4*goal + 3}
	clear(a.distance[4*goal : 4*goal+4])
	for i := 0; i < len(queue); i++ {
		cell, heading := queue[i]/4, queue[i]%4
		for _, before := range [3]int{4*cell + (heading+1)%4, 4*cell + (heading+3)%4, 4*(cell-p.steps[heading]) + heading} {
			if p.free[before/4] && a.distance[before] < 0 {
				a.distance[before], queue = a.distance[queue[i]]+1, append(queue, before)
			}
		}
	}
}

// step lets a second pass, and returns how many goals are reached.
func (p *lifelongPIBT) step() (reached int) {
	slices.SortFunc(p.agents, func(a, b *gridAgent) int { return cmp.Compare(b.priority, a.priority) })
	for _, a := range p.agents {
		if a.target < 0 {
			p.choose(a, false)
		}
	}
	movers := slices.DeleteFunc(slices.Clone(p.agents), func(a *gridAgent) bool { return !p.moves(a) })
	for _, a := range p.agents {
		a.priority++
		if a.target == a.cell {
			p.next[a.cell], a.target = nil, -1
		} else if turn := (slices.Index(p.steps[:], a.target-a.cell) - a.heading + 4) % 4; turn > 0 {
			a.heading = (a.heading + [4]int{0, 1, 1, 3}[turn]) % 4
		}
	}
	for _, a := range movers {
		p.at[a.cell] = nil
	}
	for _, a := range movers {
		p.at[a.target], p.next[a.target] = a, nil
		a.cell, a.target = a.target, -1
		if a.cell == a.goal {
			reached++
			p.drawGoal(a)
		}
	}
	return reached
}

// choose gives an agent a target, and reports whether that is another cell. It lends its priority to one that is in its way.
func (p *lifelongPIBT) choose(a *gridAgent, pushed bool) bool {
	cost := func(heading int) int32 {
		return [4]int32{0, 1, 2, 1}[(heading-a.heading+4)%4] + 1 + a.distance[4*(a.cell+p.steps[heading])+heading]
	}
	headings := slices.DeleteFunc(p.rng.Perm(4), func(heading int) bool { return !p.free[a.cell+p.steps[heading]] })
	slices.SortStableFunc(headings, func(h, k int) int { return cmp.Compare(cost(h), cost(k)) })
	for _, heading := range headings {
		cell := a.cell + p.steps[heading]
		if !pushed && cost(heading) > a.distance[4*a.cell+a.heading]+1 {
			break // It is better to wait.
		}
		other := p.at[cell]
		if p.next[cell] != nil || other != nil && other.target == a.cell {
			continue
		}
		p.next[cell], a.target = a, cell
		if other == nil || other.target >= 0 || p.choose(other, true) {
			return true
		}
	}
	p.next[a.cell], a.target = a, a.cell
	return false
}

// moves reports whether an agent faces its target, and so do all that have to leave before it.
func (p *lifelongPIBT) moves(a *gridAgent) bool {
	for ahead := a; ahead.target == ahead.cell+p.steps[ahead.heading]; {
		ahead = p.at[ahead.target]
		if ahead == nil || ahead == a {
			return true
		}
	}
	return false
}
