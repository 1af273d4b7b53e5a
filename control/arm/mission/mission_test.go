package mission

import (
	"fmt"
	"testing"

	"github.com/switchyard-ros/switchyard/control/arm"
)

func TestPrecedenceAndSubsystems(t *testing.T) {
	move, drive := arm.Goal{Kind: arm.KindMove, Target: []float64{1, 0, 0}}, arm.Goal{Kind: arm.KindDrive, Target: []float64{1, 0}}
	reach := arm.Goal{Kind: arm.KindReach, Target: move.Target}
	m, err := New([]Task{{"last", []string{"next"}, move}, {"move", nil, move}, {"reach", nil, reach}, {"drive", nil, drive}, {"next", []string{"reach", "move"}, drive}})
	if err != nil {
		t.Fatal(err)
	}
	starts := [][]int{m.Start()}
	for _, task := range []int{1, 3} {
		m.End(task, "")
		starts = append(starts, m.Start())
	}
	if fmt.Sprint(starts) != "[[1 3] [] [2]]" || m.Over() {
		t.Errorf("the starts are %v", starts)
	}
	m.End(2, "stuck")
	if !m.Over() || m.Statuses[0] != (Status{Skipped, "reach has failed"}) {
		t.Errorf("after a failure: %v", m.Statuses)
	}
}
