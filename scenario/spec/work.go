package spec

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const maxStations = 10_000

// Work is a time in which robots get new goals as they finish.
type Work struct {
	Duration time.Duration
	// Goals are drawn from each robot's share of Stations or, if there are none, from its Places.
	Stations []Goal
	// Dwell is the stay at each place. Stations have their own.
	Dwell time.Duration
}

// readWork comes before the robots, which need no missions of their own with it.
func (l *loader) readWork(v, timeout yamlfile.Value) yamlfile.Mapping {
	m := v.Mapping("duration", "stations", "area", "dwell")
	if !v.Present() {
		return m
	}
	l.Work = &Work{Duration: duration(m.Need("duration"), someTime, 1), Dwell: duration(m.Get("dwell"), anyTime, 0)}
	if !timeout.Present() {
		l.Timeout += l.Work.Duration
	} else if l.Timeout <= l.Work.Duration {
		timeout.Failf("the timeout must be longer than the work, %g s, so that robots can finish their last goals", l.Work.Duration.Seconds())
	}
	return m
}

// employ finds the goals that each robot may be given.
func (l *loader) employ(m yamlfile.Mapping) {
	var workers []*Robot
	for i := range l.Robots {
		r := &l.Robots[i]
		r.Works = r.Works && r.Routed() && !r.Leaves
		if r.Works {
			workers = append(workers, r)
		}
	}
	switch stations, area := m.Get("stations"), m.Get("area"); {
	case len(workers) == 0:
		m.Failf(`no robot can work: each is parked by "goals: []", leaves the floor, or is not driven by "controller: path"`)
	case stations.Present() && area.Present():
		area.Failf(`work has both "stations" and "area"; give one of them`)
	case stations.Present():
		l.readStations(stations, workers)
	default:
		l.findPlaces(m, workers)
	}
}

func (l *loader) readStations(v yamlfile.Value, workers []*Robot) {
	largest := slices.MaxFunc(workers, func(a, b *Robot) int { return cmp.Compare(a.Radius, b.Radius) })
	items := v.List("a station", maxStations)
	if len(items) > 0 && items[0].IsScalar() {
		v.Failf("each station needs brackets of its own, as in [[8, 3], [2, 5]]")
	}
	for _, item := range items {
		station := readGoal(item)
		if item.Err() != nil {
			return
		}
		if !item.Peek("dwell").Present() {
			station.Dwell = l.Work.Dwell
		}
		if err := l.checkPoint(largest, "station", station.Point); err != nil {
			item.Failf("%w", err)
		}
		l.Work.Stations = append(l.Work.Stations, station)
	}
	if all := l.Work.Stations; !slices.ContainsFunc(all, func(g Goal) bool { return g.Point != all[0].Point }) {
		v.Failf("work needs at least two different stations")
	}
	if v.Err() == nil {
		l.shareStations(items, workers)
	}
}

// shareStations gives each robot the stations that it can reach, and warns of each kind of robot that cannot reach all.
func (l *loader) shareStations(items []yamlfile.Value, workers []*Robot) {
	stations := l.Work.Stations
	area := geom.Segment{A: stations[0].Point, B: stations[0].Point}.Bounds(1)
	for _, station := range stations {
		area = area.Union(geom.Segment{A: station.Point, B: station.Point}.Bounds(1))
	}
	floor, router := newFloor(l.World, l.index, area, workers), routing.Indexed(l.World, l.index)
	type group struct {
		region         int32
		radius, margin float64
	}
	reachable := map[group][]Goal{}
	for _, r := range workers {
		own := group{floor.region(r, r.Start.Point()), r.Radius, r.Margin + r.PoseError}
		var known bool
		r.Stations, known = reachable[own]
		if known && own.region != 0 {
			continue
		}
		r.Stations = nil
		// The planner finds tighter paths than the floor's lattice has, also to places that are in no region.
		linked, cutOff := map[int32]bool{own.region: true}, -1
		for i, station := range stations {
			region := floor.region(r, station.Point)
			if _, tried := linked[region]; !tried || region == 0 {
				_, err := router.Plan(routing.Query{From: r.Start, Radius: own.radius, Margin: own.margin}, station.Point)
				linked[region] = !errors.Is(err, routing.ErrNoWay)
			}
			if linked[region] {
				r.Stations = append(r.Stations, station)
			} else if cutOff < 0 {
				cutOff = i
			}
		}
		if cutOff >= 0 {
			items[cutOff].Warnf("robot %q has no way to the station %s, and can reach %d of the %d",
				r.Name, formatPoint(stations[cutOff].Point), len(r.Stations), len(stations))
		}
		if len(r.Stations) == 0 {
			r.Stations = stations // so that it is refused, and the run fails
		}
		reachable[own] = r.Stations
	}
}

func (l *loader) findPlaces(m yamlfile.Mapping, workers []*Robot) {
	area, bounded := l.World.Bounds()
	source := m.Value
	if v := m.Get("area"); v.Present() {
		t := v.Tuple(4, "x1", "y1", "x2", "y2")
		source, area = v, r2.Box{Min: point(t), Max: point(t[2:])}.Canon()
	} else if !bounded {
		m.Failf(`on an open plane, work needs "stations" or an "area"`)
	}
	if m.Err() != nil {
		return
	}
	floor := newFloor(l.World, l.index, area, workers)
	for _, r := range workers {
		r.Places = floor.places(r)
		if len(r.Places) < 2 {
			source.Failf(`robot %q can reach no free space within %s to %s; give work "stations", or another "area"`,
				r.Name, formatPoint(area.Min), formatPoint(area.Max))
			return
		}
	}
}
