package ramp

import (
	"math"
	"testing"
)

func TestTheFormulasAgreeWithEachOther(t *testing.T) {
	const speed, rate, lag = 2, 0.5, 0.25
	reached, braking := Toward(speed, 0, rate, 10)
	distance := StoppingDistance(speed, rate, lag)
	if reached != 0 || braking != 4 || distance != 4.5 || math.Abs(StoppingSpeed(distance, rate, lag)-speed) > 1e-12 {
		t.Errorf("it reaches %g m/s after %g m, or %g m with the lag", reached, braking, distance)
	}
	if v := StoppingSpeed(-1, rate, lag); v != 0 {
		t.Errorf("past the mark, it may drive at %g m/s", v)
	}
}
