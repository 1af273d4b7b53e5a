package main

import (
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/browser"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const (
	hostile = `</script><img src=x onerror=alert(1)><!--`
	// The first robot stalls in the crossing, so the second has to wait.
	replayed = `
world: floor.map
obstacles: [{name: "<b>cart</b>", disc: [8, 1, 0.2], path: [[8, 4]], speed: 1}]
robots:
  - {name: '` + hostile + `', start: [2, 2.5, 0], path: [[6, 2.5]]}
  - {name: 'b & {{script}}', start: [3.5, 0.5, 1.57], path: [[3.5, 4.5]], max_speed: 0.5}
events: [{at: 1.8, robot: '` + hostile + `', stall: 6}]
`
)

func address(t testing.TB, file string) string {
	t.Helper()
	path, err := filepath.Abs(file)
	if err != nil {
		t.Fatal(err)
	}
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

// onFloor returns where the page draws a place of the map.
func onFloor(page *browser.Page, x, y float64) browser.Point {
	return browser.Eval[browser.Point](page, fmt.Sprintf(
		"player.floor.pixel(%g, %g).map((v, i) => v + player.floor.canvas.getBoundingClientRect()[i ? 'y' : 'x'])", x, y))
}

func TestTheReplayInABrowser(t *testing.T) {
	testenv.Long(t)
	inNewFolder(t, map[string]string{"floor.map": emptyFloor, "<i>.yaml": replayed})
	expectExit(t, exitOK, "run <i>.yaml --html run.html --trace run.csv")
	expectExit(t, 2, "run <i>.yaml --html floor.map", "--html floor.map: the scenario is read from this file")
	poses, _ := traced(t, "run.csv")
	page := browser.Start(t, 1200, 800)
	page.Open(address(t, "run.html") + "#t=6")
	expect := func(selector, want string) {
		t.Helper()
		if got := page.Text(selector); !strings.Contains(got, want) {
			t.Errorf("%s says %q, which lacks %q", selector, got, want)
		}
	}
	now := func() float64 { return browser.Eval[float64](page, "player.time") / 1000 }
	expect("h1", "<i>.yaml")
	expect("#summary", "2 of 2 robots arrived")
	expect("#doing", "1 waiting, 1 stopped")

	// A click where ground truth has the second robot.
	waiter := poses["b & {{script}}"]["6.000"]
	at := onFloor(page, waiter.X, waiter.Y)
	page.Click(at)
	expect("#doing", "b & {{script}} waits for space at (3.5, ")
	expect("#doing", "which "+hostile+" holds")
	colour := browser.Eval[[]int](page, fmt.Sprintf("[...player.floor.canvas.getContext('2d').getImageData(...player.floor.pixel(%g, %g), 1, 1).data]", waiter.X-0.15, waiter.Y))
	if !slices.Equal(colour, []int{0xf0, 0xa8, 0, 0xff}) {
		t.Errorf("the waiting robot has the colour %v", colour)
	}
	expect("#rows .wait", hostile)
	page.Click(page.Within("#rows .wait", 0.5))
	if now() < 2 || now() > 5 {
		t.Errorf("a click on the wait leads to %g s", now())
	}

	corner := onFloor(page, 0, 0)
	page.Wheel(at, -400)
	browser.Eval[bool](page, "new Promise((done) => { const look = () => player.floor.fitted ? setTimeout(look) : done(true); look(); })")
	if after := onFloor(page, waiter.X, waiter.Y); math.Hypot(after[0]-at[0], after[1]-at[1]) > 3 || onFloor(page, 0, 0)[0] > corner[0]-100 {
		t.Errorf("zooming in at %v moves that place to %v, and the corner from %v to %v", at, after, corner, onFloor(page, 0, 0))
	}
	page.Drag(at, browser.Point{at[0] + 100, at[1]})
	if after := onFloor(page, waiter.X, waiter.Y); math.Abs(after[0]-at[0]-100) > 3 {
		t.Errorf("a drag by 100 pixels from %v ends at %v", at, after)
	}
	page.Click(page.Within("#fit", 0.5))
	if onFloor(page, 0, 0) != corner {
		t.Error("Fit does not bring the first view back")
	}

	page.Click(page.Within("#scrub", 0.25))
	quarter, end := now(), browser.Eval[float64](page, "run.end")/1000
	page.Drag(page.Within("#timeline", 0.2), page.Within("#timeline", 0.8))
	if math.Abs(quarter/end-0.25) > 0.02 || math.Abs(now()/end-0.79) > 0.03 {
		t.Errorf("of %g s, scrubbing leads to %g and the timeline to %g", end, quarter, now())
	}
	page.Press("Home")
	page.Click(page.Within("#play", 0.5))
	for frames := 0; now() < 0.1; frames++ {
		if frames == 1000 {
			t.Fatal("it does not play")
		}
	}
	page.Press(" ")
	if paused := now(); now() != paused || page.Text("#play") != "Play" {
		t.Error("it does not pause")
	}

	var worst float64
	for name, track := range poses {
		var times []string
		for time := range track {
			times = append(times, time)
		}
		shown := browser.Eval[[]struct{ X, Y, Heading float64 }](page, fmt.Sprintf(
			"[%s].map((t) => poseAt(run.robots.find((r) => r.name === %q), 1000 * t))", strings.Join(times, ","), name))
		for i, time := range times {
			worst = max(worst, math.Abs(shown[i].X-track[time].X), math.Abs(shown[i].Y-track[time].Y))
		}
	}
	if worst > 0.006 {
		t.Errorf("the page has a robot %.4f m from the trace", worst)
	}
	fetched := slices.DeleteFunc(page.Requests, func(url string) bool { return strings.HasPrefix(url, "data:") })
	if injected := browser.Eval[int](page, "document.querySelectorAll('img, b, h1 *').length"); injected > 0 || len(page.Faults) > 0 || len(fetched) != 1 {
		t.Errorf("names made %d elements; faults %q; requests %q", injected, page.Faults, fetched)
	}
}

// BenchmarkReplay plays a run of 100 robots at 5 times its speed, with no graphics card.
func BenchmarkReplay(b *testing.B) {
	stem := testenv.Shared(b, "data/movingai") + "/warehouse-10-20-10-2-1"
	inNewFolder(b, map[string]string{"run.yaml": fmt.Sprintf("world: %q\nagents: {file: %q, count: 100}", stem+".map", stem+"-random-1.scen")})
	expectExit(b, exitOK, "run run.yaml --html run.html")
	page := browser.Start(b, 1920, 1080)
	page.Open(address(b, "run.html") + "#t=10")
	for b.Loop() {
		gaps := browser.Eval[[]float64](page, `new Promise((done) => {
			const stamps = [], frame = (now) => stamps.push(now) > 600 ? done(stamps.slice(1).map((t, i) => t - stamps[i])) : requestAnimationFrame(frame);
			player.speed.value = 5;
			player.seek(10000);
			player.play(true);
			requestAnimationFrame(frame);
		})`)
		slices.Sort(gaps)
		b.ReportMetric(gaps[len(gaps)/2], "ms/median-frame")
		b.ReportMetric(gaps[len(gaps)*99/100], "ms/99%-frame")
	}
	b.ReportMetric(browser.Eval[float64](page, "document.documentElement.outerHTML.length")/1e6, "MB")
}
