package conflict

// Inflation is a stretch of a route on which a robot is larger than elsewhere. The zero value is none.
type Inflation struct {
	Radius float64
	// From and Until are its first and its last station, in the route's numbers.
	From, Until int
}

// inflate widens the cells of a stretch, in every lap. That includes the sector which leads
// into it, since a certificate counts on a sector to cover the station at its end.
func (p *path) inflate(s Inflation) {
	if s.Radius <= p.radius {
		return
	}
	from, until := max(s.From-p.route.First, 0), min(s.Until, p.route.Last())-p.route.First
	widen := func(k int) {
		pad := &p.shapes[p.fold(Sector(k))].pad
		*pad = max(*pad, s.Radius+p.route.Sector(p.route.First+k).Bulge())
	}
	for k := from; k <= min(until, from+len(p.shapes)/2); k++ {
		c := p.fold(Station(k))
		p.shapes[c].pad = max(p.shapes[c].pad, s.Radius)
		if k > 0 {
			widen(k - 1)
		}
		if c == p.lead && p.loop != 0 {
			widen(int(p.lead+p.loop)/2 - 1)
		}
	}
}
