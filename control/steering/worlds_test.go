package steering_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/reactive/doorfinder"
	"github.com/switchyard-ros/switchyard/control/reactive/seeker"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/drivers"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var worlds = flag.Int("worlds", 5, "random worlds for each robot")

// trial is one robot in one random world.
type trial struct {
	drivers.Profile
	*rand.Rand
	seed uint64
}

func (x trial) between(lo, hi float64) float64 { return lo + (hi-lo)*x.Float64() }

func eachTrial(t *testing.T, run func(*testing.T, trial)) {
	count := *worlds
	if testing.Short() {
		count = 1
	}
	for _, name := range slices.Sorted(maps.Keys(robots)) {
		for seed := range uint64(count) {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				run(t, trial{robots[name], rand.New(rand.NewPCG(seed, uint64(name[2]))), seed})
			})
		}
	}
}

// room returns a room with thin walls, bends and pillars strewn about, and two free
// places at its ends. What is in it leaves gaps of 3.5 radii, so all of it can be reached.
func (x trial) room() (w *world.World, start geom.Pose, goal r2.Vec, area float64) {
	r := x.Radius
	width, height := x.between(18, 28)*r, x.between(14, 22)*r
	w = &world.World{Walls: walls(0, 0, width, 0, width, height, 0, height, 0, 0)}
	start = geom.Pose{X: x.between(1.5, 3) * r, Y: x.between(2*r, height-2*r), Heading: x.between(-math.Pi, math.Pi)}
	goal = r2.Vec{X: width - x.between(1.7, 3)*r, Y: x.between(2*r, height-2*r)}
	taken := append(slices.Clone(w.Walls), geom.Segment{A: start.Point(), B: start.Point()}, geom.Segment{A: goal, B: goal})
	for range 40 {
		at := geom.Pose{X: x.between(0, width), Y: x.between(0, height), Heading: x.between(-math.Pi, math.Pi)}
		a, b := at.Apply(r2.Vec{X: x.between(2, 10) * r}), at.Apply(r2.Vec{X: x.between(-4, 4) * r, Y: x.between(1, 6) * r})
		shape, size := walls(a.X, a.Y, at.X, at.Y, b.X, b.Y)[:1+x.IntN(2)], 0.0
		if x.IntN(5) == 0 {
			shape, size = walls(at.X, at.Y, at.X, at.Y), x.between(0.2, 1)*r
		}
		if slices.ContainsFunc(shape, func(s geom.Segment) bool {
			return slices.ContainsFunc(taken, func(other geom.Segment) bool { return s.Separation(other) < 3.5*r+size })
		}) {
			continue
		}
		if size == 0 {
			w.Walls = append(w.Walls, shape...)
		} else {
			w.Pillars = append(w.Pillars, geom.Disc{Centre: at.Point(), Radius: size})
			shape = walls(at.X-size, at.Y, at.X, at.Y+size, at.X+size, at.Y, at.X, at.Y-size, at.X-size, at.Y)
		}
		taken = append(taken, shape...)
	}
	return w, start, goal, width * height
}

func TestWanderingCoversRandomRooms(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		w, start, _, area := x.room()
		f := newFloor(t, x.Profile, w, start, x.seed)
		// It goes backward, and at top speed, too.
		speed := []float64{f.body.Cruise(), -f.body.Cruise(), x.MaxSpeed}[x.seed%3]
		f.run(180, func(steering.Situation, bool) (geom.Twist, bool) { return geom.Twist{Speed: speed}, false })
		cell, seen := 3*x.Radius, map[[2]int]bool{}
		for _, p := range f.trail {
			seen[[2]int{int(p.X / cell), int(p.Y / cell)}] = true
		}
		if share := float64(len(seen)) * cell * cell / area; share < 0.25 {
			t.Errorf("it has been in %.0f%% of the room: %s", 100*share, f.out.Reason)
		}
	})
}

func (f *floor) seek(goal r2.Vec, seconds float64) (arrived bool, last seeker.Phase) {
	k := seeker.New(f.body, f.body.Cruise(), 0.1)
	return f.run(seconds, func(s steering.Situation, overruled bool) (wish geom.Twist, done bool) {
		wish, last = k.Step(s, goal, overruled)
		return wish, s.Twist.Speed == 0 && geom.Distance(s.Pose.Point(), goal) <= 0.1
	}), last
}

func TestGoalsAreReachedInRandomRooms(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		w, start, goal, _ := x.room()
		f := newFloor(t, x.Profile, w, start, x.seed)
		if arrived, _ := f.seek(goal, 400); !arrived {
			t.Errorf("it is at %v, and not at %v", f.plant.Pose(), goal)
		}
	})
}

// The robot starts in a trap that opens away from the goal, and the only way on is a door.
func TestGoalsAreReachedFromTrapsAndThroughDoors(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		r := x.Radius
		deep, half, door, width := x.between(3, 7)*r, x.between(2.5, 5)*r, x.between(-9, 5)*r, x.between(3.5, 5)*r
		w := &world.World{Walls: slices.Concat(
			walls(3*r-deep, half, 3*r, half, 3*r, -half, 3*r-deep, -half),
			walls(-10*r, -11*r, 16*r, -11*r, 16*r, 11*r, -10*r, 11*r, -10*r, -11*r),
			walls(9*r, -11*r, 9*r, door), walls(9*r, door+width, 9*r, 11*r),
		)}
		f, goal := newFloor(t, x.Profile, w, geom.Pose{Heading: x.between(-3, 3)}, x.seed), r2.Vec{X: 13 * r, Y: x.between(-6, 6) * r}
		if arrived, _ := f.seek(goal, 600); !arrived {
			t.Errorf("it is at %v, and not at %v", f.plant.Pose(), goal)
		}
	})
}

func TestAGoalThatIsWalledInIsReported(t *testing.T) {
	f := newFloor(t, robots["labmate"], &world.World{Walls: walls(4, -1, 6, -1, 6, 1, 4, 1, 4, -1)}, geom.Pose{}, 1)
	if arrived, phase := f.seek(r2.Vec{X: 5}, 120); arrived || phase != seeker.Circling {
		t.Errorf("arrived: %v, in phase %d", arrived, phase)
	}
}

func TestAGoalTooNearAWallIsReported(t *testing.T) {
	f := newFloor(t, robots["labmate"], &world.World{Walls: walls(4, -9, 4, 9)}, geom.Pose{}, 1)
	f.reflex.Margin, f.reflex.Close = 0.1, 0.6
	if arrived, phase := f.seek(r2.Vec{X: 3.2}, 60); arrived || phase != seeker.Barred {
		t.Errorf("arrived: %v, in phase %d", arrived, phase)
	}
}

func TestDoorsArePassedInRandomHallways(t *testing.T) {
	eachTrial(t, func(t *testing.T, x trial) {
		r, w := x.Radius, &world.World{}
		half, from, end := x.between(2, 3.5)*r, map[float64]float64{1: -3 * r, -1: -3 * r}, 2*r
		var rooms []r2.Box
		for range 3 {
			side, a := float64(2*x.IntN(2)-1), end+x.between(5, 8)*r
			end = a + x.between(3.2, 4.5)*r
			y, back := side*half, side*(half+x.between(4.5, 8)*r)
			w.Walls = slices.Concat(w.Walls, walls(from[side], y, a, y), walls(a-2*r, y, a-2*r, back, end+2*r, back, end+2*r, y))
			from[side], rooms = end, append(rooms, r2.NewBox(a-2*r, y+side*r, end+2*r, back))
		}
		end += 8 * r
		w.Walls = append(w.Walls, walls(from[1], half, end, half, end, -half, from[-1], -half)...)
		f := newFloor(t, x.Profile, w, geom.Pose{Y: x.between(-0.5, 0.5) * r, Heading: x.between(-0.1, 0.1)}, x.seed)
		finder := doorfinder.New(doorfinder.Config{Body: f.body, ComeBack: true})
		f.run(400, func(s steering.Situation, _ bool) (geom.Twist, bool) {
			wish, phase := finder.Step(s)
			if phase == doorfinder.Searching {
				wish.Speed = f.body.Cruise()
			}
			return wish, s.Pose.X > end-3*r
		})
		for i, room := range rooms {
			if !slices.ContainsFunc(f.trail, room.Contains) {
				t.Errorf("it has not been in room %d", i+1)
			}
		}
		if finder.Passed != 3 || finder.Missed != 0 {
			t.Errorf("it counts %d doors passed and %d given up", finder.Passed, finder.Missed)
		}
	})
}
