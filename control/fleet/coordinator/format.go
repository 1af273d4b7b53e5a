package coordinator

import (
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator/internal/codec"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/control/route"
)

// This file is the format of records, which every later release has to read. Add
// values at the end of a section, where zero must mean what older releases did, or
// add kinds. Never reorder or remove. testdata/ledger-v1.bin holds it to that.
//
// A record is the version and then items, each a kind and a section.
const formatVersion = 1

type item uint8

const (
	fleetItem item = iota + 1
	orderItem      // moves that go before all others; only read
	// The section of each of these starts with a robot's ID.
	joinItem
	leaveItem
	routeItem
	assignmentItem
	standingItem
	holdItem
	queuedItem
	sizeItem
	// This is of the fleet as a whole again.
	marksItem
	// This is of a robot.
	ranksItem
)

// fleetState is what lasts of the fleet as a whole.
type fleetState struct {
	missions       uint64
	paused, mapped bool
	expected       int // see [rollCall]
}

func (a *fleetState) code(c *codec.Codec) {
	codec.Uint(c, &a.missions)
	c.Bools(&a.paused, &a.mapped)
	codec.Uint(c, &a.expected)
}

// markChanges are those to the remembered obstacles that are not on the map.
type markChanges struct{ dropped, added []r2.Vec }

func (m *markChanges) code(c *codec.Codec) {
	codec.List(c, &m.dropped, 16, codePoint)
	codec.List(c, &m.added, 16, codePoint)
}

// identity is what a robot's first report tells.
type identity struct {
	name, address string
	body          protocol.Body
}

func (i *identity) code(c *codec.Codec) {
	c.Text(&i.name)
	c.Text(&i.address)
	codeBody(c, &i.body)
}

func codeBody(c *codec.Codec, b *protocol.Body) {
	c.Floats(&b.Radius, &b.Margin, &b.PoseError, &b.Speed)
	c.Bools(&b.Enters)
}

// size is what a robot has been granted, at first the body of its identity. A reservation need not last.
type size struct {
	body      protocol.Body
	inflation traffic.Inflation
	resizes   uint64
	stretch   r2.Vec
}

func (s *size) code(c *codec.Codec) {
	codeBody(c, &s.body)
	c.Floats(&s.inflation.Radius)
	codec.Uint(c, &s.inflation.From)
	codec.Uint(c, &s.inflation.Until)
	codec.Uint(c, &s.resizes)
	codePoint(c, &s.stretch)
}

// standing is what lasts of a robot's grant. Why it waits is found again.
type standing struct {
	route, mission                 uint64 // their numbers
	progress                       protocol.Progress
	reason                         string // for which the mission ended; with an assignment, the one that was queued
	halt, placed, foreign          bool
	obeys                          uint64
	stopped, surrenders, displaced bool
	kind                           protocol.Code // of the reason
}

func (s *standing) code(c *codec.Codec) {
	codec.Uint(c, &s.route)
	codec.Uint(c, &s.mission)
	codec.Uint(c, &s.progress)
	c.Text(&s.reason)
	c.Bools(&s.halt, &s.placed, &s.foreign)
	codec.Uint(c, &s.obeys)
	c.Bools(&s.stopped, &s.surrenders, &s.displaced)
	c.Text((*string)(&s.kind))
}

// hold has the stations of [traffic.State].
type hold struct{ released, granted, end int }

func (h *hold) code(c *codec.Codec) {
	codec.Uint(c, &h.released)
	codec.Uint(c, &h.granted)
	codec.Uint(c, &h.end)
}

func codeRoute(c *codec.Codec, r *route.Route) {
	arc := func(c *codec.Codec, a *route.Arc) {
		c.Floats(&a.From.X, &a.From.Y, &a.From.Heading, &a.Curvature, &a.Length)
	}
	codec.Uint(c, &r.First)
	codePoint(c, &r.Start)
	codec.List(c, &r.Lead, 40, arc)
	codec.List(c, &r.Loop, 40, arc)
	codec.Uint(c, &r.Laps)
	codec.List(c, &r.Stops, 12, func(c *codec.Codec, s *route.Stop) { c.Section(func() { codeStop(c, s) }) })
	c.Bools(&r.Enters, &r.Leaves)
	c.Floats(&r.Room)
}

func codeStop(c *codec.Codec, s *route.Stop) {
	codec.Uint(c, &s.Station)
	c.Bools(&s.Turn)
	c.Floats(&s.Heading)
	codec.Uint(c, &s.Dwell)
}

func codePoint(c *codec.Codec, p *r2.Vec) { c.Floats(&p.X, &p.Y) }

// codeMission leaves out the robot's name.
func codeMission(c *codec.Codec, m *protocol.Mission) {
	codec.List(c, &m.Goals, 27, func(c *codec.Codec, g *protocol.Goal) { c.Section(func() { codeGoal(c, g) }) })
	codec.List(c, &m.Path, 16, codePoint)
	codec.Uint(c, &m.Laps)
	c.Floats(&m.Heading)
	c.Bools(&m.Turn, &m.Leaves)
}

func codeAssignment(c *codec.Codec, a *admission.Assignment) {
	codeMission(c, &a.Mission)
	c.Text(&a.MakesWayFor)
	c.Bools(&a.Vacates)
	c.Text(&a.ThenMakesWayFor)
}

func codeGoal(c *codec.Codec, g *protocol.Goal) {
	codePoint(c, &g.Point)
	c.Bools(&g.Turn)
	c.Floats(&g.Heading)
	codec.Uint(c, &g.Dwell)
}

// ranking has the ranks of a robot's moves from the end of its grant on. Its other moves keep theirs.
type ranking struct {
	before time.Duration // the first rank, less the first step
	series []series
}

// series is moves that are each ranked a step above the one before.
type series struct {
	moves int
	step  time.Duration
}

func (r *ranking) code(c *codec.Codec) {
	codec.Int(c, &r.before)
	codec.List(c, &r.series, 2, func(c *codec.Codec, s *series) {
		codec.Uint(c, &s.moves)
		codec.Uint(c, &s.step)
	})
}

// run is moves that a robot makes in a row, in an orderItem.
type run struct {
	robot traffic.ID
	moves int
}

func codeOrder(c *codec.Codec, order *[]run) {
	codec.List(c, order, 2, func(c *codec.Codec, r *run) {
		codec.Uint(c, &r.robot)
		codec.Uint(c, &r.moves)
	})
}

// writer puts a record together.
type writer struct{ codec.Codec }

func (w *writer) item(k item, fields func(*codec.Codec)) {
	if len(w.Bytes()) == 0 {
		version := formatVersion
		codec.Uint(&w.Codec, &version)
	}
	codec.Uint(&w.Codec, &k)
	w.Section(func() { fields(&w.Codec) })
}

func (w *writer) robot(k item, id traffic.ID, fields func(*codec.Codec)) {
	w.item(k, func(c *codec.Codec) {
		codec.Uint(c, &id)
		fields(c)
	})
}

func (w *writer) route(id traffic.ID, r *route.Route) {
	w.robot(routeItem, id, func(c *codec.Codec) { codeRoute(c, r) })
}

// assignment writes an empty section for none.
func (w *writer) assignment(id traffic.ID, a *admission.Assignment) {
	w.robot(assignmentItem, id, func(c *codec.Codec) {
		if a != nil {
			codeAssignment(c, a)
		}
	})
}

// queued writes an empty section for none.
func (w *writer) queued(id traffic.ID, m *protocol.Mission) {
	w.robot(queuedItem, id, func(c *codec.Codec) {
		if m != nil {
			codeMission(c, m)
		}
	})
}

func (w *writer) marks(m markChanges) {
	if len(m.dropped)+len(m.added) > 0 {
		w.item(marksItem, m.code)
	}
}

func (w *writer) ranks(id traffic.ID, ranks []time.Duration) {
	if len(ranks) > 0 {
		w.robot(ranksItem, id, compress(ranks).code)
	}
}
