package protocol

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
)

// Code names a kind of reason. Programs may rely on it, where the words may change.
type Code string

// Why a robot waits. Each of these passes by itself, or when a person lets the fleet go on.
const (
	Space    Code = "space"    // Robots[0] holds the sector that ends at Place
	Deadlock Code = "deadlock" // Robots[0] has to pass Place first
	Turn     Code = "turn"     // Robots[0] has waited longer for Place
	Room     Code = "room"     // it has no route, and Robots[0] holds Place or has yet to pass there
	Roaming  Code = "roaming"  // something else than its follower drives Robots[0]
	Obstacle Code = "obstacle" // one that is not on the map stands on its route at Place
	Paused   Code = "paused"
	// UnsurePose is for want of the inflated radius that it Needs, beside Robots[0] at Place, or else at that Place on its route.
	// The robot gives it too, in its own words.
	UnsurePose Code = "unsure_pose"
	Queued     Code = "queued"   // its mission has no route yet, for a Cause that Robots[0] will remove
	Intruder   Code = "intruder" // Robots[0] has stopped at Place, in space granted to Robots[1]
	Shelved    Code = "shelved"  // it has lost its turn for its own Hold
	Blocked    Code = "blocked"  // by a Cause that lasts until somebody moves a robot
)

// Why a robot waits by its own account, which has the words.
const (
	Held    Code = "held" // by an emergency stop or a lock, or just after one
	Late    Code = "late" // its computer cannot keep up
	NoPose  Code = "no_pose"
	NoGrant Code = "no_grant" // the supervisor has given no reason
)

// Why a mission has ended where it has, at Place.
const (
	Vacated          Code = "vacated" // it had arrived, and has left its place to Robots[0]
	WasCancelled     Code = "cancelled"
	StoppedItself    Code = "stopped"
	FollowerRestarts Code = "restarted"
	OffRoute         Code = "off_route" // and cannot get back, for a Cause
	KeepsStraying    Code = "strays"    // by more than its margin, Needs
)

// Why a mission is refused for other robots. Where those will move on, it is queued instead.
const (
	GoalTaken   Code = "goal_taken"   // Robots[0] stays at Place, which Has too little room to Goal
	TooClose    Code = "too_close"    // Robots[0] stands at Place, too near Robots[1] to set off
	NoWayRound  Code = "no_way_round" // Robots[0] stands at Place, on the only way to Goal
	NoRoom      Code = "no_room"      // the same, and it cannot make way
	OnPath      Code = "on_path"      // Robots[0] stands at Place, on the path of Robots[1]
	EndsOnPath  Code = "ends_on_path" // the same, once it has arrived there
	NoOrder     Code = "no_order"     // Robots block each other near Place
	SearchLimit Code = "search_limit" // no way was found for Robots near Place, though one may exist
	BudgetSpent Code = "budget_spent" // on other robots of the request, for a Cause if there is one
)

// Why a mission can never be done, whatever other robots do.
const (
	NoWay      Code = "no_way"     // to Goal, for a robot that Needs that width
	TooNarrow  Code = "too_narrow" // the same, since the widest way Has less at Place
	Obstructed Code = "obstructed" // its path is nearer to an obstacle at Place than it Needs
	Invalid    Code = "invalid"    // or past a limit; see Text
)

// Why a mission was not judged.
const (
	UnknownRobot Code = "unknown_robot"
	Unanswered   Code = "unanswered"    // Robots[0] has yet to answer
	Halting      Code = "halting"       // Robots[0] has yet to stop
	ForeignRoute Code = "foreign_route" // Robots[0] drives on a route from an earlier supervisor
	Incomplete   Code = "incomplete"    // the supervisor Has heard fewer robots than it Needs to
	SplitBrain   Code = "split_brain"   // see Text
	NoMap        Code = "no_map"
	Withdrawn    Code = "withdrawn"   // see Text
	Unavailable  Code = "unavailable" // the supervisor cannot decide at present; see Text
)

// Permanent reports whether no other robot's moving can do away with a reason for a refusal.
func (c Code) Permanent() bool {
	return c == NoWay || c == TooNarrow || c == Obstructed || c == Invalid
}

// Reason is why a robot waits, or why a mission has been refused or has ended. The comments of the
// codes tell which fields each uses. It is not changed once it has been made.
type Reason struct {
	Code        Code
	Robots      []string
	Place, Goal r2.Vec
	Has, Needs  float64 // m
	// Hold is what keeps Robots[0] from driving.
	Hold Hold
	// Replanned tells that other routes were tried too.
	Replanned bool
	// Cause is the reason behind this one. With a robot that is in the way, it is why that one was refused.
	Cause *Reason
	// Text, if set, is the whole of it in words.
	Text string
}

// Because returns a reason that is all in its words.
func Because(code Code, text string) *Reason { return &Reason{Code: code, Text: text} }

// Kind returns the code, or "" for no reason.
func (r *Reason) Kind() Code {
	if r == nil {
		return ""
	}
	return r.Code
}

// Equal reports whether two reasons, which may be nil, say the same.
func (r *Reason) Equal(o *Reason) bool {
	if r == o || r == nil || o == nil {
		return r == o
	}
	return r.Code == o.Code && slices.Equal(r.Robots, o.Robots) && r.Place == o.Place && r.Goal == o.Goal &&
		r.Has == o.Has && r.Needs == o.Needs && r.Hold == o.Hold && r.Replanned == o.Replanned && r.Text == o.Text && r.Cause.Equal(o.Cause)
}

// String is the one function that turns a reason into English. It is "" for nil.
func (r *Reason) String() string {
	if r == nil {
		return ""
	}
	if r.Text != "" {
		return r.Text
	}
	first, second := r.robot(0), r.robot(1)
	at, goal := place(r.Place), place(r.Goal)
	switch r.Code {
	case Space:
		return "waits for space at " + at + ", which " + first + " holds" + r.plight()
	case Deadlock:
		return "waits for " + first + " to go first at " + at + ", to avoid a deadlock" + r.plight()
	case Turn:
		return "waits for space at " + at + ": " + first + " has waited longer for it" + r.plight()
	case Room:
		return "waits for room at " + at + ", which " + first + " needs" + r.plight()
	case Roaming:
		return first + " is being driven off its route, by teleoperation or a client"
	case Obstacle:
		return "waits for the obstacle at " + at + " to be taken away" + r.replanned()
	case UnsurePose:
		needs := fmt.Sprintf("waits for clearance: with the error of its pose it needs %.2f m to each side, and ", r.Needs)
		if first == "" {
			return needs + "its route has less at " + at
		}
		return needs + first + " at " + at + " is too near"
	case Paused:
		return "the fleet is paused"
	case Queued:
		return r.queue()
	case Intruder:
		return "waits for " + first + " to be moved from " + at + ", where it has stopped in space granted to " + second
	case Shelved:
		return "cannot go on: it is " + r.Hold.String() + ", and others go first"
	case Blocked:
		return "cannot go on: " + r.Cause.String()

	case Vacated:
		return "has left its place to " + first
	case WasCancelled:
		return "cancelled; stopped at " + at
	case StoppedItself:
		return "stopped by itself at " + at
	case FollowerRestarts:
		return "stopped at " + at + ": its follower was restarted"
	case OffRoute:
		return "stopped at " + at + ": " + r.Cause.String()
	case KeepsStraying:
		return fmt.Sprintf("stopped at %s: it keeps getting more than its margin of %g m off its path", at, r.Needs)

	case GoalTaken:
		return fmt.Sprintf("its goal %s is taken: %s stays at %s, %.2f m from it, and their radii and margins need %.2f m", goal, first, at, r.Has, r.Needs) + r.plight()
	case TooClose:
		return fmt.Sprintf("%s stands at %s, closer to space that %s holds than their radii and margins allow, %.2f m; "+
			"move one of them, or lower their margins", first, at, second, r.Needs)
	case NoWayRound:
		return r.stands("and there is no way round it to " + goal)
	case NoRoom:
		return r.stands("has no room to make way, and there is no way round it to " + goal)
	case OnPath:
		return r.stands("on the path of " + second)
	case EndsOnPath:
		return first + " stays at its goal " + at + ", on the path of " + second + ", which cannot get past before it" + r.replanned()
	case NoOrder:
		return List(r.Robots) + " block each other near " + at + ", in whatever order they drive their routes" + r.replanned()
	case SearchLimit:
		if len(r.Robots) == 1 {
			return "the search found no way for " + r.Robots[0] + " through the traffic from " + at
		}
		return "the search gave up without a way for " + List(r.Robots) + " to get past each other; the trouble starts near " + at
	case BudgetSpent:
		if r.Cause == nil {
			return "the budget for this request was spent; submit fewer missions at once, or shorter ones"
		}
		return "the budget for this request was spent on other robots, for which " + r.Cause.String()

	case NoWay:
		return fmt.Sprintf("no way leads to %s, or none wide enough for the %.2f m that it needs with its margin", goal, r.Needs)
	case TooNarrow:
		return fmt.Sprintf("no way leads to %s that is wide enough: the gap at %s is %.2f m wide, and it needs %.2f m with its margin", goal, at, r.Has, r.Needs)
	case Obstructed:
		return fmt.Sprintf("its path runs into an obstacle, or within the %.2f m of one that its radius and margin need, at %s", r.Needs, at)

	case UnknownRobot:
		return fmt.Sprintf("no robot named %q has reported to the supervisor", first)
	case Unanswered:
		return first + " has not answered the supervisor"
	case Halting:
		return first + " has yet to come to a stop"
	case ForeignRoute:
		return first + " drives on a route from an earlier supervisor, and has to stop first"
	case Incomplete:
		return fmt.Sprintf("the supervisor has heard from only %g of the %g robots that the one before it knew; "+
			"switch the others on, or take them off the floor and call resume", r.Has, r.Needs)
	case NoMap:
		return "the supervisor has no map: publish /map, or set its parameter require_map to false"
	}
	return string(r.Code)
}

func (r *Reason) robot(i int) string {
	if i >= len(r.Robots) {
		return ""
	}
	return r.Robots[i]
}

func (r *Reason) plight() string {
	if r.Hold == Free {
		return ""
	}
	return "; " + r.robot(0) + " is " + r.Hold.String()
}

func (r *Reason) queue() string {
	switch {
	case r.Cause == nil:
		return "queues for a route"
	case r.Cause.Code == GoalTaken:
		return "queues for its goal " + place(r.Cause.Goal) + ", which " + r.robot(0) + " needs first" + r.plight()
	}
	return "queues until " + r.robot(0) + " has cleared the way at " + place(r.Cause.Place) + r.plight()
}

// stands says that a robot which goes nowhere is in the way.
func (r *Reason) stands(how string) string {
	robot, at := r.robot(0), place(r.Place)
	switch {
	case r.Cause != nil:
		return robot + " has to stay at " + at + ", " + how + ". Its mission was refused too: " + r.Cause.String()
	case r.Hold != Free:
		return robot + " is " + r.Hold.String() + " at " + at + ", " + how
	}
	return robot + " is parked at " + at + ", " + how
}

func (r *Reason) replanned() string {
	if !r.Replanned {
		return ""
	}
	return "; planning again found no better routes"
}

func (h Hold) String() string {
	return [...]string{"free", "held by an emergency stop", "held by a lock", "silent"}[h]
}

// List joins the names of robots, of which there is at least one.
func List(names []string) string {
	const most = 8
	if len(names) > most {
		names = append(names[:most-1:most-1], fmt.Sprintf("%d others", len(names)-most+1))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

func place(p r2.Vec) string {
	// Adding zero turns a rounded −0 into 0.
	tenth := func(v float64) float64 { return math.Round(10*v)/10 + 0 }
	return fmt.Sprintf("(%.1f, %.1f)", tenth(p.X), tenth(p.Y))
}
