// Package ramp is the arithmetic of a speed that changes at a limited rate. It serves for
// turning too, with angles in place of distances.
package ramp

import (
	"math"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// StoppingDistance returns how far a body goes that keeps a speed for lag seconds, and then brakes at a rate.
func StoppingDistance(speed, rate, lag float64) float64 { return speed*lag + speed*speed/(2*rate) }

// StoppingSpeed returns the speed that has a [StoppingDistance]. It is zero for a negative one.
func StoppingSpeed(distance, rate, lag float64) float64 { return Slowing(2*rate*distance, rate, lag) }

// Slowing returns the speed that can be kept for lag seconds before braking at a rate has to
// begin. Square is that of the speed that would do with no lag.
func Slowing(square, rate, lag float64) float64 {
	lost := rate * lag
	return max(0, math.Sqrt(lost*lost+max(square, 0))-lost)
}

// Toward changes a speed toward a target for some seconds. It returns the speed that it
// reaches, and the distance covered.
func Toward(from, to, rate, seconds float64) (reached, distance float64) {
	change := geom.Clamp(to-from, rate*seconds)
	reached = from + change
	return reached, reached*seconds - change*math.Abs(change)/(2*rate)
}
