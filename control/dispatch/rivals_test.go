package dispatch

import (
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestNothingIsGrantedWhileARobotObeysAnother(t *testing.T) {
	j := &journaled{floor: crossing(t)}
	j.runWithout(time.Second)
	granted := j.orders["a"].Granted
	j.tell(Report{Robot: "c", Fleet: 9, Body: body, Route: 4, Pose: geom.Pose{X: 20}})
	// Neither its silence nor a restart says where it has gone since.
	j.runWithout(10*time.Second, "c")
	j.crash(true)
	j.runWithout(10*time.Second, "c")
	if o := j.orders["a"]; o.Granted != granted {
		t.Errorf("a had station %d, and has %+v", granted, o)
	}
	j.refuse(goTo("b", 9, 9), "c obeys another supervisor")
	if err := j.Remove("c"); err != nil {
		t.Fatal(err)
	}
	j.runWithout(30 * time.Second)
	j.expect("a", Done)
}
