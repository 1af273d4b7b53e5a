package sensing

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// MaxBeams is the most beams in one sweep.
const MaxBeams = 100_000

// atMax is the share of the greatest range from which a reading is taken for that range,
// since drivers round.
const atMax = 0.9995

// Sweep is a raw reading: the beams of a scan, or the one of a transducer.
type Sweep struct {
	Source     string
	Taken      time.Duration // of a scan: its last beam
	Robot      geom.Pose     // in the odometry frame, when it was taken
	Mount      geom.Pose     // in the base frame
	UpsideDown bool
	Skew

	First, Step float64 // rad: the angle of the first beam, and from each to the next
	Cone        float64 // rad: the whole width of a beam
	Min, Max    float64 // m: what the sensor can measure
	Noise       float64 // m: standard deviation
	Ranges      []float32
}

// Check reports what is wrong with a sweep.
func (s *Sweep) Check() error {
	switch {
	case len(s.Ranges) == 0 || len(s.Ranges) > MaxBeams:
		return fmt.Errorf("it has %d beams, and must have from 1 to %d", len(s.Ranges), MaxBeams)
	case 0*(s.First+s.Step+s.Cone+s.Noise) != 0 || s.Cone < 0 || s.Noise < 0:
		return errors.New("its angles or its noise are not finite, or its cone is negative")
	case s.Step == 0 && len(s.Ranges) > 1:
		return errors.New("its beams all have one angle")
	case !(s.Min >= 0 && s.Max >= s.Min && s.Max > 0) || math.IsInf(s.Min, 0):
		return fmt.Errorf("it measures from %.3g to %.3g m", s.Min, s.Max)
	}
	return nil
}

// Read gives the meaning of one range. Many drivers say their greatest range for no echo.
func (s *Sweep) Read(raw float32) (kind Kind, distance, tolerance float64) {
	switch d := float64(raw); {
	case math.IsInf(d, -1):
		return TooClose, s.Min / 2, s.Min / 2
	case d >= atMax*s.Max:
		return Clear, s.Max, 0
	case d > 0 && raw >= float32(s.Min):
		return Echo, d, 2 * s.Noise
	}
	return Invalid, 0, 0
}

// angles returns that of the first beam in the base frame, and from each to the next.
func (s *Sweep) angles() (first, step float64) {
	if s.UpsideDown {
		return s.Mount.Heading - s.First, -s.Step
	}
	return s.Mount.Heading + s.First, s.Step
}
