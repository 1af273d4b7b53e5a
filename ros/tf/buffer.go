// Package tf keeps track of coordinate frames for robots that move in a plane, and
// converts between package geom and geometry_msgs.
//
// Frames form trees: each has at most one parent. A [Buffer] holds the latest
// transform of each, with no history, and answers where one frame is in another.
// It chains transforms in three dimensions and flattens only the answer, so a
// sensor on a tilted or upside-down mount comes out in the right place.
package tf

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// These bound what a faulty broadcaster can make a buffer hold.
const (
	maxFrames = 1 << 16
	maxName   = 512
)

// A frame that moves by more than this has two sources, or has jumped.
const leastJump, topSpeed = 0.02, 5 // m, m/s

// ErrNotConnected is the error of a lookup between frames that no known transforms
// join, which is usual just after start-up.
var ErrNotConnected = errors.New("no transform is known")

// Transform is the place of one frame in another, seen from above.
type Transform struct {
	Pose geom.Pose
	// UpsideDown is set if the frame's z axis points down, which mirrors its y axis.
	UpsideDown bool
	// Static is set if every link of the chain is. Otherwise Stamp is that of the
	// oldest link that is not.
	Static bool
	Stamp  ros.Time
}

// Apply takes v from the placed frame to the other.
func (t Transform) Apply(v r2.Vec) r2.Vec {
	if t.UpsideDown {
		v.Y = -v.Y
	}
	return t.Pose.Apply(v)
}

// Buffer holds the latest transform of each frame. The zero value is empty.
type Buffer struct {
	frames  map[string]*frame
	version uint64
}

type frame struct {
	name   string
	parent *frame
	motion motion // to the parent
	static bool
	own    bool // whether it came on the robot's own topics
	stamp  ros.Time
	// contested tells that it has been given places that nothing could drive between.
	contested bool
}

func (f *frame) depth() (depth int) {
	for ; f.parent != nil; f = f.parent {
		depth++
	}
	return depth
}

// motion is a rigid transform in space.
type motion struct {
	shift r3.Vec
	turn  quat.Number // of unit length
}

func (m motion) compose(inner motion) motion {
	return motion{r3.Add(m.shift, r3.Rotation(m.turn).Rotate(inner.shift)), quat.Mul(m.turn, inner.turn)}
}

func (m motion) inverse() motion {
	back := quat.Conj(m.turn)
	return motion{r3.Scale(-1, r3.Rotation(back).Rotate(m.shift)), back}
}

func motionOf(t geometry_msgs.Transform) (motion, error) {
	v, q := t.Translation, t.Rotation
	norm := math.Sqrt(q.W*q.W + q.X*q.X + q.Y*q.Y + q.Z*q.Z)
	if sum := v.X + v.Y + v.Z + norm; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return motion{}, errors.New("it is not finite")
	}
	if math.Abs(norm-1) > 0.1 {
		return motion{}, fmt.Errorf("its quaternion has length %.3g, not 1", norm)
	}
	return motion{r3.Vec(v), quat.Scale(1/norm, quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z})}, nil
}

// canonical drops the leading slash that frames had in ROS 1.
func canonical(name string) string { return strings.TrimPrefix(name, "/") }

// Set records a transform, unless the frame has a newer one. It refuses one that is
// malformed or would close a loop.
func (b *Buffer) Set(t *geometry_msgs.TransformStamped, static bool) error {
	return b.take(t, static, false)
}

// take is Set for a transform that may be the robot's own. Robots with topics of their own
// give their frames the same names, so such a frame no longer heeds the shared topics.
func (b *Buffer) take(t *geometry_msgs.TransformStamped, static, own bool) error {
	if err := b.set(t, static, own); err != nil {
		return fmt.Errorf("transform of %.200q in %.200q: %w", t.ChildFrameID, t.Header.FrameID, err)
	}
	return nil
}

func (b *Buffer) set(t *geometry_msgs.TransformStamped, static, own bool) error {
	parentName, childName := canonical(t.Header.FrameID), canonical(t.ChildFrameID)
	if parentName == "" || childName == "" {
		return errors.New("a frame has no name")
	}
	if max(len(parentName), len(childName)) > maxName {
		return fmt.Errorf("a frame's name is longer than %d bytes", maxName)
	}
	m, err := motionOf(t.Transform)
	if err != nil {
		return err
	}
	parent, child := b.frame(parentName), b.frame(childName)
	if parent == nil || child == nil {
		return fmt.Errorf("there are more than %d frames", maxFrames)
	}
	stamp := ros.TimeOf(t.Header.Stamp)
	if !static && !child.static && child.parent == parent {
		reach := leastJump + topSpeed*stamp.Sub(child.stamp).Abs().Seconds()
		child.contested = child.contested || r3.Norm2(r3.Sub(m.shift, child.motion.shift)) > reach*reach
	}
	older := !static && !child.static && child.parent != nil && stamp < child.stamp
	// A static link is said only once, so a moving one must not take its child elsewhere.
	usurps := !static && child.static && child.parent != parent
	if child.own && !own || child.own == own && (older || usurps) {
		return nil
	}
	if child.parent != parent {
		for f := parent; f != nil; f = f.parent {
			if f == child {
				return errors.New("it would close a loop")
			}
		}
	}
	*child = frame{name: child.name, parent: parent, motion: m, static: static, own: own, stamp: stamp, contested: child.contested}
	b.version++
	return nil
}

// frame finds or adds a frame. It returns nil if the buffer is full.
func (b *Buffer) frame(name string) *frame {
	f := b.frames[name]
	if f == nil && len(b.frames) < maxFrames {
		if b.frames == nil {
			b.frames = map[string]*frame{}
		}
		f = &frame{name: name}
		b.frames[name] = f
	}
	return f
}

// Forget drops every transform that is not static.
func (b *Buffer) Forget() { b.forgetAllBut(func(*frame) bool { return false }) }

func (b *Buffer) forgetAllBut(keep func(*frame) bool) {
	for _, f := range b.frames {
		if !f.static && !keep(f) {
			*f = frame{name: f.name}
		}
	}
	b.version++
}

// Version changes whenever the answer of a lookup may have.
func (b *Buffer) Version() uint64 { return b.version }

// MovesIn returns the nearest frame above the given one in which that one moves, or "". For
// a robot's base it is the frame of its odometry.
func (b *Buffer) MovesIn(name string) string {
	if f := b.moved(name); f != nil {
		return f.parent.name
	}
	return ""
}

// Contested reports whether the moving link that carries a frame may have two sources.
func (b *Buffer) Contested(name string) bool {
	f := b.moved(name)
	return f != nil && f.contested
}

// FixedTo returns the highest frame that the given one is fixed to, which may be itself.
func (b *Buffer) FixedTo(name string) string {
	if f := b.top(name); f != nil {
		return f.name
	}
	return name
}

// top climbs from a frame for as long as the links are static. It returns nil for an unknown one.
func (b *Buffer) top(name string) *frame {
	f := b.frames[canonical(name)]
	for f != nil && f.static {
		f = f.parent
	}
	return f
}

// moved returns the frame whose moving link carries the given one, or nil.
func (b *Buffer) moved(name string) *frame {
	if f := b.top(name); f != nil && f.parent != nil {
		return f
	}
	return nil
}

// Lookup returns the place of the source frame in the target frame:
// Lookup("map", "base_link") is the robot's pose on the map.
func (b *Buffer) Lookup(target, source string) (Transform, error) {
	result := Transform{Static: true}
	if canonical(target) == canonical(source) {
		return result, nil
	}
	to, from := b.frames[canonical(target)], b.frames[canonical(source)]
	if to == nil || from == nil {
		return Transform{}, notConnected(target, source)
	}
	climb := func(f *frame, m motion) (*frame, motion) {
		if !f.static && (result.Static || f.stamp < result.Stamp) {
			result.Static, result.Stamp = false, f.stamp
		}
		return f.parent, f.motion.compose(m)
	}
	// Climb from both frames to the nearest one above them both.
	toMotion, fromMotion := motion{turn: quat.Number{Real: 1}}, motion{turn: quat.Number{Real: 1}}
	for toDepth, fromDepth := to.depth(), from.depth(); to != from; {
		switch {
		case fromDepth > toDepth:
			from, fromMotion = climb(from, fromMotion)
			fromDepth--
		case toDepth > 0:
			to, toMotion = climb(to, toMotion)
			toDepth--
		default:
			return Transform{}, notConnected(target, source)
		}
	}
	m := toMotion.inverse().compose(fromMotion)
	q := geometry_msgs.Quaternion{W: m.turn.Real, X: m.turn.Imag, Y: m.turn.Jmag, Z: m.turn.Kmag}
	result.Pose, result.UpsideDown = geom.Pose{X: m.shift.X, Y: m.shift.Y, Heading: Yaw(q)}, UpsideDown(q)
	return result, nil
}

func notConnected(target, source string) error {
	return fmt.Errorf("%w from %q to %q", ErrNotConnected, source, target)
}
