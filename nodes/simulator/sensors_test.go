package simulator

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func sonars(count int) Ring {
	return Ring{Ring: drivers.Ring{Mounts: drivers.Circle(count, 0.3, 0), Height: 0.4, Cone: 0.4, MinRange: 0.1, MaxRange: 5, Rate: 5}}
}

// watched has r1 facing a wall 3 m to the north, r2 2 m to its right, and a robot
// that is off the floor to its left.
func watched(sensors Sensors) Config {
	r1, absent := robotAt("r1", 0, 0, math.Pi/2), robotAt("r3", -2, 0, 0)
	r1.Sensors, absent.Enters = sensors, true
	return Config{
		World:  &world.World{Walls: []geom.Segment{{A: r2.Vec{X: -9, Y: 3}, B: r2.Vec{X: 9, Y: 3}}}},
		Robots: []Robot{r1, robotAt("r2", 2, 0, 0), absent},
	}
}

func TestRingsSeeWallsAndRobotsAndTurnWithTheTurret(t *testing.T) {
	r := newRig(t, watched(Sensors{Sonar: sonars(4)}), nil)
	frames, count, ranges := tf.Listen(r.peer), 0, map[string]float32{}
	ros.Subscribe(r.peer, "/r1/base/sonar", ros.SensorDataQoS.WithDepth(100), func(m sensor_msgs.Range) {
		count, ranges[m.Header.FrameID] = count+1, m.Range
	})
	want := func(all ...float32) {
		t.Helper()
		if got := []float32{ranges["r1/sonar_0"], ranges["r1/sonar_1"], ranges["r1/sonar_2"], ranges["r1/sonar_3"]}; !slices.Equal(got, all) {
			t.Errorf("got %v, want %v", got, all)
		}
	}
	none := float32(math.Inf(1))
	r.Run(time.Second)
	want(2.7, none, none, 1.4)
	if count != 4*6 {
		t.Errorf("%d readings came in a second at 5 Hz, both ends included", count)
	}
	ros.NewPublisher[std_msgs.Float64](r.peer, "/r1/base/turret", ros.DefaultQoS).Publish(&std_msgs.Float64{Data: math.Pi / 2})
	r.say("r3", true)
	r.Run(time.Second)
	want(1.4, none, 1.4, 2.7)
	if mount, err := frames.Lookup("r1/base_link", "r1/sonar_1"); err != nil || math.Abs(mount.Pose.Y-0.3)+math.Abs(mount.Pose.Heading-math.Pi/2) > 1e-9 {
		t.Errorf("sonar 1 is at %v: %v", mount, err)
	}
}

func TestScansRepeatForASeed(t *testing.T) {
	scans := func(seed int64) (all []float32) {
		cfg := watched(Sensors{Lidar: Lidar{Beams: 181, FOV: math.Pi, Range: 10, Rate: 15, Noise: 0.01}})
		cfg.Seed = seed
		r := newRig(t, cfg, nil)
		ros.Subscribe(r.peer, "/r1/scan", ros.SensorDataQoS, func(m sensor_msgs.LaserScan) {
			if m.Header.FrameID != "r1/laser" || m.AngleMin != -math.Pi/2 || m.AngleIncrement != math.Pi/180 || m.AngleMax != math.Pi/2 ||
				math.Abs(float64(m.Ranges[0])-1.7) > 0.05 || math.Abs(float64(m.Ranges[150])-6) > 0.05 || m.Ranges[180] < 10 {
				t.Fatalf("got %+v", m)
			}
			all = append(all, m.Ranges...)
		})
		r.Run(time.Second)
		return all
	}
	if first := scans(1); len(first) != 16*181 || !slices.Equal(first, scans(1)) || slices.Equal(first, scans(2)) {
		t.Errorf("%d ranges, which do not follow from the seed", len(first))
	}
}

func TestBumpersFeelAGrazeBetweenTwoSteps(t *testing.T) {
	robot := robotAt("r1", 0, 0, 0)
	robot.Bumpers = true
	// At 1 m/s it is at 1.5 and at 1.55 m, and touches this post for just 5 mm.
	post := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 1.525, Y: -0.30999}, Radius: 0.01}}}
	r := newRig(t, Config{World: post, Robots: []Robot{robot}}, nil)
	var bearings, last []float64
	ros.Subscribe(r.peer, "/r1/base/bumpers", ros.DefaultQoS, func(m switchyard_msgs.Bumpers) {
		bearings = append(bearings, m.Bearings...)
		last = m.Bearings
	})
	r.drive("r1", 1, 0)
	r.Run(3 * time.Second)
	if r.truth.ContactCount != 1 || len(bearings) != int(pressed/Step)+1 || math.Abs(bearings[0]+math.Pi/2) > 0.01 || len(last) > 0 {
		t.Errorf("the referee saw %d contacts, and the bumpers %v, last %v", r.truth.ContactCount, bearings, last)
	}
}

func TestBadSensorsAreRefused(t *testing.T) {
	fast := sonars(4)
	fast.Rate = 21
	for want, sensors := range map[string]Sensors{
		`robot "r1": infrared: the rate is 21 Hz`: {Infrared: fast},
		`robot "r1": lidar: it has -1 beams`:      {Lidar: Lidar{Beams: -1}},
		`robot "r1": lidar: the range`:            {Lidar: Lidar{Beams: 9, FOV: 1, Rate: 1}},
	} {
		_, err := embedded.New(embedded.Options{}).Start(ros.Options{Name: "simulator"}, New(watched(sensors)))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkTenMinutesOfSonar includes encoding and delivering each reading.
func BenchmarkTenMinutesOfSonar(b *testing.B) {
	ring := sonars(32)
	ring.Rate, ring.Sigma, ring.Lost = 10, 0.02, 0.05
	cfg := watched(Sensors{Sonar: ring, Bumpers: true})
	for i := range 40 {
		cfg.World.Pillars = append(cfg.World.Pillars, geom.Disc{Centre: r2.Vec{X: float64(i%8) - 4, Y: -2 - float64(i/8)}, Radius: 0.1})
	}
	for b.Loop() {
		r := newRig(b, cfg, nil)
		ros.SubscribeInPlace(r.peer, "/r1/base/sonar", ros.SensorDataQoS.WithDepth(100), func(*sensor_msgs.Range) {})
		r.drive("r1", 0.3, 0.5)
		r.Run(10 * time.Minute)
	}
}
