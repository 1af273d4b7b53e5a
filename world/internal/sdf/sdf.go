// Package sdf reads a Gazebo world or model as a floor plan: the shadow on the
// floor of every collision shape's part between [Low] and [High].
package sdf

import (
	"fmt"
	"io/fs"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/world/geom"
	"github.com/switchyard-ros/switchyard/world/internal/mesh"
)

// The heights over the floor that a robot occupies, in metres. It drives over what is
// lower, and under what is higher.
const (
	Low  = 0.02
	High = 1.0
)

// MaxFileSize is the most bytes in one file.
const MaxFileSize = 32 << 20

const (
	maxTotalSize  = 64 << 20
	maxElements   = 1_000_000  // of all files, less those that say nothing of obstacles
	maxNesting    = 64         // of elements, and of models
	maxAddresses  = 2000       // different ones, in includes
	maxParts      = 200_000    // models, links and collisions, once includes and populations are expanded
	maxObstacles  = 200_000    // walls and pillars
	maxPoints     = 2000       // of the polylines of one collision
	maxTriangles  = 4_000_000  // of all mesh files, and of all their copies in the world
	maxSteps      = 30_000_000 // to outline and hatch all shapes
	maxCoordinate = 1e7
)

// Plan is what stands in a robot's way.
type Plan struct {
	Walls   []geom.Segment
	Pillars []geom.Disc
	// Warnings name what was left out or guessed.
	Warnings []string
}

// reader keeps the first fault, after which its results mean nothing.
type reader struct {
	Plan
	fsys     fs.FS
	err      error
	warned   map[string]bool
	roots    []string          // where model:// is looked up
	included map[string]source // by folder and address
	meshes   map[string][]mesh.Submesh
	surfaces map[selection]*surface
	resolved map[*element]*surface // by <mesh>, which a world may place many times
	files    map[string]*element
	models   map[*element]*model
	states   map[string]*element // by scoped name
	deleted  map[string]bool
	planes   []plane

	collisions []collision
	// physical is for the world as Gazebo has it, not for a map: what is unmapped counts,
	// and what cannot be read is only warned of.
	physical bool

	bytes, elements, parts, steps int
	loaded, triangles             int     // triangles in files, and in the world
	width                         float64 // of all solids
}

// collision is a <collision> where it stands in the world.
type collision struct {
	*element
	at    pose
	scale r3.Vec
}

// Read returns the plan of the file of that name and content. Includes are read
// from fsys.
func Read(fsys fs.FS, name string, data []byte) (Plan, error) {
	r := newReader(fsys, name)
	top, err := r.assemble(name, data)
	if err != nil {
		return Plan{}, err
	}
	level := r.survey().level()
	if top.name != "world" {
		level = 0 // A model stands on the ground of some world.
	}
	if math.Abs(level) > Low {
		r.warnf(top, "the floor is at a height of %.3g m, so obstacles are measured from there", level)
	}
	for _, c := range r.collisions {
		if r.err == nil {
			c.at.origin.Z -= level
			r.addCollision(c.element, c.at, c.scale)
		}
	}
	r.addPlanes()
	if r.err != nil {
		return Plan{}, r.err
	}
	if len(r.Walls)+len(r.Pillars) == 0 {
		r.warnf(top, "no collision shape lies between %g and %g m above the floor, so this is an open plane", Low, High)
	}
	return r.Plan, nil
}

// FloorHeights returns the height at which each disc rests on a world's floor. Where there
// are several floors, it is on the one nearest to the level that [Read] measures from.
func FloorHeights(fsys fs.FS, name string, data []byte, discs []geom.Disc) (heights []float64, warnings []string, err error) {
	r := newReader(fsys, name)
	r.physical = true
	top, err := r.assemble(name, data)
	if err != nil {
		return nil, nil, err
	}
	t := r.survey()
	level := t.level()
	for _, disc := range discs {
		height, found := t.rest(disc, level)
		if !found {
			r.warnf(top, "no floor is found at (%g, %g), so it is taken to be at a height of %.3g m", disc.Centre.X, disc.Centre.Y, level)
		}
		heights = append(heights, height)
	}
	return heights, r.Warnings, r.err
}

func newReader(fsys fs.FS, name string) *reader {
	return &reader{
		fsys: fsys, roots: searchPath(fsys, name), warned: map[string]bool{}, included: map[string]source{},
		meshes: map[string][]mesh.Submesh{}, surfaces: map[selection]*surface{}, resolved: map[*element]*surface{},
		files: map[string]*element{}, models: map[*element]*model{}, states: map[string]*element{}, deleted: map[string]bool{},
	}
}

// assemble finds the collisions of a file, and returns its world, or its top if it has none.
func (r *reader) assemble(name string, data []byte) (*element, error) {
	top, err := r.parse(name, data)
	if err != nil {
		return nil, err
	}
	worlds := top.all("world")
	switch {
	case top.name != "sdf" && top.name != "gazebo":
		r.failf(top, "this is not SDF: the top element is <%s>, not <sdf>", top.name)
	case len(worlds) == 0 && top.child("model") == nil:
		r.failf(top, "there is no <world> or <model> in this file")
	case len(worlds) > 1:
		r.warnf(worlds[1], "only the first of %d worlds is read", len(worlds))
	}
	if len(worlds) > 0 {
		top = worlds[0]
	}
	for _, state := range top.all("state") {
		r.readState(state, "")
		for _, name := range state.child("deletions").all("name") {
			r.deleted[name.text] = true
		}
		top.children = append(top.children, state.child("insertions").all("model")...)
	}
	world := r.model(top, 0)
	r.place(world, "", identity, unscaled, 0)
	for _, population := range top.all("population") {
		r.populate(population, world)
	}
	return top, r.err
}

func (r *reader) failf(e *element, format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s:%d: %s", e.file, e.line, fmt.Sprintf(format, args...))
	}
}

// unreadable fails for an obstacle that robots would otherwise drive through.
func (r *reader) unreadable(e *element, what string, cause error) {
	if r.physical {
		r.warnf(e, "the floor is sought without %s: %v", what, cause)
		return
	}
	r.failf(e, `cannot read %s: %v
To leave it off the map on purpose, give its <include>, <model> or <collision> the attribute switchyard:unmapped="true"`, what, cause)
}

// spend counts steps of work on a shape, and reports whether to go on.
func (r *reader) spend(e *element, steps int) bool {
	r.steps += steps
	if r.steps > maxSteps {
		r.failf(e, "with this <%s>, the world's outlines are over the limit of %d steps of work; simplify its collision shapes", e.name, maxSteps)
	}
	return r.err == nil
}

// warnf gives each warning once, at its first place.
func (r *reader) warnf(e *element, format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !r.warned[text] {
		r.warned[text] = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s:%d: %s", e.file, e.line, text))
	}
}

// count counts a part of the world, and reports whether to go on.
func (r *reader) count(e *element) bool {
	r.parts++
	if r.parts > maxParts {
		r.failf(e, "the world is over the limit of %d models, links and collisions", maxParts)
	}
	return r.err == nil
}

func scoped(scope, name string) string {
	if scope == "" {
		return name
	}
	return scope + "::" + name
}

func (r *reader) readState(e *element, scope string) {
	for _, c := range e.children {
		if kind := strings.TrimSuffix(c.name, "_state"); kind == "model" || kind == "link" {
			name := c.attribute("name")
			if !strings.HasPrefix(name, scope+"::") {
				name = scoped(scope, name)
			}
			r.states[name] = c
			r.readState(c, name)
		}
	}
}

// restore applies the saved state of a model or link, whose pose is in the world's frame.
func (r *reader) restore(name string, at pose, scale r3.Vec) (pose, r3.Vec) {
	state := r.states[name]
	delete(r.states, name) // A namesake stays where it is, and does not vanish into this one.
	if p := state.child("pose"); p != nil {
		at = r.pose(p)
	}
	if state.child("scale") != nil {
		scale = vector(r.sizes(state, "scale", 1, 1, 1))
	}
	return at, scale
}

// place adds the shapes of a model that stands at a pose in the world.
func (r *reader) place(m *model, scope string, at pose, scale r3.Vec, depth int) {
	if depth > maxNesting {
		r.failf(m.element, "models nest deeper than the limit of %d", maxNesting)
	}
	r.refuseUnexpanded(m.element)
	for _, f := range m.parts {
		name := scoped(scope, f.name)
		if !r.count(f.element) || r.deleted[name] || f.unmapped() && !r.physical {
			continue
		}
		if f.unread != nil {
			r.unreadable(f.element, "the include "+quote(f.element.value("uri")), f.unread)
		}
		r.refuseUnexpanded(f.element)
		local := r.locate(f)
		if f.merged {
			r.place(f.model, scope, at.compose(local), scale, depth+1)
			continue
		}
		now, scale := r.restore(name, at.compose(local), scale)
		if f.model != nil {
			r.place(f.model, name, now, scale, depth+1)
			continue
		}
		for _, c := range f.element.all("collision") {
			offset := r.pose(c.child("pose"))
			if base := relativeTo(c.child("pose")); base != "" {
				offset = local.inverse().compose(r.frame(m, base, c.child("pose"))).compose(offset)
			}
			if r.count(c) && (r.physical || !isTrue(c.attribute("unmapped"))) {
				r.refuseUnexpanded(c)
				r.collisions = append(r.collisions, collision{c, now.compose(offset), scale})
			}
		}
	}
}

// quote keeps whole what textfile.Quote would cut: the end of an address is what names it.
func quote(address string) string {
	if len(address) > 500 {
		return textfile.Quote(address)
	}
	return fmt.Sprintf("%q", address)
}
