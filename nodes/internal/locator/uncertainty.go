package locator

import (
	"math"
	"path"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/ros"
)

const (
	poseTopic = "amcl_pose"
	// firstWord is how long a localiser has to send what it has latched.
	firstWord = 2 * time.Second
	// refinePeriod is the time between requests for an update, and idlePeriod the same once they
	// no longer help: each one thins AMCL's particles out.
	refinePeriod, idlePeriod = 250 * time.Millisecond, 5 * time.Second
	// Requests no longer help once so many in a row have not lowered the error by this share.
	patience, leastGain = 8, 0.03
)

// The errors, in metres, to allow for in the poses of our localizer and of AMCL. The latter's
// variance in motion is about 0.01 m².
const LocalizerError, AMCLError = 0.15, 0.4

// UsualError returns the error to allow for in the poses of whoever publishes amcl_pose, or 0
// if nobody does.
func UsualError(n *ros.Node) (allowance float64) {
	for _, p := range n.Publishers(poseTopic) {
		if path.Base(p.Node) != "localizer" {
			return AMCLError
		}
		allowance = LocalizerError
	}
	return allowance
}

// Uncertainty is what a localiser says of its own error.
type Uncertainty struct {
	// Heard tells whether it has said anything.
	Heard bool
	// Position and Heading are standard deviations, the former in the direction in which it is
	// greatest. They are NaN if the covariance is.
	Position, Heading float64
	// Axis is that direction, and Across the deviation at right angles to it.
	Axis, Across float64

	node         *ros.Node
	awaitedUntil time.Duration
	updates      *ros.Client[std_srvs.EmptyRequest, std_srvs.EmptyResponse] // nil until it is needed
	due          time.Duration                                              // of the next request
	least        float64                                                    // Position, when it last fell or rose much
	fruitless    int                                                        // requests since then
}

// HearUncertainty subscribes to amcl_pose. AMCL latches it, and others do not.
func HearUncertainty(n *ros.Node) *Uncertainty {
	u := &Uncertainty{node: n}
	ros.SubscribeToState(n, poseTopic, 1, u.take)
	return u
}

func (u *Uncertainty) take(m *geometry_msgs.PoseWithCovarianceStamped) {
	c := &m.Pose.Covariance
	u.Heard = true
	u.Position = math.Sqrt((c[0]+c[7])/2 + math.Hypot((c[0]-c[7])/2, (c[1]+c[6])/2))
	u.Axis, u.Across = math.Atan2(c[1]+c[6], c[0]-c[7])/2, math.Sqrt(max(c[0]+c[7]-u.Position*u.Position, 0))
	u.Heading = math.Sqrt(c[35])
	if u.Position < (1-leastGain)*u.least || u.Position > 1.5*u.least {
		u.least, u.fruitless = u.Position, 0
		u.due = min(u.due, u.node.Elapsed()+refinePeriod)
	}
}

// Awaited reports, for a moment after its first call, that a localiser is there but has not been
// heard. Its transform may come before its latched pose, which says that the former is a guess.
func (u *Uncertainty) Awaited() bool {
	if u.Heard {
		return false
	}
	now := u.node.Elapsed()
	if u.awaitedUntil == 0 {
		u.awaitedUntil = now + firstWord
	}
	return now < u.awaitedUntil && len(u.node.Publishers(poseTopic)) > 0
}

// Refine is for a node that holds the robot because of the error, and is called for as long as
// it does. AMCL looks at its scans only after the robot has moved, or when it is asked to, so
// each would wait for the other. It reports whether the error has ceased to fall.
func (u *Uncertainty) Refine() (settled bool) {
	now := u.node.Elapsed()
	if now < u.due {
		return u.fruitless > patience
	}
	if u.updates == nil {
		topic, _ := u.node.Resolve(poseTopic) // The service is beside it, wherever it is remapped to.
		u.updates = ros.NewClient(u.node, path.Join(path.Dir(topic), "request_nomotion_update"), std_srvs.Empty)
	}
	if u.updates.Ready() {
		u.updates.Call(std_srvs.EmptyRequest{}, time.Second, func(std_srvs.EmptyResponse, error) {})
	}
	u.fruitless++
	u.due = now + refinePeriod
	if u.fruitless > patience {
		u.due = now + idlePeriod
	}
	return u.fruitless > patience
}
