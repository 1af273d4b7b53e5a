package navigator

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/constraint"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// doors has a wall along x = 0, with a door of 0.7 m at y = 0 and one of some width from y = 2.
func doors(second float64) *world.World {
	return &world.World{Walls: slices.Concat(
		walls(-4, -4, 4, -4, 4, 4, -4, 4, -4, -4), walls(0, -4, 0, -0.35), walls(0, 0.35, 0, 2), walls(0, 2+second, 0, 4))}
}

func TestWhichDoorItTakes(t *testing.T) {
	const held, grown = "the robot is held in a gap", "the pose's error has grown"
	for name, test := range map[string]struct {
		second, first, later float64 // the second door's width; the error at first, and after 1 s
		jammed, wide         bool    // whether the narrow door holds the robot, and it takes the other
		searches             []string
	}{
		"with no error":         {second: 1},
		"with an error":         {second: 1, first: 0.06, later: 0.06, wide: true},
		"with no other door":    {second: 0.1, first: 0.06, later: 0.06},
		"of two narrow ones":    {second: 0.8, first: 0.12, later: 0.12, wide: true},
		"as the error grows":    {second: 1, later: 0.06, wide: true, searches: []string{grown}},
		"when it has been held": {second: 1, jammed: true, wide: true, searches: []string{held}},
	} {
		got := trip{from: geom.Pose{X: -3}, to: goalAt(3, 0), meddle: func(now time.Duration, s *constraint.State) bool {
			s.Error = test.first
			if now > time.Second {
				s.Error = test.later
			}
			return true
		}, bars: func(s constraint.State) bool {
			return test.jammed && s.X > -0.6 && s.X < 0 && math.Abs(s.Y) < 0.3 && math.Cos(s.Heading) > 0.5
		}}.succeed(t, plannerFor(t, doors(test.second), configFor("unicycle")))
		through := got.track[slices.IndexFunc(got.track, func(s constraint.State) bool { return s.X > 0 })]
		if through.Y > 2 != test.wide || !slices.Equal(got.searches[1:], test.searches) {
			t.Errorf("%s: it passes at y = %.2f, with searches %q", name, through.Y, got.searches)
		}
	}
}

func TestItGivesUpWhenEveryGapHoldsIt(t *testing.T) {
	got := trip{from: geom.Pose{X: -3}, to: goalAt(3, 0), bars: func(s constraint.State) bool { return s.X > -0.5 && math.Cos(s.Heading) > 0 }}.
		drive(t, plannerFor(t, doors(1), configFor("unicycle")))
	tried := slices.ContainsFunc(got.track, func(s constraint.State) bool { return s.Y > 1.5 })
	if !tried || !strings.Contains(fmt.Sprint(got.err), "no further than") || got.seconds > 150 {
		t.Errorf("after %g s and searches %q: %v", got.seconds, got.searches, got.err)
	}
}
