package follower

import (
	"fmt"
	"testing"
)

func TestNames(t *testing.T) {
	got := fmt.Sprint(Idling, MovingIgnoringCP, Decelerating, Mode(9), Standing, Waiting, Strayed)
	if want := "idling moving ignoring cp decelerating unknown 9 standing waiting strayed"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Whatever the signals, a robot that must brake is never left at cruising speed.
func TestCruisingNeedsAFreePath(t *testing.T) {
	for m := Idling; m <= Decelerating; m++ {
		for bits := range 32 {
			s := signals{bits&1 != 0, bits&2 != 0, bits&4 != 0, bits&8 != 0, bits&16 != 0}
			if v := m.next(s).speed(speeds{rising: 2, allowed: 1, stopping: 0.5}); v > 0.5 && (!s.free || s.critical || !s.cruising) {
				t.Errorf("%v with %+v drives at %g", m, s, v)
			}
		}
	}
}
