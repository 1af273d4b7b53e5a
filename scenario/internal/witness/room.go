package witness

import "math"

// room is where a robot's centre may be while it holds one station: in the disc that it is
// granted, and in the one that it has asked for since.
type room struct{ granted, asked disc }

type disc struct {
	point
	radius float64
}

func (d disc) distance(p point) float64 { return math.Hypot(p.x-d.x, p.y-d.y) - d.radius }

func (m *room) distance(p point) float64 { return max(m.granted.distance(p), m.asked.distance(p)) }

func (r *Robot) roomAt(p *promise, k int64) *room {
	granted := disc{station(p.way, k), p.way.Room}
	ask := &r.report.Room
	if ask.Life != r.report.Life || ask.Route != p.number || granted.radius == 0 {
		return &room{granted, granted}
	}
	return &room{granted, disc{point{ask.X, ask.Y}, ask.Radius}}
}

// judgeRoom compares the room that a robot has asked for and got with what all others hold.
func (r *Robot) judgeRoom(o Origin, p *promise) {
	// A robot that has strayed may stand in what it had, and still has.
	const shrunk = 0.0015 // m
	m, ask := p.way, &r.report.Room
	if m.Room < shrunk || m.Room != ask.Radius || m.X != ask.X || m.Y != ask.Y || p.number != ask.Route+1 || p.roomJudged {
		return
	}
	p.roomJudged = true
	if other := r.Holder(m.X, m.Y, m.Room); other != "" {
		r.witness.accuse(o, "granted %s room at (%.1f, %.1f), which %s holds", r.name, m.X, m.Y, other)
	}
}
