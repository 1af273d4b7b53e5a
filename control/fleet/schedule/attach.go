package schedule

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/internal/roadmap"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// attach returns a vertex at a point, which it adds to the roadmap if it has to.
func (t *trip) attach(p r2.Vec) int32 {
	first := len(t.byVertex)
	if site, ok := t.Site(p); ok && t.index.Clearance(p, t.Inflated) >= t.Inflated-roadmap.Rounding {
		return site
	}
	if i := slices.IndexFunc(t.Points[first:], func(q r2.Vec) bool { return geom.Distance(p, q) <= roadmap.Same }); i >= 0 {
		return int32(first + i)
	}
	links := t.Links(p, t.Inflated, t.Clearance)
	for own := first; own < len(t.Points); own++ {
		line := roadmap.Line{p, t.Points[own]}
		if line.Length() < 2*t.Pitch && t.index.SegmentClearance(line.Piece(1), t.Inflated) >= t.Inflated {
			links = append(links, roadmap.Link{Site: int32(own), Line: line})
		}
	}
	others := func(p pass) bool { return p.robot != t.id }
	v := t.Add(p)
	t.byAddedVertex = append(t.byAddedVertex, t.passing(nil, roadmap.Line{p, p}, t.Inflated, others))
	for _, link := range links {
		t.Join(v, link.Site, link.Line, t.widthAmongObstacles(link.Line, t.Inflated))
		t.byAddedPair = append(t.byAddedPair, t.passing(nil, link.Line, t.Inflated, others))
	}
	t.meter.Add(50*(1+len(links)), perLabel)
	return v
}

// detach takes away all that attach has added.
func (t *trip) detach() {
	t.Truncate(len(t.byVertex), 2*len(t.byEdgePair))
	t.byAddedVertex, t.byAddedPair = t.byAddedVertex[:0], t.byAddedPair[:0]
}
