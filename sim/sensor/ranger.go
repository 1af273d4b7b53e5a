package sensor

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on a [Config].
const (
	MaxMounts = 100_000
	MaxCone   = 3 // rad
)

const coverDistance = 0.01 // m

// Config describes transducers of one kind: a ring of sonars or infrareds, or the
// beams of a lidar.
type Config struct {
	// Mounts place them on the robot. Each looks along its heading.
	Mounts []geom.Pose
	// Cone is the full angle that each sees, in radians. Zero is a ray.
	Cone               float64
	MinRange, MaxRange float64 // m
	// Noise is the standard deviation of a reading, in metres.
	Noise float64
	// Lost is the chance that an echo does not come back.
	Lost float64
	// Grazing loses the echo of a surface that is met at less than this angle, in
	// radians, as a smooth wall mirrors sound away. Corners always answer.
	Grazing float64
	// Cover is the chance that an echo comes from the sensor's own cover.
	Cover float64
	// Saturates has it read MaxRange, in place of +Inf, where there is no echo.
	Saturates bool
}

func (c *Config) validate() error {
	switch {
	case len(c.Mounts) == 0 || len(c.Mounts) > MaxMounts:
		return fmt.Errorf("there are %d transducers; there must be from 1 to %d", len(c.Mounts), MaxMounts)
	case !(c.Cone >= 0 && c.Cone <= MaxCone):
		return fmt.Errorf("the cone is %g rad; it must be from 0 to %d", c.Cone, MaxCone)
	case !(c.MinRange >= 0 && c.MinRange < c.MaxRange && c.MaxRange <= math.MaxFloat32):
		return fmt.Errorf("the range is from %g to %g m; it must be finite, rising and not negative", c.MinRange, c.MaxRange)
	case !(c.Noise >= 0 && c.Noise <= math.MaxFloat32):
		return fmt.Errorf("the noise is %g m; it must be finite and not negative", c.Noise)
	case !(c.Lost >= 0 && c.Lost <= 1):
		return fmt.Errorf("the chance of a lost echo is %g; it must be from 0 to 1", c.Lost)
	case !(c.Cover >= 0 && c.Cover <= 1):
		return fmt.Errorf("the chance of an echo from the cover is %g; it must be from 0 to 1", c.Cover)
	case !(c.Grazing >= 0 && c.Grazing <= math.Pi/2):
		return fmt.Errorf("the grazing angle is %g rad; it must be from 0 to π/2", c.Grazing)
	}
	for _, m := range c.Mounts {
		if sum := m.X + m.Y + m.Heading; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return errors.New("a mount is not finite")
		}
	}
	return nil
}

// Ranger gives the readings of the transducers of a [Config].
type Ranger struct {
	cfg    Config
	axes   []r2.Vec // of the mounts
	half   r2.Vec   // the direction of half the cone
	facing float64  // the least that gives an echo
	random *rand.Rand
}

// NewRanger returns a ranger whose errors follow from the seed.
func NewRanger(cfg Config, seed uint64) (*Ranger, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	r := &Ranger{cfg: cfg, half: direction(cfg.Cone / 2), facing: math.Sin(cfg.Grazing), random: rand.New(rand.NewPCG(seed, 0))}
	for _, m := range cfg.Mounts {
		r.axes = append(r.axes, direction(m.Heading))
	}
	return r, nil
}

// Read appends a reading for each mount, of a body that has the given heading: the
// distance to the nearest thing in the cone. As in REP 117, no echo is +Inf and one
// that is too close is −Inf.
func (r *Ranger) Read(readings []float32, s *Scene, body int, heading float64) []float32 {
	ahead, robots := direction(heading), s.fleet()
	for i := range r.cfg.Mounts {
		readings = append(readings, r.read(s, robots, body, i, s.Bodies[body].To, ahead))
	}
	return readings
}

// read returns the reading of one mount, of a body that stands at a place and faces ahead.
func (r *Ranger) read(s *Scene, robots *tree, body, mount int, at, ahead r2.Vec) float32 {
	far2 := r.cfg.MaxRange * r.cfg.MaxRange
	c := cone{self: body, origin: r2.Add(at, turn(r.cfg.Mounts[mount].Point(), ahead)), best2: far2}
	c.aim(turn(r.axes[mount], ahead), r.half)
	s.fixed.look(0, &c)
	robots.look(0, &c)

	distance := math.Sqrt(c.best2)
	if r.cfg.Noise > 0 {
		distance += r.cfg.Noise * r.random.NormFloat64()
	}
	lost := r.cfg.Lost > 0 && r.random.Float64() < r.cfg.Lost
	lost = lost || c.best2 == far2 || c.facing < r.facing || distance > r.cfg.MaxRange
	if r.cfg.Cover > 0 && r.random.Float64() < r.cfg.Cover {
		distance, lost = coverDistance, false
	}
	switch {
	case lost && r.cfg.Saturates:
		distance = r.cfg.MaxRange
	case lost:
		distance = math.Inf(1)
	case distance < r.cfg.MinRange:
		distance = math.Inf(-1)
	}
	return float32(distance)
}

// Fan returns the mounts of a lidar at the robot's centre, from right to left, and
// the angle between two. Round a full turn the last beam stops short of the first.
func Fan(beams int, fov float64) (mounts []geom.Pose, increment float64) {
	fov = min(fov, 2*math.Pi)
	if beams == 1 {
		return []geom.Pose{{}}, fov
	}
	increment = min(fov/float64(beams-1), 2*math.Pi/float64(beams))
	for i := range beams {
		mounts = append(mounts, geom.Pose{Heading: -fov/2 + float64(i)*increment})
	}
	return mounts, increment
}

func direction(angle float64) r2.Vec {
	sin, cos := math.Sincos(angle)
	return r2.Vec{X: cos, Y: sin}
}

// turn turns v by the angle of a unit vector.
func turn(v, by r2.Vec) r2.Vec { return r2.Vec{X: v.X*by.X - v.Y*by.Y, Y: v.X*by.Y + v.Y*by.X} }
