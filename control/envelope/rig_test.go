package envelope_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/envelope"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/sim/referee"
	"github.com/switchyard-ros/switchyard/sim/sensor"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	ms   = time.Millisecond
	step = 50 * ms
)

// setup is a robot in a world. Its zero values are those of a usual robot.
type setup struct {
	seed        uint64
	config      envelope.Config
	real, known *world.World // what is there, and the map or nil
	start       geom.Pose
	misplaced   r2.Vec  // the error of localisation
	quicker     float64 // share by which the base beats the accelerations that it is trusted with
	noise       float64 // of the wheels

	beams           int // none if 0
	fov, blur, lost float64
	late            time.Duration // from a scan until it is heard
	unguarded       bool
}

// rig drives a simulated base through an envelope, with 5 Hz scans, before the referee.
type rig struct {
	setup
	*envelope.Envelope
	tb        testing.TB
	situation envelope.Situation
	plant     *sim.Unicycle // in the frame of odometry
	judge     *referee.Referee
	scene     *sensor.Scene
	ranger    *sensor.Ranger
	sweep     sensing.Sweep
	truth     *world.Index

	now      time.Duration
	pose     geom.Pose
	verdict  envelope.Verdict
	contacts int
	least    float64 // gap so far
	distance float64
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newRig(tb testing.TB, s setup) *rig {
	if s.config == (envelope.Config{}) {
		s.config = envelope.DefaultConfig()
	}
	c := &s.config
	if c.MaxSpeed == 0 {
		c.MaxSpeed, c.MaxTurnRate = 1, 2
	}
	r := &rig{setup: s, tb: tb, Envelope: envelope.New(*c), pose: s.start, truth: world.NewIndex(s.real), least: math.Inf(1)}
	r.plant = must(sim.NewUnicycle(sim.Config{
		Limits: sim.Limits{Speed: c.MaxSpeed, TurnRate: c.MaxTurnRate, Accel: c.MaxAccel * (1 + s.quicker), TurnAccel: c.MaxTurnAccel * (1 + s.quicker)},
		Delay:  c.Delay, Noise: s.noise, Axle: 2 * c.Radius, Seed: s.seed,
	}))
	r.judge = must(referee.New(s.real, []float64{c.Radius}))
	r.situation = envelope.Situation{Origin: s.start, Sensors: true, Grant: true}
	r.situation.Origin.X += s.misplaced.X
	r.situation.Origin.Y += s.misplaced.Y
	r.situation.Error = r2.Norm(s.misplaced)
	if s.known != nil {
		r.situation.Map = world.NewIndex(s.known)
	}
	if s.beams > 0 {
		mounts, increment := sensor.Fan(s.beams, s.fov)
		r.ranger = must(sensor.NewRanger(sensor.Config{Mounts: mounts, MinRange: 0.05, MaxRange: 12, Noise: s.blur, Lost: s.lost}, s.seed))
		r.sweep = sensing.Sweep{Source: "laser", First: mounts[0].Heading, Step: increment, Min: 0.05, Max: 12, Noise: 0.01}
		r.see(s.real)
	}
	return r
}

// see changes what the scanner sees.
func (r *rig) see(w *world.World) {
	r.scene = sensor.NewScene(w)
	r.scene.Bodies = []sensor.Body{{Radius: r.config.Radius}}
}

func (r *rig) gap() float64 { return r.truth.Clearance(r.pose.Point(), 100) - r.config.Radius }

func (r *rig) scan() {
	r.scene.Bodies[0].From, r.scene.Bodies[0].To = r.pose.Point(), r.pose.Point()
	r.scene.Moved()
	r.sweep.Ranges = r.ranger.Read(r.sweep.Ranges[:0], r.scene, 0, r.pose.Heading)
	r.sweep.Taken, r.sweep.Robot = r.now, r.plant.Pose()
}

// step asks for a twist, and lets 50 ms pass.
func (r *rig) step(speed, turn float64) {
	if phase := r.now % (200 * ms); r.ranger != nil {
		if phase == 0 {
			r.scan()
		}
		if phase == r.late {
			if err := r.Sense(&r.sweep); err != nil {
				r.tb.Fatal(err)
			}
		}
	}
	s, twist := &r.situation, r.plant.Twist()
	s.Now, s.Measured, s.Robot = r.now, r.now, envelope.State{Pose: r.plant.Pose(), Velocity: velocity(twist.Speed, twist.TurnRate)}
	if r.verdict = (envelope.Verdict{Share: 1, Send: velocity(speed, turn)}); !r.unguarded {
		r.verdict = r.Limit(s, r.verdict.Send)
	}
	send := r.verdict.Send
	r.Sent(r.now, send)
	r.plant.Command(r.now, geom.Twist{Speed: send.Linear.X, TurnRate: send.Turn})

	r.now += step
	r.plant.Advance(r.now)
	before := r.pose.Point()
	r.pose = r.start.Compose(r.plant.Pose())
	r.distance += geom.Distance(before, r.pose.Point())
	r.contacts += len(must(r.judge.Observe(r.now, []referee.Position{{At: r.pose.Point()}})))
	r.least = min(r.least, r.gap())
}

func (r *rig) drive(d time.Duration, speed, turn float64) {
	for range d / step {
		r.step(speed, turn)
	}
}

func velocity(speed, turn float64) envelope.Velocity {
	return envelope.Velocity{Linear: r2.Vec{X: speed}, Turn: turn}
}

// walls returns the lines through points, given as x, y, x, y…
func walls(xy ...float64) (all []geom.Segment) {
	for i := 0; i+3 < len(xy); i += 2 {
		all = append(all, geom.Segment{A: r2.Vec{X: xy[i], Y: xy[i+1]}, B: r2.Vec{X: xy[i+2], Y: xy[i+3]}})
	}
	return all
}

func box(at geom.Pose, x, y float64) []geom.Segment {
	all := walls(-x, -y, x, -y, x, y, -x, y, -x, -y)
	for i, w := range all {
		all[i] = geom.Segment{A: at.Apply(w.A), B: at.Apply(w.B)}
	}
	return all
}
