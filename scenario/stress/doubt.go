package stress

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// doubts draws spells in which AMCL is less sure of a robot's pose. In some it is lost.
func doubts(d dice, s *spec.Scenario, horizon time.Duration) (faults []spec.Fault) {
	a := &author{dice: d, scenario: s, horizon: horizon.Seconds()}
	for i := range s.Robots {
		if r := &s.Robots[i]; r.Quirks.AMCL && r.Routed() && d.chance(0.7) {
			f := a.fault(spec.Doubt, r.Name)
			f.At, f.For = a.seconds(0, a.horizon/2), f.For+a.seconds(2, 12)
			most := pick(d, []float64{0.3, 1, 3, 3, 4})
			f.Deviation = math.Round(100*d.between(most/2, most)) / 100
			faults = append(faults, f)
		}
	}
	return faults
}
