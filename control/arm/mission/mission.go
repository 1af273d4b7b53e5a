// Package mission is the paper's mission layer: goals, and which must come before which.
package mission

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/internal/suggest"
)

// MaxTasks is the most tasks in a mission.
const MaxTasks = 1000

// Task is a goal, and the names of those that must be achieved before it.
type Task struct {
	Name  string
	After []string
	arm.Goal
}

// Outcome is how far a task has got.
type Outcome string

// The outcomes. The last three are final.
const (
	Waiting Outcome = "waiting"
	Running Outcome = "running"
	Done    Outcome = "done"
	Failed  Outcome = "failed"
	Skipped Outcome = "skipped" // since one before it has failed
)

// Status is a task's outcome, with the reason if it has not been achieved.
type Status struct {
	Outcome Outcome
	Reason  string
}

// Error is a fault in the task with an index.
type Error struct {
	Task int
	error
}

// Mission says which goals may start.
type Mission struct {
	Tasks    []Task // with their goals complete
	Statuses []Status
	before   [][]int
}

// New returns a mission that has not begun, or an [*Error].
func New(tasks []Task) (*Mission, error) {
	if len(tasks) > MaxTasks {
		return nil, &Error{MaxTasks, fmt.Errorf("there are more goals than the limit of %d", MaxTasks)}
	}
	m := &Mission{Tasks: slices.Clone(tasks), before: make([][]int, len(tasks))}
	var names []string
	for i, t := range tasks {
		var err error
		if slices.Contains(names, t.Name) {
			return nil, &Error{i, fmt.Errorf("two goals are named %q", t.Name)}
		} else if m.Tasks[i].Goal, err = t.Complete(); err != nil {
			return nil, &Error{i, err}
		}
		names = append(names, t.Name)
		m.Statuses = append(m.Statuses, Status{Outcome: Waiting})
	}
	for i, t := range tasks {
		for _, name := range t.After {
			if j := slices.Index(names, name); j >= 0 {
				m.before[i] = append(m.before[i], j)
			} else if near, ok := suggest.Nearest(name, names); ok {
				return nil, &Error{i, fmt.Errorf("no goal is named %q; did you mean %q?", name, near)}
			} else {
				return nil, &Error{i, fmt.Errorf("no goal is named %q", name)}
			}
		}
	}
	cleared := make([]bool, len(tasks))
	for i := range tasks {
		if cycle := m.cycle([]int{i}, cleared); cycle != nil {
			var circle []string
			for _, j := range cycle {
				circle = append(circle, names[j])
			}
			return nil, &Error{cycle[0], fmt.Errorf("these goals wait for each other: %s", strings.Join(circle, " after "))}
		}
	}
	return m, nil
}

// cycle searches in depth from the end of a path. What it returns ends as it begins.
func (m *Mission) cycle(path []int, cleared []bool) []int {
	last := path[len(path)-1]
	if first := slices.Index(path, last); first < len(path)-1 {
		return path[first:]
	}
	for _, j := range m.before[last] {
		if cleared[j] {
			continue
		}
		if cycle := m.cycle(append(path, j), cleared); cycle != nil {
			return cycle
		}
	}
	cleared[last] = true
	return nil
}

// Start returns the tasks that begin now: those whose predecessors are done and whose
// subsystems are free. Of two that want the same subsystem, the first in the mission goes first.
func (m *Mission) Start() (started []int) {
	var armBusy, baseBusy bool
	for _, outcome := range []Outcome{Running, Waiting} {
		for i := range m.Tasks {
			if m.Statuses[i].Outcome != outcome {
				continue
			}
			needsArm, needsBase := m.Tasks[i].Needs()
			if outcome == Waiting {
				if needsArm && armBusy || needsBase && baseBusy || slices.ContainsFunc(m.before[i], func(j int) bool { return m.Statuses[j].Outcome != Done }) {
					continue
				}
				m.Statuses[i].Outcome = Running
				started = append(started, i)
			}
			armBusy, baseBusy = armBusy || needsArm, baseBusy || needsBase
		}
	}
	return started
}

// End records that a task is achieved, or why not. A failure skips all that comes after it.
func (m *Mission) End(task int, reason string) {
	m.Statuses[task] = (Status{Outcome: Done})
	if reason != "" {
		m.Statuses[task] = Status{Failed, reason}
		m.skip(task, m.Tasks[task].Name+" has failed")
	}
}

func (m *Mission) skip(task int, reason string) {
	for i, before := range m.before {
		if m.Statuses[i].Outcome == Waiting && slices.Contains(before, task) {
			m.Statuses[i] = Status{Skipped, reason}
			m.skip(i, reason)
		}
	}
}

// Count returns the number of tasks that have an outcome.
func (m *Mission) Count(outcome Outcome) (count int) {
	for _, s := range m.Statuses {
		if s.Outcome == outcome {
			count++
		}
	}
	return count
}

// Over reports whether nothing is left to do.
func (m *Mission) Over() bool { return m.Count(Waiting)+m.Count(Running) == 0 }
