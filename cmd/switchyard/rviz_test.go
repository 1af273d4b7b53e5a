package main

import "testing"

func TestRvizConfigurations(t *testing.T) {
	inNewFolder(t, map[string]string{
		"floor.map": "type octile\nheight 2\nwidth 4\nmap\n....\n....\n",
		"open.yaml": "robots: [{name: a, start: [10, 0], goals: [[30, 8]]}]",
	})
	expectExit(t, 0, "rviz", "rviz_default_plugins/MarkerArray", "Scale: 40\n")
	expectExit(t, 0, "rviz corridor --ros1", "Class: rviz/MarkerArray", "X: 5\n      Y: 0\n", "Name: Map\n      Enabled: false")
	expectExit(t, 0, "rviz open.yaml", "X: 20\n      Y: 4\n")
	expectExit(t, 0, "rviz --map floor.map", "X: 2\n      Y: 1\n", "Name: Map\n      Enabled: true")
	expectExit(t, 2, "rviz corridor --map floor.map", "not both")
	expectExit(t, 2, "rviz --map nowhere.yaml", "nowhere.yaml")
}
