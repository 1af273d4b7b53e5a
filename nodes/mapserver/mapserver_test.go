package mapserver_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestLateSubscriberGetsTheWorld(t *testing.T) {
	grid := &world.Grid{Width: 3, Height: 2, Resolution: 0.05, Origin: geom.Pose{X: -21.2, Y: -14.9, Heading: 1.56}, Cells: []int8{0, 100, -1, 64, 65, 0}}
	walls := []geom.Segment{{A: r2.Vec{X: 1, Y: 2}, B: r2.Vec{X: 3, Y: 4}}}
	pillars := []geom.Disc{{Centre: r2.Vec{X: 5, Y: 6}, Radius: 0.7}}
	for _, c := range []struct {
		world  world.World
		topics []string
	}{
		{world.World{}, []string{"/obstacles"}},
		{world.World{Grid: grid}, []string{"/map"}},
		{world.World{Walls: walls, Pillars: pillars}, []string{"/obstacles"}},
		{world.World{Grid: grid, Pillars: pillars}, []string{"/obstacles", "/map"}},
	} {
		sys := embedded.New(embedded.Options{})
		if _, err := sys.Start(ros.Options{Name: "map_server"}, mapserver.New(&c.world)); err != nil {
			t.Fatal(err)
		}
		sys.Run(time.Minute)
		var got world.World
		var topics []string
		note := func(topic, frame string, err error) {
			topics = append(topics, topic)
			if err != nil || frame != "map" {
				t.Fatalf("%s in frame %q: %v", topic, frame, err)
			}
		}
		if _, err := sys.Start(ros.Options{Name: "late"}, func(n *ros.Node) error {
			ros.Subscribe(n, "/obstacles", ros.LatchedQoS, func(m switchyard_msgs.Obstacles) {
				w, err := wire.FromObstacles(&m)
				note("/obstacles", m.Header.FrameID, err)
				got.Walls, got.Pillars = w.Walls, w.Pillars
			})
			ros.Subscribe(n, "/map", ros.LatchedQoS, func(m nav_msgs.OccupancyGrid) {
				g, err := wire.FromMap(&m)
				note("/map", m.Header.FrameID, err)
				got.Grid = g
			})
			return nil
		}); err != nil {
			t.Fatal(err)
		}
		sys.Run(0)
		if diff := cmp.Diff(c.world, got, cmpopts.EquateApprox(0, 1e-14)); diff != "" || !slices.Equal(topics, c.topics) {
			t.Errorf("heard %v, want %v (-want +got):\n%s", topics, c.topics, diff)
		}
	}
}

func TestBadWorld(t *testing.T) {
	for want, w := range map[string]*world.World{"no cells": {Grid: &world.Grid{}}, "pillar 1": {Pillars: []geom.Disc{{Radius: -1}}}} {
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "map_server"}, mapserver.New(w))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}
