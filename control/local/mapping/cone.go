package mapping

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	widestArc = 1.0 // m: an echo on a wider one says too little of where the thing is
	vaguest   = 0.2 // m
	exactArc  = 0.2 // m: of a wider one, only this much is marked
)

// addCone takes the reading of a sonar or an infrared. All of the cone is empty up to the
// echo, and the thing is somewhere on the arc. To mark whole arcs would close every door.
func (m *Map) addCone(s *sensing.Sweep, eye geom.Pose) {
	kind, d, tolerance := s.Read(s.Ranges[0])
	if kind == sensing.Invalid || kind == sensing.TooClose { // An on/off infrared says the latter of all within its range.
		return
	}
	origin, half, axis := eye.Point(), min(s.Cone/2, math.Pi/2), geom.Direction(eye.Heading)
	reach := min(widestArc/(2*half), m.cfg.Range)
	last, fresh := m.sweep(s, eye, d)
	// It takes two readings, since one may be a lost echo.
	empty, least := min(min(d, last)-max(tolerance, 2*s.Noise)-grain, reach), math.Cos(half)
	if empty > 0 {
		m.doubt(around(origin, empty), cones, func(at r2.Vec) bool {
			away := geom.Distance(origin, at)
			return away < empty && r2.Dot(r2.Sub(at, origin), axis) >= least*away
		})
	}
	for i, n := 0.0, math.Ceil(2*half*min(d, reach)/Resolution)+1; fresh && i <= n; i++ {
		off := half * (2*i/n - 1)
		along := geom.Direction(eye.Heading + off)
		m.see(origin, along, 0, min(d, m.cfg.Range), seen)
		m.see(origin, along, grain/(half-math.Abs(off)), empty, carved) // Cells on the cone's edge are empty only in part.
	}
	if kind != sensing.Echo || d > reach || m.cfg.WidestArc > 0 && 2*half*d > m.cfg.WidestArc {
		return
	}
	arc := make([]r2.Vec, int(math.Ceil(2*half*d/grain))+1)
	for i := range arc {
		arc[i] = r2.Add(origin, r2.Scale(d, geom.Direction(eye.Heading+half*(2*(float64(i)+0.5)/float64(len(arc))-1))))
	}
	m.markArc(arc, 2*half*d, max(grain, 1.5*tolerance), s.Taken)
}

func (m *Map) markArc(arc []r2.Vec, width, within float64, now time.Duration) {
	explained := false
	for _, p := range arc {
		if m.known(p, within+grain) {
			return
		}
		for t := range m.within(around(p, min(within+grain, tileSide))) {
			for i := range t.marks {
				k := &t.marks[i]
				if d := geom.Distance(k.at, p); k.source >= firstScanner && d < within+grain {
					return
				} else if k.source == cones && d < within && !m.has(k.at, carved) {
					k.echo(now, m.pause)
					explained = true
				}
			}
		}
	}
	// The thing is on the longest stretch that no cone has found empty, unless it is new.
	var best []r2.Vec
	for rest := arc; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(p r2.Vec) bool { return m.has(p, carved) })
		if n < 0 {
			n = len(rest)
		}
		if n > len(best) {
			best = rest[:n]
		}
		rest = rest[min(n+1, len(rest)):]
	}
	if width > exactArc && explained && float64(len(best))*grain > exactArc || explained && best == nil {
		return
	}
	if best == nil {
		best = arc
	}
	vague := 0.0
	if m.Hopeful {
		vague = min(width/2, vaguest)
	}
	spare := max(0, len(best)-int(math.Ceil(exactArc/grain))) / 2
	for _, p := range best[spare : len(best)-spare] {
		c := cellOf(p)
		m.claim(c.tile()).cells[carved] &^= c.bit()
		m.hit(p, within, vague, cones, now)
	}
}
