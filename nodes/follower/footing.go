package follower

import (
	"fmt"
	"math"

	"github.com/switchyard-ros/switchyard/control/tracking"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// sigmas is how many of the localiser's standard deviations pose_error must cover.
const sigmas = 3

// footing is how the follower allows for the error of localisation.
type footing struct {
	anchor      *tracking.Anchor // nil if poses are exact
	uncertainty *locator.Uncertainty
	doubt       string // why the pose is not good enough to drive by, if it is not
	advised     bool   // whether doubt says what to set
}

func (f *follower) allowForError() {
	if f.poseError > 0 {
		f.anchor, f.uncertainty = tracking.NewAnchor(f.poseError), locator.HearUncertainty(f.node)
	}
}

// decide sets pose_error before the first report. By then the localiser has placed the robot,
// and so is in the graph.
func (f *follower) decide() {
	f.poseError = locator.UsualError(f.node)
	if f.poseError > 0 {
		f.node.Log().Info("allows for the error of its localiser", "pose_error", f.poseError)
	}
	f.reported.PoseError = f.poseError
	f.allowForError()
}

// locate returns the robot's pose on the map, or why it is not known.
func (f *follower) locate(fix locator.Fix, trouble string) (geom.Pose, string) {
	origin, err := f.locator.Origin(f.mapFrame, f.tfTimeout)
	if f.poseError < 0 && err == nil {
		f.decide()
	}
	switch {
	case trouble != "":
		return geom.Pose{}, trouble
	case err != nil:
		return geom.Pose{}, err.Error()
	case f.anchor != nil:
		return f.steady(origin, fix)
	}
	return origin.Compose(fix.Pose), ""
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
	at := f.anchor.Step(f.node.Elapsed(), tracking.Fix{
		Origin: origin, Odometry: fix.Pose, Speed: fix.Twist.Speed, AtRest: f.output.AtRest, Bound: bound,
	})
	f.explain(at, bound)
	if f.number == 0 && at.Unsure {
		return at.Pose, f.doubt // The supervisor must not place the robot by a guess.
	}
	f.core.Allow(at.Spare)
	return at.Pose, ""
}

// explain keeps doubt up to date, and asks the localiser for a better pose while there is any.
func (f *follower) explain(at tracking.Footing, bound float64) {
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
		f.doubt += fmt.Sprintf("; it gets no surer, so give it a better pose on initialpose, or set pose_error to %.2f", tracking.Allowance(bound))
	}
	f.node.Log().Warn(f.doubt)
}
