package roadmap

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// mostLinks is to how many sites a point off the roadmap is joined.
const mostLinks = 6

// Link is a path from a point to a site.
type Link struct {
	Site int32
	Line Line
}

// Site returns the site at p, if there is one.
func (m *Roadmap) Site(p r2.Vec) (site int32, ok bool) {
	m.lattice.around(p, 1.5*m.lattice.spacing, func(n int32, _ r2.Vec) {
		if s, is := m.sites[n]; is && geom.Distance(m.Points[s], p) <= Same {
			site, ok = s, true
		}
	})
	return site, ok
}

// Links returns paths from p to the sites round it, the nearest first. A robot that stands
// closer to a wall than its inflated radius may leave, as long as it keeps the least clearance and
// comes no closer.
func (m *Roadmap) Links(p r2.Vec, inflated, least float64) []Link {
	l := m.lattice
	need := min(inflated, max(least, l.index.Clearance(p, inflated)))
	fits := func(site int32) bool {
		return l.free(m.nodes[site], inflated) && geom.Distance(p, m.Points[site]) > Same
	}
	var links []Link
	l.around(p, 1.25*m.Pitch, func(n int32, _ r2.Vec) {
		if site, is := m.sites[n]; is && fits(site) && l.clear(p, m.Points[site], need) {
			links = append(links, Link{site, Line{p, m.Points[site]}})
		}
	})
	slices.SortStableFunc(links, func(a, b Link) int { return cmp.Compare(a.Line.Length(), b.Line.Length()) })
	start, ok := l.nearest(p, inflated, need, 1.5*l.spacing+inflated-least)
	if len(links) >= 2 || !ok {
		return links[:min(len(links), mostLinks)]
	}
	// The sites are round a corner.
	const mostFlooded = 4000
	parent, queue := map[int32]int32{start: start}, []int32{start}
	for i := 0; i < min(len(queue), mostFlooded) && len(links) < 2; i++ {
		a := queue[i]
		if site, is := m.sites[a]; is && fits(site) && !slices.ContainsFunc(links, func(k Link) bool { return k.Site == site }) {
			line := Line{m.Points[site], l.point(a)}
			for n := a; n != start; n = parent[n] {
				line = append(line, l.point(parent[n]))
			}
			line = append(line, p)
			slices.Reverse(line)
			links = append(links, Link{site, l.taut(line, inflated)})
		}
		for _, b := range l.neighbours(a) {
			if _, seen := parent[b]; !seen && l.passable(a, b, inflated) {
				parent[b], queue = a, append(queue, b)
			}
		}
	}
	return links
}
