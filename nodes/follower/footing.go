package follower

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	core "github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// sigmas is how many of the localiser's standard deviations the allowance must cover.
const sigmas = 3

// discovery is how long after its transform a localiser may show up in the graph.
const discovery = 2 * time.Second

// reviewPeriod is the time between looks for a localiser, if pose_error is not given.
const reviewPeriod = time.Second

// footing is how the follower allows for the error of localisation.
type footing struct {
	claim       core.Claim   // Least is below zero until that is decided
	anchor      *core.Anchor // nil if poses are exact
	uncertainty *locator.Uncertainty
	doubt       string // why the robot must stand for its error, if it must
	lost        bool   // whether doubt says so

	decideBy time.Duration // when it gives up waiting for a localiser
	reviewAt time.Duration
}

// allowAtLeast sets the error that the robot always allows for.
func (f *follower) allowAtLeast(poseError float64) {
	f.claim.Least, f.claim.Most = poseError, max(poseError, f.maxPoseError)
	if poseError > 0 && f.anchor == nil {
		f.anchor, f.uncertainty = core.NewAnchor(poseError), locator.HearUncertainty(f.node)
	}
}

// review follows the localiser, if pose_error is not given. It decides nothing before the first
// report while one may yet be discovered.
func (f *follower) review() {
	n, now, undecided := f.node, f.node.Elapsed(), f.claim.Least < 0
	if !undecided && (now < f.reviewAt || !f.claim.Answered()) {
		return
	}
	f.reviewAt = now + reviewPeriod
	switch usual := locator.UsualError(n); {
	case usual > 0 && usual != f.claim.Least:
		n.Log().Info("allows for the error of its localiser", "pose_error", usual)
		f.allowAtLeast(usual)
	case !undecided:
	case f.locator.Localised():
		f.decideBy = cmp.Or(f.decideBy, now+discovery)
		if now >= f.decideBy {
			n.Log().Warn("takes its poses as exact, since nobody publishes amcl_pose; set pose_error to the error of whatever places it on the map")
			f.allowAtLeast(0)
		}
	default:
		n.Log().Info("takes its poses as exact, since its odometry is fixed to the map", "pose_error", usual)
		f.allowAtLeast(0)
	}
}

// locate returns the robot's pose on the map, or why it is not known.
func (f *follower) locate(fix locator.Fix, trouble string) (geom.Pose, string) {
	origin, err := f.locator.Origin(f.mapFrame, f.tfTimeout)
	if f.poseError < 0 && err == nil {
		f.review()
	}
	f.claim.Grant(f.granted())
	switch {
	case trouble != "":
		return geom.Pose{}, trouble
	case err != nil:
		return geom.Pose{}, err.Error()
	case f.claim.Least < 0:
		return geom.Pose{}, "waits to see whether its localiser publishes amcl_pose"
	case f.anchor != nil:
		return f.steady(origin, fix)
	}
	f.explain(core.Footing{}, 0, f.claim.Allowed())
	return origin.Compose(fix.Pose), ""
}

// granted returns what the latest grant leaves for the error of the pose. With none, the robot goes nowhere.
func (f *follower) granted() core.Allowance {
	g := &f.grant
	if g.InflatedRadius == 0 {
		return core.Allowance{Error: f.claim.Least}
	}
	return core.Allowance{Error: g.InflatedRadius - f.config.Radius - f.config.Margin, Stretch: r2.Vec{X: g.StretchX, Y: g.StretchY}}
}

// steady returns the pose to steer by, asks for the allowance that its error needs, and pauses the robot while it lacks that.
func (f *follower) steady(origin geom.Pose, fix locator.Fix) (geom.Pose, string) {
	now, bound, atRest := f.node.Elapsed(), -1.0, f.output.AtRest || f.number == 0
	if f.number == 0 && f.uncertainty.Awaited() {
		return geom.Pose{}, "waits for its localiser to state its error on amcl_pose"
	}
	need := core.Need{Odometry: fix.Pose.Point(), Denied: f.grant.Standing.Code == string(protocol.UnsurePose)}
	if f.uncertainty.Heard {
		need.Ellipse = f.ellipse()
		bound = need.Major
	}
	before := f.claim.Covers(need.Ellipse)
	f.anchor.Allow(before)
	at := f.anchor.Step(now, core.Fix{Origin: origin, Odometry: fix.Pose, Speed: fix.Twist.Speed, AtRest: atRest, Bound: bound})
	need.Unsure = at.Unsure
	// AMCL gets no surer unasked while the robot stands, which would keep its allowance for ever.
	if bound > before || atRest && bound > f.claim.Least {
		need.Falling = !f.uncertainty.Refine() && bound > before
	}
	need.Stays = atRest && (need.Denied || f.motion() != switchyard_msgs.ReportUnderway)
	// At rest it takes up all corrections. If it is then too far from its route, it is led back.
	if !atRest {
		need.Drift = at.Lag + f.core.Beyond()
	}
	f.claim.Step(now, need)
	f.explain(at, bound, before)
	if f.number == 0 && at.Unsure && (need.Falling || f.lost || bound <= before) {
		return at.Pose, f.doubt // The supervisor must not place the robot by a guess.
	}
	f.anchor.Keep()
	f.core.Allow(max(at.Spare-(before-f.claim.Covers(need.Ellipse)), 0))
	f.core.Lag(at.Lag)
	return at.Pose, ""
}

// ellipse returns how far the localiser says that it may be wrong.
func (f *follower) ellipse() core.Ellipse {
	u := f.uncertainty
	if math.IsNaN(u.Position + u.Across + u.Axis) {
		return core.Ellipse{Major: math.Inf(1)}
	}
	return core.Ellipse{Major: sigmas * u.Position, Minor: sigmas * u.Across, Axis: geom.Direction(u.Axis)}
}

// explain keeps doubt up to date. The words stay while their cause lasts, so that they are logged once.
func (f *follower) explain(at core.Footing, bound, allowed float64) {
	lost := bound > f.claim.Most
	switch {
	case !at.Unsure && allowed >= f.claim.Least:
		f.doubt, f.lost = "", false
		return
	case f.doubt != "" && lost == f.lost:
		return
	case lost:
		f.doubt = fmt.Sprintf("waits for its localisation: it is lost, since its pose may be %.3g m off and max_pose_error is %g m; give it a pose on initialpose",
			bound, f.claim.Most)
	case allowed < f.claim.Least:
		f.doubt = "waits for the supervisor to grant it a larger size"
	default:
		f.doubt = fmt.Sprintf("waits for its localisation: its pose may be %.3f m off, and its allowance is %.3g m", at.Error, allowed)
	}
	f.lost = lost
	f.node.Log().Warn(f.doubt)
}

// explainDoubt adds the supervisor's reason, if that cannot grant what the robot asks.
func (f *follower) explainDoubt() string {
	if f.grant.Standing.Code != string(protocol.UnsurePose) || f.lost {
		return f.doubt
	}
	return f.doubt + "; " + f.grant.Standing.Reason
}
