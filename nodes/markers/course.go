package markers

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	sm "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// The most that a picture has, shared equally among the robots.
const (
	maxFreeSectors = 2000
	maxPathPoints  = 20_000
)

// burst leaves room for what each replica of the supervisor has latched, or has been kept from sending.
const burst = 32

// course is where a robot is going: by a route if it has one, and else by a plan.
type course struct {
	wire.Overheard
	report sm.Report
	status sm.Status

	plan      []r2.Vec
	planFrame string
}

func (v *node) courseFeeds(r *robot) []*feed {
	feeds := []*feed{
		// The follower tells of a route or a grant that is malformed.
		newFeed(v.Node, r.under("route"), anyRobot, ros.LatchedQoS.WithDepth(burst), func(m *sm.Route) { _, _ = r.TakeRoute(m) }),
		newFeed(v.Node, r.under("grant"), sectors, ros.LatchedQoS.WithDepth(burst), func(m *sm.Grant) { _, _ = r.TakeGrant(m) }),
		newFeed(v.Node, r.under("status"), anyRobot, ros.LatchedQoS, func(m *sm.Status) {
			r.status = *m
			if r.TakeStatus(m) {
				r.report.Route = 0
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
	r.report = *m
	if m.Radius > 0 && m.Robot != "" {
		r.name, r.radius = m.Robot, m.Radius
	}
}

// span returns the stations between which the robot holds its route. Each of the three
// topics that tell may be behind the others.
func (r *robot) span() (released, granted int) {
	from, to := int64(r.Route.First), int64(r.Route.First)
	if r.status.Route == r.Number {
		from, to = max(from, r.status.Released), max(to, r.status.Granted)
	}
	if r.report.Route == r.Number {
		from = max(from, r.report.Released)
	}
	if r.Grant.Route == r.Number {
		to = max(to, r.Grant.Granted)
	}
	last := int64(r.Route.Last())
	return int(min(from, last)), int(min(max(from, to), last))
}

func (r *robot) offFloor() bool {
	if r.Number == 0 {
		return r.report.Enters
	}
	released, granted := r.span()
	return released == granted && r.Route.OffFloor(released)
}

// end returns the last station that is worth drawing: one lap ahead at most.
func (r *robot) end() int {
	released, granted := r.span()
	if progress := r.status.Standing.Progress; r.status.Route == r.Number && (progress == sm.StandingCancelled || progress == sm.StandingFailed) {
		return granted
	}
	return max(granted, min(r.Route.Last(), max(released, r.Route.First+len(r.Route.Lead))+len(r.Route.Loop)))
}

// drawSectors draws, as wide as a robot and its margin, the sectors that it is on or has yet
// to release, and those that it may enter. The free ones of its route are narrower.
func (v *node) drawSectors(s *sketch) {
	free := s.brush("free", freeLevel, freeColour)
	granted := s.brush("granted", grantedLevel, grantedColour)
	held := s.brush("held", heldLevel, heldColour)
	robots := v.visible()
	for _, r := range robots {
		if r.Number == 0 {
			continue
		}
		from, to := r.span()
		reserved := r.radius + r.report.Margin + r.report.PoseError + r.report.ExtraError
		on, nearest := from, math.Inf(1)
		for k := from; k < min(to, from+maxFreeSectors); k++ {
			if d := r.Route.Sector(k).DistanceTo(r.pose.Point()); d < nearest-0.01 {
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
			arc := r.Route.Sector(k)
			gap := min(0.025, arc.Length/8)
			b.band(arc.At(gap), arc.At(arc.Length-gap), half)
		}
		held.disc(r.Route.Station(from), reserved+r.Route.Room)
		if to > from {
			granted.disc(r.Route.Station(to), reserved)
		}
	}
	box := v.bounds
	if v.extent > 0 && len(held.Points) > 0 {
		size := v.lettering()
		for i, b := range []brush{held, granted, free} {
			at := r2.Vec{X: box.Min.X + 5*size*float64(i), Y: box.Min.Y - 1.2*size}
			s.cylinder("legend", int32(3+i), geom.Disc{Centre: along(at, 0, size/2), Radius: size / 2}, heldLevel, b.Color)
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
	if r.Number != 0 && !r.report.Roams {
		from, _ := r.span()
		end := r.end()
		for k := from; k < end; k += 1 + (end-from)/maxPathPoints {
			points = append(points, r.Route.Station(k))
		}
		return append(points, r.Route.Station(end))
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
