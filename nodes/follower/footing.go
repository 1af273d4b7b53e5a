package follower

import (
	"cmp"
	"fmt"
	"math"
	"time"

	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// sigmas is how many of the localiser's standard deviations pose_error must cover.
const sigmas = 3

// discovery is how long after its transform a localiser may show up in the graph.
const discovery = 2 * time.Second

// footing is how the follower allows for the error of localisation.
type footing struct {
	anchor      *core.Anchor // nil if poses are exact
	uncertainty *locator.Uncertainty
	doubt       string // why the pose is not good enough to drive by, if it is not
	advised     bool   // whether doubt says what to set

	decideBy time.Duration // when it gives up looking for a localiser
	outgrown string        // what to do, while a localiser needs more than was decided
}

func (f *follower) allowForError() {
	if f.poseError > 0 {
		f.anchor, f.uncertainty = core.NewAnchor(f.poseError), locator.HearUncertainty(f.node)
	}
}

// decide sets pose_error before the first report, unless a localiser may yet be discovered.
func (f *follower) decide() {
	n, allowance := f.node, locator.UsualError(f.node)
	switch {
	case allowance > 0:
		n.Log().Info("allows for the error of its localiser", "pose_error", allowance)
	case f.locator.Localised():
		f.decideBy = cmp.Or(f.decideBy, n.Elapsed()+discovery)
		if n.Elapsed() < f.decideBy {
			return
		}
		n.Log().Warn("takes its poses as exact, since nobody publishes amcl_pose; set pose_error to the error of whatever places it on the map")
	default:
		n.Log().Info("takes its poses as exact, since its odometry is fixed to the map", "pose_error", allowance)
	}
	f.poseError, f.reported.PoseError = allowance, allowance
	f.allowForError()
	locator.OnLocaliserChange(n, f.review)
}

// review holds the robot while a localiser needs more than was decided. It cannot just allow
// more: the supervisor has planned for its size, and ignores a robot that grows.
func (f *follower) review() {
	need := locator.UsualError(f.node)
	switch {
	case need > f.poseError && f.outgrown == "":
		f.outgrown = fmt.Sprintf("waits for a restart: a localiser has appeared that needs a pose_error of %g m, and it has %g m; "+
			"stop its follower, remove the robot from the fleet, and start the follower again", need, f.poseError)
		f.node.Log().Error(f.outgrown)
	case need <= f.poseError && f.outgrown != "":
		f.outgrown, f.doubt = "", ""
	}
}

// locate returns the robot's pose on the map, or why it is not known.
func (f *follower) locate(fix locator.Fix, trouble string) (geom.Pose, string) {
	origin, err := f.locator.Origin(f.mapFrame, f.tfTimeout)
	if f.poseError < 0 && err == nil {
		f.decide()
	}
	pose := origin.Compose(fix.Pose)
	switch {
	case trouble != "":
		return geom.Pose{}, trouble
	case err != nil:
		return geom.Pose{}, err.Error()
	case f.poseError < 0:
		return geom.Pose{}, "waits to see whether its localiser publishes amcl_pose"
	case f.anchor != nil:
		pose, trouble = f.steady(origin, fix)
	}
	if f.outgrown != "" {
		f.review() // A node's name may be discovered after its publisher.
		f.doubt = cmp.Or(f.outgrown, f.doubt)
	}
	return pose, trouble
}

// steady returns the pose to steer by, and pauses the robot while that is in doubt.
func (f *follower) steady(origin geom.Pose, fix locator.Fix) (geom.Pose, string) {
	bound := -1.0
	if f.number == 0 && f.uncertainty.Awaited() {
		return geom.Pose{}, "waits for its localiser to state its error on amcl_pose"
	}
	if f.uncertainty.Heard {
		bound = sigmas * f.uncertainty.Position
	}
	if math.IsNaN(bound) {
		bound = math.Inf(1)
	}
	at := f.anchor.Step(f.node.Elapsed(), core.Fix{
		Origin: origin, Odometry: fix.Pose, Speed: fix.Twist.Speed, AtRest: f.output.AtRest || f.number == 0, Bound: bound,
	})
	f.explain(at, bound)
	if f.number == 0 && at.Unsure {
		return at.Pose, f.doubt // The supervisor must not place the robot by a guess.
	}
	f.core.Allow(at.Spare)
	return at.Pose, ""
}

// explain keeps doubt up to date, and asks the localiser for a better pose while there is any.
func (f *follower) explain(at core.Footing, bound float64) {
	if !at.Unsure {
		f.doubt, f.advised = "", false
		return
	}
	stuck := bound > f.poseError && f.uncertainty.Refine() && f.uncertainty.Asked && !math.IsInf(bound, 0)
	if f.doubt != "" && (f.advised || !stuck) {
		return
	}
	f.doubt = fmt.Sprintf("waits for its localisation: its pose may be %.3f m off, and pose_error allows %g m", at.Error, f.poseError)
	if stuck {
		f.advised = true
		f.doubt += fmt.Sprintf("; it gets no surer, so give it a better pose on initialpose, or set pose_error to %.2f", core.Allowance(bound))
	}
	f.node.Log().Warn(f.doubt)
}
