package traffic

import (
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/traffic/internal/conflict"
)

// Inflation is a stretch of a robot's route on which it is larger than elsewhere.
type Inflation = conflict.Inflation

// Size is how far from its route a robot may reach.
type Size struct {
	// Radius holds for the whole route, and for later ones.
	Radius float64
	// Granted, if it has a radius, covers all that the robot holds. The robot gets no station past its
	// end, where the certificate counts on it to be small again. A new route ends it at the end of the grant.
	Granted Inflation
	// Reserved lies ahead, and has others keep their distance, so that it can be granted by the time
	// that the robot gets there. A new route drops it.
	Reserved Inflation
}

// Held returns the radius of what the robot holds.
func (s Size) Held() float64 { return max(s.Radius, s.Granted.Radius) }

// Limit returns the last station that the robot may be granted at this size.
func (s Size) Limit() int {
	if s.Granted.Radius == 0 {
		return math.MaxInt
	}
	return s.Granted.Until
}

// over returns the size for a new route, of which the robot holds some stations.
func (s Size) over(released, granted int) Size {
	if s.Granted.Radius > 0 {
		s.Granted.From, s.Granted.Until = released, granted
	}
	s.Reserved = Inflation{}
	return s
}

// Size returns a robot's size.
func (f *Fleet) Size(id ID) Size { return f.robots[id].size }

// place puts a robot's route into the table, at its size.
func (f *Fleet) place(r *robot) {
	f.table.Force(r.id, r.live(), r.size.Radius, r.size.Granted, r.size.Reserved)
}

// Inflate records another fact of a robot that has just been parked: it may be anywhere within a
// radius. That may strand others, as [Fleet.Park] does.
func (f *Fleet) Inflate(id ID, radius float64) {
	r := f.robots[id]
	r.size.Granted.Radius = radius
	f.Strand(id, r.route)
}

// Shrink cuts a robot's radius down to least, and its inflations to most. That spoils no certificate.
// Like a draft, it is for a fleet of which no snapshot is out.
func (f *Fleet) Shrink(id ID, least, most float64) {
	r := f.robots[id]
	size := r.size
	size.Radius = min(size.Radius, least)
	if size.Radius < min(r.size.Radius, most) && size.Granted.Radius == 0 {
		size.Granted = Inflation{Radius: r.size.Radius, From: r.origin + r.released, Until: r.route.Last()}
	}
	size.Granted.Radius = min(size.Granted.Radius, most)
	if size.Granted.Radius <= size.Radius {
		size.Granted = Inflation{}
	}
	size.Reserved.Radius = min(size.Reserved.Radius, most)
	if size.Reserved.Radius <= size.Held() {
		size.Reserved = Inflation{}
	}
	if size != r.size {
		r.size = size
		f.place(r)
		f.scheduleAll()
	}
}

// Resize gives a robot a size, on the route that it has in the draft. A granted inflation is stretched
// over all that the robot holds. If growing would take space that others hold, Resize returns
// those and leaves the size as it was.
func (d *Draft) Resize(id ID, size Size) (holders []ID) {
	f := d.fleet
	r, state := f.robots[id], f.State(id)
	drafted := slices.ContainsFunc(d.changes, func(c change) bool { return c.robot == r })
	if !drafted {
		d.save(r, f.cert.At(r.id), f.cert.End(r.id))
	}
	if g := &size.Granted; g.Radius > 0 {
		g.From, g.Until = state.Released, max(g.Until, state.Granted)
	}
	old := r.size
	r.size = size
	f.place(r)
	if size.Held() > old.Held() {
		holders = f.crowding(r)
	}
	switch {
	case len(holders) == 0:
	case drafted:
		r.size = old
		f.place(r)
	default:
		d.Unset(id)
	}
	return holders
}

// crowding returns the robots that hold space in conflict with any that r holds.
func (f *Fleet) crowding(r *robot) (others []ID) {
	for c := conflict.Station(r.released); c <= conflict.Station(f.cert.At(r.id)); c++ {
		for _, span := range f.table.Conflicts(r.id, c) {
			if other := ID(span.Robot); f.holds(span) && !slices.Contains(others, other) {
				others = append(others, other)
			}
		}
	}
	return others
}
