package route

import "math"

// BulgeShare is the most that a sector may bulge, as a share of the length
// asked for. Conflicts are judged on chords, so every bulge is wasted floor.
const BulgeShare = 0.02

// Cut cuts each arc of a curve into equal sectors. None is longer than length,
// bulges by more than 2% of length, or turns by more than 90°. Arcs of no
// length are dropped, and a length that is not positive sets no limit.
//
// Cut gives up after MaxSectors+1 sectors, which [Route.Validate] refuses.
func Cut(curve []Arc, length float64) []Arc {
	if !(length > 0) {
		length = math.Inf(1)
	}
	sectors := make([]Arc, 0, min(len(curve), MaxSectors))
	for _, a := range curve {
		if a.Length < rounding {
			continue
		}
		n := pieces(a, length)
		if !finite(n) {
			sectors = append(sectors, a) // for Validate to name
			continue
		}
		for i := 0.0; i < n; i++ {
			if len(sectors) > MaxSectors {
				return sectors
			}
			sectors = append(sectors, Arc{From: a.At(a.Length * (i / n)), Curvature: a.Curvature, Length: a.Length / n})
		}
	}
	return sectors
}

// pieces returns the number of sectors that a needs.
func pieces(a Arc, length float64) float64 {
	n := a.Length / length
	if c := math.Abs(a.Curvature); c != 0 {
		turn := 4 * math.Asin(min(1, math.Sqrt(BulgeShare*length*c/2))) // Bulge, solved for the turn
		n = max(n, c*a.Length/min(turn, math.Pi/2))
	}
	return max(1, math.Ceil(n-rounding))
}
