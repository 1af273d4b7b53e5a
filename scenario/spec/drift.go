package spec

import (
	"strings"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/sim"
)

// usualDrift is what "odometry_drift: true" stands for.
const usualDrift = 0.02

func readDrift(slip, v yamlfile.Value) sim.Drift {
	var d sim.Drift
	if !v.IsScalar() {
		m := v.Mapping("scale", "turn_scale", "veer", "noise", "turn_noise")
		read := func(key string, least float64, unit string) float64 {
			return m.Get(key).Number(yamlfile.Range{Min: least, Max: sim.MaxDrift, Unit: unit}, 0)
		}
		d = sim.Drift{
			Scale: read("scale", -sim.MaxDrift, ""), TurnScale: read("turn_scale", -sim.MaxDrift, ""), Veer: read("veer", -sim.MaxDrift, "rad/m"),
			Noise: read("noise", 0, "m"), TurnNoise: read("turn_noise", 0, "rad"),
		}
	} else if size := share(v, sim.MaxDrift, usualDrift); size > 0 {
		d = sim.Drift{Scale: size, TurnScale: size, Veer: size, AnySign: true, Noise: size / 2, TurnNoise: size / 2}
	}
	d.Slip = slip.Number(yamlfile.Range{Min: 0, Max: sim.MaxSlip}, 0)
	return d
}

// share reads a number up to most, or a boolean that stands for the usual one or none.
func share(v yamlfile.Value, most, usual float64) float64 {
	switch {
	case strings.ContainsAny(v.Text(), "0123456789"):
		return v.Number(yamlfile.Range{Min: 0, Max: most}, 0)
	case v.Bool(false):
		return usual
	}
	return 0
}
