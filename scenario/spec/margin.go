package spec

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// leastMargin is the narrowest margin that is chosen unasked, in metres.
const leastMargin = 0.01

// fitMargins narrows the default margin of robots that start or end so close together
// that the supervisor could never move them otherwise. They then drive more gently.
func (l *loader) fitMargins() {
	usual := DefaultRobot().Margin
	for i := range l.Robots {
		a := &l.Robots[i]
		margin, neighbour := usual, ""
		for k := range l.Robots {
			b := &l.Robots[k]
			if k == i || a.Margin != usual || !a.Supervised() || !b.Supervised() {
				continue
			}
			for _, apart := range []float64{geom.Distance(a.Start.Point(), b.Start.Point()), geom.Distance(a.end(), b.end())} {
				// Rounded down to a millimetre.
				fits := math.Floor(1000*(apart-a.Radius-b.Radius-a.PoseError-b.PoseError)/2+1e-6) / 1000
				if leastMargin <= fits && fits < margin {
					margin, neighbour = fits, b.Name
				}
			}
		}
		if neighbour != "" {
			a.Margin = margin
			l.Warnings = append(l.Warnings, fmt.Sprintf("%s: robot %q starts or ends so close to %q that its margin is narrowed to %g m",
				l.File, a.Name, neighbour, margin))
		}
	}
}

// end returns where the robot's first mission leaves it.
func (r *Robot) end() r2.Vec {
	switch m := &r.Mission; {
	case len(m.Goals) > 0:
		return m.Goals[len(m.Goals)-1].Point
	case len(m.Path) > 0 && m.Laps == 0:
		return m.Path[len(m.Path)-1]
	}
	return r.Start.Point()
}
