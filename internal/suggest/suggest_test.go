package suggest

import (
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	known := []string{"name", "start", "goals", "radius", "max_speed", "max_accel", "max_turn_accel", "goal_tolerance", "r1", "r2"}
	for word, want := range map[string]string{
		"radius":                    "radius",
		"raduis":                    "radius",
		"nmae":                      "name",
		"goal":                      "goals",
		"MaxSpeed":                  "max_speed",
		"max-sped":                  "max_speed",
		"speed":                     "max_speed",
		"max_acceleration":          "max_accel",
		"tolerance":                 "goal_tolerance",
		"robot_radius":              "radius",
		"r3":                        "r1",
		"colour":                    "",
		"x":                         "",
		"":                          "",
		strings.Repeat("name", 100): "",
	} {
		if got, ok := Nearest(word, known); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}
