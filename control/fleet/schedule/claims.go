package schedule

import (
	"cmp"
	"slices"
	"time"
)

const (
	// gap is kept to each claim. It is less than the headway, so a robot is fitted in even where it holds others up a little.
	gap = 100 * time.Millisecond
	// grace is how long a robot keeps its goal at the least.
	grace = 3 * time.Second
)

// A claim is the time for which a pass keeps others away.
type claim struct {
	from, to time.Duration
	robot    int32
	// yields tells that its robot stays on after that, unless it is given a tail.
	yields bool
}

// An interval is a time in which a robot may be on a vertex.
type interval struct {
	from, to time.Duration
	ender    int32 // the robot that comes next, or None
	pushes   bool  // whether one that has stayed there has to make way
}

// A mover is a robot that a route is sought for.
type mover struct {
	*Robot
	id int32
	// firm has the robots that are not to be given a tail for it. With pushes false, none is.
	pushes bool
	firm   []int32
}

// claimOf returns the claim of a pass that has not expired.
func (s *Schedule) claimOf(p pass, m *mover) claim {
	t := &s.tracks[p.robot]
	n := int32(len(t.sectors))
	c := claim{from: -forever, to: forever, robot: p.robot}
	if p.from >= -n && n > 0 && (p.to < 0 || !t.Reserves) {
		c.from = t.Times[min(n+p.from, n-1)]
	}
	switch {
	case p.to < 0:
		c.to = t.Times[n+p.to] + t.sectors[n+p.to].takes
	case m.pushes && t.Yields && !t.Reserves && !slices.Contains(m.firm, p.robot):
		c.to, c.yields = max(t.arrival(), s.now)+grace, true
	}
	return c
}

// concerns reports whether a pass is in a mover's way.
func (s *Schedule) concerns(p pass, m *mover) bool {
	return p.gap < m.Inflated && p.robot != m.id && !s.expired(p)
}

// claims appends those of some passes on a mover, in the order of their starts.
func (s *Schedule) claims(claims []claim, passes []pass, m *mover) []claim {
	first := len(claims)
	for _, p := range passes {
		if s.concerns(p, m) {
			claims = append(claims, s.claimOf(p, m))
		}
	}
	s.meter.Add(len(passes), perPass)
	slices.SortFunc(claims[first:], func(a, b claim) int { return cmp.Compare(a.from, b.from) })
	return claims
}

// safeIntervals appends the times that claims leave, with a gap to each.
func safeIntervals(intervals []interval, claims []claim) []interval {
	free := interval{from: -forever, to: forever, ender: None}
	for _, c := range claims {
		if c.from-gap > free.from {
			intervals = append(intervals, interval{free.from, c.from - gap, c.robot, free.pushes})
		}
		free.from, free.pushes = max(free.from, c.to+gap), free.pushes || c.yields
	}
	if free.from < forever {
		intervals = append(intervals, free)
	}
	return intervals
}

// opening returns the first time from a given one at which a mover can pass those beside an edge, and whether it pushes any.
func (s *Schedule) opening(m *mover, edge int32, start, takes time.Duration) (time.Duration, bool) {
	pushes := false
	for again := true; again && start < forever; {
		again = false
		for _, p := range s.atEdge(edge) {
			if !s.concerns(p, m) {
				continue
			}
			c := s.claimOf(p, m)
			if c.from > start+takes {
				continue
			}
			pushes = pushes || c.yields
			if c.to > start {
				start, again = c.to, true
			}
		}
	}
	return start, pushes
}
