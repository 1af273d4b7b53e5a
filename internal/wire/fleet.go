package wire

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The constants of Report, Standing and Status have the values of the enumerations
// that they stand for; a test holds that.

// FromReport returns the report in a message.
func FromReport(m *switchyard_msgs.Report) dispatch.Report {
	return dispatch.Report{
		Robot: m.Robot, Address: m.RobotNamespace, Fleet: m.Fleet, Rival: m.Rival,
		Body:  dispatch.Body{Radius: m.Radius, Margin: m.Margin, PoseError: m.PoseError, Speed: m.MaxSpeed, Enters: m.Enters},
		Route: m.Route, Released: int(m.Released), Requested: int(m.Requested), Motion: dispatch.Motion(m.Motion),
		Pose: geom.Pose{X: m.X, Y: m.Y, Heading: m.Heading}, Hold: dispatch.Hold(m.Hold),
	}
}

// ToGrant returns an order as a message.
func ToGrant(sequence uint64, o *dispatch.Order) switchyard_msgs.Grant {
	return switchyard_msgs.Grant{
		Sequence: sequence, Route: o.Route, Granted: int64(o.Granted), Halt: o.Halt, Pause: o.Pause, MakesWay: o.MakesWay,
		Standing: switchyard_msgs.Standing{
			Mission: o.Mission, Progress: uint8(o.Progress), Cause: uint8(o.Cause), WaitsFor: o.For, Reason: o.Reason,
		},
	}
}

// ToMission returns a mission as a message.
func ToMission(mission *dispatch.Mission) switchyard_msgs.Mission {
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
func FromMission(m *switchyard_msgs.Mission) dispatch.Mission {
	mission := dispatch.Mission{Robot: m.Robot, Laps: int(m.Laps), Turn: m.Turn, Heading: m.Heading, Leaves: m.Leaves}
	for _, g := range m.Goals {
		mission.Goals = append(mission.Goals, dispatch.Goal{Point: r2.Vec{X: g.X, Y: g.Y}, Turn: g.Turn, Heading: g.Heading, Dwell: Duration(g.Dwell)})
	}
	for _, p := range m.Path {
		mission.Path = append(mission.Path, r2.Vec{X: p.X, Y: p.Y})
	}
	return mission
}
