package arm

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"
)

// The kinds of goal.
const (
	KindJoints = "joints" // go to joint angles, under CPA
	KindMove   = "move"   // go to a pose by any way, under CPARC
	KindTouch  = "touch"  // go toward a pose until contact, under CIMP
	KindCarry  = "carry"  // go straight to a pose on a spring, under CIMP
	KindFollow = "follow" // go to a pose while pressing on a surface, under CHP or CHE
	KindReach  = "reach"  // take the tool straight to a pose with the base and the arm
	KindDrive  = "drive"  // take the base alone to a point
)

// Kinds lists the kinds of goal.
var Kinds = []string{KindJoints, KindMove, KindTouch, KindCarry, KindFollow, KindReach, KindDrive}

// The frames that a goal may be given in.
const FrameArm, FrameOdom = "arm", "odom"

// Goal is what a mission asks of the context manager. What is left empty takes its default.
type Goal struct {
	Kind   string
	Target []float64 // six angles; or x, y and z; or x and y
	RPY    []float64 // of the tool at the end
	Frame  string
	Speed  float64 // rad/s for joints and move, and otherwise m/s

	// Only for follow.
	Law   string
	Force float64
	Press []float64
}

// GoalError is a fault in one field of a goal, named as in a mission file.
type GoalError struct{ Field, Cause string }

func (e *GoalError) Error() string { return e.Field + " " + e.Cause }

// speeds has the default and the largest speed of each kind.
var speeds = map[string][2]float64{
	KindJoints: {0.8, 2}, KindMove: {0.8, 2}, KindTouch: {0.015, 0.05}, KindCarry: {0.1, 0.3},
	KindFollow: {0.05, 0.15}, KindReach: {0.2, 0.5}, KindDrive: {0.3, 1},
}

// Complete returns g with its defaults, or a [*GoalError].
func (g Goal) Complete() (Goal, error) {
	var err error
	need := func(ok bool, field, format string, args ...any) {
		if !ok && err == nil {
			err = &GoalError{field, fmt.Sprintf(format, args...)}
		}
	}
	numbers := func(field string, values []float64, count int) {
		need(len(values) == count, field, "takes %d numbers, not %d", count, len(values))
		need(!slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) <= 1e4) }), field, "takes numbers from -10000 to 10000")
	}
	need(slices.Contains(Kinds, g.Kind), "kind", "is %q, and must be one of %s", g.Kind, strings.Join(Kinds, ", "))
	numbers(g.Kind, g.Target, cmp.Or(map[string]int{KindJoints: 6, KindDrive: 2}[g.Kind], 3))
	if len(g.RPY) > 0 {
		need(len(g.Target) == 3, "rpy", "does not go with %s", g.Kind)
		numbers("rpy", g.RPY, 3)
	}
	if g.Kind == KindJoints && err == nil {
		if i := Beyond(Joints(g.Target), StopMargin) - 1; i >= 0 {
			need(false, g.Kind, "asks %g rad of joint %d, which goes from %.2f to %.2f", g.Target[i], i+1, lowest[i]+StopMargin+0.005, highest[i]-StopMargin-0.005)
		}
	}
	if g.Kind == KindReach || g.Kind == KindDrive {
		g.Frame = cmp.Or(g.Frame, FrameOdom)
		need(g.Frame == FrameOdom, "frame", "must be odom for %s", g.Kind)
	}
	g.Frame, g.Speed = cmp.Or(g.Frame, FrameArm), cmp.Or(g.Speed, speeds[g.Kind][0])
	need(g.Frame == FrameArm || g.Frame == FrameOdom, "frame", "is %q, and must be arm or odom", g.Frame)
	need(g.Frame == FrameArm || g.Kind != KindJoints, "frame", "does not go with joints")
	need(g.Speed >= 0.001 && g.Speed <= speeds[g.Kind][1], "speed", "is %g, and must be from 0.001 to %g for %s", g.Speed, speeds[g.Kind][1], g.Kind)
	if g.Kind != KindFollow {
		need(g.Law == "", "law", "goes only with follow")
		need(g.Force == 0, "force", "goes only with follow")
		need(len(g.Press) == 0, "press", "goes only with follow")
		return g, err
	}
	g.Law, g.Force = cmp.Or(strings.ToUpper(g.Law), CHE), cmp.Or(g.Force, 10)
	if len(g.Press) == 0 {
		g.Press = []float64{0, 0, -1}
	}
	need(g.Law == CHP || g.Law == CHE, "law", "is %q, and must be CHP or CHE", g.Law)
	need(g.Force >= 5 && g.Force <= 100, "force", "is %g, and must be from 5 to 100 N", g.Force)
	numbers("press", g.Press, 3)
	need(err != nil || r3.Norm(Vec(g.Press)) > 1e-6, "press", "must be a direction, and not zero")
	return g, err
}

// Vec returns three numbers as a vector.
func Vec(xyz []float64) r3.Vec { return r3.Vec{X: xyz[0], Y: xyz[1], Z: xyz[2]} }

// Needs tells which subsystems a complete goal takes up. One that is tied to the
// surroundings takes the base too, to keep it still.
func (g Goal) Needs() (arm, base bool) {
	return g.Kind != KindDrive, g.Frame == FrameOdom || g.Kind == KindFollow || g.Kind == KindTouch
}
