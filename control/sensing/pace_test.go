package sensing

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// weave is a robot that drives and swerves in a room from −4 to 4 m each way.
func weave(at time.Duration) geom.Pose {
	t := at.Seconds()
	return geom.Pose{X: 1.5 * math.Sin(0.6*t), Y: 1, Heading: geom.WrapAngle(0.7 * math.Sin(2*t))}
}

func toWall(from geom.Pose) float64 {
	along := geom.Direction(from.Heading)
	return min((math.Copysign(4, along.X)-from.X)/along.X, (math.Copysign(4, along.Y)-from.Y)/along.Y)
}

func TestEchoesLieOnTheWallsByEveryConvention(t *testing.T) {
	const beams, turn = 360, 200 * time.Millisecond
	for convention, c := range conventions {
		for _, timed := range []bool{true, false} {
			for _, delay := range []time.Duration{0, 300 * time.Millisecond} {
				var (
					pace   Pace
					worst  float64
					random = rand.New(rand.NewPCG(1, 2))
				)
				for stamp := time.Second; stamp < 8*time.Second; stamp += turn {
					s := Sweep{Mount: geom.Pose{X: 0.2}, First: -math.Pi, Step: 2 * math.Pi / beams, Max: 20}
					for i := range time.Duration(beams) {
						robot := weave(stamp + c.first*turn + (c.last-c.first)*turn*i/beams)
						s.Ranges = append(s.Ranges, float32(toWall(robot.Compose(geom.Pose{X: 0.2, Heading: s.First + float64(i)*s.Step}))+0.005*random.NormFloat64()))
					}
					timing := Timing{Stamp: stamp, Arrival: stamp + max(c.first, c.last, 0)*turn + delay}
					if timed {
						timing.ScanTime, timing.Increment = turn.Seconds(), turn.Seconds()/beams
					}
					pace.Time(&s, timing, weave)
					if stamp > 2*time.Second {
						worst = max(worst, offWalls(t, &s))
					}
				}
				if worst > 0.04 {
					t.Errorf("convention %d, timed %v, %v late: an echo is %.3f m off", convention, timed, delay, worst)
				}
			}
		}
	}
}

// offWalls returns how far the worst echo is from a wall, and checks that its beam is found again.
func offWalls(t *testing.T, s *Sweep) (worst float64) {
	t.Helper()
	fan := s.OnFloor()
	directions := fan.Directions()
	for i, d := range s.Ranges {
		p := r2.Add(fan.From(float64(i)), r2.Scale(float64(d), directions.Next()))
		worst = max(worst, math.Abs(max(math.Abs(p.X), math.Abs(p.Y))-4))
		// Where the ends of a scan overlap, either will do.
		if beam, distance := fan.Find(p); i > 30 && i < 330 && (math.Abs(beam-float64(i)) > 0.3 || math.Abs(distance-float64(d)) > 0.001) {
			t.Fatalf("beam %d at %.3f m is found as %.2f at %.3f m", i, d, beam, distance)
		}
	}
	return worst
}

func TestAScanMayBeAWholeTurnOldWhateverItStates(t *testing.T) {
	const period = 100 * time.Millisecond
	for _, scanTime := range []float64{0.1, 0, 1.0 / 30, 100, -1, math.NaN()} {
		for _, increment := range []float64{0, 0.001, -0.001, 1, math.Inf(1), math.NaN()} {
			var pace Pace
			for stamp := time.Second; stamp < 2*time.Second; stamp += period {
				s := Sweep{Step: 0.01, Max: 10, Ranges: make([]float32, 100)}
				pace.Time(&s, Timing{Stamp: stamp, Arrival: stamp, ScanTime: scanTime, Increment: increment}, weave)
				oldest := stamp - (s.Taken - s.Before)
				if oldest < period || oldest > period && stamp > time.Second || s.Taken+s.After != stamp {
					t.Fatalf("scan_time %g and time_increment %g give %+v", scanTime, increment, s.Skew)
				}
			}
		}
	}
}

func TestARobotsOwnEchoesAreMasked(t *testing.T) {
	touching := float32(math.Inf(-1))
	for name, c := range map[string]struct {
		body   Body
		mount  float64
		beams  int
		raw    float32
		masked bool
	}{
		"a scanner's cover":                {Body{Radius: 0.3}, 0, 2, 0.01, true},
		"the same on the rim":              {Body{Radius: 0.3}, 0.3, 2, 0.01, true},
		"the same on a robot of no size":   {Body{}, 0, 2, 0.01, true},
		"a thing beside a narrow robot":    {Body{Radius: 0.6}, 0, 2, 0.2, false},
		"a thing just beyond the cover":    {Body{Radius: 0.3}, 0, 2, 0.04, false},
		"a sonar's cover inside the rim":   {Body{Radius: 0.3}, 0.25, 1, 0.01, true},
		"a thing on the rim":               {Body{Radius: 0.3}, 0, 2, 0.3, false},
		"the same, near the sensor":        {Body{Radius: 0.3}, 0.27, 2, 0.03, false},
		"a thing at a sonar on the rim":    {Body{Radius: 0.3}, 0.3, 1, 0.01, false},
		"a thing at a square robot's side": {Body{Radius: 0.3}, 0, 2, 0.215, false},
		"too close to measure":             {Body{Radius: 0.3}, 0, 2, touching, false},
		"the same within self_radius":      {Body{Radius: 0.3, SelfRadius: 0.28}, 0, 2, touching, true},
		"an echo within self_radius":       {Body{Radius: 0.3, SelfRadius: 0.28}, 0, 2, 0.27, true},
	} {
		s := Sweep{Mount: geom.Pose{X: c.mount}, Step: 0.01, Max: 10, Ranges: []float32{c.raw, 5}[:c.beams]}
		c.body.Mask(&s)
		if kind, _, _ := s.Read(s.Ranges[0]); (kind == Invalid) != c.masked {
			t.Errorf("%s reads as kind %d", name, kind)
		}
	}
}
