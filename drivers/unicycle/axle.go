package unicycle

import (
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// outage is the longest gap, in seconds, over which a wheel is taken to keep its speed.
const outage = 0.5

// axle drives a base by the speeds of its wheels, and keeps its odometry.
type axle struct {
	wheels *base.Wheels
	radius float64
	joints [2]string // left and right, as in every pair here

	node   *ros.Node
	faults *slog.Logger
	driver *base.Driver
	out    *ros.Publisher[std_msgs.Float64MultiArray]
	speeds [2]float64 // on their way out

	last reading
	pose geom.Pose
}

// reading is the state of the two wheels.
type reading struct {
	stamp               ros.Time
	heardAt             time.Duration
	angles, rates       [2]float64
	hasAngles, hasRates bool
}

func declareAxle(n *ros.Node) *axle {
	a := &axle{
		wheels: base.DeclareWheels(n, base.Wheels{Separation: 0.4}),
		radius: 0.08, joints: [2]string{"left_wheel_joint", "right_wheel_joint"},
	}
	ros.Bind(n, &a.radius, "wheel_radius", "Radius of the drive wheels, for the interface wheels.", ros.Unit("m"), ros.Positive(), ros.ReadOnly())
	ros.Bind(n, &a.joints[0], "left_joint", "Name of the left wheel on base/joint_states.", ros.ReadOnly())
	ros.Bind(n, &a.joints[1], "right_joint", "Name of the right wheel on base/joint_states.", ros.ReadOnly())
	if a.joints[0] == a.joints[1] {
		n.Fail(fmt.Errorf("left_joint and right_joint are both %q", a.joints[0]))
	}
	return a
}

func (a *axle) wire(n *ros.Node, d *base.Driver) {
	a.node, a.faults, a.driver = n, n.ThrottledLog(5*time.Second), d
	a.out = ros.NewPublisher[std_msgs.Float64MultiArray](n, "base/wheel_speeds", ros.DefaultQoS)
	ros.SubscribeInPlace(n, "base/joint_states", ros.SensorDataQoS, a.measure)
	n.OnClockJump(func() { a.last, a.pose = reading{}, geom.Pose{} })
}

func (a *axle) drive(t geom.Twist) {
	left, right := a.wheels.Speeds(t)
	a.speeds = [2]float64{left / a.radius, right / a.radius}
	a.out.Publish(&std_msgs.Float64MultiArray{Data: a.speeds[:]})
}

// pair picks the wheels' values. ros2_control fills those that it lacks with NaN.
func pair(values []float64, left, right int) ([2]float64, bool) {
	if max(left, right) >= len(values) || 0*(values[left]+values[right]) != 0 {
		return [2]float64{}, false
	}
	return [2]float64{values[left], values[right]}, true
}

func (a *axle) measure(m *sensor_msgs.JointState) {
	left, right := slices.Index(m.Name, a.joints[0]), slices.Index(m.Name, a.joints[1])
	if left < 0 || right < 0 {
		// Once the wheels are known, these are just the robot's other joints.
		if !a.last.hasAngles && !a.last.hasRates {
			a.faults.Warn("base/joint_states lacks left_joint or right_joint", "want", a.joints, "has", m.Name)
		}
		return
	}
	now := reading{stamp: ros.TimeOf(m.Header.Stamp), heardAt: a.node.Elapsed()}
	if now.stamp == 0 {
		now.stamp = a.node.Now()
	}
	now.angles, now.hasAngles = pair(m.Position, left, right)
	now.rates, now.hasRates = pair(m.Velocity, left, right)
	if !now.hasAngles && !now.hasRates {
		a.faults.Warn("dropped a joint state with no finite position or velocity of the wheels")
		return
	}

	gap := now.stamp.Sub(a.last.stamp).Seconds()
	if gap <= 0 { // The base's clock stands, or has restarted.
		gap = (now.heardAt - a.last.heardAt).Seconds()
	}
	turned := a.turned(now, gap)
	if !now.hasRates && gap > 0 {
		now.rates = [2]float64{turned[0] / gap, turned[1] / gap}
	}
	a.last = now
	a.pose = base.Advance(a.pose, a.twist(turned), 1)
	a.driver.Odometry(now.stamp, a.pose, a.twist(now.rates))
}

func (a *axle) twist(rates [2]float64) geom.Twist {
	return a.wheels.Twist(rates[0]*a.radius, rates[1]*a.radius)
}

// turned returns how far the wheels have gone since the last reading, gap seconds ago.
// It is zero if that cannot be known, as when the encoders have restarted.
func (a *axle) turned(now reading, gap float64) (turned [2]float64) {
	last := a.last
	if !now.hasAngles || !last.hasAngles {
		if now.hasRates && last.hasRates && gap <= outage {
			return [2]float64{gap * (last.rates[0] + now.rates[0]) / 2, gap * (last.rates[1] + now.rates[1]) / 2}
		}
		return turned
	}
	_, fastest := a.wheels.Speeds(a.driver.Limits())
	for i := range turned {
		turned[i] = now.angles[i] - last.angles[i]
		// Some encoders count within one turn. The wheel's speed tells a wrap from a move.
		expected := gap * last.rates[i]
		if gap <= outage && max(math.Abs(now.angles[i]), math.Abs(last.angles[i])) <= 2*math.Pi {
			turned[i] -= 2 * math.Pi * math.Round((turned[i]-expected)/(2*math.Pi))
		}
		reach := 2 * gap * max(fastest/a.radius, math.Abs(last.rates[i]), math.Abs(now.rates[i]))
		if now.angles == [2]float64{} && now.rates == [2]float64{} { // as at power-on
			reach = 2 * min(gap, outage) * math.Abs(last.rates[i])
		}
		if math.Abs(turned[i]) > reach+0.02/a.radius {
			a.faults.Warn("the wheels' angles jumped; odom goes on from where it was")
			return [2]float64{}
		}
	}
	return turned
}
