// Package locator is the part of a node that knows where the robot is and how it moves.
//
//	odom                     in    nav_msgs/Odometry
//	/tf, /tf_static          in    as [tf.Listen] hears them
//	amcl_pose                in    geometry_msgs/PoseWithCovarianceStamped; see [Uncertainty]
//	request_nomotion_update  call  std_srvs/Empty
package locator

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Locator hears a robot's odometry and its transforms. A node has one.
type Locator struct {
	Track
	// TF is for the node's own use too, after [Locator.HearAllFrames].
	TF *tf.Buffer
	// MaxAge, if set, is the age at which a message is too old for the track.
	MaxAge time.Duration

	node      *ros.Node
	log       *slog.Logger // throttled
	listener  *tf.Listener
	listening bool
	hooks     []func(Fix, string)
	late      Track // of the messages past MaxAge
	warned    bool  // of the twist
	origin    origin
}

// origin is the last lookup of the odometry frame.
type origin struct {
	target, source string
	version        uint64
	tf.Transform
	known bool
}

// New returns a locator that hears transforms, but no odometry yet: that is the busiest topic.
func New(n *ros.Node) *Locator {
	l := &Locator{node: n, log: n.ThrottledLog(5 * time.Second)}
	l.listener = tf.NewListener(n, l.isDriver)
	l.TF = &l.listener.Buffer
	l.ambiguous, l.late.ambiguous = l.listener.Ambiguous, l.listener.Ambiguous
	n.OnClockJump(func() {
		l.Reset()
		l.late.Reset()
	})
	return l
}

// isDriver reports whether a publisher is the robot's own driver, which only repeats odom on tf.
func (l *Locator) isDriver(p ros.Endpoint) bool {
	return p.Node == path.Join(l.node.Namespace(), "driver") &&
		slices.ContainsFunc(l.node.Publishers("emergency_stopped"), func(e ros.Endpoint) bool { return e.Node == p.Node })
}

// HearAllFrames is for a node that looks up the robot's own frames, such as a sensor's.
func (l *Locator) HearAllFrames() { l.listener.HearAll() }

// HearFleetFrames is for a node that may look up another robot's frames too.
func (l *Locator) HearFleetFrames() { l.listener.HearFleet() }

// HearOdometry subscribes to odometry, unless it has.
func (l *Locator) HearOdometry() {
	if !l.listening {
		l.listening = true
		ros.SubscribeInPlace(l.node, "odom", ros.SensorDataQoS, l.take)
	}
}

// OnOdometry calls f with each message, however old, or with why it cannot be used.
func (l *Locator) OnOdometry(f func(fix Fix, trouble string)) {
	l.hooks = append(l.hooks, f)
	l.HearOdometry()
}

func (l *Locator) take(m *nav_msgs.Odometry) {
	now := l.node.Now()
	stamp := cmp.Or(ros.TimeOf(m.Header.Stamp), now)
	age, track, trouble := max(0, now.Sub(stamp)), &l.Track, ""
	if l.MaxAge > 0 && age > l.MaxAge {
		l.log.Warn("dropped odometry that is out of date: check the clocks and use_sim_time", "age", age)
		track = &l.late
	}
	fix, finite := track.Add(m, stamp, l.node.Elapsed()-age, age, l.TF)
	if !finite {
		l.log.Warn("dropped odometry that holds NaN or infinity")
		trouble = "waits for odometry without NaN or infinity"
	}
	if fault := track.twist.Fault(); fault != "" && !l.warned {
		l.warned = true
		if l.speaks() {
			l.node.Log().Warn(fault)
		}
	}
	for _, f := range l.hooks {
		f(fix, trouble)
	}
}

// speaks reports whether this node warns of a fault that all of a robot's nodes see. They leave
// that to the arbiter, if it hears the odometry.
func (l *Locator) speaks() bool {
	arbiter := path.Join(l.node.Namespace(), "arbiter")
	return l.node.FullName() == arbiter ||
		!slices.ContainsFunc(l.node.Subscribers("odom"), func(e ros.Endpoint) bool { return e.Node == arbiter })
}

// ErrOutOfDate is wrapped by the error of a transform that is known, but too old.
var ErrOutOfDate = errors.New("out of date")

var errSameFrames = errors.New("waits for frames of its own: another robot is on /tf, and the transforms may be that one's; " +
	"put the namespace in the names of the frames, or remap /tf:=tf and /tf_static:=tf_static")

// Origin returns the place of the odometry frame in another, or why that is not known. A
// transform counts until it is older than timeout, or for ever if that is 0.
func (l *Locator) Origin(frame string, timeout time.Duration) (geom.Pose, error) {
	o := &l.origin
	if o.version != l.TF.Version() || o.target != frame || o.source != l.frame {
		t, err := l.TF.Lookup(frame, l.frame)
		*o = origin{frame, l.frame, l.TF.Version(), t, err == nil}
	}
	switch {
	case !o.known:
		return geom.Pose{}, fmt.Errorf("waits for a transform from %.200s to %s", l.frame, frame)
	case l.foreign && frame != l.frame:
		return geom.Pose{}, errSameFrames
	case timeout == 0:
	case !o.Static && l.node.Now().Sub(o.Stamp) > timeout:
		return geom.Pose{}, fmt.Errorf("waits for its localisation: the transform to %s is %w", frame, ErrOutOfDate)
	case l.filtered && l.last.Stamp.Sub(l.given.Stamp) > timeout:
		return geom.Pose{}, fmt.Errorf("waits for its localisation: the transform from %.200s to %.200s is %w", l.base, l.frame, ErrOutOfDate)
	}
	return o.Pose, nil
}

// Localised reports whether the last [Locator.Origin] was a moving transform, as a localiser's is.
func (l *Locator) Localised() bool { return l.origin.known && !l.origin.Static }
