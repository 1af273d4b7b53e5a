package unicycle

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// motors are two ideal wheels of radius 0.1 m, 0.5 m apart, among other joints.
type motors struct {
	rates, angles [2]float64
	silent        bool
}

func startMotors(t *testing.T, spoil func(*sensor_msgs.JointState)) (*drivertest.Rig, *motors) {
	r, m := drivertest.New(t), new(motors)
	ros.Subscribe(r.Peer, "base/wheel_speeds", ros.DefaultQoS, func(c std_msgs.Float64MultiArray) { m.rates = [2]float64(c.Data) })
	pub := ros.NewPublisher[sensor_msgs.JointState](r.Peer, "base/joint_states", ros.SensorDataQoS)
	r.Peer.Every(20*time.Millisecond, func() {
		m.angles = [2]float64{m.angles[0] + 0.02*m.rates[0], m.angles[1] + 0.02*m.rates[1]}
		state := sensor_msgs.JointState{
			Header: r.Now().Header(""), Name: []string{"right_wheel_joint", "arm", "left_wheel_joint"},
			Position: []float64{m.angles[1], 7, m.angles[0]}, Velocity: []float64{m.rates[1], 7, m.rates[0]},
		}
		spoil(&state)
		if !m.silent {
			pub.Publish(&state)
			pub.Publish(&sensor_msgs.JointState{Name: []string{"gripper"}})
		}
	})
	r.Add("driver", map[string]any{"interface": "wheels", "wheel_radius": 0.1, "wheel_separation": 0.5, "max_wheel_speed": 1}, Setup)
	r.Run(100 * time.Millisecond)
	return r, m
}

func TestWheelsShareTheirLimit(t *testing.T) {
	r, m := startMotors(t, func(*sensor_msgs.JointState) {})
	r.Send(1, 1) // asks for 0.75 and 1.25 m/s
	r.Run(0)
	if math.Abs(m.rates[0]-6)+math.Abs(m.rates[1]-10) > 1e-9 {
		t.Errorf("the wheels turn at %v", m.rates)
	}
	r.Run(time.Second)
	if m.rates != [2]float64{} {
		t.Errorf("without commands the wheels turn at %v", m.rates)
	}
}

func TestOdometryFromJoints(t *testing.T) {
	for name, spoil := range map[string]func(*sensor_msgs.JointState){
		"whole":         func(*sensor_msgs.JointState) {},
		"no velocities": func(s *sensor_msgs.JointState) { s.Velocity = nil },
		"NaN positions": func(s *sensor_msgs.JointState) { s.Position[0] = math.NaN() },
		"no stamps":     func(s *sensor_msgs.JointState) { s.Header = std_msgs.Header{} },
		"not from zero": func(s *sensor_msgs.JointState) { s.Position[0] += 1000 },
		"wrapping": func(s *sensor_msgs.JointState) {
			s.Position[0], s.Position[2] = geom.WrapAngle(s.Position[0]), math.Mod(s.Position[2], 2*math.Pi)
		},
	} {
		r, _ := startMotors(t, spoil)
		r.Hold(0.5, 0.25)
		r.Run(8 * time.Second)
		v := r.Odometry[len(r.Odometry)-1].Twist.Twist
		r.Send(0, 0)
		r.Run(time.Second)
		want := geom.Pose{X: 2 * math.Sin(2), Y: 2 - 2*math.Cos(2), Heading: 2}
		if !drivertest.Near(r.Pose(), want, 1e-9) || math.Abs(v.Linear.X-0.5)+math.Abs(v.Angular.Z-0.25) > 1e-9 || r.Log.Len() > 0 {
			t.Errorf("%s: at %v with %v, want %v; the log is %q", name, r.Pose(), v, want, &r.Log)
		}
	}
}

func TestSilentAndRestartedEncoders(t *testing.T) {
	r, m := startMotors(t, func(*sensor_msgs.JointState) {})
	drive := func(want float64) {
		t.Helper()
		r.Hold(0.5, 0)
		r.Run(2 * time.Second)
		r.Send(0, 0)
		m.silent = false
		r.Run(time.Second)
		if !drivertest.Near(r.Pose(), geom.Pose{X: want}, 1e-9) {
			t.Errorf("at %v, want x = %g", r.Pose(), want)
		}
	}
	m.silent = true
	drive(1)
	m.silent, m.angles = true, [2]float64{}
	r.Run(time.Minute)
	m.silent = false
	r.Run(time.Second)
	drive(2)
	m.angles[0] += 500
	r.Run(time.Second)
	drive(3)
}

func TestUselessJointStatesAreReported(t *testing.T) {
	for want, spoil := range map[string]func(*sensor_msgs.JointState){
		"lacks left_joint":   func(s *sensor_msgs.JointState) { s.Name[0] = "wheel" },
		"no finite position": func(s *sensor_msgs.JointState) { s.Position, s.Velocity = s.Position[:1], nil },
	} {
		if r, _ := startMotors(t, spoil); len(r.Odometry) > 0 || !strings.Contains(r.Log.String(), want) {
			t.Errorf("%d odometry messages, and the log %q; want %q", len(r.Odometry), &r.Log, want)
		}
	}
}
