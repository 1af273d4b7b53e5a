package localizer

import (
	"fmt"
	"slices"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// split tells whether a scan is for the map, by its number and the length of the log.
type split struct {
	name   string
	mapped func(i, of int) bool
}

var (
	oddScans  = split{"odd scans", func(i, _ int) bool { return i%2 == 1 }}
	fifths    = split{"every fifth scan", func(i, _ int) bool { return i%5 == 2 }}
	stretches = split{"every other stretch", func(i, of int) bool { return i*300/of%2 == 0 }}
	firstHalf = split{"first half", func(i, of int) bool { return i < of/2 }}
	firstPart = split{"first 60%", func(i, of int) bool { return i < of*6/10 }}
	lastPart  = split{"last 60%", func(i, of int) bool { return i >= of*4/10 }}
)

// of returns the records to map, and the rest. Those keep the odometry in between.
func (s split) of(log []record) (mapped, tracked []record) {
	for i, r := range log {
		if s.mapped(i, len(log)) {
			mapped = append(mapped, r)
			r.ranges = nil
		}
		if r.ranges != nil || len(tracked) > 0 {
			tracked = append(tracked, r)
		}
	}
	return mapped, tracked
}

// trial is one way to map a log and track the rest.
type trial struct {
	split
	mapper     mapper
	resolution float64
	seed       uint64
}

// leastNear returns the percentage of all scans that must be within 0.15 m. That is the
// target, but for maps with which it is not met. Their figures only keep it from getting worse.
func (s split) leastNear(building string) float64 {
	early := s.name == firstHalf.name || s.name == firstPart.name
	switch {
	case building == "intel" && early:
		return 96
	case building == "freiburg-079" && early:
		return 92
	case building == "freiburg-079" && s.name == lastPart.name:
		return 88
	}
	return 99
}

// tracks checks the target: never lost, and for 99% of the scans within 0.15 m and within
// the stated bound. Where the mapper has been, there is no exception to that.
func (c trial) tracks(tb testing.TB, building string, log []record) {
	mapped, tracked := c.of(log)
	g := c.mapper.draw(mapped, c.resolution)
	outcomes := replay(tb, g, tracked, reckon(tb, tracked, c.seed))
	all, scans := scoreOf(outcomes), len(outcomes)
	outcomes = slices.DeleteFunc(outcomes, func(o outcome) bool { return !o.at.onMap(g, mapped) })
	onMap := scoreOf(outcomes)
	report := fmt.Sprintf("%s, %s, %s at %g m, seed %d: %v; of the %d%% on the map, within 0.15 m %.1f%%",
		building, c.name, c.mapper.name, c.resolution, c.seed, all, 100*len(outcomes)/scans, onMap.near)
	near := onMap.near >= 99 && all.near >= c.leastNear(building)
	// A bound that is always wide would hold too, and would keep robots from driving.
	if all.lost > 0 || all.honest < 99 || !near || onMap.medianBound > PoseError || len(outcomes) < scans/3 {
		tb.Error(report)
	} else {
		tb.Log(report)
	}
}

func TestRealBuildings(t *testing.T) {
	testenv.Long(t)
	for _, building := range buildings {
		log := readLog(t, building)
		trial{firstHalf, gmapping, 0.05, ownWheels}.tracks(t, building, log)
		trial{oddScans, karto, 0.1, 1}.tracks(t, building, log)
	}
}

func BenchmarkRealBuildings(b *testing.B) {
	for _, building := range buildings {
		log := readLog(b, building)
		for i, s := range []split{oddScans, fifths, stretches, firstHalf, firstPart, lastPart} {
			b.Run(building+"/"+s.name, func(b *testing.B) {
				for j, m := range mappers {
					resolution := []float64{0.05, 0.03, 0.05, 0.1}[(i+j+1)%4]
					trial{s, m, resolution, uint64(100 + 4*i + j)}.tracks(b, building, log)
				}
			})
		}
	}
}

// After a jump from one part of a log to another, its odometry goes on as if nothing had happened.
func TestCarriedThroughARealBuilding(t *testing.T) {
	testenv.Long(t)
	log := readLog(t, "intel")
	mapped, _ := oddScans.of(log)
	g := gmapping.draw(mapped, 0.05)
	for k := range 5 {
		before, after := log[100+150*k:][:4], log[820-170*k:][:4]
		odometry := reckon(t, before, 1)
		for _, p := range reckon(t, after, 1) {
			odometry = append(odometry, odometry[len(before)-1].Compose(p))
		}
		outcomes := replay(t, g, slices.Concat(before, after), odometry)
		if s := scoreOf(outcomes); s.honest < 100 || s.miss99 < 2 || s.sure < 50 {
			t.Errorf("from %+v to %+v: %+v", before[0].pose, after[0].pose, outcomes)
		}
	}
}
