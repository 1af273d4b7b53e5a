package view

import (
	"bytes"
	"errors"
	"flag"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

var keep = flag.String("pictures", "", "a `folder` to write the sample pictures to")

func picture(tb testing.TB, name string, run *Run) []byte {
	tb.Helper()
	var out bytes.Buffer
	if err := Picture(&out, run); err != nil {
		tb.Fatalf("%s: %v", name, err)
	}
	if *keep != "" {
		if err := os.WriteFile(filepath.Join(*keep, name+".png"), out.Bytes(), 0o644); err != nil {
			tb.Fatal(err)
		}
	}
	return out.Bytes()
}

func colourAt(c *canvas, p r2.Vec) color.RGBA {
	return c.pixels.RGBAAt(int(p.X), c.pixels.Rect.Max.Y-1-int(p.Y))
}

func TestSamples(t *testing.T) {
	testenv.Long(t)
	for name, run := range samples() {
		if *keep != "" {
			picture(t, name, run)
		}
		f := newFigure(run)
		// Encoding, which is most of the cost, has a test of its own.
		if size := f.draw().pixels.Rect.Size(); size.X != pageWidth || size.Y > 3200 {
			t.Errorf("%s is %v pixels", name, size)
		}
		page := r2.NewBox(0, 0, pageWidth, f.height)
		panels := []r2.Box{f.floor, f.occupancy, f.tracking}
		for i, a := range panels {
			if overlap(a, page) != overlap(a, a) || overlap(a, panels[(i+1)%3]) > 0 || a.Empty() != (i > 0 && f.duration == 0) {
				t.Errorf("%s: on the page %v the panels are %v", name, page, panels)
			}
		}
	}
}

func TestSameRunSameBytes(t *testing.T) {
	testenv.Long(t)
	first := picture(t, "corridor", corridor())
	if size, err := png.DecodeConfig(bytes.NewReader(first)); err != nil || size.Width != pageWidth {
		t.Errorf("the picture is %d pixels wide: %v", size.Width, err)
	}
	if !bytes.Equal(first, picture(t, "corridor", corridor())) {
		t.Error("two pictures of one run differ")
	}
}

func TestMapIsTurnedAndRobotsAreToScale(t *testing.T) {
	g := &world.Grid{Width: 3, Height: 2, Resolution: 2, Origin: geom.Pose{X: 5e6, Y: -3, Heading: 2}, Cells: []int8{100, 0, 0, 0, -1, 64}}
	centre, contact := g.Centre(2, 0), g.Centre(0, 1)
	f := newFigure(&Run{
		World: &world.World{Grid: g}, Contacts: []r2.Vec{contact},
		Robots: []Robot{{Radius: 0.5, Track: []Sample{{Pose: geom.Pose{X: centre.X, Y: centre.Y}}}}},
	})
	c := f.draw()
	p := newFloorPanel(c, f.floor, f.area)
	for place, want := range map[r2.Vec]color.RGBA{
		g.Centre(0, 0): obstacle, g.Centre(1, 0): paper, g.Centre(1, 1): unknown, g.Centre(2, 1): paper, g.Centre(1, -1): unknown, contact: alarm,
	} {
		if got := colourAt(c, p.at(place)); got != want {
			t.Errorf("%v is %v, want %v", place, got, want)
		}
	}
	for _, way := range []r2.Vec{{X: -1}, {Y: -1}} {
		rim := p.at(r2.Add(centre, r2.Scale(0.5, way)))
		if colourAt(c, r2.Sub(rim, way)) == paper || colourAt(c, r2.Add(rim, r2.Scale(2, way))) != paper {
			t.Errorf("towards %v the robot does not end at its radius", way)
		}
	}
}

func TestThinWallOnAHugeMapShows(t *testing.T) {
	g := &world.Grid{Width: 8000, Height: 100, Resolution: 0.05, Cells: make([]int8, 8000*100)}
	for row := range g.Height {
		for col := 100; col < g.Width; col += 101 {
			g.Cells[row*g.Width+col] = world.Occupied
		}
	}
	f := newFigure(&Run{World: &world.World{Grid: g}})
	c := f.draw()
	p := newFloorPanel(c, f.floor, f.area)
	for col := 100; col < g.Width; col += 101 {
		at := p.at(g.Centre(col, 50))
		if min(colourAt(c, r2.Add(at, r2.Vec{X: 0.2})).R, colourAt(c, r2.Sub(at, r2.Vec{X: 0.2})).R) > 200 {
			t.Errorf("the wall in column %d is lost", col)
		}
	}
}

func TestLaneShowsSharedPrivateAndWaiting(t *testing.T) {
	f := newFigure(&Run{Robots: []Robot{{
		Shared: []bool{false, true, false, false},
		Holds:  []Hold{{0, 0, 2, false, false}, {10, 2, 3, true, true}, {20, 3, 1, false, false}, {30, 1, 1, false, false}},
	}}})
	c := f.draw()
	l := newLane(&panel{c, f.occupancy, r2.NewBox(0, 0, 30, 1)}, &f.Robots[0], f.occupancy.Min.Y, f.occupancy.Max.Y)
	strong, faint, wait := robotColour(0), pale(robotColour(0)), mix(paper, waiting, waitingOpacity)
	for time, sectors := range map[float64][4]color.RGBA{
		5.3: {faint, strong, paper, paper}, 15.3: {wait, wait, strong, wait}, 25.3: {faint, paper, paper, faint},
	} {
		for k, want := range sectors {
			if got := colourAt(c, r2.Vec{X: l.x(time), Y: (l.station(k) + l.station(k+1)) / 2}); got != want {
				t.Errorf("at %g s sector %d is %v, want %v", time, k, got, want)
			}
		}
	}
}

func TestOneLargeErrorInTenHoursShows(t *testing.T) {
	samples := make([]ErrorSample, 10*3600*20)
	for i := range samples {
		samples[i].Time = float64(i) / 20
	}
	spike := &samples[400_001]
	spike.Lateral = 0.2
	f := newFigure(&Run{Robots: []Robot{{Margin: 0.1, Errors: samples}}})
	c := f.draw()
	p := &panel{c, f.tracking, r2.NewBox(0, -0.23, f.duration, 0.23)}
	if got := colourAt(c, p.at(r2.Vec{X: spike.Time, Y: 0.19})); got.R > 100 {
		t.Errorf("the spike is %v", got)
	}
	if got := colourAt(c, p.at(r2.Vec{X: spike.Time, Y: -0.19})); got != paper {
		t.Errorf("opposite the spike is %v", got)
	}
}

func TestExtremesAreDrawn(t *testing.T) {
	testenv.Long(t)
	for _, x := range []float64{1e-320, 1e-9, 1e12} {
		b := Robot{
			Radius: x, Margin: x, Planned: [][]r2.Vec{nil, {{X: x}}},
			Track: []Sample{{Pose: geom.Pose{X: x, Y: -x}}, {Time: x, Pose: geom.Pose{X: x, Y: x}}}, Errors: []ErrorSample{{x, x}}, Holds: []Hold{{To: int(x)}},
		}
		run := &Run{Robots: []Robot{b, {}}}
		if err := run.validate(); err != nil {
			t.Fatalf("%g: %v", x, err)
		}
		if size := newFigure(run).draw().pixels.Rect.Size(); size.Y > 3200 {
			t.Errorf("%g: the picture is %v pixels", x, size)
		}
	}
}

func TestBadRuns(t *testing.T) {
	one := func(b Robot) *Run { b.Name = "r1"; return &Run{Robots: []Robot{b}} }
	for want, run := range map[string]*Run{
		`robot "r1": track sample 2 has`: one(Robot{Track: []Sample{{}, {Pose: geom.Pose{X: math.NaN()}}}}),
		"error sample 2 goes back":       one(Robot{Errors: []ErrorSample{{Time: 1}, {}}}),
		"hold 1":                         one(Robot{Holds: []Hold{{From: -1}}}),
		"radius":                         one(Robot{Radius: -1}),
		"planned path 1":                 one(Robot{Planned: [][]r2.Vec{{{Y: math.Inf(1)}}}}),
		"a goal":                         one(Robot{Goals: []r2.Vec{{Y: math.NaN()}}}),
		"a contact":                      {Contacts: []r2.Vec{{X: math.NaN()}}},
		"pillar 1":                       {World: &world.World{Pillars: []geom.Disc{{Radius: -1}}}},
		"cells":                          {World: &world.World{Grid: &world.Grid{Width: 2, Height: 2}}},
	} {
		if err := Picture(io.Discard, run); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
	r, w := io.Pipe()
	r.CloseWithError(os.ErrClosed)
	if err := Picture(w, &Run{}); !errors.Is(err, os.ErrClosed) {
		t.Errorf("a failed write gave the error %v", err)
	}
}

func BenchmarkPicture(b *testing.B) {
	for name, run := range map[string]*Run{
		"4 robots": circles(3), "4 robots for 10 hours": circles(1650),
		"100 robots": shelves(100, 162, 62, 0), "1000 robots": shelves(1000, 162, 62, 0),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				picture(b, name, run)
			}
		})
	}
}

func TestATrackHasTheColourOfTheWinner(t *testing.T) {
	roamer := Robot{Radius: 0.1, Clients: []string{"reflex", "go_forward"}}
	for x := range 9 {
		roamer.Track = append(roamer.Track, Sample{Time: float64(x), Pose: geom.Pose{X: float64(x)}, Client: roamer.Clients[x/4%2]})
	}
	f := newFigure(&Run{Robots: []Robot{roamer}})
	c := f.draw()
	p := newFloorPanel(c, f.floor, f.area)
	first, second := colourAt(c, p.at(r2.Vec{X: 2})), colourAt(c, p.at(r2.Vec{X: 6}))
	if first != f.clientColour("reflex") || second != f.clientColour("go_forward") || first == second {
		t.Errorf("the track is %v and then %v", first, second)
	}
	if !f.occupancy.Empty() || !f.tracking.Empty() {
		t.Error("it has panels with nothing to show")
	}
	mixed := corridor()
	mixed.Robots = append(mixed.Robots, roamer)
	if f := newFigure(mixed); len(f.laned) != len(mixed.Robots)-1 {
		t.Errorf("the lanes are those of %v", f.laned)
	}
}
