package priority

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
)

// The priorities of clients run the other way from those of inputs.
const (
	Highest = 1
	Lowest  = 10
)

// MaxName is the most bytes in a client's name.
const MaxName = 128

// Rank returns the place of a client's priority on the scale of inputs and locks:
// from 95 down to 5, so that teleoperation at the usual 100 is above them all.
func Rank(priority int) int { return 105 - 10*priority }

// Kind is what a client asks for.
type Kind uint8

// The kinds. Reset is Stop, and also forgets the commands of the inputs that it
// has beaten. Release gives up the robot, and Leave the client's place too.
const (
	Velocity Kind = iota
	Go
	Turn
	Stop
	Reset
	Release
	Leave
)

// Request is a client's command.
type Request struct {
	Client   string
	Priority int
	Kind     Kind
	Velocity Command
	// Rate is the speed of Go or Turn, and Amount the distance or angle after which
	// it is done, or zero. If either is negative it goes backward, or to the right.
	Rate, Amount float64
}

// IsMove reports whether r runs on odometry until it has covered its amount.
func (r *Request) IsMove() bool { return (r.Kind == Go || r.Kind == Turn) && r.Amount != 0 }

// Check returns what is wrong with r, if anything.
func (r *Request) Check() error {
	if err := checkName(r.Client); err != nil {
		return err
	}
	switch {
	case r.Kind > Leave:
		return fmt.Errorf("there is no command of kind %d", r.Kind)
	case r.Kind >= Release:
		return nil
	case r.Priority < Highest || r.Priority > Lowest:
		return badPriority(r.Priority)
	case !r.Velocity.Finite() || 0*r.Rate+0*r.Amount != 0:
		return errors.New("the command holds NaN or infinity")
	case r.IsMove() && r.Rate == 0:
		return errors.New("a command with an amount needs a rate")
	}
	return nil
}

func badPriority(priority int) error {
	return fmt.Errorf("the priority is %d, and must be from %d to %d", priority, Highest, Lowest)
}

func checkName(name string) error {
	if name == "" || len(name) > MaxName || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("a client's name must be one line of 1 to %d bytes", MaxName)
	}
	return nil
}

// at returns the velocity of r if a Go or a Turn has the given speed.
func (r *Request) at(speed float64) (c Command) {
	if r.Rate < 0 || r.Amount < 0 {
		speed = 0 - speed // which leaves no negative zero
	}
	switch r.Kind {
	case Velocity:
		c = r.Velocity
	case Go:
		c.Linear.X = speed
	case Turn:
		c.Angular.Z = speed
	default:
	}
	return c
}

// Word returns the paper's name for r. A velocity is named for what it does.
func (r *Request) Word() string {
	switch c := r.at(math.Abs(r.Rate)); {
	case r.Kind == Reset:
		return "RESET"
	case r.Kind > Reset || !c.Finite():
		return "COMMAND"
	case c.Linear.X > 0:
		return "GO-FRWD"
	case c.Linear.X < 0:
		return "GO-BKWD"
	case c.Angular.Z > 0:
		return "TURN-LEFT"
	case c.Angular.Z < 0:
		return "TURN-RIGHT"
	case c != Command{}:
		return "GO"
	}
	return "STOP"
}

// Verdict is what became of a request.
type Verdict uint8

// The verdicts. Preempted and Done follow Accepted.
const (
	Accepted Verdict = iota
	Rejected
	Preempted
	Done
)

// Decision tells a client what became of its request.
type Decision struct {
	Request // with the priority that counted
	Verdict Verdict
	Winner  string // the client, input or lock that holds the robot
	Reason  string // for Rejected and Preempted
}

// String returns d as a line of the paper's log: "* Accepted GO-FRWD from wander *".
func (d *Decision) String() string {
	form := [...]string{"* Accepted %s from %s *", "- Rejected %s from %s -", "- Cleared %s from %s -", "* Finished %s from %s *"}
	return fmt.Sprintf(form[d.Verdict], d.Word(), d.Client)
}
