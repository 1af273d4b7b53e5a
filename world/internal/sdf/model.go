package sdf

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// model is a <model> or the <world>: a scope of named frames. All its includes share it.
type model struct {
	element  *element
	frames   map[string]*frame
	parts    []*frame // links and models
	complete bool
}

// frame is a link, a joint, a <frame> or a nested model.
type frame struct {
	name    string
	element *element
	owner   *model
	pose    *element
	base    string // the frame that pose is given in, or "" for the owner's

	model     *model
	unread    error  // why an include has no model
	placement string // the frame of model that pose places
	merged    bool   // model's frames are in the owner's scope

	at             pose // in the owner's frame
	sought, placed bool
}

// unmapped reports whether f is no part of the map, as a robot is not. It or its
// <include> says so by the attribute switchyard:unmapped.
func (f *frame) unmapped() bool {
	return isTrue(f.element.attribute("unmapped")) || f.model != nil && isTrue(f.model.element.attribute("unmapped"))
}

func isTrue(word string) bool { return strings.EqualFold(word, "true") || word == "1" }

func (r *reader) model(e *element, depth int) *model {
	if m := r.models[e]; m != nil {
		return m
	}
	m := &model{element: e, frames: map[string]*frame{}}
	r.models[e] = m
	if depth > maxNesting {
		r.failf(e, "models nest deeper than the limit of %d", maxNesting)
	}
	for _, c := range e.children {
		if r.err != nil {
			break
		}
		f := &frame{name: c.attribute("name"), element: c, owner: m, pose: c.child("pose")}
		switch c.name {
		case "link":
		case "frame":
			f.base = c.attribute("attached_to")
		case "joint":
			f.base = c.value("child")
		case "model":
			f.model, f.placement = r.model(c, depth+1), c.attribute("placement_frame")
		case "include":
			r.include(f, depth)
		default:
			continue
		}
		f.base = cmp.Or(relativeTo(f.pose), f.base)
		if c.name == "link" || f.model != nil || f.unread != nil {
			m.parts = append(m.parts, f)
		}
		// Before SDF 1.7 a joint could have the name of a link.
		if old := m.frames[f.name]; old == nil || old.element.name == "joint" {
			m.frames[f.name] = f
		}
		if f.merged {
			for name := range f.model.frames {
				if r.count(c) {
					m.frames[name] = cmp.Or(m.frames[name], f)
				}
			}
		}
	}
	m.complete = true
	return m
}

// include makes f the model that its <include> names. One that cannot be read keeps its
// frame, which other poses may be given in, and is a fault only if it is on the map.
func (r *reader) include(f *frame, depth int) {
	e := f.element
	found := r.resolve(e)
	source := found.model
	f.unread = found.err
	f.name = cmp.Or(e.value("name"), source.attribute("name"))
	if source == nil {
		return
	}
	f.model = r.model(source, depth+1)
	if !f.model.complete {
		r.failf(e, "the includes form a cycle: %s leads back to %s", quote(e.value("uri")), source.file)
	}
	f.placement = cmp.Or(e.value("placement_frame"), source.attribute("placement_frame"))
	f.pose = cmp.Or(f.pose, source.child("pose"))
	if isTrue(e.attribute("merge")) {
		f.merged, f.name = true, "_merged__"+f.name+"__model__"
	}
}

// locate returns where a frame is in its owner.
func (r *reader) locate(f *frame) pose {
	if f.placed {
		return f.at
	}
	where := cmp.Or(f.pose, f.element)
	if f.sought {
		r.failf(where, "the pose of %s is relative to itself, through %s", textfile.Quote(f.name), textfile.Quote(f.base))
	}
	if r.err != nil {
		return identity
	}
	f.sought = true
	f.at = r.frame(f.owner, f.base, where).compose(r.pose(f.pose))
	if f.placement != "" {
		f.at = f.at.compose(r.frame(f.model, f.placement, where).inverse())
	}
	f.placed = true
	return f.at
}

// frame returns where in m the frame of a name is, such as "table::top".
func (r *reader) frame(m *model, name string, where *element) pose {
	if name == "" || name == "__model__" || name == "world" && m.element.name != "model" {
		return identity
	}
	outer, inner, _ := strings.Cut(name, "::")
	switch f := cmp.Or(m.frames[name], m.frames[outer]); {
	case r.err != nil:
		return identity
	case f == nil:
	case f.name == name:
		return r.locate(f)
	case f.merged:
		return r.locate(f).compose(r.frame(f.model, name, where))
	case f.model != nil:
		return r.locate(f).compose(r.frame(f.model, inner, where))
	}
	hint := ""
	if near, ok := suggest.Nearest(name, slices.Sorted(maps.Keys(m.frames))); ok {
		hint = "; did you mean " + textfile.Quote(near) + "?"
	}
	r.failf(where, "there is no frame %s in the %s %s%s", textfile.Quote(name), m.element.name, textfile.Quote(m.element.attribute("name")), hint)
	return identity
}
