package envelope_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/arbiter/envelope"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

type dice struct{ *rand.Rand }

func (d dice) between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }
func (d dice) place(side float64) r2.Vec {
	return r2.Vec{X: d.between(-side, side), Y: d.between(-side, side)}
}

// furnish adds boxes, pillars, and poles 2 cm across.
func (d dice) furnish(w *world.World, side float64) {
	for range 1 + d.IntN(3) {
		at := d.place(side)
		w.Walls = append(w.Walls, box(geom.Pose{X: at.X, Y: at.Y, Heading: d.between(0, 3)}, d.between(0.03, 0.6), d.between(0.03, 0.4))...)
		w.Pillars = append(w.Pillars, geom.Disc{Centre: d.place(side), Radius: d.between(0.03, 0.4)}, geom.Disc{Centre: d.place(side), Radius: 0.01})
	}
}

var drivers = []driver{
	{},
	{spins: true},
	{spins: true, untimed: true},
	{spins: true, stampsStart: true},
	{spins: true, stampsStart: true, untimed: true},
	{spins: true, stampsStart: true, reversed: true},
	{misstamped: 200 * ms},
}

// trial draws a robot and a room. By turns its things are mapped, sensed, and some of each.
func trial(seed int) (setup, dice) {
	d := dice{rand.New(rand.NewPCG(uint64(seed), 6))}
	c := envelope.DefaultConfig()
	c.Radius, c.MaxSpeed, c.MaxAccel = d.between(0.15, 0.5), d.between(0.4, 2), d.between(0.4, 2.5)
	c.MaxTurnRate, c.MaxTurnAccel, c.Delay = d.between(0.7, 3), d.between(0.5, 10), time.Duration(d.between(0.02, 0.25)*1e9)
	s := setup{seed: uint64(seed), quicker: max(0, d.between(-1, 1)), noise: d.between(0, 0.02), real: new(world.World)}

	side := d.between(2, 4)
	if d.IntN(4) > 0 {
		s.real.Walls = box(geom.Pose{}, side, side)
	} else {
		n := int(2 * side / 0.1)
		g := &world.Grid{Width: n, Height: n, Resolution: 0.1, Origin: geom.Pose{X: -side, Y: -side}, Cells: make([]int8, n*n)}
		for range 12 {
			g.Cells[d.IntN(n*n)] = world.Occupied
		}
		s.real.Grid = g
	}
	d.furnish(s.real, side)
	if seed%3 != 1 {
		s.known = &world.World{Grid: s.real.Grid, Walls: slices.Clone(s.real.Walls), Pillars: slices.Clone(s.real.Pillars)}
		s.misplaced = r2.Scale(float64(d.IntN(2)), d.place(0.05))
	}
	if seed%3 == 2 {
		d.furnish(s.real, side)
	}
	if seed%3 != 0 {
		s.beams, s.fov, s.late = 360<<d.IntN(2), 2*math.Pi, time.Duration(d.IntN(4))*step
		s.blur, s.lost = max(0, d.between(-0.005, 0.015)), max(0, d.between(-0.05, 0.05))
		s.driver = drivers[seed/3%len(drivers)]
		if s.driver.misstamped > 0 {
			s.beams = 720 // Scans that are so old must find a pole from further off.
		}
		s.cover, s.saturates = 0.02*float64(seed/4%2), seed/5%2 == 0
		if d.IntN(3) == 0 {
			// What has never been seen cannot be stopped for, so this one may not back up.
			s.fov, c.BlindSpeed = 1.5*math.Pi, 0
		}
	}
	for index := world.NewIndex(s.real); ; {
		at := d.place(side)
		s.start = (geom.Pose{X: at.X, Y: at.Y, Heading: d.between(-3, 3)})
		if index.Clearance(at, 9) > c.Radius+0.1 && !inBox(s.real, at) {
			s.config = c
			return s, d
		}
	}
}

// inBox reports whether a point is inside any box but the room.
func inBox(w *world.World, p r2.Vec) bool {
	for sides := range slices.Chunk(w.Walls, 4) {
		if geom.Distance(sides[0].A, sides[0].B) < 2 && !slices.ContainsFunc(sides, func(s geom.Segment) bool { return r2.Cross(r2.Sub(s.B, s.A), r2.Sub(p, s.A)) < 0 }) {
			return true
		}
	}
	return false
}

// abuse drives for 20 s, by turns at random and at full speed at something.
func abuse(r *rig, d dice) {
	top, turn := r.config.MaxSpeed, r.config.MaxTurnRate
	r.drive(400*ms, 0, 0) // until the first scan is in
	for r.now < 20*time.Second {
		spell := time.Duration(d.between(0.3, 4) * 1e9)
		way := float64(1 - 2*(d.IntN(4)/3))
		switch d.IntN(5) {
		case 0:
			r.drive(spell, way*top, 0)
		case 1:
			r.drive(spell/2, d.between(-top, top), d.between(-turn, turn))
		case 2:
			for range spell / step / 2 {
				r.step(way*d.between(-top/2, top), d.between(-turn, turn))
			}
		default:
			aim := r.real.Pillars[d.IntN(len(r.real.Pillars))].Centre
			if d.IntN(2) == 0 {
				aim = r.real.Walls[d.IntN(len(r.real.Walls))].A
			}
			aim = r2.Add(aim, d.place(r.config.Radius))
			for range 2 * spell / step {
				off := geom.WrapAngle(geom.Bearing(r.pose.Point(), aim) - r.pose.Heading + math.Pi*(1-way)/2)
				speed := way * top
				if math.Abs(off) > 1 {
					speed = 0
				}
				r.step(speed, max(-turn, min(3*off, turn)))
			}
		}
	}
}

type figures struct {
	touched      []int     // seeds
	gaps         []float64 // the least of each run, sorted
	meanDistance float64
	medianGap    float64
}

func experiment(tb testing.TB, runs int, unguarded bool) (f figures) {
	for seed := range runs {
		s, d := trial(seed)
		s.unguarded = unguarded
		r := newRig(tb, s)
		abuse(r, d)
		if r.contacts > 0 {
			f.touched = append(f.touched, seed)
		}
		f.gaps = append(f.gaps, r.least)
		f.meanDistance += r.distance / float64(runs)
	}
	slices.Sort(f.gaps)
	f.medianGap = f.gaps[runs/2]
	if !unguarded && (len(f.touched) > 0 || f.medianGap > 0.04 || f.meanDistance < 3) {
		tb.Errorf("the seeds %v touched; the median run came within %.3f m, and the mean one drove %.1f m", f.touched, f.medianGap, f.meanDistance)
	}
	return f
}

func TestNothingThatStandsStillIsTouched(t *testing.T) {
	testenv.Long(t)
	experiment(t, 45, false)
	// Each of these touched when the model of the base was simpler.
	for _, seed := range []int{66, 307, 1290, 2079, 3063} {
		s, d := trial(seed)
		r := newRig(t, s)
		abuse(r, d)
		if r.contacts > 0 {
			t.Errorf("seed %d touched", seed)
		}
	}
}

func TestWithoutTheEnvelopeTheRefereeReportsContact(t *testing.T) {
	testenv.Long(t)
	if f := experiment(t, 12, true); len(f.touched) < 11 {
		t.Errorf("only the seeds %v touched", f.touched)
	}
}

func BenchmarkTenThousandRuns(b *testing.B) {
	for b.Loop() {
		f := experiment(b, 10000, false)
		b.ReportMetric(float64(len(f.touched)), "contacts")
		b.ReportMetric(1000*f.gaps[0], "least-gap-mm")
		b.ReportMetric(1000*f.medianGap, "median-gap-mm")
		b.ReportMetric(f.meanDistance, "m/run")
	}
}

// busy returns a step, with a scan of 720 beams to take in, of a robot that is slowed as
// it swerves down a corridor in which every beam finds something near.
func busy(tb testing.TB) func() {
	w := &world.World{Walls: box(geom.Pose{X: -0.5}, 1.3, 0.45)}
	r := newRig(tb, setup{real: w, known: w, beams: 720, fov: 2 * math.Pi, blur: 0.01})
	var scans [8][]float32
	for i := range scans {
		scans[i] = r.ranger.Read(nil, r.scene, 0, 0)
	}
	start := geom.Pose{X: -0.05, Heading: -0.02}
	r.sweep.Skew = sensing.Skew{Duration: 100 * ms, Start: start, Before: 100 * ms, Bounds: [2]geom.Pose{start}}
	s, count := &r.situation, 0
	s.Map, s.Robot.Linear.X = nil, 0.5 // so that every share is judged against the echoes
	return func() {
		count++
		s.Now += 200 * ms
		s.Measured, r.sweep.Taken, r.sweep.Ranges = s.Now, s.Now, scans[count%len(scans)]
		r.sweep.Robot.Heading = 0.003 * float64(count%3)
		err := r.Sense(&r.sweep)
		v := r.Limit(s, velocity(1, 0.4))
		r.Sent(s.Now, v.Send)
		if err != nil || v.Cause != envelope.Sensed || v.Share == 0 {
			tb.Fatalf("got %+v, %v", v, err)
		}
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	step := busy(t)
	for range 50 {
		step()
	}
	if n := testing.AllocsPerRun(1, func() {
		for range 100 {
			step()
		}
	}); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkScanAndLimit(b *testing.B) {
	step := busy(b)
	b.ReportAllocs()
	for b.Loop() {
		step()
	}
}
