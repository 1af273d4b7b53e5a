package ros1

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestTheBuiltInConfigurationsStartInAnyNamespace(t *testing.T) {
	for _, name := range []string{"base", "fleet"} {
		for _, namespace := range []string{"", "r1"} {
			system := embedded.New(embedded.Options{})
			// It is never active, and so never looks for its master.
			parameters := map[string]any{"config": name, "autostart": false, "master": "http://127.0.0.1:0"}
			if _, err := system.Start(ros.Options{Name: "bridge", Namespace: namespace, Parameters: parameters}, Setup); err != nil {
				t.Errorf("%s in /%s: %v", name, namespace, err)
			}
			system.Shutdown()
		}
	}
}

func TestBadConfigurations(t *testing.T) {
	const flag, command = "type: std_msgs/Bool, direction: to_ros1", "type: geometry_msgs/Twist, direction: to_ros1"
	for items, want := range map[string]string{
		"":                                  "no topics to carry",
		"{topic: a, type: std_msgs/Bool}":   "direction",
		"{" + flag + "}":                    "topic",
		"{topic: a, qeue: 1, " + flag + "}": `did you mean "queue"`,
		"{topic: a, type: std_msgs/Bool, direction: out}":                          "to_ros1",
		"{topic: a, type: LaserScan, direction: both}":                             "f.yaml:1:27: the bridge does not carry \"LaserScan\"; did you mean sensor_msgs/LaserScan?",
		"{topic: a, type: nav_msgs/msg/Odometri, direction: both}":                 "did you mean nav_msgs/Odometry?",
		"{topic: a, type: my_robot/Thing, direction: both}":                        "it carries diagnostic_msgs/DiagnosticArray, ",
		"{topic: cmd-vel, " + flag + "}":                                           `holds '-'`,
		"{topic: a, ros1: /a//b, " + flag + "}":                                    "no name for a topic",
		"{topic: /r*/a, " + flag + "}":                                             `holds '*'`,
		"{topic: /*/*, " + flag + "}":                                              "more than one *",
		"{topic: a, ros1: /*/a, " + flag + "}":                                     "topic has none",
		"{topic: /*/a, ros1: a, type: std_msgs/Bool, direction: both}":             "needs a * too",
		"{topic: a, queue: 0, " + flag + "}":                                       "10000",
		"{topic: a, timeout: 1, " + flag + "}":                                     "timeout is for commands",
		"{topic: a, latched: true, " + command + "}":                               "cannot be latched",
		"{topic: a, queue: 10, " + command + "}":                                   "only the newest counts",
		"{topic: a, ros2_type: std_msgs/Bool, " + command + "}":                    "ros2_type must be",
		"{topic: a, " + flag + "},\n{topic: a, " + flag + "}":                      "f.yaml:2:1: a is carried that way already, by f.yaml:1",
		"{topic: a, " + flag + "}, {topic: b, ros1: a, " + command + "}":           "has it as a std_msgs/Bool",
		"{topic: a, " + flag + "}, {topic: a, ros1: b, " + command + "}":           "has it as a std_msgs/Bool",
		"{topic: a, " + command + "}, {topic: b, ros1: a, " + command + "}":        "let the arbiter choose",
		"{topic: a, " + flag + "}, {topic: b, ros1: a, latched: on, " + flag + "}": "must be latched both",
	} {
		if _, err := parse("f.yaml", "topics: ["+items+"]"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", items, err, want)
		}
	}
}

func TestLoad(t *testing.T) {
	file := filepath.Join(t.TempDir(), "mine.yaml")
	if err := os.WriteFile(file, []byte("\ufefftopics:\r\n- Topic: /map\r\n  Type: nav_msgs/msg/OccupancyGrid\r\n  direction: both\r\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if c, err := Load(file); err != nil || len(c.entries) != 2 || !c.entries[0].latched || c.entries[1].ros1 != "/map" {
		t.Errorf("got %+v, %v", c, err)
	}
	for name, want := range map[string]string{"flet": "base and fleet", "nowhere.yaml": "nowhere.yaml"} {
		if _, err := Load(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}
