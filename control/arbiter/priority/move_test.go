package priority_test

import (
	"math"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// plant is a base that answers late and has inertia.
type plant struct {
	accel         float64 // in m/s², and three times that in rad/s²
	delay, period time.Duration
}

// run carries out a move, and returns how far the base went, by its own count.
func (p plant) run(b *bench, r priority.Request) (covered float64) {
	const step = 10 * ms
	pose, speed, turn := geom.Pose{X: 50, Y: -7, Heading: 3}, 0.0, 0.0
	waiting := make([]priority.Command, p.delay/step)
	r.Client, r.Priority = "c", 5
	b.obey(b.Submit(0, r))
	for b.now < 5*time.Minute && (len(b.told) < 2 || speed != 0 || turn != 0) {
		if b.now%p.period == 0 {
			b.obey(b.Odometry(b.now, pose))
		}
		waiting = append(waiting, b.base)
		dt, want := step.Seconds(), waiting[0]
		waiting = waiting[1:]
		speed += min(max(want.Linear.X-speed, -p.accel*dt), p.accel*dt)
		turn += min(max(want.Angular.Z-turn, -3*p.accel*dt), 3*p.accel*dt)
		pose = pose.Compose(geom.Pose{X: speed * dt, Heading: turn * dt})
		covered += (speed + turn) * dt
		b.wait(step)
	}
	return covered
}

func TestMovesEndWhereTheyShould(t *testing.T) {
	worst := map[priority.Kind]float64{}
	for _, p := range []plant{{10, 0, 20 * ms}, {1, 0, 50 * ms}, {1, 200 * ms, 50 * ms}, {0.5, 100 * ms, 100 * ms}, {0.3, 100 * ms, 50 * ms}} {
		for kind, tolerance := range map[priority.Kind]float64{priority.Go: 0.005, priority.Turn: 0.01} {
			for _, m := range [][2]float64{{0.3, 1}, {1, 5}, {-1, 0.05}, {2, -7}, {-0.5, -0.5}, {0.01, 0.1}} {
				b, want := newBench(t, nil, nil), math.Copysign(m[1], min(m[0], m[1]))
				covered := p.run(b, priority.Request{Kind: kind, Rate: m[0], Amount: m[1]})
				if math.Abs(covered-want) > tolerance || len(b.told) != 2 || b.told[1].Verdict != priority.Done {
					t.Errorf("%v, kind %d, %v: covered %.4f, and told %+v", p, kind, m, covered, b.told)
				}
				worst[kind] = max(worst[kind], math.Abs(covered-want))
			}
		}
	}
	t.Logf("the worst errors are %.4f m and %.4f rad", worst[priority.Go], worst[priority.Turn])
}

func TestMovesAreGivenUp(t *testing.T) {
	const cleared = "- Cleared GO-FRWD from c - "
	for status, story := range map[string]func(*bench){
		"stopped c: there is no odometry": func(b *bench) {
			b.wait(400 * ms)
			b.obey(b.Odometry(b.now, geom.Pose{X: math.NaN()}))
			b.wait(100 * ms)
		},
		"stopped c: the odometry jumped": func(b *bench) { b.obey(b.Odometry(b.now, geom.Pose{X: -20})) },
		"stopped c: the robot makes no progress": func(b *bench) {
			for i := range 30 {
				b.wait(100 * ms)
				b.obey(b.Odometry(b.now, geom.Pose{X: 0.001 * float64(i%3)}))
			}
		},
		"lock pause holds the robot: it is on": func(b *bench) { b.obey(b.Lock(b.now, 0, true)) },
	} {
		b := newBench(t, nil, []priority.Input{{"pause", 100, 0}})
		b.obey(b.Submit(0, priority.Request{Client: "c", Priority: 5, Kind: priority.Go, Rate: 0.5, Amount: 10}))
		b.wait(time.Second)
		b.expect(0, "client c holds the robot", "* Accepted GO-FRWD from c *") // at rest until odometry begins
		b.obey(b.Odometry(b.now, geom.Pose{}))
		b.expect(0.5, "client c holds the robot")
		story(b)
		b.expect(0, status, cleared+status)
		b.obey(b.Lock(b.now, 0, false))
		b.obey(b.Odometry(b.now, geom.Pose{}))
		if b.base != forward(0) {
			t.Errorf("%s: the move came back", status)
		}
	}

	b := newBench(t, nil, nil)
	b.obey(b.Submit(0, priority.Request{Client: "c", Priority: 5, Kind: priority.Go, Rate: 0.5, Amount: 10}))
	b.wait(2 * time.Second)
	b.expect(0, "stopped c: there is no odometry", "* Accepted GO-FRWD from c *", cleared+"stopped c: there is no odometry")
}
