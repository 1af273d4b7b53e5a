package rviz_test

import (
	"math"
	"path"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/markers"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/rviz"
	"github.com/switchyard-ros/switchyard/world"
)

// types has the message type of each class of rviz that uses a topic.
var types = map[string]string{
	"Map": "nav_msgs/msg/OccupancyGrid", "MarkerArray": "visualization_msgs/msg/MarkerArray", "PublishPoint": "geometry_msgs/msg/PointStamped",
	"SetGoal": "geometry_msgs/msg/PoseStamped", "SetInitialPose": "geometry_msgs/msg/PoseWithCovarianceStamped",
}

type plugin struct {
	Class       string    `yaml:"Class"`
	Topic       yaml.Node `yaml:"Topic"`
	MarkerTopic string    `yaml:"Marker Topic"`
}

type manager struct {
	Displays []plugin `yaml:"Displays"`
	Tools    []plugin `yaml:"Tools"`
	Views    map[string]struct {
		Scale float64 `yaml:"Scale"`
		X     float64 `yaml:"X"`
		Y     float64 `yaml:"Y"`
	} `yaml:"Views"`
}

func parse(t *testing.T, c rviz.Config) manager {
	t.Helper()
	var file struct {
		Manager manager `yaml:"Visualization Manager"`
	}
	if err := yaml.Unmarshal([]byte(c), &file); err != nil {
		t.Fatal(err)
	}
	return file.Manager
}

// end returns the topic of a plug-in. Those of ROS 1 have no QoS.
func (p *plugin) end(t *testing.T) ros.Endpoint {
	t.Helper()
	e := ros.Endpoint{Name: p.Topic.Value + p.MarkerTopic, Type: types[path.Base(p.Class)]}
	if p.Topic.Kind == yaml.MappingNode {
		var keys map[string]string
		if err := p.Topic.Decode(&keys); err != nil {
			t.Fatal(err)
		}
		e.Name, e.QoS = keys["Value"], ros.QoS{Depth: 1, BestEffort: keys["Reliability Policy"] != "Reliable", TransientLocal: keys["Durability Policy"] == "Transient Local"}
	}
	return e
}

func TestTopicsAreThoseOfTheNodes(t *testing.T) {
	sys := embedded.New(embedded.Options{})
	if _, err := sys.Start(ros.Options{Name: "map_server"}, mapserver.New(&world.World{Grid: &world.Grid{Width: 1, Height: 1, Resolution: 1, Cells: []int8{0}}})); err != nil {
		t.Fatal(err)
	}
	n, err := sys.Start(ros.Options{Name: "markers"}, markers.Setup)
	if err != nil {
		t.Fatal(err)
	}
	for _, config := range []rviz.Config{rviz.ROS2, rviz.ROS1} {
		m, used := parse(t, config), []string{"/markers/_rank", "/markers/transition_event"}
		for i, p := range slices.Concat(m.Displays, m.Tools) {
			want, peers := p.end(t), n.Publishers
			if i >= len(m.Displays) {
				peers = n.Subscribers
			}
			if want.Type == "" {
				continue
			}
			want.Name = strings.Replace(want.Name, "/move_base_simple/goal", "/goal_pose", 1) // as the bridge does
			used = append(used, want.Name)
			if !slices.ContainsFunc(peers(want.Name), func(e ros.Endpoint) bool {
				return e.Type == want.Type && (want.QoS.Depth == 0 || e.QoS.WithDepth(1) == want.QoS)
			}) {
				t.Errorf("%s wants %+v, and the nodes have %+v", p.Class, want, peers(want.Name))
			}
		}
		for _, topic := range append(n.Topics(), "/goal_pose", "/initialpose", "/clicked_point") {
			if (strings.HasPrefix(topic, "/markers/") || len(n.Publishers(topic)) == 0 && topic != "/obstacles") && !slices.Contains(used, topic) {
				t.Errorf("%.20q... does not use %s", config, topic)
			}
		}
	}
}

func TestTheViewFitsTheFloor(t *testing.T) {
	for _, config := range []rviz.Config{rviz.ROS2, rviz.ROS1} {
		for _, floor := range []r2.Box{r2.NewBox(-20, 5, 80, 15), r2.NewBox(1000, -30, 1002, 0), r2.NewBox(3, 3, 3, 3)} {
			view := parse(t, config.Fit(floor)).Views["Current"]
			filled := max(view.Scale*floor.Size().X/1040, view.Scale*floor.Size().Y/740)
			if (r2.Vec{X: view.X, Y: view.Y}) != floor.Center() || filled > 1 || filled < 0.8 && !floor.Empty() || math.IsInf(view.Scale, 0) {
				t.Errorf("for %v the view is %+v", floor, view)
			}
		}
	}
}
