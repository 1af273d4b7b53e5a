package unmapped

import (
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func disc(x, y, radius float64) geom.Disc {
	return geom.Disc{Centre: r2.Vec{X: x, Y: y}, Radius: radius}
}

func expect(t *testing.T, m *Memory, want ...geom.Disc) {
	t.Helper()
	var got []geom.Disc
	if all := m.Freeze()(Snapshot{}).All; all != nil {
		got = all.Marks()
	}
	if !slices.Equal(got, want) {
		t.Fatalf("it has %v, want %v", got, want)
	}
}

func TestAnEchoThatMayBeOfARobotIsLeftOut(t *testing.T) {
	var m Memory
	m.See(0, []geom.Disc{disc(0.3, 0, 0), disc(0.5, 0, 0.2), disc(0, 0.5, 0)}, []geom.Disc{disc(0, 0, 0.4)}, nil)
	expect(t, &m, disc(0, 0.5, 0))
}

func TestAMarkStaysUntilItIsSeenThroughOrStoodOn(t *testing.T) {
	var m Memory
	a, b := disc(1, 1, 0), disc(2, 2, 0)
	m.See(0, []geom.Disc{a, b}, nil, nil)
	expect(t, &m, a, b)
	m.See(time.Hour, []geom.Disc{disc(1.001, 1, 0)}, nil, nil)
	m.Clear(time.Hour, a.Centre) // Another robot sees it still.
	if m.Freeze() != nil {
		t.Error("the snapshot has changed")
	}
	m.Clear(time.Hour+trusted, a.Centre)
	m.Erase([]geom.Disc{disc(2.31, 2, 0.3)}, nil)
	expect(t, &m, b)
	m.Erase([]geom.Disc{disc(2.29, 2, 0.3)}, nil)
	expect(t, &m)
}

func TestAFullMemoryDropsWhatWasSeenLongestAgo(t *testing.T) {
	var m Memory
	for i := range 2 * MaxMarks {
		m.See(time.Duration(i), []geom.Disc{disc(0, 0, 0), disc(float64(1+i%500), float64(i/500), 0)}, nil, nil)
	}
	all := m.Freeze()(Snapshot{}).All
	if len(all.Marks()) > MaxMarks || all.Clearance(r2.Vec{}, 1) > 0 || all.Clearance(r2.Vec{X: 9, Y: 199}, 1) > 0 || all.Clearance(r2.Vec{X: 9, Y: 1}, 1) < 1 {
		t.Errorf("it keeps %d marks, or the wrong ones", len(all.Marks()))
	}
}

func TestARobotThatTurnsUpAfterARestartLeavesTheRestoredMarks(t *testing.T) {
	var m Memory
	restored := disc(1, 1, 0)
	m.Restore(0, []geom.Disc{restored})
	m.See(0, []geom.Disc{disc(1.2, 1, 0)}, nil, nil)
	m.Erase(nil, []geom.Disc{disc(1, 1, 0.5)})
	expect(t, &m, restored)
}
