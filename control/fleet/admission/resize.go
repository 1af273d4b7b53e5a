package admission

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Resize asks for a robot's size to change. It gets what it wants as far along its route as that fits.
type Resize struct {
	Robot traffic.ID
	// Least is the inflated radius that its missions are to be planned for, and Wanted the one that it needs for now.
	Least, Wanted float64
	// Stretch is the shape that it wants, and Had the one that it has; see [protocol.Report].
	Stretch, Had r2.Vec
}

// Sizing is what has come of a resize, beside the size in the proposal's fleet.
type Sizing struct {
	Stretch r2.Vec
	// Shortfall is why the robot does not have what it wants to the end of its route, or nil.
	Shortfall *protocol.Reason
}

// shorten returns a stretch for a radius that is less by some metres, and as wide.
func shorten(stretch r2.Vec, metres float64) r2.Vec {
	if length := r2.Norm(stretch); length > metres {
		return r2.Scale(1-metres/length, stretch)
	}
	return r2.Vec{}
}

// wallTolerance is by how many metres a robot that grows may be too near a wall, if it only leaves it.
const wallTolerance = 0.3

// A growth is a resize on its way to being granted.
type growth struct {
	*batch
	Resize
	self     *robot
	standing []standingRobot
	// covered is the station up to which what it wants fits, and shortfall why there is no more.
	covered   int
	shortfall *protocol.Reason
	rivals    []int // robots on the move that are to blame
}

// A standingRobot is a robot that will not move for now.
type standingRobot struct {
	geom.Disc
	name string
}

func (f *fleetCopy) resize(resizes []Resize) {
	for _, q := range resizes {
		before := f.fleet.Size(q.Robot)
		f.fleet.Shrink(q.Robot, q.Least, q.Wanted)
		if shrunk := f.fleet.Size(q.Robot); q.Wanted > shrunk.Radius {
			g := f.newGrowth(q)
			g.Had = shorten(q.Had, before.Held()-shrunk.Held())
			g.grow()
			f.proposal.Sizes[q.Robot] = Sizing{g.Had, g.shortfall}
		}
		f.proposal.Resized = f.proposal.Resized || f.fleet.Size(q.Robot) != before
	}
}

// inflate has a robot planned, and planned round, with an inflated radius.
func (f *fleetCopy) inflate(r *robot, radius float64) {
	r.PoseError = radius + f.fleet.Route(r.id).Room - r.Radius - r.Margin
}

// inflateToSize has others planned round a robot at its present size, if it may have that where it stops.
func (f *fleetCopy) inflateToSize(r *robot) {
	size := f.fleet.Size(r.id)
	if r.Lacks > 0 || size.Granted.Radius > 0 && (r.Blocks || size.Limit() >= f.fleet.State(r.id).End) {
		f.inflate(r, max(size.Held(), r.Lacks))
	}
}

// deflate undoes that for a robot that is to get a route. Its doubt may pass, and must not have it refused.
func (f *fleetCopy) deflate(r *robot) {
	if size := f.fleet.Size(r.id); r.Lacks > 0 || size.Granted.Radius > 0 {
		f.inflate(r, size.Radius)
	}
}

func (f *fleetCopy) newGrowth(q Resize) *growth {
	g := &growth{batch: &batch{fleetCopy: f, byRobot: map[*robot]*job{}, detour: true}, Resize: q, self: f.robots[q.Robot]}
	for r := range f.all {
		current, at, size := f.fleet.Route(r.id), f.fleet.State(r.id).Granted, f.fleet.Size(r.id)
		radius := size.Held()
		if r != g.self {
			radius = max(radius, r.Lacks)
		}
		f.inflate(r, radius)
		if r == g.self || !f.parked(r.id) && !r.Blocks && r.Lacks == 0 || current.OffFloor(at) {
			continue
		}
		from := at
		if r.Unsure {
			from = f.fleet.State(r.id).Released
		}
		for k := from; k <= at; k++ {
			g.standing = append(g.standing, standingRobot{geom.Disc{Centre: current.Station(k), Radius: radius + current.Room}, r.Name})
		}
	}
	return g
}

func (g *growth) grow() {
	g.settle()
	if g.shortfall != nil && (g.goRound() || g.clearWay()) {
		g.settle()
	}
	// A larger body that fits the whole route holds for later ones too.
	size := g.fleet.Size(g.Robot)
	if size.Radius < g.Least && size.Held()-r2.Norm(g.Had) >= g.Least-rounding && size.Limit() >= g.fleet.Route(g.Robot).Last() {
		size.Radius = g.Least
		if size.Granted.Radius <= g.Least {
			size.Granted, g.Had = traffic.Inflation{}, r2.Vec{}
		}
		g.draft = g.fleet.Draft()
		g.fits(size)
		g.draft.Discard()
	}
}

// settle gets the robot the most that it can have on its present route.
func (g *growth) settle() {
	g.draft = g.fleet.Draft()
	defer g.draft.Discard()
	if g.widen(g.Wanted) {
		return
	}
	covered, shortfall, rivals, size := g.covered, g.shortfall, g.rivals, g.fleet.Size(g.Robot)
	reserved := size.Reserved
	if reserved.Radius > 0 && reserved.From < g.clearFrom(reserved.Radius) {
		reserved, size.Reserved = traffic.Inflation{}, traffic.Inflation{}
		g.fits(size)
	}
	// What it reserved earlier may be free by now. If not, it goes on with what it has.
	grown := 0 < reserved.Radius && reserved.Radius < g.Wanted && g.widen(reserved.Radius)
	if !grown && size.Granted.Radius > 0 {
		g.widen(size.Held())
	}
	g.covered, g.shortfall, g.rivals = covered, shortfall, rivals
	if reserved.Radius == g.Wanted && reserved.Until > g.fleet.State(g.Robot).Granted || len(shortfall.Robots) == 0 {
		return
	}
	until, _ := g.lastFit(g.Wanted, g.Stretch)
	for until := range g.shorter(until) {
		if g.reserve(g.fleet.Size(g.Robot), until) {
			g.covered = until
			return
		}
	}
}

// widen grants a radius for as far as it can, and reports whether the robot then has it.
func (g *growth) widen(radius float64) bool {
	size, state := g.fleet.Size(g.Robot), g.fleet.State(g.Robot)
	grows, stretch := radius > size.Held(), g.stretchAt(radius)
	last, shortfall := g.lastFit(radius, stretch)
	g.covered, g.shortfall, g.rivals = last, shortfall, nil
	at, walled := g.walledIn(radius, stretch)
	switch {
	case walled && grows:
		g.shortfall = g.reason(at)
		return false
	case walled && stretch != g.Had:
		stretch, g.shortfall = g.Had, g.reason(at)
		last, _ = g.lastFit(radius, stretch)
	case !grows && last >= size.Limit():
		g.Had = stretch
	}
	if size.Reserved.Radius <= radius {
		size.Reserved = traffic.Inflation{}
	}
	for until := range g.shorter(last) {
		if !grows && until <= size.Limit() && stretch == g.Had {
			break
		}
		next := size
		next.Granted = traffic.Inflation{Radius: radius, Until: until}
		if holders := g.draft.Resize(g.Robot, next); len(holders) > 0 {
			g.blame(holders[0])
			return false
		}
		if g.draft.Fit() || until == last && g.commit() {
			g.covered, g.Had = until, stretch
			return true
		}
		g.draft.Discard()
	}
	g.covered = state.Granted
	if !grows {
		g.covered = min(size.Limit(), last)
	}
	return !grows
}

// stretchAt returns the shape that the robot wants, cut down to a radius.
func (g *growth) stretchAt(radius float64) r2.Vec { return shorten(g.Stretch, g.Wanted-radius) }

// commit looks for a whole new certificate, and notes who is to blame if there is none.
func (g *growth) commit() bool {
	refusal := g.draft.Commit()
	if refusal == nil {
		return true
	}
	g.shortfall = g.reason(refusal.Place)
	for _, id := range refusal.Robots {
		if id != g.Robot {
			g.blame(id)
			g.rivals = append(g.rivals, int(id))
		}
	}
	return false
}

// shorter yields a station, and then ever nearer ones down to the end of the grant.
func (g *growth) shorter(until int) iter.Seq[int] {
	return func(yield func(int) bool) {
		granted := g.fleet.State(g.Robot).Granted
		for ahead := until - granted; yield(granted+ahead) && ahead > 0; {
			ahead /= 2
		}
	}
}

// reserve commits a size with the wanted radius reserved up to a station, from as soon as others can keep clear of it.
func (g *growth) reserve(size traffic.Size, until int) bool {
	const furthest = 16 // sectors
	before := g.clearFrom(g.Wanted) - 1
	for ahead := 1; ahead <= min(furthest, until-before); ahead *= 2 {
		size.Reserved = traffic.Inflation{Radius: g.Wanted, From: before + ahead, Until: until}
		if g.fits(size) {
			return true
		}
	}
	return false
}

// clearFrom returns the first station past the grant that the robot can drive to with a radius, from
// beside those that stand. The certificate counts on them to leave first, but they may be waiting for this one.
func (g *growth) clearFrom(radius float64) int {
	current, state := g.fleet.Route(g.Robot), g.fleet.State(g.Robot)
	k := state.Granted
	for ; k < min(state.End, state.Granted+len(current.Lead)+len(current.Loop)); k++ {
		arc := current.Sector(k)
		g.meter.Add(len(g.standing), perDistance)
		near := func(s standingRobot) bool { return arc.DistanceTo(s.Centre) < radius+s.Radius }
		if !slices.ContainsFunc(g.standing, near) {
			break
		}
	}
	return k + 1
}

// fits commits the draft with a size, or leaves it open with the size that it had.
func (g *growth) fits(size traffic.Size) bool {
	before := g.fleet.Size(g.Robot)
	if len(g.draft.Resize(g.Robot, size)) == 0 && g.draft.Fit() {
		return true
	}
	g.draft.Resize(g.Robot, before)
	return false
}

func (g *growth) reason(place r2.Vec, robots ...string) *protocol.Reason {
	return &protocol.Reason{Code: protocol.UnsurePose, Robots: robots, Place: place, Needs: g.Wanted}
}

func (g *growth) blame(id traffic.ID) {
	g.shortfall = g.reason(g.fleet.Route(id).Station(g.fleet.State(id).Granted), g.robots[id].Name)
}

// lastFit returns the last station to which walls and standing robots let the robot drive with a radius, and why.
func (g *growth) lastFit(radius float64, stretch r2.Vec) (int, *protocol.Reason) {
	current, state := g.fleet.Route(g.Robot), g.fleet.State(g.Robot)
	once := min(state.End, state.Granted+len(current.Lead)+len(current.Loop))
	g.meter.Add((once-state.Granted)*(len(g.standing)+walls), perDistance)
	for k := state.Granted; k < once; k++ {
		arc := current.Sector(k)
		chord, need := arc.Chord(), radius+arc.Bulge()
		if g.nearsWall(chord, need, stretch) {
			return k, g.reason(chord.B)
		}
		i := slices.IndexFunc(g.standing, func(s standingRobot) bool {
			return chord.DistanceTo(s.Centre) < min(need+s.Radius, geom.Distance(chord.A, s.Centre))-rounding
		})
		if i >= 0 {
			return k, g.reason(g.standing[i].Centre, g.standing[i].name)
		}
	}
	return state.End, nil
}

const (
	rounding = 1e-9 // m
	// walls is how many distances it costs to find the nearest one.
	walls = 200
)

// walledIn returns a place where what the robot holds is too near a wall for a radius.
func (g *growth) walledIn(radius float64, stretch r2.Vec) (r2.Vec, bool) {
	current, state := g.fleet.Route(g.Robot), g.fleet.State(g.Robot)
	for k := state.Released; k < state.Granted; k++ {
		if arc := current.Sector(k); g.nearsWall(arc.Chord(), radius+arc.Bulge(), stretch) {
			return arc.End().Point(), true
		}
	}
	at := current.Station(state.Granted)
	return at, !current.OffFloor(state.Granted) && g.spare(at, radius, stretch) < -wallTolerance
}

// spare returns, if that is negative, by how many metres the walls leave the robot more than it needs at a place.
func (g *growth) spare(at r2.Vec, radius float64, stretch r2.Vec) float64 {
	return g.spareAlong(geom.Segment{A: r2.Sub(at, stretch), B: r2.Add(at, stretch)}, radius-r2.Norm(stretch))
}

func (g *growth) spareAlong(line geom.Segment, need float64) float64 {
	return g.clearance(line, need) - need
}

// nearsWall reports whether a line is too near a wall, and does not lead away from it.
func (g *growth) nearsWall(line geom.Segment, radius float64, stretch r2.Vec) bool {
	const away = 0.2 // m for each metre
	from, to := g.spare(line.A, radius, stretch), g.spare(line.B, radius, stretch)
	least := min(from, to)
	for _, shift := range []r2.Vec{stretch, r2.Scale(-1, stretch)} {
		least = min(least, g.spareAlong(geom.Segment{A: r2.Add(line.A, shift), B: r2.Add(line.B, shift)}, radius-r2.Norm(stretch)))
	}
	leaves := least >= max(from-rounding, -wallTolerance) && to >= min(-rounding, from+away*geom.Distance(line.A, line.B))
	return least < -rounding && !leaves
}
