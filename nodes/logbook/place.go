package logbook

import (
	"cmp"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/internal/locator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// place knows where the robot is.
type place struct {
	node                           *ros.Node
	locator                        *locator.Locator
	mapFrame, odomFrame, baseFrame string
	timeout                        time.Duration

	heard   bool // whether there has been odometry
	heardAt time.Duration
}

func listen(n *ros.Node) *place {
	p := &place{node: n, locator: locator.New(n), mapFrame: "map", odomFrame: "odom", baseFrame: "base_link", timeout: 2 * time.Second}
	fixed := ros.ReadOnly()
	ros.Bind(n, &p.mapFrame, "map_frame", "Frame of the map.", fixed)
	ros.Bind(n, &p.odomFrame, "odom_frame", "Frame of odometry, for a robot that publishes it only on tf.", fixed)
	ros.Bind(n, &p.baseFrame, "base_frame", "Frame of the robot, for one that publishes its odometry only on tf.", fixed)
	ros.Bind(n, &p.timeout, "tf_timeout", "Age at which odometry or a transform no longer gives the place; 0 for any age.")
	p.locator.HearAllFrames()
	p.locator.OnOdometry(func(_ locator.Fix, trouble string) {
		if trouble == "" {
			p.heard, p.heardAt = true, n.Elapsed()
		}
	})
	n.OnClockJump(func() { p.heard = false })
	return p
}

// find returns the pose on the map, or else in the odometry frame, or else no frame.
func (p *place) find() (geom.Pose, string) {
	if !p.heard || !p.fresh(p.node.Elapsed()-p.heardAt) {
		for _, frame := range []string{p.mapFrame, p.odomFrame} {
			if pose, ok := p.lookup(frame, p.baseFrame); ok {
				return pose, frame
			}
		}
		return geom.Pose{}, ""
	}
	fix, _ := p.locator.Odometry()
	pose, frame := fix.Pose, cmp.Or(p.locator.OdomFrame(), p.odomFrame)
	if origin, ok := p.lookup(p.mapFrame, frame); ok {
		return origin.Compose(pose), p.mapFrame
	}
	return pose, frame
}

func (p *place) lookup(target, source string) (geom.Pose, bool) {
	t, err := p.locator.TF.Lookup(target, source)
	return t.Pose, err == nil && (t.Static || p.fresh(p.node.Now().Sub(t.Stamp)))
}

func (p *place) fresh(age time.Duration) bool { return p.timeout == 0 || age <= p.timeout }
