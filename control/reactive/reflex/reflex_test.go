package reflex

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// paper is Table 1 as printed. Its first two columns are read as left and right.
const paper = `c c c c STOP STOP
c c c f GO-BKWD -
c c f c - GO-FRWD
c c f f - -
c f c c TURN-RIGHT TURN-LEFT
c f c f TURN-RIGHT TURN-LEFT
c f f c TURN-RIGHT TURN-LEFT
c f f f TURN-RIGHT TURN-LEFT
f c c c TURN-LEFT TURN-RIGHT
f c c f TURN-LEFT TURN-RIGHT
f c f c TURN-LEFT TURN-RIGHT
f c f f TURN-LEFT TURN-RIGHT
f f c c TURN-L/R TURN-L/R
f f c f TURN-L/R -
f f f c - TURN-L/R
f f f f - -`

func newReflex() *Reflex {
	_, left, _, right := sensing.Quadrants()
	return New(Config{Body: steering.DefaultBody(), Left: left, Right: right}, rand.New(rand.NewPCG(1, 2)))
}

// ring returns a robot at rest whose 24 beams find things at a distance from its centre
// in the middle of each side that is close.
func ring(c Close, distance float64) (s steering.Situation) {
	for i := range 24 {
		sin, cos := math.Sincos((float64(i) - 2.5) * math.Pi / 12)
		beam := sensing.Return{Kind: sensing.Clear, Direction: r2.Vec{X: cos, Y: sin}, Range: 5, Reach: 5}
		if []bool{c.Front, c.Left, c.Back, c.Right}[i/6] && (i%6 == 2 || i%6 == 3 || i/6%2 == 0 && i%6 != 0 && i%6 != 5) {
			beam.Kind, beam.Range = sensing.Echo, distance
		}
		s.View = append(s.View, beam)
	}
	return s
}

func TestEveryRowOfTable1(t *testing.T) {
	for row := range strings.Lines(paper) {
		f := strings.Fields(row)
		c := Close{Left: f[0] == "c", Right: f[1] == "c", Front: f[2] == "c", Back: f[3] == "c"}
		for column, speed := range []float64{0.3, -0.3} {
			want := f[4+column]
			if got := Table(c, speed < 0).String(); got != want {
				t.Errorf("%v at %g m/s: the table has %s", f, speed, got)
			}
			// The rules around the table must leave its first answer as it is.
			out := newReflex().Step(ring(c, 0.38), geom.Twist{Speed: speed})
			either := want == "TURN-L/R" && (out.Action == TurnLeft || out.Action == TurnRight)
			if out.Close != c || out.Action.String() != want && !either || out.Stuck != (want == "STOP") {
				t.Errorf("%v at %g m/s: the reflex gives %+v", f, speed, out)
			}
			v, w := out.Twist.Speed, out.Twist.TurnRate
			if !map[Action]bool{None: true, Stop: v == 0 && w == 0, GoForward: v > 0, GoBackward: v < 0, TurnLeft: w > 0, TurnRight: w < 0}[out.Action] {
				t.Errorf("%v at %g m/s: %v is %v", f, speed, out.Action, out.Twist)
			}
		}
	}
}

func TestASideStaysCloseUntilItIsWellClear(t *testing.T) {
	r := newReflex()
	for i, step := range []struct {
		distance float64
		want     Action
	}{{0.43, None}, {0.39, TurnRight}, {0.43, TurnRight}, {0.49, None}, {0.43, None}} {
		if out := r.Step(ring(Close{Left: true}, step.distance), geom.Twist{Speed: 0.3}); out.Action != step.want {
			t.Errorf("step %d: %+v", i, out)
		}
	}
}

func TestATurnKeepsItsDirection(t *testing.T) {
	r, wish := newReflex(), geom.Twist{Speed: 0.3}
	r.Step(ring(Close{Left: true, Front: true}, 0.38), wish)
	// In a corner the other wall comes round, during the turn and after it.
	for range 2 {
		if out := r.Step(ring(Close{Right: true, Front: true}, 0.38), wish); out.Action != TurnRight {
			t.Errorf("got %+v", out)
		}
		r.Abandon()
	}
}

func TestItLeavesATurnOnTheSpotAlone(t *testing.T) {
	if out := newReflex().Step(ring(Close{true, true, true, true}, 0.38), geom.Twist{TurnRate: 1}); out.Action != None {
		t.Errorf("got %+v", out)
	}
}
