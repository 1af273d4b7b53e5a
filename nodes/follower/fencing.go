package follower

import (
	"fmt"
	"time"

	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// splitBrainMemory is how long another supervisor is reported after its last call.
const splitBrainMemory = 2 * time.Second

// fencing is whom the robot obeys: the first supervisor that it hears, and then
// the latest leader of that one's fleet.
type fencing struct {
	life         uint64
	fleet, epoch uint64

	// otherFleet is another fleet that calls on the robot. Reports tell its own supervisor,
	// which answers if it is alive.
	otherFleet uint64
	called     time.Duration // when it last did
	unanswered bool
	asked      time.Duration // since when
}

// heeds reports whether a route or a grant is to be taken, by who speaks and to whom.
func (f *follower) heeds(fleet, epoch, life uint64) bool {
	switch {
	case life != f.life:
		f.drop("a message for an earlier life of this robot", nil)
		return false
	case f.fleet != 0 && fleet != f.fleet:
		f.hearOtherFleet(fleet, epoch)
		return false
	case epoch < f.epoch:
		f.drop("a message from a deposed leader", fmt.Errorf("its epoch is %d, and the leader's %d", epoch, f.epoch))
		return false
	case epoch > f.epoch:
		f.grant.Sequence = 0 // Each epoch counts afresh.
	}
	f.fleet, f.epoch, f.unanswered = fleet, epoch, false
	return true
}

// hearOtherFleet changes sides if the robot's own supervisor is dead, as far as it can tell.
func (f *follower) hearOtherFleet(fleet, epoch uint64) {
	now := f.node.Elapsed()
	if !f.unanswered || !f.splitBrain() {
		f.unanswered, f.asked = true, now
	}
	f.otherFleet, f.called = fleet, now
	if f.takeover > 0 && now-f.asked >= f.takeover && f.output.AtRest && f.blind == "" {
		f.node.Log().Warn("its supervisor does not answer, so it gives up its route and obeys another",
			"old fleet", fmt.Sprintf("%016x", f.fleet), "new fleet", fmt.Sprintf("%016x", fleet))
		f.begin()
		f.fleet, f.epoch = fleet, epoch
		f.announce()
		f.showPlan()
	}
}

// splitBrain reports whether another supervisor has called of late.
func (f *follower) splitBrain() bool {
	return f.otherFleet != 0 && f.node.Elapsed()-f.called <= splitBrainMemory
}

// begin starts a life, with no route, grant or supervisor.
func (f *follower) begin() {
	f.fencing = fencing{life: f.node.Rand().Uint64() | 1}
	f.core, f.received, f.output = core.New(f.config), received{}, core.Output{}
	f.applyInterlocks()
}

// received is the route and the grant of this life.
type received struct {
	route  route.Route
	number uint64 // of the route; zero until the first
	grant  switchyard_msgs.Grant
	// inherited tells that the route was begun before this life.
	inherited bool
}
