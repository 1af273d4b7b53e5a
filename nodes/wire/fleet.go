package wire

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The constants of Report, Standing and Status have the values of the enumerations
// that they stand for; a test holds that.

// FromReport returns the report in a message.
func FromReport(m *switchyard_msgs.Report) protocol.Report {
	var room *geom.Disc
	if m.Room.Life == m.Life && m.Room.Route == m.Route && m.Route != 0 {
		room = &geom.Disc{Centre: r2.Vec{X: m.Room.X, Y: m.Room.Y}, Radius: m.Room.Radius}
	}
	return protocol.Report{
		Robot: m.Robot, Address: m.RobotNamespace, Fleet: m.Fleet, OtherFleet: m.Rival,
		Body:  protocol.Body{Radius: m.Radius, Margin: m.Margin, PoseError: m.PoseError, Speed: m.MaxSpeed, Enters: m.Enters},
		Route: m.Route, Released: int(m.Released), Requested: int(m.Requested), Motion: protocol.Motion(m.Motion),
		Pose: geom.Pose{X: m.X, Y: m.Y, Heading: m.Heading}, Hold: protocol.Hold(m.Hold), Room: room, FleetSize: int(m.FleetSize),
		ExtraError: m.ExtraError, Resizes: m.Resizes, Stretch: r2.Vec{X: m.StretchX, Y: m.StretchY}, Unsure: m.Unsure,
		Abilities: protocol.Abilities{Roams: m.Roams, StaysPut: m.StaysPut, Mapless: m.Mapless},
	}
}

// causes has the codes for which a robot waits for one other.
var causes = map[protocol.Code]uint8{
	protocol.Space: switchyard_msgs.StandingForSpace, protocol.Intruder: switchyard_msgs.StandingForSpace,
	protocol.Room:     switchyard_msgs.StandingForSpace,
	protocol.Deadlock: switchyard_msgs.StandingAvoidingDeadlock,
	protocol.Turn:     switchyard_msgs.StandingForTurn, protocol.Queued: switchyard_msgs.StandingForTurn,
}

// ToGrant returns a grant as a message.
func ToGrant(sequence uint64, g *protocol.Grant) switchyard_msgs.Grant {
	standing := switchyard_msgs.Standing{
		Mission: g.Mission, Progress: uint8(g.Progress), Reason: g.Explain(), Code: string(g.Reason.Kind()), MakesWayFor: g.MakesWayFor,
	}
	if cause, waits := causes[g.Reason.Kind()]; waits && len(g.Reason.Robots) > 0 {
		standing.Cause, standing.WaitsFor = cause, g.Reason.Robots[0]
	}
	if g.Reason.Kind() == protocol.Obstacle {
		standing.Cause = switchyard_msgs.StandingForObstacle
	}
	return switchyard_msgs.Grant{
		Sequence: sequence, Route: g.Route, Granted: int64(g.Granted), Halt: g.Halt, Pause: g.Pause, MakesWay: g.MakesWay, Standing: standing,
		InflatedRadius: g.InflatedRadius, Resizes: g.Resizes, StretchX: g.Stretch.X, StretchY: g.Stretch.Y,
		FleetSize: uint32(g.FleetSize), InTheWay: switchyard_msgs.Pillar{X: g.InTheWay.Centre.X, Y: g.InTheWay.Centre.Y, Radius: g.InTheWay.Radius},
	}
}

// Done reports whether a robot has done its latest mission. It may go straight on to make way for another.
func Done(s *switchyard_msgs.Standing) bool {
	return s.Progress == switchyard_msgs.StandingDone || s.MakesWayFor != ""
}

// ToVerdict returns a verdict as a message.
func ToVerdict(v protocol.Verdict) switchyard_msgs.Verdict {
	m := switchyard_msgs.Verdict{Admitted: v.Admitted(), Mission: v.Mission, Length: v.Length, Code: string(v.Reason.Kind())}
	if !m.Admitted {
		m.Reason = v.Reason.String()
	}
	return m
}

// FromVerdict returns the verdict in a message.
func FromVerdict(m *switchyard_msgs.Verdict) protocol.Verdict {
	v := protocol.Verdict{Mission: m.Mission, Length: m.Length}
	if !m.Admitted || m.Code != "" {
		v.Reason = protocol.Because(protocol.Code(m.Code), m.Reason)
	}
	return v
}

// ToMission returns a mission as a message.
func ToMission(mission *protocol.Mission) switchyard_msgs.Mission {
	m := switchyard_msgs.Mission{
		Robot: mission.Robot, Laps: uint32(mission.Laps), Turn: mission.Turn, Heading: mission.Heading, Leaves: mission.Leaves,
	}
	for _, g := range mission.Goals {
		m.Goals = append(m.Goals, switchyard_msgs.Goal{X: g.Point.X, Y: g.Point.Y, Turn: g.Turn, Heading: g.Heading, Dwell: g.Dwell.Seconds()})
	}
	for _, p := range mission.Path {
		m.Path = append(m.Path, geometry_msgs.Point{X: p.X, Y: p.Y})
	}
	return m
}

// FromMission returns the mission in a message.
func FromMission(m *switchyard_msgs.Mission) protocol.Mission {
	mission := protocol.Mission{Robot: m.Robot, Laps: int(m.Laps), Turn: m.Turn, Heading: m.Heading, Leaves: m.Leaves}
	for _, g := range m.Goals {
		mission.Goals = append(mission.Goals, protocol.Goal{Point: r2.Vec{X: g.X, Y: g.Y}, Turn: g.Turn, Heading: g.Heading, Dwell: Duration(g.Dwell)})
	}
	for _, p := range m.Path {
		mission.Path = append(mission.Path, r2.Vec{X: p.X, Y: p.Y})
	}
	return mission
}
