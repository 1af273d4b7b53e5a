package mapping

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Stall notices a robot that the braking envelope holds for something that its map makes less of.
type Stall struct {
	at          r2.Vec
	since, held time.Duration // when it came there, and when it was last held
}

// Check reports, once every few seconds, that a robot has stalled.
func (s *Stall) Check(body steering.Body, now time.Duration, at r2.Vec, held bool) bool {
	const patience = 4 * time.Second
	if held {
		s.held = now
	}
	// Noise lets it go for a moment now and then.
	if now-s.held > time.Second || geom.Distance(s.at, at) > min(0.03, body.MaxSpeed/2) {
		s.at, s.since = at, now
	}
	if now-s.since < patience+2*body.Delay {
		return false
	}
	s.since = now
	return true
}
