package pilot

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// A band is a path of evenly spaced points that gives way to what is sensed. The planner
// chooses the gaps; the band finds the middle of each and the widest curves between them.
type band []r2.Vec

// newBand spaces points evenly along lines, about a step apart.
func newBand(lines []r2.Vec, step float64) band {
	length := band(lines).length()
	n := max(1, math.Round(length/step))
	b, next := band{lines[0]}, length/n
	for i := 1; i < len(lines); i++ {
		span := geom.Distance(lines[i-1], lines[i])
		for ; next < span && len(b) < int(n); next += length / n {
			b = append(b, geom.Lerp(lines[i-1], lines[i], next/span))
		}
		next -= span
	}
	return append(b, lines[len(lines)-1])
}

func (b band) length() (metres float64) {
	for i := 1; i < len(b); i++ {
		metres += geom.Distance(b[i-1], b[i])
	}
	return metres
}

// tangent returns the direction at a point.
func (b band) tangent(i int) r2.Vec {
	d := r2.Sub(b[min(i+1, len(b)-1)], b[max(i-1, 0)])
	return r2.Scale(1/max(math.Sqrt(r2.Norm2(d)), 1e-9), d)
}

// curvature returns that at a point, to the left.
func (b band) curvature(i int) float64 {
	if i < 1 || i > len(b)-2 {
		return 0
	}
	in, out := r2.Sub(b[i], b[i-1]), r2.Sub(b[i+1], b[i])
	return 2 * math.Atan2(r2.Cross(in, out), r2.Dot(in, out)) / max(math.Sqrt(r2.Norm2(in))+math.Sqrt(r2.Norm2(out)), 1e-9)
}

// at returns the point a distance along, or the end.
func (b band) at(distance float64) r2.Vec {
	for i := 1; i < len(b); i++ {
		span := geom.Distance(b[i-1], b[i])
		if distance < span {
			return geom.Lerp(b[i-1], b[i], distance/span)
		}
		distance -= span
	}
	return b[len(b)-1]
}

// even reports whether no two neighbours are much more or less than a step apart.
func (b band) even(step float64) bool {
	for i := 1; i < len(b) && len(b) > 3; i++ {
		if d := geom.Distance(b[i-1], b[i]); d < 0.6*step || d > 1.5*step {
			return false
		}
	}
	return true
}

// relax moves the points from first to last sideways, by one Newton step toward the least
// of length + stiffness·∫curvature² + ∫toll. Neither may be an end.
func (b band) relax(first, last int, step, stiffness float64, toll func(r2.Vec) float64) {
	n := last - first + 1
	if n < 1 {
		return
	}
	// Each row has the diagonal, the two entries to its right, and the right-hand side.
	rows, normals := make([][4]float64, n+2), make([]r2.Vec, n)
	probe, h2 := step/5, step*step
	for k := range n {
		i, row := first+k, &rows[k]
		t := b.tangent(i)
		normals[k] = r2.Vec{X: -t.Y, Y: t.X}
		left, here, right := toll(r2.Add(b[i], r2.Scale(probe, normals[k]))), toll(b[i]), toll(r2.Sub(b[i], r2.Scale(probe, normals[k])))
		slope, bend := (left-right)/(2*probe), 2*stiffness/(h2*h2)
		// The slope damps the step where the toll is not convex.
		row[0] = 6*bend + 2/h2 + max((left-2*here+right)/(probe*probe), math.Abs(slope)/step) + 1
		row[1], row[2] = -4*bend-1/h2, bend
		row[3] = (1+here)*b.curvature(i) - slope - bend*h2*(b.curvature(i-1)-2*b.curvature(i)+b.curvature(i+1))
		if i == 1 || i == len(b)-2 {
			row[0] -= bend // An end may point any way.
		}
	}
	for k := range n {
		for j := 1; j <= 2; j++ {
			share := rows[k][j] / rows[k][0]
			for l := j; l <= 2; l++ {
				rows[k+j][l-j] -= share * rows[k][l]
			}
			rows[k+j][3] -= share * rows[k][3]
		}
	}
	moves, most := make([]float64, n+2), step/2
	for k := n - 1; k >= 0; k-- {
		moves[k] = (rows[k][3] - rows[k][1]*moves[k+1] - rows[k][2]*moves[k+2]) / rows[k][0]
		most = max(most, math.Abs(moves[k]))
	}
	for k, normal := range normals {
		b[first+k] = r2.Add(b[first+k], r2.Scale(moves[k]*step/2/most, normal))
	}
}
