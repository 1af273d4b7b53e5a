package referee

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"
)

// Waypoint is how far an obstacle is from its first place, at a share of a span of time.
type Waypoint = struct {
	Share  float64
	Offset r2.Vec
}

// Obstacle is a solid that is not part of the world: all within Radius of a rectangle,
// which may be a line or a point. It is judged against robots alone.
type Obstacle struct {
	Name                           string
	Centre                         r2.Vec
	Heading, Length, Width, Radius float64
	// Way, unless nil, appends the obstacle's motion between two times, from share 0 to
	// share 1. It moves steadily from each waypoint to the next.
	Way func(way []Waypoint, from, to time.Duration) []Waypoint
}

type obstacle struct {
	Obstacle
	shape    capsule
	touching map[int]bool // the robots whose last move ended in it
}

// Add puts an obstacle on the floor. Call it before the first observation.
func (r *Referee) Add(o Obstacle) error {
	if !inRange(o.Centre) || !(min(o.Length, o.Width, o.Radius) >= 0 && max(o.Length, o.Width, o.Radius, math.Abs(o.Heading)) <= farthest) {
		return fmt.Errorf("obstacle %q needs a finite place and a size that is not negative", o.Name)
	}
	sin, cos := math.Sincos(o.Heading)
	half := r2.Vec{X: o.Length / 2, Y: o.Width / 2}
	shape := capsule{frame{o.Centre, r2.Vec{X: cos, Y: sin}}, box{r2.Scale(-1, half), half}, o.Radius}
	r.obstacles = append(r.obstacles, obstacle{o, shape, map[int]bool{}})
	return nil
}

func (r *Referee) judgeObstacle(o *obstacle) {
	r.way = append(r.way[:0], Waypoint{}, Waypoint{Share: 1})
	if o.Way != nil {
		r.way = o.Way(r.way[:0], r.before, r.now)
	}
	reach := r2.Norm(o.shape.line.high) + o.Radius
	swept := box{r2.Vec{X: math.Inf(1), Y: math.Inf(1)}, r2.Vec{X: math.Inf(-1), Y: math.Inf(-1)}}
	for _, w := range r.way {
		centre := r2.Add(o.Centre, w.Offset)
		swept = swept.union(around(centre, centre, reach))
	}
	for i := range r.robots {
		// A robot that touches it begins its move within both boxes, so none is forgotten here.
		if b := &r.robots[i]; b.present && swept.overlaps(around(b.from, b.to, b.radius)) {
			o.touching[i] = r.judgeWay(o, i, o.touching[i] && !b.appeared)
		}
	}
}

// judgeWay judges a robot's move as the obstacle sees it, leg by leg, and reports
// whether they touch at the end.
func (r *Referee) judgeWay(o *obstacle, i int, touching bool) bool {
	b, c, way := &r.robots[i], &o.shape, r.way
	seen := func(w Waypoint) r2.Vec { return c.fromMap(r2.Sub(between(b.from, b.to, w.Share), w.Offset)) }
	if b.since() == 1 {
		end := way[len(way)-1]
		way = []Waypoint{end, end}
	}
	for k := 1; k < len(way); k++ {
		from, to := seen(way[k-1]), seen(way[k])
		s := c.line.near(from, r2.Sub(to, from), b.radius+c.radius)
		if !s.empty() && !touching {
			centre := between(from, to, s.enter)
			place := c.toMap(between(c.line.nearest(centre), centre, c.radius/(c.radius+b.radius)))
			r.report(way[k-1].Share+s.enter*(way[k].Share-way[k-1].Share), r2.Add(place, between(way[k-1].Offset, way[k].Offset, s.enter)), i, World)
			r.contacts[len(r.contacts)-1].Obstacle = o.Name
		}
		touching = s.exit >= 1
	}
	return touching
}
