package behavior

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Limits on requests.
const (
	MaxLayers   = 32
	MaxWeight   = 100
	MaxLifetime = time.Minute
	maxName     = 128 // bytes
)

// Request is what a user's layer asks for. The goal and the cruising speed each weigh 1.
type Request struct {
	Layer                  string
	Heading, HeadingWeight float64 // in the odometry frame
	Speed, SpeedWeight     float64
	Until                  time.Duration
}

// Ask replaces a layer's request, or says what is wrong with the new one.
func (l *Layers) Ask(now time.Duration, r Request) error {
	l.expire(now)
	i, known := slices.BinarySearchFunc(l.requests, r.Layer, func(r Request, name string) int { return strings.Compare(r.Layer, name) })
	switch {
	case r.Layer == "" || len(r.Layer) > maxName:
		return fmt.Errorf("a layer's name must have from 1 to %d bytes", maxName)
	case 0*(r.Heading+r.Speed+r.HeadingWeight+r.SpeedWeight) != 0:
		return errors.New("it holds NaN or infinity")
	case min(r.HeadingWeight, r.SpeedWeight) < 0 || max(r.HeadingWeight, r.SpeedWeight) > MaxWeight:
		return fmt.Errorf("weights must be from 0 to %d", MaxWeight)
	case r.Speed < 0:
		return errors.New("the speed is negative")
	case known:
		l.requests[i] = r
	case len(l.requests) == MaxLayers:
		return fmt.Errorf("%d other layers have requests in force", MaxLayers)
	default:
		l.requests = slices.Insert(l.requests, i, r)
	}
	return nil
}

// Asking lists the layers whose requests are in force, and reports whether one of them
// would move a robot that has no goal, which takes goal seeking switched off.
func (l *Layers) Asking(now time.Duration) (names []string, urged bool) {
	l.expire(now)
	for _, r := range l.requests {
		names = append(names, r.Layer)
		urged = urged || r.HeadingWeight > 0 && !l.Goal
	}
	return names, urged
}

// Forget drops all requests.
func (l *Layers) Forget() { l.requests = nil }

func (l *Layers) expire(now time.Duration) {
	l.requests = slices.DeleteFunc(l.requests, func(r Request) bool { return now >= r.Until || r.HeadingWeight+r.SpeedWeight == 0 })
}

// wish returns the weighted means of the requests and the robot's own heading and speed.
// Headings add as vectors. It is what layer 1 then blends with, so no weight outvotes that.
func (l *Layers) wish(heading, weight, speed float64) (float64, float64) {
	sum, speeds := geom.Direction(heading), 1.0
	sum.X, sum.Y = weight*sum.X, weight*sum.Y
	for _, r := range l.requests {
		toward := geom.Direction(r.Heading)
		sum.X, sum.Y = sum.X+r.HeadingWeight*toward.X, sum.Y+r.HeadingWeight*toward.Y
		speed, speeds = speed+r.SpeedWeight*min(r.Speed, l.Body.MaxSpeed), speeds+r.SpeedWeight
	}
	if geom.Length(sum) > 1e-9 {
		heading = math.Atan2(sum.Y, sum.X)
	}
	return geom.WrapAngle(heading), speed / speeds
}
