package logdigest

import (
	"fmt"
	"log/slog"
	"slices"
	"testing"

	"github.com/switchyard-ros/switchyard/ros"
)

func TestRepeatsAreCountedAndAFloodHidesNoError(t *testing.T) {
	var d Digest
	log := slog.New(d.Handler())
	log.Info("started")
	for i := range 3 {
		log.Warn(fmt.Sprintf("is 0.%d m off", i+1), ros.LogNodeKey, "/r1/follower")
	}
	for i := range MaxLines + 4 {
		log.Warn(fmt.Sprintf("r%d is silent", i))
	}
	log.Error("dropped a route", ros.LogNodeKey, "/r2/arbiter", "error", "too long")
	warnings := d.Warnings()
	if len(warnings) != MaxLines+1 || warnings[0] != "r1.follower: is 0.1 m off (3 times)" || warnings[MaxLines] != "further warnings of the nodes: 5" {
		t.Errorf("the warnings are %q", warnings)
	}
	if want := []string{`r2.arbiter: dropped a route error="too long"`}; !slices.Equal(d.Errors(), want) {
		t.Errorf("the errors are %q", d.Errors())
	}
}
