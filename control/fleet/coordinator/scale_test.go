//go:build unix

package coordinator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
)

// A load is missions for robots that stand at some starts.
type load struct {
	world    *world.World
	starts   []r2.Vec
	missions []protocol.Mission
}

func (l *load) add(start r2.Vec, m protocol.Mission) {
	m.Robot = fmt.Sprint("r", len(l.starts))
	l.starts, l.missions = append(l.starts, start), append(l.missions, m)
}

func (l *load) floor(tb testing.TB) *fixture {
	f := newFixture(tb, l.world)
	f.stored = new(StoredState)
	for i, start := range l.starts {
		f.place(l.missions[i].Robot, start.X, start.Y)
	}
	return f
}

// hall returns a map with a pillar of 1 m every 4 m each way.
func hall(columns, rows int, resolution float64) *world.World {
	g := &world.Grid{Width: columns, Height: rows, Resolution: resolution, Cells: make([]int8, columns*rows)}
	inPillar := func(cell int) bool { return int(float64(cell)*resolution)%4 == 3 }
	for i := range g.Cells {
		if inPillar(i%columns) && inPillar(i/columns) {
			g.Cells[i] = 100
		}
	}
	return &world.World{Grid: g}
}

// errands has robots drive through goals in a hall, each within a reach of the robot's start.
func errands(w *world.World, robots, goals int, reach float64) *load {
	l, rng := &load{world: w}, rand.New(rand.NewPCG(1, 1))
	size := xy(float64(w.Grid.Width)*w.Grid.Resolution, float64(w.Grid.Height)*w.Grid.Resolution)
	draw := func(near r2.Vec, reach float64, taken map[r2.Vec]bool) r2.Vec {
		for {
			x, y := math.Floor(near.X+reach*(2*rng.Float64()-1)), math.Floor(near.Y+reach*(2*rng.Float64()-1))
			if p := xy(x+0.5, y+0.5); min(x, y) >= 1 && x < size.X-1 && y < size.Y-1 && (int(x)%4 != 3 || int(y)%4 != 3) && !taken[p] {
				taken[p] = true
				return p
			}
		}
	}
	starts, ends := map[r2.Vec]bool{}, map[r2.Vec]bool{}
	for range robots {
		start, m := draw(r2.Scale(0.5, size), max(size.X, size.Y)/2, starts), protocol.Mission{}
		for range goals - 1 {
			m.Goals = append(m.Goals, protocol.Goal{Point: draw(start, reach, map[r2.Vec]bool{})})
		}
		m.Goals = append(m.Goals, protocol.Goal{Point: draw(start, reach, ends)})
		l.add(start, m)
	}
	return l
}

// lanes has robots follow zigzag paths, side by side at a distance or, with none, one behind the other.
func lanes(robots, points int, metres, apart float64) *load {
	l := &load{world: new(world.World)}
	for i := range robots {
		var m protocol.Mission
		start := xy(0, apart*float64(i))
		if apart == 0 {
			start.X = -2 * float64(i)
		}
		for k := 1; k <= points; k++ {
			m.Path = append(m.Path, xy(start.X+metres*float64(k)/float64(points), start.Y+0.2*float64(k%2)))
		}
		l.add(start, m)
	}
	return l
}

// patrols has each robot drive laps round a square of its own, with 16 m to a lap.
func patrols(robots, laps int) *load {
	l := &load{world: new(world.World)}
	for i := range robots {
		x := 8 * float64(i)
		l.add(xy(x, 0), protocol.Mission{Path: []r2.Vec{xy(x, 0), xy(x+4, 0), xy(x+4, 4), xy(x, 4)}, Laps: laps})
	}
	return l
}

// cpu returns the processor time that the process has used.
func cpu() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a wrong argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkTenfold admits a load and drives it to its end, with a journal, and then one that is
// ten times as large. It gives the ratios of their times.
func BenchmarkTenfold(b *testing.B) {
	for _, c := range []struct {
		name string
		load func(times int) *load
	}{
		{"goals", func(times int) *load { return errands(hall(64, 64, 1), 10, 20*times, 30) }},
		{"goals-alone", func(times int) *load { return errands(hall(64, 64, 1), 1, 500*times, 30) }},
		// The hall grows with the fleet, so that each robot meets as many others.
		{"robots", func(times int) *load { return errands(hall(64*times, 64, 1), 200*times, 1, 30) }},
		{"path", func(times int) *load { return lanes(4, 500*times, 2500*float64(times), 0) }},
		{"trip", func(times int) *load {
			l := &load{world: hall(200*times, 32, 1)}
			for i := range 10 {
				y := 1.5 + 2*float64(i)
				l.add(xy(1.5, y), goTo("", 200*float64(times)-2.5, 31-y))
			}
			return l
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			cost := func(l *load) (admit, drive float64) {
				f := l.floor(b)
				runtime.GC()
				began := cpu()
				f.admit(l.missions...)
				admit, began = (cpu() - began).Seconds(), cpu()
				for slices.ContainsFunc(l.missions, func(m protocol.Mission) bool { return f.grants[m.Robot].Progress != protocol.Done }) {
					f.run(time.Second)
					f.records = nil
					if f.now > 1000*time.Hour {
						b.Fatal("not all have arrived")
					}
				}
				return admit, (cpu() - began).Seconds()
			}
			for b.Loop() {
				admit, drive := cost(c.load(1))
				admitMore, driveMore := cost(c.load(10))
				b.ReportMetric(admitMore, "s/admit")
				b.ReportMetric(admitMore/admit, "×admit")
				b.ReportMetric(driveMore, "s/drive")
				b.ReportMetric(driveMore/drive, "×drive")
			}
		})
	}
}

// BenchmarkLimits submits the largest loads that may be asked for. One more mission follows, so
// that the planner has its own conflict table too. The memory is all that the process has taken
// from the system so far.
func BenchmarkLimits(b *testing.B) {
	const longest = 0.49 * route.MaxSectors // m
	largest := func() *world.World { return hall(8192, world.MaxCells/8192, 0.05) }
	for _, c := range []struct {
		name string
		load func() *load
	}{
		{"robots", func() *load { return errands(hall(200, 200, 1), protocol.MaxRobots, 1, 200) }},
		{"goals", func() *load { return errands(hall(64, 64, 1), 1, protocol.MaxPoints, 1.5) }},
		{"points", func() *load { return lanes(1, protocol.MaxPoints, 0.4*longest, 2) }},
		{"sectors", func() *load { return lanes(1, 2, longest, 2) }},
		{"map", func() *load { return errands(largest(), 10, 1, 400) }},
		{"robots-map", func() *load { return errands(largest(), protocol.MaxRobots, 1, 400) }},
		{"robots-goals", func() *load {
			return errands(hall(200, 200, 1), protocol.MaxRobots, protocol.MaxPoints/protocol.MaxRobots, 10)
		}},
		{"robots-sectors", func() *load { return lanes(protocol.MaxRobots, 2, longest, 2) }},
		{"robots-laps", func() *load { return patrols(protocol.MaxRobots, route.MaxSectors/80) }},
		{"convoy", func() *load { return lanes(protocol.MaxRobots, 2, 5000, 0) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				l := c.load()
				f, admitted := l.floor(b), 0
				began := cpu()
				for _, v := range f.submit(l.missions...) {
					if v.Admitted() {
						admitted++
					}
				}
				b.ReportMetric((cpu() - began).Seconds(), "s/verdicts")
				f.submit(l.missions[len(l.missions)-1])
				var memory runtime.MemStats
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(admitted), "admitted")
				b.ReportMetric(float64(memory.Sys>>20), "MB")
				if admitted == 0 || memory.Sys > 4e9 {
					b.Errorf("%d missions are admitted, in %d MB", admitted, memory.Sys>>20)
				}
			}
		})
	}
}
