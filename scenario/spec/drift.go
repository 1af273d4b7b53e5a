package spec

import (
	"math"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/sim"
)

// usualDrift is what "odometry_drift: true" stands for.
const usualDrift = 0.02

var driftKeys = []string{"scale", "turn_scale", "veer", "noise", "turn_noise", "twist", "filter"}

func readDrift(slip, v yamlfile.Value) sim.Drift {
	var d sim.Drift
	if !v.IsScalar() {
		m := v.Mapping(driftKeys...)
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

// usualFilterAngle is what "filter: true" stands for.
const usualFilterAngle = 10 * math.Pi / 180

// readQuirks reads what a robot's own software does to its odometry and localisation.
func readQuirks(drift, localizer yamlfile.Value, base string) simulator.Quirks {
	q := simulator.Quirks{AMCL: localizer.IsScalar() && localizer.Text() == "amcl"}
	if !drift.IsMapping() {
		return q
	}
	twists := []string{simulator.SoundTwist: "right", simulator.TwistInOdometryFrame: "odometry_frame", simulator.ZeroTwist: "zero"}
	m := drift.Mapping(driftKeys...)
	q.Twist = simulator.TwistFault(max(0, slices.Index(twists, m.Get("twist").Choice(twists...))))
	q.FilterAngle = share(m.Get("filter"), math.Pi, usualFilterAngle)
	if base != parts.Unicycle && (q.Twist != simulator.SoundTwist || q.FilterAngle != 0) {
		drift.Failf("twist and filter are only for a unicycle; the driver of a %s makes its odometry itself", base)
	}
	return q
}

// Localized reports whether something corrects the robot's odometry against the map.
func (r *Robot) Localized() bool { return r.Quirks.AMCL || r.Has(parts.Localizer.Name) }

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
