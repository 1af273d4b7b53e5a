// Package protocol is what robots, clients and the fleet's supervisor say to each other.
//
// A [Report] and a [Grant] each hold the whole state, so a lost one is made good by the next,
// and a repeated or late one does no harm.
package protocol

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// MaxRobots is the largest fleet that a supervisor takes.
	MaxRobots = 2000
	// MaxName is the longest name or address of a robot, in bytes.
	MaxName = 200
	// LeastRoom, in metres, is what a robot keeps of its room while it cannot use that, and is to roam on.
	LeastRoom = 0.001
	// maxCount bounds the numbers that a robot reports, so that counting on from them cannot overflow.
	maxCount = min(1<<47, math.MaxInt>>2)
)

// Body is what the supervisor needs to know of a robot. Its missions are planned for it.
// The first is taken as a fact, and a larger one has to be granted.
type Body struct {
	Radius float64 // m
	Margin float64 // m by which its centre may leave the route
	// PoseError is by how many metres it may always be wrong about where it is. That takes
	// space as the margin does, but is no room for steering.
	PoseError float64
	Speed     float64 // m/s; for planning only
	// Enters tells that it is off the floor when it first reports.
	Enters bool
}

// Inflation returns how far the robot's centre may truly be from its route.
func (b *Body) Inflation() float64 { return b.Margin + b.PoseError }

// InflatedRadius returns how far from its route any part of the robot may be.
func (b *Body) InflatedRadius() float64 { return b.Radius + b.Inflation() }

// Steerable returns from how far off the robot takes up a route by steering alone. The rest of
// its margin is for noise while it turns to face the way.
func (b *Body) Steerable() float64 { return 0.8 * b.Margin }

// Abilities tell what a robot can be asked to do. Each report has them.
type Abilities struct {
	// Roams tells that it drives without routes. It never makes way, and may move at any time.
	Roams bool
	// StaysPut tells that it is not to be moved for others.
	StaysPut bool
	// Mapless has its missions planned and judged without the map.
	Mapless bool
}

// Motion is what a robot says of its own driving.
type Motion uint8

const (
	// Underway covers all that the other values do not, waiting included.
	Underway Motion = iota
	// Arrived is at rest at the end of the route.
	Arrived
	// Halted is at rest, never to move again on this route, or with none.
	Halted
	// Strayed is Halted, for having left the margin.
	Strayed
	// Restarted is Halted, since the route was begun before its follower started.
	Restarted
)

// Hold is what keeps a robot from driving, whatever it is granted.
type Hold uint8

// A robot reports all holds but Silence, which the supervisor notices by itself.
const (
	Free Hold = iota
	EmergencyStop
	Lock
	Silence
)

// Report is what a robot tells the supervisor.
type Report struct {
	Robot string
	// Address is where the robot listens.
	Address string
	// Fleet is the identity of the supervisor that it obeys, and OtherFleet that of
	// another that asks it to change sides. Either may be zero.
	Fleet, OtherFleet uint64
	// FleetSize is that of its last grant.
	FleetSize int
	Body
	Abilities
	// ExtraError is what it asks for on top of PoseError, in metres, while it is less sure of its pose.
	// Resizes is as in the last grant that it has heard.
	ExtraError float64
	Resizes    uint64
	// Stretch is the part of ExtraError that it needs only along one axis. Toward walls it counts as
	// a disc that is smaller by that length, and is swept by that vector to either side.
	Stretch r2.Vec
	// Unsure tells that it has stopped because its error is more than it has been allowed.
	Unsure bool
	// Route is the number of the route that it is on, or zero.
	Route               uint64
	Released, Requested int
	Motion              Motion
	Pose                geom.Pose
	Hold                Hold
	// Room, unless it is nil, is where it asks to drive without a route. The next route is
	// the answer. Until then it stays within both this and what it holds.
	Room *geom.Disc
}

// Wanted returns the inflated radius that the robot asks for.
func (r *Report) Wanted() float64 { return r.InflatedRadius() + r.ExtraError }

// Validate returns why no robot can have sent a report.
func (r *Report) Validate() error {
	const (
		largest          = 50            // m
		slowest, fastest = 0.001, 1000.0 // m/s
	)
	switch {
	case len(r.Robot) > MaxName || len(r.Address) > MaxName:
		return fmt.Errorf("its name or address is longer than %d bytes", MaxName)
	case !(r.Radius > 0 && r.Radius <= largest && r.Margin > 0 && r.Margin <= largest):
		return fmt.Errorf("radius %g and margin %g must be above 0 and at most %d m", r.Radius, r.Margin, largest)
	case !(r.PoseError >= 0 && r.PoseError <= largest && r.ExtraError >= 0 && r.ExtraError <= largest):
		return fmt.Errorf("pose_error %g and extra_error %g must be from 0 to %d m", r.PoseError, r.ExtraError, largest)
	case !(r2.Norm(r.Stretch) <= r.ExtraError+1e-9):
		return fmt.Errorf("the stretch %v is longer than extra_error", r.Stretch)
	case !(r.Speed >= slowest && r.Speed <= fastest):
		return fmt.Errorf("speed %g must be from %g to %g m/s", r.Speed, slowest, fastest)
	case !onEarth(r.Pose.Point()) || !(math.Abs(r.Pose.Heading) < world.MaxCoordinate):
		return fmt.Errorf("the pose %v is not on any floor", r.Pose)
	case r.Released < 0 || r.Requested < 0 || max(uint64(r.Requested), uint64(r.Released), r.Route) > maxCount:
		return errors.New("a station or route number is out of range")
	case r.Room != nil && !(onEarth(r.Room.Centre) && r.Room.Radius >= 0 && r.Room.Radius <= route.MaxRoom):
		return fmt.Errorf("the room %v is not on any floor, or is wider than %d m", *r.Room, route.MaxRoom)
	case r.Motion > Restarted || r.Hold > Lock:
		return fmt.Errorf("motion %d or hold %d is not known", r.Motion, r.Hold)
	}
	return nil
}

func onEarth(p r2.Vec) bool {
	return math.Abs(p.X) <= world.MaxCoordinate && math.Abs(p.Y) <= world.MaxCoordinate
}
