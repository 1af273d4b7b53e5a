// Package referee judges from ground truth whether robots touch each other, the
// world, or an [Obstacle] that may move.
//
// It is the witness for every claim that a run had no collision, so it shares
// no code with the controllers: it reads the plain data of package world, and
// does all its geometry itself.
//
// Robots are discs. Between two observations each is taken to move steadily in
// a straight line, and the whole of that move is judged, so nothing tunnels. A
// robot on a curve is off that line by at most v·ω·dt²/8: 0.6 mm at 1 m/s and
// 2 rad/s, observed every 50 ms.
//
// A contact is reported once, when it begins. Two robots must part before they
// can touch again, and a robot must come clear of the whole world.
package referee

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world"
)

// World stands in place of the second robot in a contact with an obstacle.
const World = -1

const (
	// shrink takes a millionth off each radius, so that rounding does not decide
	// about a robot placed exactly against something.
	shrink = 1 - 1e-6
	// farthest bounds all lengths, in metres, so that no product overflows.
	farthest = 1e12
)

// Position is where a robot is seen.
type Position struct {
	At r2.Vec
	// OffFloor hides the robot, but only if it has not moved since it was last seen.
	OffFloor bool
	// Lifted hides it wherever it goes. It must be at its new place before it is put down.
	Lifted bool
}

// Contact is the beginning of a time during which two things overlap.
type Contact struct {
	Time  time.Duration
	Place r2.Vec
	// Robot and Other are indices, the smaller first, unless Other is World.
	Robot, Other int
	// Obstacle is the name of the [Obstacle], if that is what was touched.
	Obstacle string
}

// Referee watches a fixed set of robots.
type Referee struct {
	floor  *floor
	robots []robot
	pairs  neighbours

	obstacles []obstacle
	way       []Waypoint

	before, now time.Duration
	contacts    []Contact
	touches     []touch
}

type robot struct {
	radius   float64
	from, to r2.Vec // the move being judged
	present  bool
	appeared bool // present, though not at the observation before
	scraping bool // whether the last move ended in an obstacle

	// The robot touches no obstacle while its centre is within leeway of anchor.
	anchor r2.Vec
	leeway float64
}

func (b *robot) moved() bool { return b.from != b.to }

// changed reports whether the robot can be the cause of a new contact.
func (b *robot) changed() bool { return b.appeared || b.moved() }

// since returns the share of the move from which the robot is judged.
func (b *robot) since() float64 {
	if b.appeared && !b.moved() {
		return 1
	}
	return 0
}

// New returns a referee for robots of the given radii, in metres. A nil world is
// an open plane.
func New(w *world.World, radii []float64) (*Referee, error) {
	f, err := newFloor(w)
	if err != nil {
		return nil, err
	}
	r := &Referee{floor: f, robots: make([]robot, len(radii)), now: -1}
	for i, radius := range radii {
		if !(radius > 0 && radius <= farthest) {
			return nil, fmt.Errorf("robot %d has the radius %g m; it must be positive and finite", i+1, radius)
		}
		r.robots[i].radius = radius * shrink
	}
	return r, nil
}

// Observe takes the positions of all robots at a time from the start of the
// run, and returns the contacts that began since the last observation, earliest
// first. The result is valid until the next call.
func (r *Referee) Observe(now time.Duration, positions []Position) ([]Contact, error) {
	if err := r.check(now, positions); err != nil {
		return nil, err
	}
	first := r.now < 0
	r.before, r.now = max(r.now, 0), now
	r.contacts = r.contacts[:0]
	changed := false
	for i, p := range positions {
		b := &r.robots[i]
		if first || p.Lifted {
			b.to = p.At
		}
		b.from, b.to = b.to, p.At
		present := !p.OffFloor && !p.Lifted || b.moved()
		b.present, b.appeared = present, present && !b.present
		if b.changed() {
			changed = true
			r.judgeWorld(i)
		}
	}
	if changed {
		for _, p := range r.pairs.update(r.robots) {
			r.judgePair(int(p[0]), int(p[1]))
		}
	}
	for i := range r.obstacles {
		if o := &r.obstacles[i]; changed || o.Way != nil {
			r.judgeObstacle(o)
		}
	}
	slices.SortFunc(r.contacts, func(a, b Contact) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), a.Robot-b.Robot, a.Other-b.Other, cmp.Compare(a.Obstacle, b.Obstacle))
	})
	return r.contacts, nil
}

func (r *Referee) check(now time.Duration, positions []Position) error {
	if len(positions) != len(r.robots) {
		return fmt.Errorf("there are %d positions for %d robots", len(positions), len(r.robots))
	}
	if now < max(r.now, 0) {
		return fmt.Errorf("time went back from %v to %v", max(r.now, 0), now)
	}
	for i, p := range positions {
		if !inRange(p.At) {
			return fmt.Errorf("robot %d is at (%g, %g), which is on no floor", i+1, p.At.X, p.At.Y)
		}
	}
	return nil
}

func (r *Referee) judgePair(i, j int) {
	a, b := &r.robots[i], &r.robots[j]
	if !a.present || !b.present || !a.changed() && !b.changed() {
		return
	}
	reach := a.radius + b.radius
	from, to := r2.Sub(b.from, a.from), r2.Sub(b.to, a.to)
	if r2.Norm2(from) < reach*reach && !a.appeared && !b.appeared {
		return // They touch already, and straight moves cannot part and meet again.
	}
	s := inDisc(from, r2.Sub(to, from), reach).within(span{0, 1})
	share := max(s.enter, a.since(), b.since())
	// The end is tested by the very sum that the next move tests its start by, so
	// that rounding cannot lose a contact between the two.
	if r2.Norm2(to) < reach*reach {
		share = min(share, 1)
	} else if share >= s.exit {
		return
	}
	r.report(share, between(between(a.from, a.to, share), between(b.from, b.to, share), a.radius/reach), i, j)
}

func (r *Referee) judgeWorld(i int) {
	b := &r.robots[i]
	scraping := b.scraping && !b.appeared
	b.scraping = false
	if b.inTheClear() {
		return
	}
	if !scraping {
		b.anchor, b.leeway = b.to, r.floor.clearance(b.to)-b.radius
		if b.inTheClear() {
			return
		}
	}
	r.touches = r.floor.sweep(r.touches[:0], b.from, b.to, b.radius)
	slices.SortFunc(r.touches, func(a, b touch) int { return cmp.Compare(a.enter, b.enter) })
	// A gap this small a share of a move is rounding, and ends no contact.
	const seam = 1e-9
	until := math.Inf(-1)
	if scraping {
		until = 0
	}
	for _, t := range r.touches {
		if t.enter > until+seam {
			r.report(max(t.enter, b.since()), t.place, i, World)
		}
		until = max(until, t.exit)
	}
	b.scraping = until >= 1
}

func (b *robot) inTheClear() bool {
	return b.leeway > 0 && max(r2.Norm2(r2.Sub(b.from, b.anchor)), r2.Norm2(r2.Sub(b.to, b.anchor))) < b.leeway*b.leeway
}

func (r *Referee) report(share float64, place r2.Vec, robot, other int) {
	at := r.before + time.Duration(math.Round(share*float64(r.now-r.before)))
	r.contacts = append(r.contacts, Contact{Time: at, Place: place, Robot: robot, Other: other})
}

func inRange(p r2.Vec) bool { return math.Abs(p.X) <= farthest && math.Abs(p.Y) <= farthest }
