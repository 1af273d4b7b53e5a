package sim

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on a [Drift]. Within them no wheel slips backward and no count changes sign.
const (
	MaxSlip  = 0.4
	MaxDrift = 0.5
)

// Drift is what parts a base's odometry from its true motion. The zero value is nothing.
type Drift struct {
	// Slip is the mean share of a wheel's travel that does not move the base. Each
	// wheel draws its own at each step, evenly from none to twice this.
	Slip float64
	// Scale and TurnScale are the shares by which distances and turns are counted too large.
	Scale, TurnScale float64
	// Veer is a false turn to the left, in radians for each metre forward.
	Veer float64
	// AnySign lets the seed pick the signs of those three.
	AnySign bool
	// Noise is the standard deviation of the distance after a metre, and TurnNoise that
	// of the heading after a metre or a radian. Both are random walks.
	Noise, TurnNoise float64
}

// Odometer follows the wheels of a base, and tells both where the base truly is and
// where it reckons that it is. All start at the zero pose.
type Odometer struct {
	drift                  Drift
	axle                   float64
	slips, errors          *rand.Rand
	wheels, truth, counted geom.Pose
}

// NewOdometer returns the odometer of a base whose wheels are axle metres apart.
func NewOdometer(d Drift, axle float64, seed uint64) (*Odometer, error) {
	switch {
	case !(d.Slip >= 0 && d.Slip <= MaxSlip):
		return nil, fmt.Errorf("the wheel slip is %g; it must be from 0 to %g", d.Slip, MaxSlip)
	case !(max(math.Abs(d.Scale), math.Abs(d.TurnScale), math.Abs(d.Veer), d.Noise, d.TurnNoise) <= MaxDrift && min(d.Noise, d.TurnNoise) >= 0):
		return nil, fmt.Errorf("the errors of odometry must be within ±%g, and its noise not negative", MaxDrift)
	case !positive(axle):
		return nil, fmt.Errorf("the axle is %g m long; it must be positive and finite", axle)
	}
	o := &Odometer{drift: d, axle: axle, slips: rand.New(rand.NewPCG(seed, 1)), errors: rand.New(rand.NewPCG(seed, 2))}
	for _, bias := range []*float64{&o.drift.Scale, &o.drift.TurnScale, &o.drift.Veer} {
		if d.AnySign && o.errors.IntN(2) == 0 {
			*bias = -*bias
		}
	}
	return o, nil
}

// Follow takes the pose to which the wheels alone would have brought the base, after a
// step of less than half a turn.
func (o *Odometer) Follow(wheels geom.Pose) (truth, counted geom.Pose) {
	d := &o.drift
	if *d == (Drift{}) {
		return wheels, wheels
	}
	// The step, as a chord along the heading at its middle.
	turn := geom.WrapAngle(wheels.Heading - o.wheels.Heading)
	middle := geom.Pose{X: o.wheels.X, Y: o.wheels.Y, Heading: o.wheels.Heading + turn/2}
	chord := middle.Inverse().Apply(wheels.Point())
	step := func(p geom.Pose, ahead, turn float64) geom.Pose {
		return p.Compose(geom.Pose{Heading: turn / 2}).Compose(geom.Pose{X: ahead, Y: chord.Y, Heading: turn / 2})
	}
	o.wheels = wheels

	swing := turn * o.axle / 2
	left, right := (chord.X-swing)*(1-2*d.Slip*o.slips.Float64()), (chord.X+swing)*(1-2*d.Slip*o.slips.Float64())
	o.truth = step(o.truth, (left+right)/2, (right-left)/o.axle)

	count := o.Count(geom.Twist{Speed: chord.X, TurnRate: turn})
	o.counted = step(o.counted,
		count.Speed+d.Noise*math.Sqrt(math.Abs(chord.X))*o.errors.NormFloat64(),
		count.TurnRate+d.TurnNoise*math.Sqrt(math.Abs(chord.X)+math.Abs(turn))*o.errors.NormFloat64())
	return o.truth, o.counted
}

// Count returns the velocity that the base reports when its wheels have the given one.
func (o *Odometer) Count(t geom.Twist) geom.Twist {
	d := &o.drift
	return geom.Twist{Speed: t.Speed * (1 + d.Scale), TurnRate: t.TurnRate*(1+d.TurnScale) + t.Speed*d.Veer}
}
