package view

import (
	"strings"
	"testing"
)

func TestTicks(t *testing.T) {
	for want, c := range map[string][3]float64{
		"0 5 10":              {0, 10, 3},
		"−0.2 0.0 0.2":        {-0.25, 0.3, 0.15},
		"0 1":                 {0, 1.5, 0.7},
		"5000000.0 5000000.5": {5e6, 5e6 + 0.9, 0.3},
	} {
		var labels []string
		for _, tick := range ticks(c[0], c[1], c[2]) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("ticks%v = %s, want %s", c, got, want)
		}
	}
}
