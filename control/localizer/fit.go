package localizer

// square is the cosine of the incidence above which sound comes straight back from a wall.
const square = 0.97

// Fit tells how the echoes of a look agree with the map.
type Fit struct {
	Echoes   float64
	Matched  float64
	Sketched float64 // those that match what the robot has seen before, where the map is blank
	Through  float64 // those from behind a surface, which no unmapped thing explains

	witnesses float64 // those that match, and would count as Through if they came from farther
	foreign   float64 // those that match nothing, where the map is not blank
}

// fit sums up the last correction.
func (m *matcher) fit() Fit {
	f := Fit{Echoes: float64(len(m.echoes))}
	for i := range m.echoes {
		e := &m.echoes[i]
		if e.sketched {
			f.Sketched += e.weight
		} else {
			f.Matched += e.weight
		}
		if !e.blank {
			f.foreign += 1 - e.weight
		}
		if e.direct() {
			f.witnesses += e.weight
		}
		if e.direct() && e.through() {
			f.Through++
		}
	}
	return f
}

func (e *echo) through() bool { return e.usable && e.weight < 0.5 && e.left > 0 && !e.open }

// direct reports whether an echo must have come straight back. Sound that meets a wall at
// a slant is mirrored, and may return by a longer way.
func (e *echo) direct() bool { return e.Spread == 0 || e.facing > square }

// share returns a count as a share of the echoes.
func (f Fit) share(count float64) float64 { return count / max(f.Echoes, 1) }

// found returns the share of the echoes that come from a known surface.
func (f Fit) found() float64 { return f.share(f.Matched + f.Sketched) }

// dense reports whether there are so many echoes that their shares vary little by chance.
func (f Fit) dense() bool { return f.Echoes >= 30 }

// contradicts reports whether more than a share of the echoes that can tell come from behind surfaces.
func (f Fit) contradicts(share float64) bool {
	return f.Through > max(1, 0.05*f.Echoes) && f.Through > share*(f.Through+f.witnesses)
}

// then returns the average over the last few looks, after one more.
func (f Fit) then(now Fit) Fit {
	const memory = 0.6
	mix := func(old, now float64) float64 { return memory*old + (1-memory)*now }
	return Fit{
		mix(f.Echoes, now.Echoes), mix(f.Matched, now.Matched), mix(f.Sketched, now.Sketched), mix(f.Through, now.Through),
		mix(f.witnesses, now.witnesses), mix(f.foreign, now.foreign),
	}
}
