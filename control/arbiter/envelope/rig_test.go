package envelope_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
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
	driver          driver
	cover           float64 // the chance of an echo from it
	saturates       bool
	unguarded       bool
}

// driver is how a scanner and its driver treat time.
type driver struct {
	spins       bool // or else it takes all beams at once
	reversed    bool // its last beam is taken first
	stampsStart bool
	untimed     bool          // it leaves scan_time and time_increment zero
	misstamped  time.Duration // how much too late its stamps are
}

// scan is one that is on its way.
type scan struct {
	sensing.Timing
	ranges []float32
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
	spinner   *sensor.Spinner
	sweep     sensing.Sweep
	pace      sensing.Pace
	scans     []scan
	track     []geom.Pose // of odometry, at each step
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
		r.sweep = sensing.Sweep{Source: "laser", First: mounts[0].Heading, Step: increment, Min: 0.05, Max: 12, Noise: 0.01}
		if s.cover > 0 {
			r.sweep.Min = 0
		}
		if s.driver.reversed {
			slices.Reverse(mounts)
		}
		r.ranger = must(sensor.NewRanger(sensor.Config{
			Mounts: mounts, MinRange: r.sweep.Min, MaxRange: 12, Noise: s.blur, Lost: s.lost, Cover: s.cover, Saturates: s.saturates,
		}, s.seed))
		share := 0.0
		if s.driver.spins {
			share = increment / (2 * math.Pi)
		}
		r.spinner = sensor.NewSpinner(r.ranger, 5, share)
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

// scan has the scanner go on to the present, and the envelope hear what has arrived.
func (r *rig) scan() {
	r.track = append(r.track, r.plant.Pose())
	r.scene.Bodies[0].From, r.scene.Bodies[0].To = r.pose.Point(), r.pose.Point()
	r.scene.Moved()
	r.spinner.Advance(r.now, r.scene, 0, r.pose.Heading, func(began, ended time.Duration, ranges []float32) {
		d := r.driver
		s := scan{sensing.Timing{Stamp: ended + d.misstamped, Arrival: ended + d.misstamped + r.late}, slices.Clone(ranges)}
		if d.stampsStart {
			s.Stamp = began
		}
		if !d.untimed {
			s.ScanTime, s.Increment = 0.2, r.spinner.Increment()
		}
		if d.reversed {
			slices.Reverse(s.ranges)
		}
		r.scans = append(r.scans, s)
	})
	if len(r.scans) == 0 || r.scans[0].Arrival > r.now {
		return
	}
	r.sweep.Ranges = r.scans[0].ranges
	sensing.Body{Radius: r.config.Radius}.Mask(&r.sweep)
	r.pace.Time(&r.sweep, r.scans[0].Timing, r.odometry)
	r.scans = r.scans[1:]
	if err := r.Sense(&r.sweep); err != nil {
		r.tb.Fatal(err)
	}
}

// odometry returns the pose at a time that has passed.
func (r *rig) odometry(at time.Duration) geom.Pose {
	at = max(0, min(at, r.now))
	a, b, share := r.track[at/step], r.track[min(int(at/step)+1, len(r.track)-1)], float64(at%step)/float64(step)
	p := geom.Lerp(a.Point(), b.Point(), share)
	return geom.Pose{X: p.X, Y: p.Y, Heading: a.Heading + share*geom.WrapAngle(b.Heading-a.Heading)}
}

// step asks for a twist, and lets 50 ms pass.
func (r *rig) step(speed, turn float64) {
	if r.ranger != nil {
		r.scan()
	}
	s, twist := &r.situation, r.plant.Twist()
	s.Now, s.Measured, s.Robot = r.now, r.now, envelope.State{Pose: r.plant.Pose(), Velocity: velocity(twist.Speed, twist.TurnRate)}
	r.verdict = (envelope.Verdict{Share: 1, Send: velocity(speed, turn)})
	if !r.unguarded {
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
