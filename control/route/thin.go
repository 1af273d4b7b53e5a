package route

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	denseChord = 0.15 // m: covers the diagonal of a 10 cm grid
	denseRun   = 4    // the fewest short chords in a row that count as dense

	// Thinning moves points by up to easeDistance, and then drops those within
	// dropDistance of a line between others. Dropping alone would keep the
	// staircase's outermost corners, and so a zigzag.
	easeDistance = 0.032
	dropDistance = 0.005
	easeRounds   = 40
	// thinSlack is how far the curve may leave the lines that thinning gives.
	thinSlack = 0.008

	// longestSkip bounds the points that one line replaces, and so the cost of
	// the worst input.
	longestSkip = 512
)

// spansOf returns the spans between distinct points, after thinning, which
// is scaled down where smoothing leaves it too little room.
func spansOf(points []r2.Vec, smoothing float64) []span {
	var spans []span
	add := func(run []r2.Vec, slack float64) {
		for i := 1; i < len(run); i++ {
			spans = append(spans, span{chord: Line(run[i-1], run[i]), slack: slack})
		}
	}
	scale := min(1, smoothing/(easeDistance+dropDistance+thinSlack))
	for len(points) > 1 {
		n := 0
		for n+1 < len(points) && geom.Distance(points[n], points[n+1]) < denseChord {
			n++
		}
		n = max(n, 1)
		run, slack := points[:n+1], smoothing
		if scale > 0 && n >= denseRun && jagged(run) {
			// A tiny loop can be thinned away to nothing; it is kept as it is.
			if thin := distinct(drop(ease(run, scale*easeDistance), scale*dropDistance)); len(thin) > 1 {
				thin[len(thin)-1] = run[n]
				run, slack = thin, scale*thinSlack
			}
		}
		add(run, slack)
		points = points[n:]
	}
	return spans
}

// jagged tells a staircase or a noisy recording from samples of a smooth curve:
// its curvature leaps, or flips from side to side.
func jagged(run []r2.Vec) bool {
	const leap, flip = 3, 0.25 // 1/m
	var before float64
	for i := 1; i+1 < len(run); i++ {
		in, out := Line(run[i-1], run[i]), Line(run[i], run[i+1])
		c := 2 * geom.WrapAngle(out.From.Heading-in.From.Heading) / (in.Length + out.Length)
		if i > 1 && (math.Abs(c-before) > leap || c*before < -flip*flip) {
			return true
		}
		before = c
	}
	return false
}

// ease pulls each inner point toward its neighbours, by at most limit.
func ease(run []r2.Vec, limit float64) []r2.Vec {
	eased := slices.Clone(run)
	for range easeRounds {
		before := eased[0]
		for i := 1; i+1 < len(run); i++ {
			move := r2.Sub(geom.Lerp(eased[i], geom.Lerp(before, eased[i+1], 0.5), 0.5), run[i])
			if d2 := r2.Norm2(move); d2 > limit*limit {
				move = r2.Scale(limit/math.Sqrt(d2), move)
			}
			before, eased[i] = eased[i], r2.Add(run[i], move)
		}
	}
	return eased
}

// drop returns the points that keep a line through them within limit of run.
func drop(run []r2.Vec, limit float64) []r2.Vec {
	kept := []r2.Vec{run[0]}
	for i := 0; i+1 < len(run); i += longestSkip {
		kept = douglasPeucker(kept, run[i:min(i+longestSkip+1, len(run))], limit)
	}
	return kept
}

// douglasPeucker appends the points of run to keep, but for the first. Going
// back along a line counts as leaving it, so that no hairpin is lost.
func douglasPeucker(kept, run []r2.Vec, limit float64) []r2.Vec {
	last := len(run) - 1
	rest := geom.Segment{A: run[0], B: run[last]}
	split, worst := 0, limit
	for i := 1; i < last; i++ {
		rest.A = rest.Nearest(run[i])
		if d := geom.Distance(rest.A, run[i]); d > worst {
			split, worst = i, d
		}
	}
	if split == 0 {
		return append(kept, run[last])
	}
	return douglasPeucker(douglasPeucker(kept, run[:split+1], limit), run[split:], limit)
}
