package spec

import (
	"cmp"
	"path"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// readAgents adds the first agents of a Moving AI scenario as robots.
func (l *loader) readAgents(v yamlfile.Value, defaults yamlfile.Mapping) {
	m := v.Mapping("file", "count")
	file := m.Need("file")
	name, count := file.Text(), int(m.Get("count").Integer(1, MaxRobots, 0))
	if m.Err() != nil {
		return
	}
	name = textfile.Beside(l.fsys, l.File, name)
	agents, err := world.ReadAgents(l.fsys, name)
	if err != nil {
		file.Failf("cannot read the agents: %w", err)
		return
	}
	count = cmp.Or(count, len(agents))
	g, meantFor := l.World.Grid, agents[0].Map
	switch {
	case count > len(agents):
		m.Get("count").Failf("count is %d, but %s has only %d agents", count, name, len(agents))
	case len(l.Robots)+count > MaxRobots:
		m.Get("count").Failf("with %d agents the scenario is over the limit of %d robots; give a lower count", count, MaxRobots)
	case g == nil:
		file.Failf(`agents need their map as the scenario's "world"; these are for %s`, textfile.Quote(meantFor))
	case !strings.EqualFold(stem(meantFor), stem(l.worldFile)):
		file.Warnf("the agents are meant for %s, but the world is %s", textfile.Quote(meantFor), l.worldFile)
	}
	for i := 0; i < count && m.Err() == nil; i++ {
		a := agents[i]
		if a.Width != g.Width || a.Height != g.Height {
			file.Failf("%s:%d: the agent is for %s, of %d × %d cells, but the world has %d × %d",
				name, a.Line, textfile.Quote(a.Map), a.Width, a.Height, g.Width, g.Height)
			return
		}
		start, goal := g.Centre(a.StartCol, a.StartRow), g.Centre(a.GoalCol, a.GoalRow)
		r := l.newRobot("a"+strconv.Itoa(i+1), settings{own: defaults})
		r.Start = geom.Pose{X: start.X, Y: start.Y}
		r.Mission, r.Works = Mission{Goals: []Goal{{Point: goal}}}, l.Work != nil
		if !r.Routed() && r.Pilot() == "" {
			defaults.Get("clients").Failf("agents have goals, so they need the client %s", parts.GoToGoal)
		}
		if err := cmp.Or(l.checkName(&r), l.checkStart(&r), l.checkPoint(&r, "goal", goal)); err != nil {
			file.Failf("%s:%d: %w", name, a.Line, err)
		}
		l.add(r)
	}
}

// stem returns a file's name without its folder and extension.
func stem(name string) string {
	name = path.Base(strings.ReplaceAll(name, `\`, "/"))
	return strings.TrimSuffix(name, path.Ext(name))
}
