package envelope

import "gonum.org/v1/gonum/spatial/r2"

// Abandon tells that the follower has stopped steering. The route and the grant of this
// moment are kept for [Envelope.Brake], whatever replaces them.
func (e *Envelope) Abandon() { e.abandoned = e.lane }

// Brake returns the command that brakes an abandoned robot along its route, where zeros
// would carry it straight off a curve. Call it each period until it returns zeros.
func (e *Envelope) Brake(s *Situation) Velocity {
	c, l := &e.cfg, &e.abandoned
	e.origin, e.ahead, e.railed = newFrame(s.Origin), s.Robot, false
	e.sent.predict(c, &e.ahead, s.Measured, s.Now+c.Delay)
	speed := e.ahead.Linear.X
	l.track(c, e.onMap(s.Robot.Pose), s.Error)
	// Steering back to the route is better than zeros, even from outside the margin.
	if e.braking(speed) <= 0 || !l.board(c, e.onMap(e.ahead.Pose), s.Error+c.Radius) {
		*l = lane{}
		return Velocity{}
	}
	return Velocity{r2.Vec{X: e.braking(speed)}, l.steer(c, speed)}
}
