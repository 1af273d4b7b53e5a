package planning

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
	// Movable is until somebody makes the robot step aside.
	Movable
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
	Reach         float64 // its radius and margin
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
	reach     float64
	time      float64
	robot     int
	repeats   bool
}

// Forecast is where robots are expected to stand and to drive.
type Forecast struct {
	widest  float64
	size    float64
	buckets map[[2]int32]*bucket
	filled  map[int][]*bucket // by robot
	box     r2.Box
	used    bool
}

// bucket holds all that matters to a robot within half a bucket of it.
type bucket struct {
	spots []*Spot
	flows []*flow
}

// NewForecast returns an empty forecast, for robots whose radius and margin are
// at most widest.
func NewForecast(widest float64) *Forecast {
	return &Forecast{widest: widest, size: max(2, 4*widest), buckets: map[[2]int32]*bucket{}, filled: map[int][]*bucket{}}
}

// Stand adds a spot.
func (f *Forecast) Stand(spot Spot) {
	at := geom.Segment{A: spot.Centre, B: spot.Centre}
	f.cover(spot.Robot, at.Bounds(spot.Radius+f.widest+f.size/2), func(b *bucket) { b.spots = append(b.spots, &spot) })
}

// Drive adds a trip.
func (f *Forecast) Drive(trip Trip) {
	time := trip.Depart
	for _, arc := range route.Cut(trip.Curve, f.size) {
		chord := arc.Chord()
		direction := r2.Unit(r2.Sub(chord.B, chord.A))
		shift := r2.Vec{X: trip.Right * direction.Y, Y: -trip.Right * direction.X}
		chord.A, chord.B = r2.Add(chord.A, shift), r2.Add(chord.B, shift)
		part := &flow{
			Segment: chord, direction: direction, reach: trip.Reach,
			time: time, robot: trip.Robot, repeats: trip.Repeats,
		}
		f.cover(trip.Robot, chord.Bounds(trip.Reach+f.widest+laneGap), func(b *bucket) { b.flows = append(b.flows, part) })
		time += arc.Length / trip.Speed
	}
}

// Forget drops a robot's spots and trips.
func (f *Forecast) Forget(robot int) {
	for _, b := range f.filled[robot] {
		b.spots = slices.DeleteFunc(b.spots, func(s *Spot) bool { return s.Robot == robot })
		b.flows = slices.DeleteFunc(b.flows, func(w *flow) bool { return w.robot == robot })
	}
	delete(f.filled, robot)
}

func (f *Forecast) cover(robot int, box r2.Box, add func(*bucket)) {
	if f.used {
		f.box = grow(f.box, box)
	} else {
		f.box, f.used = box, true
	}
	lo, hi := f.key(box.Min), f.key(box.Max)
	filled := f.filled[robot]
	for x := lo[0]; x <= hi[0]; x++ {
		for y := lo[1]; y <= hi[1]; y++ {
			b := f.buckets[[2]int32{x, y}]
			if b == nil {
				b = &bucket{}
				f.buckets[[2]int32{x, y}] = b
			}
			add(b)
			filled = append(filled, b)
		}
	}
	f.filled[robot] = filled
}

func (f *Forecast) key(p r2.Vec) [2]int32 {
	return [2]int32{int32(math.Floor(p.X / f.size)), int32(math.Floor(p.Y / f.size))}
}

var emptyBucket bucket

func (f *Forecast) at(p r2.Vec) *bucket {
	if f != nil {
		if b := f.buckets[f.key(p)]; b != nil {
			return b
		}
	}
	return &emptyBucket
}
