package arbiter

import (
	"errors"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
)

// mostHeadingError is the most that is allowed for the error of the heading, in radians.
const mostHeadingError = 0.2

// locate places the frame of odometry on the map, or says why it cannot.
func (a *arbiter) locate(s *envelope.Situation) (trouble string) {
	origin, err := a.feed.Origin(a.mapFrame, a.tfTimeout)
	switch {
	case errors.Is(err, locator.ErrOutOfDate):
		return "its pose on the map is out of date"
	case err != nil:
		return "it " + err.Error()
	}
	bound := func(deviation, most float64) float64 {
		if b := a.sigmas * deviation; b < most {
			return b
		}
		return most // for NaN too
	}
	s.Origin, a.located = origin, true
	s.Error, s.HeadingError = bound(a.uncertainty.Position, a.maxError), bound(a.uncertainty.Heading, mostHeadingError)
	if a.held.stopped && s.Error > 0 && s.Error == a.maxError {
		a.uncertainty.Refine() // The error may be all that holds the robot.
	}
	return ""
}
