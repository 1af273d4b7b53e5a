package follower

import "strconv"

// Mode is a state of the automaton that governs the speed (figure 3).
type Mode uint8

// The motion modes.
const (
	Idling           Mode = iota // no forward speed; it may turn on the spot
	Accelerating                 // below the speed that the path allows
	Moving                       // at that speed, in the last sector it may drive
	MovingIgnoringCP             // at that speed, and free to enter the next sector
	Decelerating                 // past the critical point, or told to stop
)

func (m Mode) String() string {
	return name(m, "idling", "accelerating", "moving", "moving ignoring cp", "decelerating")
}

// signals are the conditions that the automaton switches on.
type signals struct {
	free     bool // there is somewhere to go, and the robot faces it
	critical bool // it must brake now to stop in time
	cruising bool // it can reach the allowed speed within this step
	cleared  bool // it may drive on into the next sector
	stopped  bool
}

// next returns the mode that the signals lead to from m.
func (m Mode) next(s signals) Mode {
	switch {
	case !s.free && (m == Idling || m == Decelerating && s.stopped):
		return Idling
	case m == Idling:
		return Accelerating
	case !s.free || s.critical:
		return Decelerating
	case m == Decelerating || !s.cruising:
		return Accelerating
	case s.cleared:
		return MovingIgnoringCP
	}
	return Moving
}

// speeds are what the modes choose from, in m/s.
type speeds struct {
	rising   float64 // after one more step of acceleration
	allowed  float64 // by the limits of the base on this part of the path
	stopping float64 // from which it can just stop where it has to
}

// speed is v_r of eq. 10. The paper steps it to 1 and to 0 and leaves the rest
// to the base; these ramps keep it on the path and stop it on the station.
func (m Mode) speed(v speeds) float64 {
	switch m {
	case Accelerating, Decelerating:
		return min(v.rising, v.allowed, v.stopping)
	case Moving, MovingIgnoringCP:
		return v.allowed
	}
	return 0
}

// Phase is what a person wants to know about a robot.
type Phase uint8

// The phases. A robot that is still braking is Driving, whatever the reason.
const (
	Standing Phase = iota // it has no route
	Driving
	Turning  // on the spot
	Dwelling // at a Stop
	Waiting  // at rest for want of a grant
	Paused   // at rest after Pause
	Arrived
	Halted  // at rest after Halt
	Strayed // at rest after leaving the margin
	Roaming // something else drives it, within its room
)

func (p Phase) String() string {
	return name(p, "standing", "driving", "turning", "dwelling", "waiting", "paused", "arrived", "halted", "strayed", "roaming")
}

func name[T ~uint8](value T, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return "unknown " + strconv.Itoa(int(value))
}
