package spec

import (
	"slices"
	"testing"

	"github.com/switchyard-ros/switchyard/scenario/parts"
)

func TestARobotGetsOnlyTheLawsThatItMayUse(t *testing.T) {
	const supervised, roaming = "- {name: b, start: [3, 0], goals: []}", "- {name: b, start: [3, 0], clients: [go_forward]}"
	for _, c := range []struct {
		keys, other string
		fleet       bool
		nodes       []string
	}{
		{"controller: auto", "", false, []string{"arbiter", "context", "pilot", "monitor", "navigator", "behavior"}},
		{"map: unknown", "", false, []string{"arbiter", "context", "pilot", "behavior"}},
		{"map: unknown", roaming, true, []string{"arbiter", "context", "pilot"}},
		{"controller: auto, navigator: {stand_off: 0.3}", supervised, true, []string{"arbiter", "context", "pilot"}},
	} {
		r := &mustRead(t, roamer("goals: [], "+c.keys)+c.other).Robots[0]
		var names []string
		for _, n := range r.Nodes {
			names = append(names, n.Name)
		}
		pilot := parametersOf(r, parts.Pilot)
		if !slices.Equal(names, c.nodes) || r.Supervised() != c.fleet || r.Lidar.Beams == 0 || pilot["fleet"] != c.fleet || pilot["use_map"] == r.Mapless {
			t.Errorf("%s: it has %v, and its pilot %v", c.keys, names, pilot)
		}
	}
}

func TestFaultsOfAuto(t *testing.T) {
	wantErrors(t, [][2]string{
		{roamer("goals: [], controller: auto, context: {net: nope.yaml}"), `2:73: cannot read the net`},
		{roamer("goals: [], controller: auto, context: {net: docking}"), `2:67: robot "r1": context: docking.yaml: this node needs the place "goal"`},
		{roamer("goals: [], controller: auto, pilot: {use_map: true}"), `2:75: use_map is set by the run`},
		{roamer("goals: [], context: {max_tries: 1}"), `2:49: robot "r1": "context" goes only with "controller: auto"`},
		{roamer("controller: auto, path: [[0, 0], [1, 0], [1, 1]], laps: 100000"), `2:53: robot "r1": its laps have 300000 points`},
	})
}
