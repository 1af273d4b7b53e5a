package envelope

// SetFollower tells the follower's margin, and its allowance for the error of its pose. Their sum
// is the GrantMargin, unless that was given.
func (e *Envelope) SetFollower(margin, poseError float64) {
	e.followerMargin = margin
	if !e.marginGiven {
		e.cfg.GrantMargin, e.nimble.GrantMargin = margin+poseError, margin+poseError
	}
}

// tube returns how far from its route an input other than the follower may take the robot. That is
// short of the follower's margin. Past it the robot would be parked anew, and could be led off step by step.
func (e *Envelope) tube() float64 {
	tube := max(0.8*e.cfg.GrantMargin-e.Error, e.cfg.GrantMargin/4)
	if e.followerMargin > 0 {
		return min(tube, 0.8*e.followerMargin)
	}
	return tube
}
