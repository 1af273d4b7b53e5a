package envelope

// SetGrantMargin changes [Config.GrantMargin].
func (e *Envelope) SetGrantMargin(metres float64) {
	e.cfg.GrantMargin, e.nimble.GrantMargin = metres, metres
}
