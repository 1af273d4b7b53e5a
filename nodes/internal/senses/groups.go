package senses

import (
	"errors"
	"math"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/ros"
)

// Group declares the parameters that say what a logical sensor is made of, with those
// of l as their defaults. Transducers that are named count at any bearing, unless
// bearings are given too.
func Group(n *ros.Node, l sensing.Logical) sensing.Logical {
	prefix := "sensors." + l.Name
	l.Sources = named(ros.Declare(n, prefix+".transducers", []string{""}, "Frames of the only transducers and scanners that it reads.", ros.ReadOnly()).Get())
	if len(l.Sources) > 0 {
		l.From, l.To = 0, 0
	}
	bearings := ros.Declare(n, prefix+".bearings", []float64{l.From, l.To}, "It covers from the first, counter-clockwise, to the second; all round if they are equal.",
		ros.Unit("rad"), ros.Range(-2*math.Pi-0.01, 2*math.Pi+0.01), ros.ReadOnly()).Check(func(b []float64) error {
		if len(b) != 2 {
			return errors.New("give two bearings: from and to")
		}
		return nil
	}).Get()
	if len(bearings) == 2 {
		l.From, l.To = bearings[0], bearings[1]
	}
	return l
}
