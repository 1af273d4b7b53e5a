package odometry

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// truth speeds up, weaves, brakes and stands, over and over.
func truth(t float64) Velocity {
	phase := math.Mod(t, 8)
	speed := max(0, min(phase, 1, 7-phase))
	return Velocity{r2.Vec{X: speed}, speed * (0.3 + 0.6*math.Sin(t))}
}

type report func(t float64, pose geom.Pose) (geom.Pose, Velocity)

// drive returns the worst errors of the checked velocity after a while.
func drive(c *TwistCheck, period time.Duration, heading float64, say report) (linear, angular float64) {
	pose := geom.Pose{Heading: heading}
	for at := time.Duration(0); at < 40*time.Second; at += period {
		t, dt := at.Seconds(), period.Seconds()
		said, twist := say(t, pose)
		got, want := c.Check(at, said, twist), truth(t)
		if t > 0.7 {
			linear = max(linear, geom.Distance(got.Linear, want.Linear))
			angular = max(angular, math.Abs(got.TurnRate-want.TurnRate))
		}
		v := truth(t + dt/2)
		half := geom.Pose{Heading: v.TurnRate * dt / 2}
		pose = pose.Compose(half).Compose(geom.Pose{X: v.Linear.X * dt}).Compose(half)
	}
	return linear, angular
}

func TestFaultyTwistsAreNamedAndRepaired(t *testing.T) {
	spoil := func(f func(v *Velocity, heading float64)) report {
		return func(t float64, pose geom.Pose) (geom.Pose, Velocity) {
			v := truth(t)
			f(&v, pose.Heading)
			return pose, v
		}
	}
	for name, c := range map[string]struct {
		say   report
		fault string
	}{
		"odometry frame": {spoil(func(v *Velocity, h float64) { v.Linear = rotate(v.Linear, h) }), "in the odometry frame"},
		"zero":           {spoil(func(v *Velocity, _ float64) { *v = Velocity{} }), "speed of zero"},
		"no turn rate":   {spoil(func(v *Velocity, _ float64) { v.TurnRate = 0 }), "turn rate of zero"},
		"backward":       {spoil(func(v *Velocity, _ float64) { v.Linear.X *= -1 }), "speed that its poses contradict"},
		"halved":         {spoil(func(v *Velocity, _ float64) { v.Linear.X /= 2 }), "speed that its poses contradict"},
		"degrees":        {spoil(func(v *Velocity, _ float64) { v.TurnRate *= 180 / math.Pi }), "turn rate that its poses contradict"},
	} {
		for _, period := range []time.Duration{10 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond} {
			var check TwistCheck
			linear, angular := drive(&check, period, 1, c.say)
			if !strings.Contains(check.Fault(), c.fault) || linear > 0.06 || angular > 0.06 {
				t.Errorf("%s every %v: off by %.3f m/s and %.3f rad/s, with the fault %q", name, period, linear, angular, check.Fault())
			}
		}
	}
}

// Along the x axis the two frames agree, so the fault shows only as the robot turns.
func TestATwistInTheOdometryFrameIsFoundFromAnyHeading(t *testing.T) {
	for heading := -3.0; heading <= 3; heading += 0.25 {
		var check TwistCheck
		linear, _ := drive(&check, 50*time.Millisecond, heading, func(t float64, pose geom.Pose) (geom.Pose, Velocity) {
			return pose, Velocity{rotate(truth(t).Linear, pose.Heading), truth(t).TurnRate}
		})
		if !strings.Contains(check.Fault(), "in the odometry frame") || linear > 0.12 {
			t.Errorf("from %g rad: off by %.3f m/s, with the fault %q", heading, linear, check.Fault())
		}
	}
}

func TestSoundOdometryIsNotAccused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, say := range map[string]report{
		"coarse": func(t float64, p geom.Pose) (geom.Pose, Velocity) {
			const tick = 0.00254
			return geom.Pose{X: tick * math.Round(p.X/tick), Y: tick * math.Round(p.Y/tick), Heading: p.Heading}, truth(t)
		},
		"smoothed": func(t float64, p geom.Pose) (geom.Pose, Velocity) { return p, truth(max(0, t-0.1)) },
		"noisy": func(t float64, p geom.Pose) (geom.Pose, Velocity) {
			p.X += 0.002 * random.NormFloat64()
			return p, truth(t)
		},
		"jumping": func(t float64, p geom.Pose) (geom.Pose, Velocity) {
			p.Y += 0.5 * math.Floor(t/0.7)
			return p, truth(t)
		},
	} {
		var check TwistCheck
		if linear, _ := drive(&check, 50*time.Millisecond, 1, say); check.Fault() != "" || linear > 0.11 {
			t.Errorf("%s: off by %.3f m/s, with the fault %q", name, linear, check.Fault())
		}
	}
}
