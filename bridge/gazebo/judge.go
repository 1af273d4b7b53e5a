package gazebo

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/sim/referee"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// halo is added to each radius. The referee looks for overlaps, which physics prevents.
	halo = skin + 0.0004 // m
	// tremor is the most that a body at rest moves in Gazebo, in metres and in radians.
	tremor = 5e-4
	// maxContacts is the bound of GroundTruth's list.
	maxContacts = 1000
)

// judge shows Gazebo's true poses to the referee, and publishes both.
type judge struct {
	node      *ros.Node
	scene     *Scene
	referee   *referee.Referee
	positions []referee.Position
	publisher *ros.Publisher[switchyard_msgs.GroundTruth]
	truth     switchyard_msgs.GroundTruth
	last      ros.Time // the instant that was judged
}

func newJudge(n *ros.Node, s *Scene) (*judge, error) {
	count := len(s.Robots)
	j := &judge{
		node: n, scene: s, positions: make([]referee.Position, count),
		publisher: ros.NewPublisher[switchyard_msgs.GroundTruth](n, "/ground_truth", ros.DefaultQoS),
		truth: switchyard_msgs.GroundTruth{
			X: make([]float64, count), Y: make([]float64, count), Heading: make([]float64, count), Touched: make([]uint32, count),
		},
	}
	for _, r := range s.Robots {
		j.truth.Names = append(j.truth.Names, r.Name)
		j.truth.OnFloor = append(j.truth.OnFloor, true)
	}
	return j, j.appoint()
}

// appoint gets a referee that has seen nothing yet.
func (j *judge) appoint() (err error) {
	var radii []float64
	for _, r := range j.scene.Robots {
		radii = append(radii, r.Radius+halo)
	}
	if j.referee, err = referee.New(j.scene.World, radii); err != nil {
		return err
	}
	for _, o := range j.scene.Obstacles {
		solid := referee.Obstacle{Name: o.Name, Centre: o.Pose.Point(), Heading: o.Pose.Heading, Length: o.Length, Width: o.Width, Radius: o.Radius}
		if err := j.referee.Add(solid); err != nil {
			return fmt.Errorf("obstacle %q: %w", o.Name, err)
		}
	}
	return nil
}

// restart is for a world that was reset, whose robots jump back to their starts.
func (j *judge) restart() {
	if j.last == 0 {
		return
	}
	j.last = 0
	if err := j.appoint(); err != nil {
		j.node.Fail(err)
	}
}

// observe judges the latest instant at which all robots are known.
func (j *judge) observe(robots []observed) {
	stamp := ros.Time(math.MaxInt64)
	for _, r := range robots {
		if len(r.truth) == 0 {
			return
		}
		stamp = min(stamp, r.truth.end())
	}
	if stamp <= j.last {
		return
	}
	for i, r := range robots {
		p, ok := r.truth.at(stamp)
		if !ok {
			return
		}
		j.positions[i].At = p.Point()
		// Those who ask whether a robot stands compare its poses exactly.
		if t := &j.truth; math.Hypot(p.X-t.X[i], p.Y-t.Y[i]) > tremor || math.Abs(geom.WrapAngle(p.Heading-t.Heading[i])) > tremor {
			t.X[i], t.Y[i], t.Heading[i] = p.X, p.Y, p.Heading
		}
	}
	contacts, err := j.referee.Observe(time.Duration(stamp), j.positions)
	if err != nil {
		j.node.Fail(err)
	}
	for _, c := range contacts {
		j.record(c)
	}
	j.last, j.truth.Header = stamp, stamp.Header(mapFrame)
	j.publisher.Publish(&j.truth)
}

func (j *judge) record(c referee.Contact) {
	t := &j.truth
	other, with := switchyard_msgs.ContactWorld, cmp.Or(c.Obstacle, "an obstacle")
	if c.Other != referee.World {
		other, with = int32(c.Other), t.Names[c.Other]
		t.Touched[c.Other]++
	}
	t.Touched[c.Robot]++
	t.ContactCount++
	if len(t.Contacts) < maxContacts {
		t.Contacts = append(t.Contacts, switchyard_msgs.Contact{
			Stamp: ros.Time(c.Time).Stamp(), Robot: int32(c.Robot), Other: other, X: c.Place.X, Y: c.Place.Y, Obstacle: c.Obstacle,
		})
		j.node.Log().Warn(t.Names[c.Robot]+" touched "+with, "place", fmt.Sprintf("(%.2f, %.2f)", c.Place.X, c.Place.Y))
	}
}
