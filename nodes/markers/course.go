package markers

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The most that a picture has, shared equally among the robots.
const (
	maxFreeSectors = 2000
	maxPathPoints  = 20_000
)

// course is where a robot is going: by a route if it is supervised, and else by a plan.
type course struct {
	route  route.Route
	number uint64 // of that, or 0
	grant  sm.Grant
	report sm.Report

	routeFrom, grantFrom speaker

	plan      []r2.Vec
	planFrame string
}

// speaker is the supervisor that was last heard on a topic.
type speaker struct{ fleet, epoch uint64 }

// yields notes who speaks now, unless it is a replica that no longer leads, whose last
// message stays latched.
func (s *speaker) yields(fleet, epoch uint64) bool {
	if fleet == s.fleet && epoch < s.epoch {
		return false
	}
	*s = speaker{fleet, epoch}
	return true
}

func (v *node) courseFeeds(r *robot) []*feed {
	feeds := []*feed{
		newFeed(v.Node, r.under("route"), anyRobot, ros.LatchedQoS, func(m *sm.Route) {
			if route, err := wire.FromRoute(m); err == nil && r.routeFrom.yields(m.Fleet, m.Epoch) {
				r.route, r.number = route, m.Number
			}
		}),
		newFeed(v.Node, r.under("grant"), sectors, ros.LatchedQoS, func(m *sm.Grant) {
			if r.grantFrom.yields(m.Fleet, m.Epoch) {
				r.grant = *m
			}
		}),
	}
	// Under the context manager each law has a plan of its own, and the latest counts.
	for _, topic := range []string{"plan", "pilot/plan", "navigator/plan"} {
		feeds = append(feeds, newFeed(v.Node, r.under(topic), paths, ros.LatchedQoS, func(m *nav_msgs.Path) {
			r.plan, r.planFrame = r.plan[:0], m.Header.FrameID
			for i := range m.Poses {
				r.plan = append(r.plan, flat(m.Poses[i].Pose.Position))
			}
		}))
	}
	return feeds
}

func (r *robot) takeReport(m *sm.Report) {
	if r.report = *m; m.Radius > 0 && m.Robot != "" {
		r.name, r.radius = m.Robot, m.Radius
	}
}

// span returns the stations between which the robot holds its route. Each of the three
// topics that tell may be behind the others.
func (r *robot) span() (released, granted int) {
	from, to := int64(r.route.First), int64(r.route.First)
	if r.status.Route == r.number {
		from, to = max(from, r.status.Released), max(to, r.status.Granted)
	}
	if r.report.Route == r.number {
		from = max(from, r.report.Released)
	}
	if r.grant.Route == r.number {
		to = max(to, r.grant.Granted)
	}
	last := int64(r.route.Last())
	return int(min(from, last)), int(min(max(from, to), last))
}

func (r *robot) offFloor() bool {
	if r.number == 0 {
		return r.report.Enters
	}
	released, granted := r.span()
	return released == granted && r.route.OffFloor(released)
}

// end returns the last station that is worth drawing: one lap ahead at most.
func (r *robot) end() int {
	released, granted := r.span()
	if progress := r.status.Standing.Progress; r.status.Route == r.number && (progress == sm.StandingCancelled || progress == sm.StandingFailed) {
		return granted
	}
	return max(granted, min(r.route.Last(), max(released, r.route.First+len(r.route.Lead))+len(r.route.Loop)))
}

// drawSectors draws, as wide as a robot and its margin, the sectors that it is on or has yet
// to release, and those that it may enter. The free ones of its route are narrower.
func (v *node) drawSectors(s *sketch) {
	free := s.brush("free", freeLevel, freeColour)
	granted := s.brush("granted", grantedLevel, grantedColour)
	held := s.brush("held", heldLevel, heldColour)
	robots := v.visible()
	for _, r := range robots {
		if r.number == 0 {
			continue
		}
		from, to := r.span()
		reserved := r.radius + r.report.Margin + r.report.PoseError
		on, nearest := from, math.Inf(1)
		for k := from; k < min(to, from+maxFreeSectors); k++ {
			if d := r.route.Sector(k).DistanceTo(r.pose.Point()); d < nearest-0.01 {
				on, nearest = k, d
			}
		}
		for k := from; k < min(r.end(), to+max(1, maxFreeSectors/len(robots)), from+maxFreeSectors); k++ {
			b, half := granted, reserved
			if k >= to {
				b, half = free, r.radius/2
			} else if k <= on {
				b = held
			}
			// A gap at each station tells the sectors apart.
			arc := r.route.Sector(k)
			gap := min(0.025, arc.Length/8)
			b.band(arc.At(gap), arc.At(arc.Length-gap), half)
		}
		held.disc(r.route.Station(from), reserved)
		if to > from {
			granted.disc(r.route.Station(to), reserved)
		}
	}
	if box := v.bounds; v.extent > 0 && len(held.Points) > 0 {
		size := v.lettering()
		for i, b := range []brush{held, granted, free} {
			at := r2.Vec{X: box.Min.X + 5*size*float64(i), Y: box.Min.Y - 1.2*size}
			b.line(at, along(at, 0, size), size)
			s.text("legend", int32(i), r2.Vec{X: at.X + 2.5*size, Y: at.Y + smallPrint*size/2}, smallPrint*size, ink, b.Ns)
		}
	}
}

// drawPaths draws what each robot has yet to drive, and a ring where that ends.
func (v *node) drawPaths(s *sketch) {
	robots := v.visible()
	for _, r := range robots {
		points := v.ahead(r)
		if len(points) < 2 {
			continue
		}
		width := v.lettering() / 8
		line := s.pen("paths", r.id, vm.MarkerLineStrip, pathLevel, width, r.colour())
		line.add(thin(points, max(2, maxPathPoints/len(robots)))...)
		goal := s.pen("goals", r.id, vm.MarkerLineStrip, pathLevel, width, r.colour())
		for i := range 17 {
			goal.add(along(points[len(points)-1], float64(i)*math.Pi/8, r.radius))
		}
	}
}

func (v *node) ahead(r *robot) (points []r2.Vec) {
	if r.number != 0 {
		from, _ := r.span()
		end := r.end()
		for k := from; k < end; k += 1 + (end-from)/maxPathPoints {
			points = append(points, r.route.Station(k))
		}
		return append(points, r.route.Station(end))
	}
	origin, ok := v.originOf(r, r.planFrame)
	if !ok || len(r.plan) < 2 {
		return nil
	}
	at := origin.Inverse().Apply(r.pose.Point())
	first, nearest := 0, math.Inf(1)
	for i := range len(r.plan) - 1 {
		if d := (geom.Segment{A: r.plan[i], B: r.plan[i+1]}).DistanceTo(at); d < nearest {
			first, nearest = i, d
		}
	}
	if geom.Distance(at, r.plan[len(r.plan)-1]) < r.radius {
		return nil
	}
	points = append(points, origin.Apply(geom.Segment{A: r.plan[first], B: r.plan[first+1]}.Nearest(at)))
	for _, p := range r.plan[first+1:] {
		points = append(points, origin.Apply(p))
	}
	return points
}

// thin drops the points of straight stretches, and then as many others as it must.
func thin(points []r2.Vec, most int) []r2.Vec {
	bends := []r2.Vec{points[0]}
	for i := 1; i < len(points)-1; i++ {
		if (geom.Segment{A: bends[len(bends)-1], B: points[i+1]}).DistanceTo(points[i]) > 0.002 {
			bends = append(bends, points[i])
		}
	}
	kept := bends[:0]
	for i := 0; i < len(bends); i += 1 + len(bends)/most {
		kept = append(kept, bends[i])
	}
	return append(kept, points[len(points)-1])
}
