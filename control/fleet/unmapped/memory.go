// Package unmapped is a fleet's memory of the obstacles that are not on its map. It keeps them
// as marks: points a few centimetres apart, on the faces that some robot has seen. A mark stays
// until a robot has seen through it or stood on it. Time alone removes none.
package unmapped

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// MaxMarks bounds a memory. Past it, the marks that were seen longest ago give way.
	MaxMarks = 50_000
	// MaxPoseError is the most by which a robot's pose may be wrong, in metres, if it is to add or drop marks.
	MaxPoseError = 0.5
	// grain is the side of the cell that holds one mark, in metres.
	grain = 0.03
	// trusted is for how long a sighting outweighs another robot's look through the place.
	// One sensor may look over what another sees.
	trusted = time.Second
)

type cell struct{ x, y int32 }

func cellOf(p r2.Vec) cell {
	return cell{int32(math.Floor(p.X / grain)), int32(math.Floor(p.Y / grain))}
}

type mark struct {
	at       r2.Vec
	seen     time.Duration
	mapped   bool // whether it is of a wall of the map, and so news only to robots without one
	restored bool // whether it is from the journal, and has not been seen since
}

// Memory holds the marks. The zero value is empty.
type Memory struct {
	marks   map[cell]mark
	changed bool
}

// Snapshot is a memory at one moment. Either part is nil if it has no marks.
type Snapshot struct {
	// All has the walls that robots without the map have seen too.
	All, Unmapped *Obstacles
}

// For returns what a robot is to keep clear of, or nil.
func (s Snapshot) For(mapless bool) *Obstacles {
	if mapless {
		return s.All
	}
	return s.Unmapped
}

// See takes echoes, each of something within a disc. It leaves out those that may be of one of
// some robots. The map is nil unless the echoes may be of that.
func (m *Memory) See(now time.Duration, echoes, robots []geom.Disc, walls *world.Index) {
	if m.marks == nil {
		m.marks = map[cell]mark{}
	}
	for _, echo := range echoes {
		touches := func(r geom.Disc) bool { return geom.Distance(r.Centre, echo.Centre) < r.Radius+echo.Radius }
		if slices.ContainsFunc(robots, touches) {
			continue
		}
		key, near := cellOf(echo.Centre), echo.Radius+grain
		next := mark{at: echo.Centre, seen: now, mapped: walls != nil && walls.Clearance(echo.Centre, near) < near}
		if old, known := m.marks[key]; known {
			next.at, next.mapped = old.at, old.mapped || next.mapped
			m.changed = m.changed || next.mapped != old.mapped
		} else {
			m.changed = true
		}
		m.marks[key] = next
		if len(m.marks) > MaxMarks {
			m.evict()
		}
	}
}

// Restore adds marks that were remembered before, and returns the snapshot of all.
func (m *Memory) Restore(now time.Duration, marks []geom.Disc) Snapshot {
	m.See(now, marks, nil, nil)
	for _, k := range marks {
		if old, known := m.marks[cellOf(k.Centre)]; known {
			old.restored = true
			m.marks[cellOf(k.Centre)] = old
		}
	}
	m.changed = true
	return m.Freeze()(Snapshot{})
}

// evict drops the oldest tenth, so that it is rarely needed.
func (m *Memory) evict() {
	marks := slices.SortedFunc(maps.Values(m.marks), func(a, b mark) int { return cmp.Or(cmp.Compare(a.seen, b.seen), ByPlace(a.at, b.at)) })
	for _, old := range marks[:MaxMarks/10] {
		delete(m.marks, cellOf(old.at))
	}
}

// Clear drops the mark at a place that a robot has seen to be free.
func (m *Memory) Clear(now time.Duration, at r2.Vec) {
	if old, known := m.marks[cellOf(at)]; known && now-old.seen >= trusted {
		delete(m.marks, cellOf(at))
		m.changed = true
	}
}

// Erase drops the marks in the discs that robots stand on, and in those in which robots may have been
// taken for obstacles. The latter keep restored marks, since after a restart every robot turns up anew.
func (m *Memory) Erase(standing, arrivals []geom.Disc) {
	if len(m.marks) == 0 {
		return
	}
	before, free, mistaken := len(m.marks), world.NewIndex(&world.World{Pillars: standing}), world.NewIndex(&world.World{Pillars: arrivals})
	maps.DeleteFunc(m.marks, func(_ cell, k mark) bool {
		return free.Clearance(k.at, grain) == 0 || len(arrivals) > 0 && !k.restored && mistaken.Clearance(k.at, grain) == 0
	})
	m.changed = m.changed || len(m.marks) < before
}

// Freeze returns nil unless the marks have changed since the last call. Otherwise it returns
// what makes their snapshot, out of the last one. That takes long, and any goroutine may do it.
func (m *Memory) Freeze() func(last Snapshot) Snapshot {
	if !m.changed {
		return nil
	}
	m.changed = false
	marks := slices.Collect(maps.Values(m.marks))
	return func(last Snapshot) Snapshot {
		slices.SortFunc(marks, func(a, b mark) int { return ByPlace(a.at, b.at) })
		var all, unmapped []geom.Disc
		for _, k := range marks {
			all = append(all, geom.Disc{Centre: k.at})
			if !k.mapped {
				unmapped = append(unmapped, geom.Disc{Centre: k.at})
			}
		}
		next := Snapshot{All: newObstacles(all), Unmapped: last.Unmapped}
		switch {
		case len(unmapped) == len(all):
			next.Unmapped = next.All
		case !slices.Equal(last.Unmapped.Marks(), unmapped):
			next.Unmapped = newObstacles(unmapped)
		}
		return next
	}
}

// ByPlace is the order of marks. It repeats, as that of a map does not.
func ByPlace(a, b r2.Vec) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) }
