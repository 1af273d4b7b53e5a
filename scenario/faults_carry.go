package scenario

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// elbowRoom is what a carrier leaves, in metres, beyond the margins of two robots.
	elbowRoom = 0.1
	// carrierPatience is how long a carrier waits for a place before looking for another.
	carrierPatience = 5 * time.Second
)

// carry takes a robot off the floor, and puts it down again if the fault has an end.
func (t *site) carry(f *spec.Fault, v *vehicle) {
	if v.held {
		t.tell("%s is off the floor already", v.Name)
		t.played()
		return
	}
	from, removed := t.hands.Pose(v.index), f.Kind == spec.Remove
	v.held = true
	t.hands.Lift(v.index, from)
	v.record.setAdrift(true)
	if removed {
		t.operator.expectLoss(v.robot)
		t.tally.Removed++
		t.tell("the operator switches %s off, takes it off the floor, and removes it from the fleet", v.Name)
		v.powerCuts++
		t.power(v)
		v.witnessed.Remove()
		t.operator.remove(v.robot, true)
	} else {
		t.tally.Carried++
		t.tell("%s is picked up at %s", v.Name, placeOf(from))
	}
	if f.For == 0 {
		t.operator.abandon(v.robot, Cancelled, "the operator removed it")
		t.played()
		return
	}
	v.places = []geom.Pose{from, v.Start}
	if f.To != nil {
		v.places = slices.Insert(v.places, 0, *f.To)
	}
	v.places = append(v.places, t.around(v)...)
	t.node.After(f.For, func() {
		t.putDown(v, t.now(), func() {
			if removed {
				v.powerCuts--
				t.operator.remove(v.robot, false)
				t.power(v)
			}
		})
	})
}

// around returns free places that are near a robot's, and in plain sight of them.
func (t *site) around(v *vehicle) (places []geom.Pose) {
	index, need := world.NewIndex(t.scenario.World), v.Radius+v.Margin+v.PoseError
	for _, radii := range []float64{2, 5} {
		for _, p := range v.places {
			for k := range 8 {
				at := r2.Add(p.Point(), r2.Scale(radii*v.Radius, geom.Direction(float64(k)*math.Pi/4)))
				if index.Clearance(at, need+elbowRoom) >= need+elbowRoom && index.SegmentClearance(geom.Segment{A: p.Point(), B: at}, need) >= v.Radius {
					places = append(places, geom.Pose{X: at.X, Y: at.Y, Heading: p.Heading})
				}
			}
		}
	}
	return places
}

// putDown waits until a robot's first place is clear, or after a while any of them.
func (t *site) putDown(v *vehicle, since time.Duration, done func()) {
	const pause = 2 * simulator.Step
	i := slices.IndexFunc(v.places, func(p geom.Pose) bool { return t.clear(v, p.Point()) })
	if i < 0 || i > 0 && t.now()-since < carrierPatience {
		t.node.After(pause, func() { t.putDown(v, since, done) })
		return
	}
	at := v.places[i]
	t.hands.Lift(v.index, at)
	v.pose, v.arrival = at, arrival{} // It has not driven there, and is at no goal.
	t.node.After(pause, func() {
		if !t.clear(v, at.Point()) {
			t.putDown(v, since, done)
			return
		}
		t.tell("%s is put down at %s", v.Name, placeOf(at))
		t.hands.PutDown(v.index)
		v.held = false
		t.operator.putDown(v.robot)
		done()
		t.locate(v)
		t.played()
	})
}

func placeOf(p geom.Pose) string {
	return strings.ReplaceAll(fmt.Sprintf("(%.1f, %.1f)", p.X, p.Y), "-0.0", "0.0")
}

// clear reports whether no other robot is at a place, or has the right to drive there.
// Nothing can protect a robot that is put down in front of a blind one.
func (t *site) clear(v *vehicle, at r2.Vec) bool {
	room := 0.0
	for _, r := range t.director.robots {
		gap := v.Margin + v.PoseError + r.Margin + r.PoseError + elbowRoom
		room = max(room, gap)
		if r != v.robot && geom.Distance(r.pose.Point(), at) < v.Radius+r.Radius+gap {
			return false
		}
	}
	return v.witnessed.Holder(at.X, at.Y, room) == ""
}
