package behavior

import (
	"gonum.org/v1/gonum/spatial/r2"

	core "github.com/switchyard-ros/switchyard/control/behavior"
	gm "github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// showForces publishes what steered the last step, if anybody looks. The goal may be nil.
func (b *node) showForces(pose geom.Pose, goal *core.Goal) {
	if b.forces.Subscribers() == 0 {
		return
	}
	forces, ok := b.layers.Forces(pose)
	if !ok {
		return
	}
	vector := func(v r2.Vec) gm.Vector3 { return gm.Vector3{X: v.X, Y: v.Y} }
	m := sm.Forces{Header: b.Now().Header(b.senses.OdomFrame()), Forces: []sm.Force{
		{Kind: sm.ForceAttraction, Vector: vector(forces.Attraction)},
		{Kind: sm.ForceCourse, Vector: vector(forces.Course)},
	}}
	for _, r := range forces.Repulsions {
		m.Forces = append(m.Forces, sm.Force{Kind: sm.ForceRepulsion, Vector: vector(r.Push), Source: gm.Point(vector(r.Source))})
	}
	for _, r := range forces.Requests {
		m.Forces = append(m.Forces, sm.Force{Kind: sm.ForceRequest, Layer: r.Layer, Vector: vector(r2.Scale(r.HeadingWeight, geom.Direction(r.Heading)))})
	}
	if goal != nil {
		m.Goal = []gm.Point{{X: goal.Pose.X, Y: goal.Pose.Y}}
	}
	b.forces.Publish(&m)
}
