package view

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// drive makes up the record of a robot that goes laps times along a path, which
// has a point at each station, at 1 m/s and with some waits.
func drive(random *rand.Rand, name string, path []r2.Vec, laps int) Robot {
	sectors := len(path) - 1
	b := Robot{Name: name, Radius: 0.3, Margin: 0.1, Planned: [][]r2.Vec{path}, Goals: path[sectors:], Shared: make([]bool, sectors)}
	for k, shared := 0, false; k < sectors; k++ {
		shared = shared != (random.IntN(7) == 0)
		b.Shared[k] = shared
	}
	now, offset := 0.0, 0.04*random.NormFloat64()
	for k := range sectors * laps {
		from, to := path[k%sectors], path[k%sectors+1]
		if !b.Shared[k%sectors] && b.Shared[(k+1)%sectors] && random.IntN(4) == 0 {
			b.Holds = append(b.Holds, Hold{Time: now, From: k % sectors, To: k%sectors + 1, Waiting: true})
			now += 6 * random.Float64()
		}
		b.Holds = append(b.Holds, Hold{Time: now, From: k % sectors, To: (min(k+3, sectors*laps)-1)%sectors + 1})
		steps := math.Ceil(geom.Distance(from, to) / 0.05)
		for i := range int(steps) {
			offset = 0.97*offset + 0.0006*random.NormFloat64()
			on := geom.Lerp(from, to, float64(i+1)/steps)
			pose := geom.Pose{X: on.X, Y: on.Y, Heading: geom.Bearing(from, to)}.Compose(geom.Pose{Y: offset})
			b.Track = append(b.Track, Sample{Time: now, Pose: pose})
			b.Errors = append(b.Errors, ErrorSample{now, offset})
			now += 0.05
		}
	}
	b.Holds = append(b.Holds, Hold{Time: now, From: sectors, To: sectors})
	return b
}

func circles(laps int) *Run {
	random := rand.New(rand.NewPCG(1, 1))
	run := &Run{Title: "Four robots on two circles"}
	for i := range 4 {
		var path []r2.Vec
		for k := range 41 {
			path = append(path, r2.Add(r2.Vec{X: 4 * float64(i/2)}, polar(3, math.Pi*(float64(k)/20+float64(i%2)))))
		}
		run.Robots = append(run.Robots, drive(random, fmt.Sprint("r", i+1), path, laps))
	}
	return run
}

// shelves returns a run among rows of shelves, on a grid of the given size in metres.
func shelves(robots, width, height int, heading float64) *Run {
	const perMetre = 10
	random := rand.New(rand.NewPCG(2, 2))
	g := &world.Grid{Width: width * perMetre, Height: height * perMetre, Resolution: 1.0 / perMetre, Origin: geom.Pose{X: -21.2, Y: -14.9, Heading: heading}}
	for i := range g.Width * g.Height {
		col, row, cell := i%g.Width, i/g.Width, int8(world.Free)
		if col == 0 || row == 0 || col == g.Width-1 || row == g.Height-1 || col%80 >= 30 && col%80 < 70 && row%40 >= 25 && row%40 < 35 {
			cell = world.Occupied
		}
		g.Cells = append(g.Cells, cell)
	}
	run := &Run{Title: fmt.Sprintf("Shelves, %d × %d m", width, height), World: &world.World{Grid: g}}
	for i := range robots {
		junction := func() r2.Vec {
			return r2.Vec{X: float64(8*random.IntN((width+6)/8)) + 0.5 + random.Float64(), Y: float64(4*random.IntN((height+2)/4)) + 0.5 + random.Float64()}
		}
		from, to := junction(), junction()
		path := []r2.Vec{g.Origin.Apply(from)}
		for _, corner := range []r2.Vec{{X: to.X, Y: from.Y}, to} {
			n := math.Ceil(2 * geom.Distance(from, corner))
			for k := range int(n) {
				path = append(path, g.Origin.Apply(geom.Lerp(from, corner, float64(k+1)/n)))
			}
			from = corner
		}
		run.Robots = append(run.Robots, drive(random, fmt.Sprint("robot", i+1), path, 1))
	}
	return run
}

func corridor() *Run {
	var path []r2.Vec
	for k := range 41 {
		path = append(path, r2.Vec{X: float64(k) / 2})
	}
	return &Run{
		Title: "Corridor",
		World: &world.World{
			Walls:   []geom.Segment{{A: r2.Vec{X: 5, Y: 0.6}, B: r2.Vec{X: 15, Y: 0.6}}, {A: r2.Vec{X: 5, Y: -0.6}, B: r2.Vec{X: 15, Y: -0.6}}},
			Pillars: []geom.Disc{{Centre: r2.Vec{X: 17, Y: 0.6}, Radius: 0.35}},
		},
		Robots:   []Robot{drive(rand.New(rand.NewPCG(3, 3)), "only", path, 1)},
		Contacts: []r2.Vec{{X: 16.9, Y: 0.27}},
	}
}

// samples returns runs of many shapes, by name.
func samples() map[string]*Run {
	refused := shelves(4, 34, 18, 0)
	for i := range refused.Robots {
		b := &refused.Robots[i]
		b.Track, b.Errors, b.Holds = []Sample{{Pose: b.Track[0].Pose}}, nil, nil
	}
	names := shelves(10, 18, 50, 0)
	names.Title += string(make([]byte, 1000))
	for i, name := range []string{"", "搬运机器人", "two\nlines\xff", "Ölçer_Ж$x^2$", "a_very_long_name_for_the_forklift_in_aisle_17", "e\u0301"} {
		names.Robots[i].Name = name
	}
	names.Robots[3].Margin, names.Contacts = 0.05, names.Robots[0].Goals
	return map[string]*Run{
		"empty": {}, "corridor": corridor(), "circles": circles(3), "refused": refused, "names": names,
		"turned": shelves(10, 34, 18, 0.5), "square": shelves(4, 26, 26, 0), "hundred": shelves(100, 162, 62, 0),
	}
}
