package envelope

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// mostSamples is the most echoes that stand for each side of a smear.
const mostSamples = 8

// smear is where else the thing of a mark may be, since the robot has moved and the time
// of the beam is not sure: on two lines from the mark, to its earliest and latest places.
type smear struct {
	ends    [2][2]float32 // from the mark
	lengths [2]float32
}

func newSmear(ends ...r2.Vec) (s smear) {
	for i, end := range ends {
		s.ends[i], s.lengths[i] = [2]float32{float32(end.X), float32(end.Y)}, float32(math.Sqrt(r2.Norm2(end)))
	}
	return s
}

func (s *smear) shrink() {
	for i, end := range s.ends {
		s.ends[i], s.lengths[i] = [2]float32{end[0] / 2, end[1] / 2}, s.lengths[i]/2
	}
}

// gather appends echoes for the marks, and for their smears, that are within reach of a
// place. Those of a smear are so near each other that a robot of the radius fits less than
// a grain deep between two.
func (sc *scanner) gather(near []echo, from r2.Vec, reach, radius, driven float64) []echo {
	add := func(m *mark, at r2.Vec) {
		drift := slip * (driven - m.driven)
		if drift > mostSlip {
			drift = mostSlip
		}
		if pad, away := float64(m.pad)+drift, r2.Norm2(r2.Sub(at, from)); away < (reach+pad)*(reach+pad) {
			near = append(near, echo{})
			t := &near[len(near)-1] // Filled in place, which is a good deal faster than a copy.
			t.at, t.likely, t.pad, t.distance, t.doubt = at, m.at, pad, math.Sqrt(away)-pad, grain+4*sc.noise+drift
		}
	}
	sc.smeared = sc.smeared[:0]
	for i := range sc.marks {
		m := &sc.marks[i]
		length := float64(m.lengths[0] + m.lengths[1])
		if most := reach + float64(m.pad) + mostSlip + length; r2.Norm2(r2.Sub(m.at, from)) >= most*most {
			continue
		}
		add(m, m.at)
		if length > grain/2 {
			sc.smeared = append(sc.smeared, m)
		}
	}
	// One sample of each mark at a time, so that neighbours stay in runs.
	perSample := 1 / math.Sqrt(8*radius*grain)
	for side := range 2 {
		for sample, more := 0.0, true; more; sample++ {
			more = false
			for _, m := range sc.smeared {
				length, end := float64(m.lengths[side]), m.ends[side]
				if count := min(math.Ceil(length*perSample), mostSamples); sample < count && length > grain/2 {
					add(m, r2.Add(m.at, r2.Scale(1-sample/count, r2.Vec{X: float64(end[0]), Y: float64(end[1])})))
					more = more || sample+1 < count
				}
			}
		}
	}
	return near
}
