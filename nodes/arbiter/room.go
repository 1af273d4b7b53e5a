package arbiter

import (
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	unheardRoute = "it has not heard the robot's latest route"
	// lostAfter is how long after the follower the arbiter may hear of a route.
	lostAfter = 300 * time.Millisecond
)

// askForRoom follows each verdict on a command that is not the follower's. The follower
// passes the request on to the supervisor.
func (a *arbiter) askForRoom(now time.Duration, command envelope.Velocity, v envelope.Verdict) {
	a.roamed = now
	var room geom.Disc
	var ask bool
	switch {
	case a.followed == 0 || a.followed < a.heard.Number:
	case !a.behind():
		room, ask = a.envelope.Ask(command, v)
	case now-a.changed > lostAfter && (a.roams() || a.held.trouble == unheardRoute) && a.request.Route != a.followed:
		room, ask = a.envelope.AskAfresh()
	}
	if ask {
		a.request = sm.Room{Life: a.life, Route: a.followed, X: room.Centre.X, Y: room.Centre.Y, Radius: room.Radius}
		a.rooms.Publish(&a.request)
	}
}

// roams reports whether the robot has room or asks for some, if only by its follower's word.
func (a *arbiter) roams() bool { return a.envelope.Roams() || a.behind() && a.hasRoom }

// tendRoom has a robot that nothing drives give up its room.
func (a *arbiter) tendRoom(now time.Duration, held hold) {
	if !a.roams() && held.trouble != unheardRoute {
		return
	}
	a.recheck = min(a.recheck, now+a.Period)
	if a.roamed == now {
		return
	}
	fix, heard := a.feed.Odometry()
	s := envelope.Situation{Now: now, Timeout: a.driver.Timeout, Measured: fix.At, Robot: stateOf(fix)}
	if heard && now-fix.At <= a.odomTimeout && a.locate(&s) == "" {
		a.askForRoom(now, envelope.Velocity{}, a.envelope.Limit(&s, envelope.Velocity{}))
	}
}

// standsBy reports whether the supervisor wants the robot to stand, or may be about to place it
// anew. What it holds is then of no use to any input but the follower.
func (g *grants) standsBy() bool {
	grant := &g.heard.Grant
	switch {
	case grant.Pause || grant.Halt && grant.Route == g.heard.Number:
		return true
	case g.followed != g.heard.Number:
		return false
	}
	return g.phase == sm.StatusStanding || g.phase == sm.StatusPaused || g.phase == sm.StatusHalted || g.phase == sm.StatusStrayed
}
