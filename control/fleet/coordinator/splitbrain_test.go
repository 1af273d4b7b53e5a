package coordinator

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestNothingIsGrantedWhileARobotObeysAnother(t *testing.T) {
	j := crossing(t)
	j.run(time.Second)
	granted := j.grants["a"].Granted
	j.watched = false // The fleet does not know where c is.
	j.tell(protocol.Report{Robot: "c", Fleet: 9, Body: body, Route: 4, Pose: geom.Pose{X: 20}})
	// Neither its silence nor a restart says where it has gone since.
	j.run(10*time.Second, "c")
	j.crash(true)
	j.run(10*time.Second, "c")
	if o := j.grants["a"]; o.Granted != granted {
		t.Errorf("a had station %d, and has %+v", granted, o)
	}
	j.refuse(goTo("b", 9, 9), protocol.SplitBrain)
	if err := j.Remove("c"); err != nil {
		t.Fatal(err)
	}
	j.run(30 * time.Second)
	j.expect("a", protocol.Done)
}
