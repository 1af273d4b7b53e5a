package mission

import (
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
)

// stage is how far a job has got with the supervisor.
type stage uint8

const (
	held      stage = iota // not yet sent
	submitted              // with no verdict yet
	admitted
	withdrawn // cancelled before its verdict; it ends once the robot has stopped
	finished
)

type outcome uint8

const (
	running outcome = iota
	arrived
	aborted // which an action that a client has cancelled reports as that
)

// feedback has the fields of both actions' feedback.
type feedback = switchyard_msgs.GoToPosesFeedback

// job is one goal, whichever way it came.
type job struct {
	mission  protocol.Mission
	feedback func(feedback)
	end      func(how outcome, reason string)

	stage  stage
	number uint64 // the supervisor's, once admitted
	fleet  uint64 // whom the robot obeyed then; another numbers its missions afresh
	seen   bool   // whether the follower has spoken of that number

	cancelled bool // by its client
	halted    bool // whether a cancel for it is on its way, or has worked
	// bystander tells that a cancel went out while the job had no verdict, so that
	// a refusal may be no fault of its own.
	bystander bool
}

// outcome reads from the robot's standing whether the job is over, and why.
func (j *job) outcome(s switchyard_msgs.Standing, fleet uint64) (outcome, string) {
	busy := s.Progress == switchyard_msgs.StandingActive || s.Progress == switchyard_msgs.StandingStranded
	switch {
	case j.stage == withdrawn && !busy:
		return aborted, "cancelled before it was admitted"
	case j.stage != admitted:
		return running, ""
	case fleet != j.fleet && fleet != 0 && j.fleet != 0:
		return aborted, forgotten
	case s.Mission > j.number:
		return aborted, replaced
	case s.Mission < j.number && j.seen:
		return aborted, forgotten
	case s.Mission < j.number:
		return running, ""
	}
	j.seen = true
	switch {
	case wire.Done(&s):
		return arrived, ""
	case busy:
		return running, ""
	}
	return aborted, s.Reason
}
