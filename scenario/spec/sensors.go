package spec

import (
	"math"
	"slices"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/sim/sensor"
)

// maxRing is the most transducers of a ring, whose readings come all at once.
const maxRing = 64

var (
	chance      = yamlfile.Range{Min: 0, Max: 1}
	sensorNoise = yamlfile.Range{Min: 0, Max: 10, Unit: "m"}
	sensorRange = yamlfile.Range{Min: 0.01, Max: 1000, Unit: "m"}
)

// readSensors gives r the sensors of its settings, over those of its machine.
func (l *loader) readSensors(s settings, r *Robot, machine drivers.Profile) {
	const degree = math.Pi / 180
	sonar := drivers.Ring{Mounts: drivers.Circle(24, r.Radius, 7.5*degree), Cone: 25 * degree, MinRange: 0.02, MaxRange: 5, Rate: 10, Sigma: 0.02}
	infrared := drivers.Ring{Mounts: drivers.Circle(16, r.Radius, 0), Cone: 10 * degree, MinRange: 0.02, MaxRange: 0.8, Rate: 10, Sigma: 0.01}
	r.Sonar = readRing(s.get("sonar"), r, machine.Sonar, sonar)
	r.Infrared = readRing(s.get("infrared"), r, machine.Infrared, infrared)
	// So that the least scenario works. Clients are a choice of parts, and their sensors too.
	needed := r.Controller == parts.Behavior || r.Controller == parts.Auto || r.Has(parts.Localizer.Name)
	r.Lidar = readLidar(s.get("lidar"), needed && !r.Ranges())
	r.enclose("sonar", &r.Sonar)
	r.enclose("infrared", &r.Infrared)
	r.PlacedByDriver = machine.Radius > 0
	r.Bumpers = s.get("bumpers").Bool(r.PlacedByDriver)
}

// enclose draws a machine's ring in to the rim of a robot that is smaller than the machine.
func (r *Robot) enclose(name string, ring *simulator.Ring) {
	reach := 0.0
	for _, m := range ring.Mounts {
		reach = max(reach, math.Hypot(m.X, m.Y))
	}
	if reach <= r.Radius*(1+rounding) {
		return
	}
	var flat []float64
	ring.Mounts = slices.Clone(ring.Mounts)
	for i := range ring.Mounts {
		m := &ring.Mounts[i]
		m.X, m.Y = m.X*r.Radius/reach, m.Y*r.Radius/reach
		flat = append(flat, m.X, m.Y, m.Heading)
	}
	if r.Driver == nil {
		r.Driver = map[string]any{}
	}
	r.Driver[name+".mounts"] = flat
}

// fitted reports whether a robot has a part, and returns that part's settings.
func fitted(v yamlfile.Value, byDefault bool, keys ...string) (yamlfile.Mapping, bool) {
	if v.IsScalar() {
		return v.Peek("").Mapping(), v.Bool(false)
	}
	return v.Mapping(keys...), byDefault || !v.Empty()
}

// readRing reads a ring that is either built into the machine, or like the usual one.
func readRing(v yamlfile.Value, r *Robot, builtIn, usual drivers.Ring) simulator.Ring {
	layout := []string{"count", "cone", "min_range", "range", "rate", "no_echo"}
	fixed := len(builtIn.Mounts) > 0
	m, ok := fitted(v, fixed, append(layout, "noise", "lost", "grazing")...)
	if !ok {
		return simulator.Ring{}
	}
	ring := simulator.Ring{Ring: usual}
	if fixed {
		ring.Ring = builtIn
		for _, key := range layout {
			if m.Get(key).Present() {
				m.Get(key).Failf("the %s of this ring is fixed by the %s; only noise, lost and grazing can be set", key, r.Base)
			}
		}
	}
	if count := int(m.Get("count").Integer(1, maxRing, 0)); count > 0 && count != len(ring.Mounts) {
		ring.Mounts = drivers.Circle(count, r.Radius, 0)
	}
	ring.Cone = m.Get("cone").Number(yamlfile.Range{Min: 0, Max: sensor.MaxCone, Unit: "rad"}, ring.Cone)
	ring.MaxRange = m.Get("range").Number(sensorRange, ring.MaxRange)
	ring.MinRange = m.Get("min_range").Number(yamlfile.Range{Min: 0, Max: 1000, Unit: "m"}, ring.MinRange)
	ring.Rate = readRate(m.Get("rate"), min(ring.Rate, simulator.MaxRate))
	ring.Sigma = m.Get("noise").Number(sensorNoise, ring.Sigma)
	ring.Lost = m.Get("lost").Number(chance, 0)
	ring.Grazing = m.Get("grazing").Number(yamlfile.Range{Min: 0, Max: 1.57, Unit: "rad"}, 0)
	ring.Saturates = saturates(m)
	if ring.MinRange >= ring.MaxRange {
		v.Failf("the range of %g m must be more than the min_range of %g m", ring.MaxRange, ring.MinRange)
	}
	return ring
}

func readLidar(v yamlfile.Value, byDefault bool) simulator.Lidar {
	m, ok := fitted(v, byDefault, "beams", "fov", "range", "rate", "noise", "lost", "cover", "no_echo", "stamp", "timed", "start")
	if !ok {
		return simulator.Lidar{}
	}
	return simulator.Lidar{
		Beams: int(m.Get("beams").Integer(1, sensor.MaxMounts, 360)),
		FOV:   m.Get("fov").Number(yamlfile.Range{Min: 0.001, Max: 6.3, Unit: "rad"}, 2*math.Pi),
		Range: m.Get("range").Number(sensorRange, 12),
		Rate:  readRate(m.Get("rate"), 10),
		Noise: m.Get("noise").Number(sensorNoise, 0.01),
		Lost:  m.Get("lost").Number(chance, 0),
		Cover: m.Get("cover").Number(chance, 0),

		Saturates:   saturates(m),
		StampsStart: m.Get("stamp").Choice("end", "start") == "start",
		Untimed:     !m.Get("timed").Bool(true),
		Start:       duration(m.Get("start"), anyTime, 0),
	}
}

func saturates(m yamlfile.Mapping) bool {
	return m.Get("no_echo").Choice("infinity", "range") == "range"
}

func readRate(v yamlfile.Value, fallback float64) float64 {
	rate := v.Number(yamlfile.Range{Min: 0.1, Max: 1000, Unit: "Hz"}, fallback)
	if rate > simulator.MaxRate {
		v.Warnf("the simulator steps at %g Hz, so that is the rate, and not %g", simulator.MaxRate, rate)
	}
	return min(rate, simulator.MaxRate)
}

// Ranges reports whether the robot has any range sensor.
func (r *Robot) Ranges() bool { return len(r.Sonar.Mounts)+len(r.Infrared.Mounts)+r.Lidar.Beams > 0 }
