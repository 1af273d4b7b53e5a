package protocol

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Progress is how a robot's latest mission stands.
type Progress uint8

// A mission is Active, or Stranded for a time, until it ends in one of the other ways.
const (
	NoMission Progress = iota
	Active
	// Stranded means that a robot has stopped for good in its way. The mission
	// goes on once that robot has moved or been removed.
	Stranded
	Done
	Cancelled
	Failed
)

// Grant is all that the supervisor has to say to a robot, but for its route.
type Grant struct {
	Robot string
	// Route counts the robot's routes. Granted and Halt are for this one.
	Route   uint64
	Granted int
	// Halt means: brake now, and report Halted. Pause means: brake now, and stay
	// until a grant without it.
	Halt, Pause bool
	// MakesWay tells that nobody has asked for this route.
	MakesWay bool
	// InflatedRadius is how far from its route the robot may reach, and Resizes counts the changes to that.
	// It falls only when the robot asks for less, which then uses no more until the count has moved on.
	InflatedRadius float64
	Resizes        uint64
	// Stretch is the shape for which the granted stations are clear of walls; see [Report].
	Stretch r2.Vec

	Mission  uint64
	Progress Progress
	// MakesWayFor names whom it makes way for, if its own mission is done.
	MakesWayFor string
	// Reason is why the robot waits or why its mission has ended. It may be nil.
	Reason *Reason
	// FleetSize counts the robots on the floor.
	FleetSize int
	// InTheWay, if it has a radius, is a robot or a remembered obstacle that stands where this one asks for room.
	InTheWay geom.Disc
}

// Equal reports whether two grants say the same.
func (g Grant) Equal(other Grant) bool {
	same := g.Reason.Equal(other.Reason)
	g.Reason = other.Reason
	return same && g == other
}

// Explain says in words why the robot drives unasked, why it waits, or both.
func (g *Grant) Explain() string {
	purpose, reason := Purpose(g.MakesWayFor), g.Reason.String()
	if purpose == "" || reason == "" {
		return purpose + reason
	}
	return purpose + "; " + reason
}

// Purpose says in words that a robot makes way for another. It is "" if none is named.
func Purpose(makesWayFor string) string {
	if makesWayFor == "" {
		return ""
	}
	return "makes way for " + makesWayFor
}
