// Package pilot takes a robot to a goal past obstacles that it finds on the way.
//
// A [Chart] is all that the robot knows of the floor. On it a [Solo] steers a robot that
// is alone. In a fleet, a [Member] leaves the way to the supervisor.
package pilot

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/local/mapping"
	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Config describes a robot and its pilot. Start from [DefaultConfig].
type Config struct {
	steering.Body
	// Clearance is the least room between its rim and an obstacle, in metres. Margin is
	// the envelope's. PoseError is kept from the map on top.
	Clearance, Margin, PoseError float64
	GoalTolerance                float64 // m
	MapSize, SensorRange         float64 // m, see [mapping.Config]
	// Patience is how long it stands with no way before it gives up, and Admission how long
	// with a way that other robots rule out.
	Patience, Admission time.Duration
}

// DefaultConfig returns the settings for a robot.
func DefaultConfig(b steering.Body) Config {
	return Config{
		Body: b, Clearance: 0.03, Margin: 0.05, GoalTolerance: 0.1, MapSize: 100, SensorRange: 8,
		Patience: 10 * time.Second, Admission: time.Minute,
	}
}

// State is what a pilot does.
type State string

// The states.
const (
	Idle      State = "idle"
	Following State = "following"
	Waiting   State = "waiting" // for the supervisor
	Blocked   State = "blocked" // it stops for an obstacle, or has no way round one
)

// Goal is a place to stop at.
type Goal struct {
	geom.Pose
	Turn bool // whether the heading counts
	// Dwell is how long to stay there, in a fleet, where nothing else would keep the robot from making way.
	Dwell time.Duration
}

// Progress is how a goal stands.
type Progress struct {
	State     State
	Remaining float64 // m
	Reason    string  // why the robot is held up, if it is
	Arrived   bool
	Failed    bool // for Reason
}

// Chart is the given map, if there is one, and all else that the robot has sensed.
type Chart struct {
	*mapping.Map
	cfg     Config
	index   *world.Index
	planner *routing.Planner
}

// NewChart returns the chart of an open plane.
func NewChart(cfg Config) *Chart {
	c := &Chart{cfg: cfg, Map: mapping.New(mapping.Config{Size: cfg.MapSize, Range: cfg.SensorRange})}
	c.SetWorld(&world.World{}, world.NewIndex(&world.World{}))
	c.Known = func(p r2.Vec, within float64) bool {
		within += c.cfg.PoseError
		return c.index.Clearance(p, within) < within
	}
	return c
}

// SetWorld sets the given map.
func (c *Chart) SetWorld(w *world.World, index *world.Index) {
	c.index, c.planner = index, routing.Indexed(w, index)
}

// room returns the distance from the rim of a robot at p to the nearest obstacle, up to limit.
func (c *Chart) room(p r2.Vec, limit float64) float64 {
	r, e := c.cfg.Radius, c.cfg.PoseError
	return c.Clearance(p, max(0, c.index.Clearance(p, r+e+limit)-e)) - r
}

// shifted are marks that count as further away by some metres.
type shifted struct {
	*mapping.Map
	by float64
}

func (s shifted) Clearance(p r2.Vec, limit float64) float64 {
	return s.restore(s.Map.Clearance(p, max(0, limit-s.by)), limit)
}

func (s shifted) SegmentClearance(line geom.Segment, limit float64) float64 {
	return s.restore(s.Map.SegmentClearance(line, max(0, limit-s.by)), limit)
}

func (s shifted) restore(found, limit float64) float64 {
	if found >= limit-s.by {
		return limit
	}
	return found + s.by
}

// plan returns a curve that keeps q.Margin from the given map, and that less shift from marks.
func (c *Chart) plan(q routing.Query, shift float64, to r2.Vec) ([]route.Arc, error) {
	q.Radius, q.Speed, q.Robot = c.cfg.Radius, c.cfg.MaxSpeed, -1
	way, err := c.planner.With(shifted{c.Map, shift}, c.Bounds(to)).Plan(q, to)
	if errors.Is(err, routing.ErrNoWay) {
		if c.room(to, q.Margin) < 0 {
			return nil, errors.New("the robot does not fit there")
		}
		return nil, fmt.Errorf("no way leads there, or none wide enough for the %.2f m that the robot needs", 2*(q.Radius+q.Margin))
	}
	return way.Curve, err
}

// roomier returns p if it has some room, or else the nearest place within a distance that
// has, or else the place with the most. The robot comes no nearer to anything between the two.
func (c *Chart) roomier(p r2.Vec, room, distance float64) r2.Vec {
	const rings, spokes = 16, 48
	best, most := p, c.room(p, room)
	least := most - 0.002
	open := func(to r2.Vec, steps float64) bool {
		for i := 1.0; i < steps; i++ {
			if c.room(geom.Lerp(p, to, i/steps), room) < least {
				return false
			}
		}
		return true
	}
	for ring := 1.0; ring <= rings && most < room-1e-9; ring++ {
		for spoke := range spokes {
			at := r2.Add(p, r2.Scale(distance*ring/rings, geom.Direction(2*math.Pi*float64(spoke)/spokes)))
			if here := c.room(at, 2*room); here > most && open(at, ring) {
				best, most = at, here
			}
		}
	}
	return best
}

// unseen reports whether the front of a robot at p, going along a direction, would be on
// floor that no sensor has looked at.
func (c *Chart) unseen(p, along r2.Vec) bool {
	// A cell that an obstacle stands in is seen only in part.
	r := max(0, c.cfg.Radius-mapping.Resolution)
	for _, side := range [...]r2.Vec{{X: 1}, {X: 0.77, Y: 0.64}, {X: 0.77, Y: -0.64}, {X: 0.17, Y: 0.98}, {X: 0.17, Y: -0.98}} {
		if !c.Seen(r2.Add(p, r2.Scale(r, r2.Vec{X: side.X*along.X - side.Y*along.Y, Y: side.X*along.Y + side.Y*along.X}))) {
			return true
		}
	}
	return false
}

// impasse times a robot that stands with no way. What shuts it in may have gone while it
// looked elsewhere, so once for each goal it forgets all that it does not sense now.
type impasse struct {
	since      time.Duration
	on, forgot bool
}

// over reports whether it is time to give up.
func (i *impasse) over(c *Chart, now time.Duration) bool {
	if !i.on {
		i.on, i.since = true, now
	}
	if !i.forgot && now-i.since >= c.cfg.Patience/2 {
		i.forgot = true
		c.Forget(now - time.Second)
	}
	return now-i.since >= c.cfg.Patience
}

// feel marks the place before a robot that has stalled.
func (c *Chart) feel(s *mapping.Stall, now steering.Situation, held bool) {
	if s.Check(c.cfg.Body, now.Now, now.Pose.Point(), held) {
		c.Feel(now.Pose.Apply(r2.Vec{X: c.cfg.Radius + c.cfg.Margin + c.cfg.PoseError + 0.05}), now.Now)
	}
}

// sample returns points along a curve, at most a step apart, but for its start.
func sample(curve []route.Arc, step float64) (points []r2.Vec) {
	for _, arc := range curve {
		for i, n := 1.0, math.Ceil(arc.Length/step); i <= n; i++ {
			points = append(points, arc.At(arc.Length*i/n).Point())
		}
	}
	return points
}
