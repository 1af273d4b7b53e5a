package main

import (
	"encoding/json"
	"testing"

	"github.com/switchyard-ros/switchyard/scenario/stress"
)

func TestStress(t *testing.T) {
	inNewFolder(t, map[string]string{"blind.yaml": "supervisor: false\n" + swap})
	expectExit(t, 0, "stress --seeds 2", "2 seeds", "None failed", "supervisor crashes")
	expectExit(t, 0, "stress corridor --seed 3 -v", "[faults]", "1 seed,")
	expectExit(t, 1, "stress blind.yaml --from 5 --seeds 1", "seed 5: contact: at ", "replay: switchyard stress blind.yaml --seed 5 -v", "1 failed")
	expectExit(t, 0, "stress blind.yaml --seed 5 --save five.yaml", "Wrote five.yaml")
	expectExit(t, 1, "run five.yaml", "collided", "Faults: ")
	expectExit(t, 0, "run faults -v", "(the leader) crashes", "r4 is put down", "4 of 4 robots arrived")

	var report stress.Report
	if err := json.Unmarshal(expectExit(t, 1, "stress blind.yaml --seeds 2 --json"), &report); err != nil || report.OK || len(report.Failures) == 0 {
		t.Errorf("%+v, %v", report, err)
	}

	expectExit(t, 2, "run faults --ros2", "has faults")
	expectExit(t, 2, "params faults", "has faults")
	expectExit(t, 2, "stress wall", "no robot here is supervised")
	expectExit(t, 2, "stress --seeds 0", "--seeds is 0")
	expectExit(t, 2, "stress --seed 1 --seeds 5", "--seed runs one seed")
	expectExit(t, 2, "stress --save a.yaml", "name it with --seed")
	expectExit(t, 2, "stress blind.yaml --seed 1 --save blind.yaml", "the scenario is read from this file")
}
