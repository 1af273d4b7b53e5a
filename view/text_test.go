package view

import (
	"strings"
	"testing"
)

func TestRobotLabel(t *testing.T) {
	for name, want := range map[string]string{
		"r1": "r1", "Ölçer_Ж": "Ölçer_Ж", "e\u0301": "é", "two\nlines": "two lines", "": "#3", " ": "#3", "机器人7": "#3 ???7", "a\x00": "#3 a?",
	} {
		if got := robotLabel(name, 2); got != want {
			t.Errorf("%q is written %q, want %q", name, got, want)
		}
	}
	got := robotLabel("fork"+strings.Repeat("W", 100_000)+"17", 2)
	if !strings.HasPrefix(got, "#3 fork") || !strings.HasSuffix(got, "17") || labelFont.width(got) > nameWidth {
		t.Errorf("a long name is written %q", got)
	}
}
