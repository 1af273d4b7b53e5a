package routing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Kind says for how long a robot stands on a spot.
type Kind int

const (
	// Parked is for good: no way may touch the spot.
	Parked Kind = iota
	// Start is until the robot has left.
	Start
	// Goal is from the spot's Time on.
	Goal
	// Dwell is from the spot's Time, for its Stay.
	Dwell
	// Idle is Parked, unless [Query.MovesIdle] is set.
	Idle
)

// Spot is a place where a robot stands. Its radius includes the robot's margin.
type Spot struct {
	geom.Disc
	Robot int
	Kind  Kind
	Time  float64 // s from now
	Stay  float64 // s
}

// Trip is a curve that a robot is expected to drive.
type Trip struct {
	Robot         int
	Curve         []route.Arc
	Inflated      float64 // its radius and margin
	Speed, Depart float64
	// Repeats tells that it is driven again and again, so at any time.
	Repeats bool
	// Right moves the trip this far to the robot's right.
	Right float64
}

// flow is a short, straight part of a trip.
type flow struct {
	geom.Segment
	direction r2.Vec
	inflated  float64
	time      float64
	robot     int
	repeats   bool
}

// within is a quicker DistanceTo(p) < distance.
func (f *flow) within(p r2.Vec, distance float64) bool {
	from := r2.Sub(p, f.A)
	along := min(max(r2.Dot(from, f.direction), 0), r2.Dot(r2.Sub(f.B, f.A), f.direction))
	return r2.Norm2(r2.Sub(from, r2.Scale(along, f.direction))) < distance*distance
}

// Forecast is where robots are expected to stand and to drive.
type Forecast struct {
	widest float64
	size   float64
	blocks map[place]*block
	// Most look-ups are in the block of the one before.
	recent struct {
		key   place
		block *block
	}
	filled  map[int][]*bucket // by robot
	box     r2.Box
	used    bool
	repeats bool // whether any trip does
}

// bucket holds all that matters to a robot within half a bucket of it.
type bucket struct {
	spots []*Spot
	flows []flow
}

const (
	blockBits = 3
	blockMask = 1<<blockBits - 1
)

type block [1 << (2 * blockBits)]bucket

// Reset empties the forecast, for robots whose radius and margin are at most widest. It
// keeps its memory, since a fleet at work needs one for each new goal.
func (f *Forecast) Reset(widest float64) {
	const kept = 256 // blocks, each at least 16 m across
	if f.blocks == nil || len(f.blocks) > kept {
		*f = Forecast{blocks: map[place]*block{}, filled: map[int][]*bucket{}}
	}
	for robot, filled := range f.filled {
		for _, b := range filled {
			b.spots, b.flows = b.spots[:0], b.flows[:0]
		}
		f.filled[robot] = filled[:0]
	}
	f.widest, f.size, f.used, f.repeats = widest, max(2, 4*widest), false, false
}

// Stand adds a spot.
func (f *Forecast) Stand(spot Spot) {
	at := geom.Segment{A: spot.Centre, B: spot.Centre}
	for _, b := range f.cover(spot.Robot, at.Bounds(spot.Radius+f.widest+f.size/2)) {
		b.spots = append(b.spots, &spot)
	}
}

// horizon is for how many seconds of a trip the forecast is worth anything. It also keeps the cost
// of a mission in proportion to its goals.
const horizon = 400

// Drive adds a trip.
func (f *Forecast) Drive(trip Trip) {
	time := trip.Depart
	f.repeats = f.repeats || trip.Repeats && len(trip.Curve) > 0
	for _, arc := range route.Cut(trip.Curve, f.size) {
		if time > horizon && !trip.Repeats {
			return
		}
		chord := arc.Chord()
		direction := r2.Unit(r2.Sub(chord.B, chord.A))
		shift := r2.Vec{X: trip.Right * direction.Y, Y: -trip.Right * direction.X}
		chord.A, chord.B = r2.Add(chord.A, shift), r2.Add(chord.B, shift)
		part := flow{
			Segment: chord, direction: direction, inflated: trip.Inflated,
			time: time, robot: trip.Robot, repeats: trip.Repeats,
		}
		for _, b := range f.cover(trip.Robot, chord.Bounds(trip.Inflated+f.widest+laneGap)) {
			b.flows = append(b.flows, part)
		}
		time += arc.Length / trip.Speed
	}
}

// Forget drops a robot's spots and trips.
func (f *Forecast) Forget(robot int) {
	for _, b := range f.filled[robot] {
		b.spots = slices.DeleteFunc(b.spots, func(s *Spot) bool { return s.Robot == robot })
		b.flows = slices.DeleteFunc(b.flows, func(w flow) bool { return w.robot == robot })
	}
	f.filled[robot] = f.filled[robot][:0]
}

// cover returns the buckets of a box, for a robot to be entered in.
func (f *Forecast) cover(robot int, box r2.Box) []*bucket {
	if f.used {
		f.box = grow(f.box, box)
	} else {
		f.box, f.used = box, true
	}
	lo, hi := f.key(box.Min), f.key(box.Max)
	filled := f.filled[robot]
	before := len(filled)
	for x := lo.x; x <= hi.x; x++ {
		for y := lo.y; y <= hi.y; y++ {
			filled = append(filled, f.bucket(place{x, y}, true))
		}
	}
	f.filled[robot] = filled
	return filled[before:]
}

func (f *Forecast) key(p r2.Vec) place {
	return place{int32(math.Floor(p.X / f.size)), int32(math.Floor(p.Y / f.size))}
}

var emptyBucket bucket

func (f *Forecast) bucket(at place, create bool) *bucket {
	if key := (place{at.x >> blockBits, at.y >> blockBits}); f.recent.block == nil || f.recent.key != key {
		b := f.blocks[key]
		if b == nil && !create {
			return &emptyBucket
		} else if b == nil {
			b = new(block)
			f.blocks[key] = b
		}
		f.recent.key, f.recent.block = key, b
	}
	return &f.recent.block[at.y&blockMask<<blockBits|at.x&blockMask]
}

func (f *Forecast) at(p r2.Vec) *bucket {
	if f == nil {
		return &emptyBucket
	}
	return f.bucket(f.key(p), false)
}
