package spec

import (
	"cmp"
	"io/fs"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on a scenario.
const (
	MaxRobots   = 2000
	MaxFileSize = 4 << 20 // bytes
	MaxTime     = 1_000_000 * time.Second
	MaxLaps     = 100_000
	// MaxPoints counts the goals and path points of all robots and events.
	MaxPoints = 200_000

	maxEvents    = 100_000
	maxShapes    = 20_000 // walls, and as many pillars
	maxObstacles = 1000   // and as many points in the path of each
	maxSeconds   = float64(MaxTime / time.Second)
)

const formatVersion = 1

var (
	coordinate = yamlfile.Range{Min: -world.MaxCoordinate, Max: world.MaxCoordinate, Unit: "m"}
	anyTime    = yamlfile.Range{Min: 0, Max: maxSeconds, Unit: "s"}
	someTime   = yamlfile.Range{Min: 0.001, Max: maxSeconds, Unit: "s"}
)

// Load reads and checks a scenario file, and the files that it names.
func Load(path string) (*Scenario, error) {
	var opened []string
	s, err := Read(textfile.Disk{Opened: &opened}, path)
	if err == nil {
		s.Files = opened
	}
	return s, err
}

// Read is [Load] from any file system, such as one embedded in the binary.
func Read(fsys fs.FS, name string) (*Scenario, error) {
	text, err := textfile.Read(fsys, name, MaxFileSize)
	if err != nil {
		return nil, err
	}
	top, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, err
	}
	l := loader{Scenario: &Scenario{File: name}, fsys: fsys, byName: map[string]int{}, warned: map[string]bool{}, nets: map[string]bool{}, parameters: map[string][]ros.ParamInfo{}}
	l.read(top.Called("a scenario"))
	if top.Err() != nil {
		return nil, top.Err()
	}
	l.Warnings = append(l.Warnings, top.Warnings()...)
	return l.Scenario, nil
}

// loader fills a scenario. Faults are kept by the YAML values that it reads.
type loader struct {
	*Scenario
	fsys      fs.FS
	worldFile string // empty for an inline world
	index     *world.Index
	byName    map[string]int // into Robots
	points    int
	warned    map[string]bool // the kinds of warning that are given for one robot only
	nets      map[string]bool // the files that have been read

	sources    [][]yamlfile.Value         // where the file gives the parameters of each robot's Nodes
	parameters map[string][]ros.ParamInfo // of each kind of node
}

func (l *loader) read(top yamlfile.Value) {
	// First, since a later version may have keys that this one does not know.
	if v := top.Peek("version"); v.Integer(1, math.MaxInt32, formatVersion) > formatVersion {
		v.Failf("the file is for version %s of the scenario format, and this program reads version %d; update Switchyard", v.Text(), formatVersion)
	}
	if top.Peek("image").Present() && top.Peek("resolution").Present() {
		top.Failf(`this is a map, not a scenario; name it in a scenario's "world"`)
	}
	m := top.Mapping("version", "world", "thick_walls", "map_period", "timeout", "seed", "supervisor", "defaults", "robots", "agents", "obstacles", "events", "faults", "work")
	l.Timeout = duration(m.Get("timeout"), someTime, 600)
	l.Seed = m.Get("seed").Integer(math.MinInt64, math.MaxInt64, 1)
	l.MapPeriod = duration(m.Get("map_period"), yamlfile.Range{Min: 0.05, Max: 5, Unit: "s"}, 0)
	l.Supervisor = readSupervisor(m.Get("supervisor"))
	l.readWorld(m.Get("world"))
	l.readThickWalls(m.Get("thick_walls"))
	if m.Err() != nil {
		return
	}
	l.index = world.NewIndex(l.World)

	work := l.readWork(m.Get("work"), m.Get("timeout"))
	defaults := m.Get("defaults").Mapping(slices.Concat(missionKeys, settingKeys)...)
	// A fault in the defaults is one even if every robot has its own settings.
	l.readSettings(settings{own: defaults})
	for _, v := range m.Get("robots").List("a robot", MaxRobots) {
		l.readRobot(v, defaults)
	}
	if v := m.Get("agents"); !v.Empty() {
		l.readAgents(v, defaults)
	}
	if len(l.Robots) == 0 {
		m.Need("robots").Failf("a scenario needs at least one robot")
	}
	if !m.Get("timeout").Present() {
		// In a crowd, robots queue.
		l.Timeout += time.Duration(max(0, len(l.Robots)-100)) * 2 * time.Second
	}
	for _, v := range m.Get("obstacles").List("an obstacle", maxObstacles) {
		l.readObstacle(v)
	}
	for _, v := range m.Get("events").List("an event", maxEvents) {
		l.readEvent(v)
	}
	slices.SortStableFunc(l.Events, func(a, b Event) int { return cmp.Compare(a.At, b.At) })
	assignNamespaces(l.Robots)
	if m.Err() == nil {
		l.formFleet()
		l.fitMargins()
		l.fitNodes()
		for _, v := range m.Get("faults").List("a fault", maxFaults) {
			l.readFault(v)
		}
	}
	if l.Work != nil && m.Err() == nil {
		l.employ(work)
	}
}

func duration(v yamlfile.Value, r yamlfile.Range, seconds float64) time.Duration {
	return time.Duration(math.Round(v.Number(r, seconds) * float64(time.Second)))
}

func readSupervisor(v yamlfile.Value) Supervisor {
	s := Supervisor{Enabled: true, SectorLength: 0.5, Smoothing: 0.1, Patience: 5 * time.Second, MakeWay: true, Spread: true, Divert: true}
	if v.IsScalar() {
		s.Enabled = v.Bool(s.Enabled)
		return s
	}
	m := v.Mapping("enabled", "sector_length", "smoothing", "patience", "make_way", "spread", "divert", "replicas")
	s.Enabled = m.Get("enabled").Bool(s.Enabled)
	s.SectorLength = m.Get("sector_length").Number(yamlfile.Range{Min: 0.01, Max: 100, Unit: "m"}, s.SectorLength)
	s.Smoothing = m.Get("smoothing").Number(yamlfile.Range{Min: 0, Max: 10, Unit: "m"}, s.Smoothing)
	if n := m.Get("replicas").Integer(1, MaxReplicas, 1); n == 2 {
		m.Get("replicas").Failf("two replicas stop when either fails; have one, or three or more")
	} else if n > 2 {
		s.Replicas = int(n)
	}
	s.MakeWay, s.Spread = m.Get("make_way").Bool(s.MakeWay), m.Get("spread").Bool(s.Spread)
	s.Divert = m.Get("divert").Bool(s.Divert)
	s.Patience = duration(m.Get("patience"), anyTime, s.Patience.Seconds())
	return s
}

func (l *loader) readWorld(v yamlfile.Value) {
	l.World = &world.World{}
	if v.IsScalar() {
		name := v.Text()
		if v.Err() != nil || strings.EqualFold(name, "none") {
			return
		}
		var err error
		l.worldFile = textfile.Beside(l.fsys, l.File, name)
		if l.World, l.Warnings, err = world.Read(l.fsys, l.worldFile); err != nil {
			v.Failf("cannot read the world: %w", err)
		}
		return
	}
	m := v.Mapping("walls", "pillars")
	for _, wall := range m.Get("walls").List("a wall", maxShapes) {
		t := wall.Tuple(4, "x1", "y1", "x2", "y2")
		l.World.Walls = append(l.World.Walls, geom.Segment{A: point(t), B: point(t[2:])})
	}
	for _, pillar := range m.Get("pillars").List("a pillar", maxShapes) {
		t := pillar.Tuple(3, "x", "y", "radius")
		l.World.Pillars = append(l.World.Pillars, geom.Disc{
			Centre: point(t),
			Radius: t[2].Number(yamlfile.Range{Min: 0, Max: 10_000, Unit: "m"}, 0),
		})
	}
}
