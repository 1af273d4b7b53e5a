package faults

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/scenario/judge"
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
func (in *Injector) carry(f *spec.Fault, v *vehicle) {
	if v.held {
		in.tell("%s is off the floor already", v.Name)
		in.played()
		return
	}
	from, removed := in.hands.Pose(v.index), f.Kind == spec.Remove
	v.held = true
	in.hands.Lift(v.index, from)
	v.Adrift = true
	if removed {
		in.operator.expectLoss(v.Robot)
		in.tally.Removed++
		in.tell("the operator switches %s off, takes it off the floor, and removes it from the fleet", v.Name)
		v.powerCuts++
		in.power(v)
		v.witnessed.Remove()
		in.operator.remove(v.Robot, true)
	} else {
		in.tally.Carried++
		in.tell("%s is picked up at %s", v.Name, placeOf(from))
	}
	if f.For == 0 {
		in.operator.abandon(v.Robot, judge.Cancelled, "the operator removed it")
		in.played()
		return
	}
	v.places = []geom.Pose{from, v.Start}
	if f.To != nil {
		v.places = slices.Insert(v.places, 0, *f.To)
	}
	v.places = append(v.places, in.around(v)...)
	in.node.After(f.For, func() {
		in.putDown(v, in.now(), func() {
			if removed {
				v.powerCuts--
				in.operator.remove(v.Robot, false)
				in.power(v)
			}
		})
	})
}

// around returns free places that are near a robot's, and in plain sight of them.
func (in *Injector) around(v *vehicle) (places []geom.Pose) {
	index, need := world.NewIndex(in.scenario.World), v.Radius+v.Margin+v.PoseError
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
func (in *Injector) putDown(v *vehicle, since time.Duration, done func()) {
	const pause = 2 * simulator.Step
	i := slices.IndexFunc(v.places, func(p geom.Pose) bool { return in.clear(v, p.Point()) })
	if i < 0 || i > 0 && in.now()-since < carrierPatience {
		in.node.After(pause, func() { in.putDown(v, since, done) })
		return
	}
	at := v.places[i]
	in.hands.Lift(v.index, at)
	v.Carry(at)
	in.node.After(pause, func() {
		if !in.clear(v, at.Point()) {
			in.putDown(v, since, done)
			return
		}
		in.tell("%s is put down at %s", v.Name, placeOf(at))
		in.hands.PutDown(v.index)
		v.held = false
		in.operator.putDown(v.Robot)
		done()
		in.locate(v)
		in.played()
	})
}

func placeOf(p geom.Pose) string {
	return strings.ReplaceAll(fmt.Sprintf("(%.1f, %.1f)", p.X, p.Y), "-0.0", "0.0")
}

// clear reports whether no other robot is at a place, or has the right to drive there.
// Nothing can protect a robot that is put down in front of a blind one.
func (in *Injector) clear(v *vehicle, at r2.Vec) bool {
	room := 0.0
	for _, r := range in.judge.Robots {
		gap := v.Margin + v.PoseError + r.Margin + r.PoseError + elbowRoom
		room = max(room, gap)
		if r != v.Robot && geom.Distance(r.Pose.Point(), at) < v.Radius+r.Radius+gap {
			return false
		}
	}
	return v.witnessed.Holder(at.X, at.Y, room) == ""
}
