package localizer

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// moments sums up points, to fit a line to them.
type moments struct {
	n, xx, xy, yy float64
	sum           r2.Vec
}

func (m *moments) add(p r2.Vec) {
	m.n++
	m.sum = r2.Add(m.sum, p)
	m.xx += p.X * p.X
	m.xy += p.X * p.Y
	m.yy += p.Y * p.Y
}

// patch fits a line to the echoes of beams that have some noise, by total least squares.
// A ray tells from which side they were seen.
func (m *moments) patch(ray r2.Vec, noise float64) patch {
	none := patch{normal: ray, tilt: mostTilt}
	if m.n < 3 {
		return none
	}
	xx, xy, yy := m.xx-m.sum.X*m.sum.X/m.n, m.xy-m.sum.X*m.sum.Y/m.n, m.yy-m.sum.Y*m.sum.Y/m.n
	gap := math.Hypot((xx-yy)/2, xy)
	along, across := (xx+yy)/2+gap, max((xx+yy)/2-gap, 0)/(m.n-2)
	tilt := 2 * math.Sqrt(max(across, noise*noise)/along)
	if !(tilt < mostTilt) || across > 9*noise*noise+1e-4 {
		return none
	}
	normal := geom.Direction(math.Atan2(2*xy, xx-yy)/2 + math.Pi/2)
	return patch{flat: true, normal: r2.Scale(math.Copysign(1, r2.Dot(normal, ray)), normal), tilt: tilt}
}

// line is the straight wall that an echo is from. It is not flat if there is none.
type line struct {
	patch
	foot  r2.Vec  // the echo, moved onto it
	pitch float64 // m along it, to the next echo
}

// oneScan reports whether two readings are echoes of the same lidar.
func oneScan(a, b *sensing.Return) bool {
	return counts(a) && counts(b) && a.Spread == 0 && a.Source == b.Source
}

// linesOf returns the line of each of a view's readings, whose rays have at least some noise.
func linesOf(view sensing.View, noise float64) []line {
	lines := make([]line, len(view))
	for from, to := 0, 1; from < len(view); from, to = to, to+1 {
		for to < len(view) && oneScan(&view[to-1], &view[to]) {
			to++
		}
		findLines(lines[from:to], view[from:to], max(noise, view[from].Tolerance/2))
	}
	return lines
}

// findLines splits a run of echoes until its parts are straight, and keeps those that are
// too long to move.
func findLines(lines []line, run sensing.View, noise float64) {
	const (
		leastEchoes = 5
		slack       = 5    // standard deviations of a range
		leastTilt   = 0.01 // rad, as the heading that it is drawn with is not exact
	)
	if len(run) < leastEchoes {
		return
	}
	last := len(run) - 1
	chord := geom.Segment{A: run[0].Point(), B: run[last].Point()}
	corner, most := 0, slack*noise
	for i := 1; i < last; i++ {
		if d := chord.DistanceTo(run[i].Point()); d > most {
			corner, most = i, d
		}
	}
	if corner > 0 {
		findLines(lines[:corner+1], run[:corner+1], noise)
		findLines(lines[corner:], run[corner:], noise)
		return
	}
	gap := func(i int) float64 { return geom.Distance(run[i].Point(), run[i+1].Point()) }
	// The ends may be round a corner, and the widest gap may be the step from a thing to what is behind it.
	var m moments
	widest := gap(0)
	for i := 1; i < last; i++ {
		m.add(run[i].Point())
		widest = max(widest, gap(i))
	}
	if geom.Distance(chord.A, chord.B)-widest < widestMover {
		return
	}
	fitted, centre := m.patch(run[len(run)/2].Direction, noise), r2.Scale(1/m.n, m.sum)
	fitted.tilt = max(fitted.tilt, leastTilt)
	for i := 1; i < last; i++ {
		end := run[i].Point()
		off := r2.Dot(r2.Sub(end, centre), fitted.normal)
		lines[i] = line{patch: fitted, foot: r2.Sub(end, r2.Scale(off, fitted.normal)), pitch: min(gap(i-1), gap(i))}
	}
}
