// Package replay makes one self-contained web page of a run, which plays it back and
// tells why each robot waited.
//
// The caller adds robots to a [Recording], tells it of each step, and writes the page.
// It keeps only what changes, so a robot that stands or drives straight costs nothing.
package replay

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxSize bounds a recording, in bytes of the page, roughly. A longer run is cut short,
// and the page says so.
const MaxSize = 64 << 20

// numberSize is what a number costs in the page, on average.
const numberSize = 5

// Nobody stands for no robot.
const Nobody = -1

// Kind is what a robot is doing, as far as its colour tells.
type Kind int

// The page has these in the same order.
const (
	Standing Kind = iota
	Driving
	Waiting
	Arrived
	Stopped // by a fault, a pause or an order
	Absent  // off the floor
)

// Activity is what a robot does, and why.
type Activity struct {
	Kind Kind
	Text string
	// For is the robot that it waits for, or Nobody.
	For int
}

// Recording is a run so far. Times are from its start, and never go back.
type Recording struct {
	page  page
	texts map[string]int
	size  int
	limit int
	now   int64 // ms

	world     *world.World
	obstacles []*Robot
	scripts   []func(time.Duration) geom.Pose
}

// page is what the page's script reads. Lengths are in millimetres, times in
// milliseconds and angles in milliradians. Texts are numbers in Texts.
type page struct {
	Title     string   `json:"title"`
	Summary   string   `json:"summary"`
	End       int64    `json:"end"`
	Cut       bool     `json:"cut"`
	Floor     floor    `json:"floor"`
	Robots    []*Robot `json:"robots"`
	Obstacles []*Robot `json:"obstacles"`
	Events    []int64  `json:"events"` // time, robot, 1 if grave, text
	Contacts  []int64  `json:"contacts"`
	Texts     []string `json:"texts"`
}

// Robot is one robot's part of a recording, or an obstacle's.
type Robot struct {
	drawn
	recording *Recording
	activity  Activity
	held      [3]int64
}

type drawn struct {
	Name       string  `json:"name"`
	Radius     int64   `json:"radius"`
	Box        []int64 `json:"box,omitempty"` // length and width, of an obstacle that is no disc
	Outcome    string  `json:"outcome"`
	Track      track   `json:"track"`
	Activities []int64 `json:"activities"` // time, kind, text, the robot that it waits for
	Routes     []way   `json:"routes"`
	Holds      []int64 `json:"holds"` // time, route, first and last station
	Goals      []int64 `json:"goals"` // time, x, y
}

// way is a route, by the ends and the middles of its sectors up to the end of the first lap.
type way struct {
	First  int     `json:"first"`
	Last   int     `json:"last"`
	Loop   int     `json:"loop"` // sectors in a lap
	Points []int64 `json:"points"`
}

// New starts a recording.
func New(title string, w *world.World, obstacles []sim.Obstacle) *Recording {
	r := &Recording{page: page{Title: title}, world: w, texts: map[string]int{}, limit: MaxSize}
	for i := range obstacles {
		o := &obstacles[i]
		script, err := o.Script()
		if err != nil {
			continue // The simulator refuses it.
		}
		drawn := &Robot{drawn: drawn{Name: o.Name, Radius: milli(o.Radius)}, recording: r}
		if o.Radius == 0 {
			drawn.Box = []int64{milli(o.Length), milli(o.Width)}
		}
		r.obstacles = append(r.obstacles, drawn)
		r.scripts = append(r.scripts, func(now time.Duration) geom.Pose {
			at := r2.Add(o.Pose.Point(), script.Offset(now))
			return geom.Pose{X: at.X, Y: at.Y, Heading: o.Pose.Heading}
		})
	}
	return r
}

// Add adds a robot. Robots are numbered from zero, in the order of their adding.
func (r *Recording) Add(name string, radius float64) *Robot {
	robot := &Robot{drawn: drawn{Name: name, Radius: milli(radius)}, recording: r, activity: Activity{Kind: -1}}
	r.page.Robots = append(r.page.Robots, robot)
	return robot
}

// Step sets the time of what follows. It returns false once the recording is full, and
// nothing more may then be told to it but the outcomes.
func (r *Recording) Step(now time.Duration) bool {
	r.page.Cut = r.size > r.limit
	if r.page.Cut {
		return false
	}
	r.now = now.Milliseconds()
	for i, o := range r.obstacles {
		o.Move(r.scripts[i](now))
	}
	return true
}

// Event puts a line on the timeline. It is of one robot, or of Nobody.
func (r *Recording) Event(at time.Duration, robot int, grave bool, text string) {
	var level int64
	if grave {
		level = 1
	}
	r.keep(&r.page.Events, at.Milliseconds(), int64(robot), level, r.text(text))
}

// Contact marks a place where something touched, from now on.
func (r *Recording) Contact(at r2.Vec) { r.keep(&r.page.Contacts, r.now, milli(at.X), milli(at.Y)) }

func (r *Recording) keep(list *[]int64, numbers ...int64) {
	*list = append(*list, numbers...)
	r.size += numberSize * len(numbers)
}

func (r *Recording) text(s string) int64 {
	i, known := r.texts[s]
	if !known {
		i = len(r.page.Texts)
		r.texts[s] = i
		r.page.Texts = append(r.page.Texts, s)
		r.size += len(s)
	}
	return int64(i)
}

// Move tells where the robot is. Call it at every step.
func (b *Robot) Move(pose geom.Pose) {
	b.recording.size += numberSize * b.Track.add(b.recording.now, pose)
}

// Do tells what the robot is doing.
func (b *Robot) Do(a Activity) {
	r := b.recording
	if a != b.activity {
		b.activity = a
		r.keep(&b.Activities, r.now, int64(a.Kind), r.text(a.Text), int64(a.For))
	}
}

// Aim tells where the robot's mission ends.
func (b *Robot) Aim(goal r2.Vec) {
	if n, x, y := len(b.Goals), milli(goal.X), milli(goal.Y); n == 0 || b.Goals[n-2] != x || b.Goals[n-1] != y {
		b.recording.keep(&b.Goals, b.recording.now, x, y)
	}
}

// Follow gives the robot a new route.
func (b *Robot) Follow(next *route.Route) {
	w := way{First: next.First, Last: next.Last(), Loop: len(next.Loop)}
	var last [2]int64
	point := func(p r2.Vec) {
		x, y := milli(p.X), milli(p.Y)
		b.recording.keep(&w.Points, x-last[0], y-last[1])
		last = [2]int64{x, y}
	}
	point(next.Start)
	for _, arcs := range [][]route.Arc{next.Lead, next.Loop} {
		for _, arc := range arcs {
			point(arc.At(arc.Length / 2).Point())
			point(arc.End().Point())
		}
	}
	b.Routes = append(b.Routes, w)
}

// Hold tells which stations of its latest route the robot holds.
func (b *Robot) Hold(released, granted int) {
	if held := [3]int64{int64(len(b.Routes)), int64(released), int64(granted)}; held != b.held && len(b.Routes) > 0 {
		b.held = held
		b.recording.keep(&b.Holds, b.recording.now, held[0]-1, held[1], held[2])
	}
}

// End tells how the robot's run ended.
func (b *Robot) End(outcome string) { b.Outcome = outcome }

func milli(v float64) int64 { return int64(math.Round(1000 * v)) }
