package localizer

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/sensor_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/mapserver"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// ownWheels is the seed that stands for the odometry that the robot recorded.
const ownWheels = 0

// reckon returns the odometry at each record. It is the robot's own, or drifts from the
// corrected poses as a seed has it, with more noise than the localizer's defaults expect.
func reckon(tb testing.TB, log []record, seed uint64) []geom.Pose {
	drift := sim.Drift{Scale: 0.03, TurnScale: 0.03, Veer: 0.02, AnySign: true, Noise: 0.02, TurnNoise: 0.02}
	odometer, err := sim.NewOdometer(drift, 0.5, seed)
	if err != nil {
		tb.Fatal(err)
	}
	poses := make([]geom.Pose, len(log))
	for i := 1; i < len(log); i++ {
		if seed == ownWheels {
			poses[i] = poses[i-1].Compose(log[i].wheels)
		} else {
			_, poses[i] = odometer.Follow(log[0].pose.Inverse().Compose(log[i].pose))
		}
	}
	return poses
}

// outcome is what the localizer said at one scan, beside the corrected pose.
type outcome struct {
	miss, bound float64 // m
	lost        bool
	at          *record
}

// replay plays odometry and scans to a node with its defaults, one record a period, from
// the true start. A record without ranges gives only odometry.
func replay(tb testing.TB, g *world.Grid, log []record, odometry []geom.Pose) (outcomes []outcome) {
	start := log[0].pose
	r := newRig(tb, map[string]any{"x": start.X, "y": start.Y, "heading": start.Heading})
	r.Add("map_server", mapserver.New(&world.World{Grid: g}), nil)
	r.Run(time.Second)
	for i, scan := range log {
		r.Pose, r.Scan = odometry[i], scan.message()
		r.Run(200 * time.Millisecond)
		if r.Scan != nil {
			outcomes = append(outcomes, outcome{
				miss:  geom.Distance(tf.FromPose(r.pose.Pose.Pose).Point(), scan.pose.Point()),
				bound: bound(&r.pose.Pose), lost: r.isLost(), at: &log[i],
			})
		}
	}
	return outcomes
}

func (r *record) message() *sensor_msgs.LaserScan {
	if r.ranges == nil {
		return nil
	}
	return &sensor_msgs.LaserScan{
		Header: std_msgs.Header{FrameID: "laser"}, RangeMin: 0.05, RangeMax: noEcho, Ranges: r.ranges,
		AngleMin: -math.Pi / 2, AngleMax: float32(math.Pi/2 - r.increment()), AngleIncrement: float32(r.increment()),
	}
}

// onMap reports whether a record is from a place that was mapped, and not only seen from
// afar: the mapper has driven within 3 m, and nearly all the floor within 1 m is known.
func (r *record) onMap(g *world.Grid, mapped []record) bool {
	if !slices.ContainsFunc(mapped, func(m record) bool { return geom.Distance(m.pose.Point(), r.pose.Point()) < 3 }) {
		return false
	}
	known, all := 0, 0
	for i, length := range r.ranges {
		for _, along := range []float64{0.25, 0.5, 0.75, 1} {
			if along < float64(length)-0.2 {
				all++
				col, row, _ := g.Cell(r.pose.Apply(r2.Scale(along, geom.Direction(float64(i)*r.increment()-math.Pi/2))))
				if g.At(col, row) != world.Unknown {
					known++
				}
			}
		}
	}
	return known >= all*9/10
}

// bound returns three standard deviations of a position, in the direction in which that is most.
func bound(p *geometry_msgs.PoseWithCovariance) float64 {
	xx, xy, yy := p.Covariance[0], p.Covariance[1], p.Covariance[7]
	return 3 * math.Sqrt((xx+yy)/2+math.Hypot((xx-yy)/2, xy))
}

// score sums up outcomes.
type score struct {
	miss99, medianBound      float64 // m
	near, honest, sure, lost float64 // % of the scans
}

func scoreOf(outcomes []outcome) score {
	percent := func(counts func(outcome) bool) float64 {
		n := 0
		for _, o := range outcomes {
			if counts(o) {
				n++
			}
		}
		return 100 * float64(n) / float64(len(outcomes))
	}
	var misses, bounds []float64
	for _, o := range outcomes {
		misses = append(misses, o.miss)
		bounds = append(bounds, o.bound)
	}
	slices.Sort(misses)
	slices.Sort(bounds)
	return score{
		miss99: misses[len(misses)*99/100], medianBound: bounds[len(bounds)/2],
		near:   percent(func(o outcome) bool { return o.miss <= PoseError }),
		honest: percent(func(o outcome) bool { return o.miss <= o.bound }),
		sure:   percent(func(o outcome) bool { return o.bound <= PoseError }),
		lost:   percent(func(o outcome) bool { return o.lost }),
	}
}

func (s score) String() string {
	return fmt.Sprintf("lost %.1f%%, within 0.15 m %.1f%%, within its bound %.1f%%; 99%% under %.3f m; bound %.3f m, under 0.15 m %.0f%%",
		s.lost, s.near, s.honest, s.miss99, s.medianBound, s.sure)
}
