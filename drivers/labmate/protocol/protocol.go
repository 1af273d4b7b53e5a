// Package protocol is the talk between a host and a LABMATE: the host sends a
// [Command], and the base answers each with its [State].
//
// The motion modes are those that the LABMATE is remembered to have. The bytes are
// Switchyard's own invention, because the maker's are not public: never send them to
// a real LABMATE, where they could mean anything. They are all in encoding.go.
package protocol

import "github.com/switchyard-ros/switchyard/world/geom"

// The sensors that a base can have.
const (
	Sonars    = 24
	Infrareds = 8
)

// Op is a kind of command.
type Op uint8

// The commands, with the fields of [Command] that each uses. A motion replaces the one
// before. It is ignored until the base is configured, and during an emergency stop.
const (
	// Status only asks for the state. Like every command, it feeds the watchdog.
	Status Op = iota
	// Configure ends any motion and pause. It sets the Watchdog, and the Speed,
	// TurnRate, Accel and TurnAccel of point-to-point motions.
	Configure
	// Go drives straight at Speed.
	Go
	// Jog drives at Speed with TurnRate added.
	Jog
	// ContinuousTurn turns by Angle at Radius without slowing from the last Speed of
	// Go or Jog, and then goes straight on. With no speed or radius it is a PointTurn.
	ContinuousTurn
	// PointGo drives Distance straight, and ends at rest.
	PointGo
	// PointTurn turns by Angle, forward round Radius or on the spot, and ends at rest.
	PointTurn
	// Pause holds the base still, and Resume lets it go on with its motion.
	Pause
	Resume
	// EmergencyStop ends the motion and refuses others until Release.
	EmergencyStop
	Release
)

// Command is one request, in metres, radians and seconds. Left is positive.
type Command struct {
	Op                      Op
	Speed, TurnRate         float64
	Distance, Angle, Radius float64
	Accel, TurnAccel        float64
	// Watchdog is the silence after which the base ends its motion; 0 is never.
	Watchdog float64
}

// State is the base's reply.
type State struct {
	// Pose is the odometry since power-on, when the request arrived. X and Y wrap
	// round every [Span].
	Pose  geom.Pose
	Twist geom.Twist
	// Mode is the motion under way, or Status if there is none.
	Mode Op
	// Configured is false from power-on until Configure, which gives a restart away.
	Configured      bool
	Paused, Stopped bool
	// Front and Rear are the bumpers: pressed now, or at any time since the last reply.
	Front, Rear bool

	// Sonar has the new readings of the sonars from FirstSonar on: metres, +Inf for no
	// echo, −Inf for too close, or NaN for none. The oldest is SonarAge seconds old.
	Sonar      [Bank]float64
	FirstSonar int
	SonarAge   float64
	// Infrared tells which detectors see something, if NewInfrared says that they have
	// looked since the last reply.
	Infrared    [Infrareds]bool
	NewInfrared bool
}
