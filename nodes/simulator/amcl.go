package simulator

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// AMCLPoseError is the follower's pose_error that suits AMCL, in metres.
const AMCLPoseError = locator.AMCLError

// The defaults of nav2_amcl, and of rviz's pose tool.
const (
	updateMinD, updateMinA = 0.25, 0.2 // m along either axis of odometry, and rad
	transformTolerance     = time.Second
	startVariance          = 0.25                    // m²
	startTurnVariance      = math.Pi * math.Pi / 144 // rad²
)

// In place of a particle filter.
const (
	scanPeriod                       = 100 * time.Millisecond
	leastVariance, leastTurnVariance = 0.01, 0.0025
	// kept is the share of the excess variance, and of the error, that outlasts an update.
	kept = 0.6
	// The true error has this share of the stated deviation, and is at most twice that.
	errorShare = 0.25
)

// amcl publishes by the rules of nav2_amcl. Its poses are the true ones, with an error.
//
// It updates at the first scan after it was placed, after enough motion, and after a call of
// request_nomotion_update. Only then does it publish amcl_pose, which is latched. At every scan
// it repeats the transform, dated ahead.
type amcl struct {
	mapFrame string
	poses    *ros.Publisher[geometry_msgs.PoseWithCovarianceStamped]
	random   *rand.Rand

	due    ros.Time // the next scan
	forced bool
	excess float64 // the share that is left of the variance that it started with
	// The variance has a spell in m² on top, which tends to doubt.
	spell, doubt float64
	errors       [3]float64 // of x, y and heading, in their deviations
	odometry     geom.Pose  // at the last update
	origin       geom.Pose
}

func newAMCL(n *ros.Node, cfg *Robot, seed int64, mapFrame string) *amcl {
	topics := "/" + cfg.prefix()
	a := &amcl{
		mapFrame: mapFrame, random: rand.New(rand.NewPCG(seedFor(seed, cfg.Name+"\namcl"), 0)),
		poses: ros.NewPublisher[geometry_msgs.PoseWithCovarianceStamped](n, topics+"amcl_pose", ros.LatchedQoS),
	}
	ros.Serve(n, topics+"request_nomotion_update", std_srvs.Empty, func(std_srvs.EmptyRequest) std_srvs.EmptyResponse {
		a.forced = true
		return std_srvs.EmptyResponse{}
	})
	a.place()
	return a
}

// place is an operator's click in rviz.
func (a *amcl) place() { a.excess, a.forced, a.due = 1, true, 0 }

// step appends the transform of a scan, if one is due.
func (a *amcl) step(transforms []geometry_msgs.TransformStamped, stamp ros.Time, r *robot, odometry geom.Pose) []geometry_msgs.TransformStamped {
	if stamp < a.due {
		return transforms
	}
	a.due = stamp.Add(scanPeriod - Step/2)
	moved := max(math.Abs(odometry.X-a.odometry.X), math.Abs(odometry.Y-a.odometry.Y)) > updateMinD ||
		math.Abs(geom.WrapAngle(odometry.Heading-a.odometry.Heading)) > updateMinA
	if (moved || a.forced) && !r.lifted {
		a.update(stamp, r.pose, odometry)
	}
	return append(transforms, tf.Stamped(stamp.Add(transformTolerance), a.mapFrame, r.odometry.Header.FrameID, a.origin))
}

func (a *amcl) update(stamp ros.Time, truth, odometry geom.Pose) {
	a.spell += (1 - kept) * (a.doubt - a.spell)
	variance := leastVariance + a.excess*(startVariance-leastVariance) + a.spell
	turnVariance := leastTurnVariance + a.excess*(startTurnVariance-leastTurnVariance)
	for i, e := range a.errors {
		a.errors[i] = geom.Clamp(kept*e+math.Sqrt(1-kept*kept)*a.random.NormFloat64(), 2)
	}
	spread := errorShare * math.Sqrt(variance)
	pose := geom.Pose{
		X: truth.X + spread*a.errors[0], Y: truth.Y + spread*a.errors[1],
		Heading: geom.WrapAngle(truth.Heading + errorShare*math.Sqrt(turnVariance)*a.errors[2]),
	}
	a.excess *= kept
	a.forced, a.odometry, a.origin = false, odometry, pose.Compose(odometry.Inverse())

	m := geometry_msgs.PoseWithCovarianceStamped{Header: stamp.Header(a.mapFrame)}
	m.Pose.Pose = tf.ToPose(pose)
	m.Pose.Covariance = [36]float64{0: variance, 7: variance, 35: turnVariance}
	a.poses.Publish(&m)
}
