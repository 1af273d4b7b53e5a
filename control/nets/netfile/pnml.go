package netfile

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// plainTypes are the ends of the types under which tools save place/transition nets.
var plainTypes = []string{"ptnet", "ptnetb", "pnmlcoremodel", "t net", "pt-net", "."}

// pnml builds a net from ISO/IEC 15909-2. It keeps its first fault.
type pnml struct {
	*nets.Net
	err                             error
	nodes                           map[string]*element // by id
	index                           map[*element]int    // of a place or a transition
	places, transitions, refs, arcs []*element
}

func parsePNML(name string, data []byte) (*nets.Net, error) {
	text, err := textfile.DecodeXML(name, data)
	if err != nil {
		return nil, err
	}
	top, err := parseXML(name, text)
	if err != nil {
		return nil, err
	}
	r := &pnml{Net: &nets.Net{File: name}, nodes: map[string]*element{}, index: map[*element]int{}}
	r.refuseColours(top)
	all := slices.DeleteFunc(top.children, func(e *element) bool { return e.name != "net" })
	switch {
	case top.name != "pnml":
		r.failf(top, "this is XML but not PNML: it starts with <%.40s>", top.name)
	case len(all) != 1:
		r.failf(top, "the file must hold one <net>, and holds %d", len(all))
	default:
		r.read(all[0])
	}
	return r.Net, r.err
}

func (r *pnml) failf(at *element, format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s:%d: %s", r.File, at.line, fmt.Sprintf(format, args...))
	}
}

func (r *pnml) read(net *element) {
	if kind := net.attribute("type"); !slices.Contains(plainTypes, strings.TrimSuffix(strings.ToLower(path.Base(kind)), ".pntd")) {
		r.failf(net, "the net is of the type %s; only place/transition nets (ptnet) are read, so unfold or export it as one", textfile.Quote(path.Base(kind)))
	}
	r.Name = cmp.Or(printable(net.child("name").label()), printable(net.attribute("id")))
	r.collect(net)
	if len(r.places) == 0 {
		r.failf(net, "the net has no place")
	}
	for i, name := range r.names(r.places) {
		e := r.places[i]
		p := nets.Place{Name: name, Line: e.line, Tokens: r.number(e.child("initialMarking"), 0), Capacity: r.number(e.child("capacity"), 0)}
		if p.Capacity > 0 && p.Tokens > p.Capacity {
			r.failf(e, "%s starts with %d tokens, over its capacity of %d", name, p.Tokens, p.Capacity)
		}
		r.Places = append(r.Places, p)
	}
	for i, name := range r.names(r.transitions) {
		r.Transitions = append(r.Transitions, nets.Transition{Name: name, Line: r.transitions[i].line})
	}
	for _, e := range r.refs {
		r.resolve(e)
	}
	r.connect()
}

// collect finds the nodes and arcs of a page and of those in it.
func (r *pnml) collect(page *element) {
	for _, e := range page.children {
		switch e.name {
		case "page":
			r.collect(e)
		case "place":
			r.add(&r.places, e, "name", "initialMarking", "capacity")
		case "transition":
			r.add(&r.transitions, e)
		case "referencePlace", "referenceTransition":
			r.add(&r.refs, e)
		case "arc":
			r.arcs = append(r.arcs, e)
			r.labels(e, "name", "inscription", "type", "arctype")
		case "module", "instance":
			r.failf(e, "modular PNML is not read; flatten the net")
		default:
			r.misspelt(e, "page", "place", "transition", "arc", "referencePlace", "referenceTransition")
		}
	}
}

func (r *pnml) add(list *[]*element, e *element, labels ...string) {
	switch id := e.attribute("id"); {
	case id == "":
		r.failf(e, "the %s has no id", e.name)
	case undecodable(id):
		r.failf(e, "the id has a character that is not UTF-8; declare the file's encoding, or save it as UTF-8")
	case r.nodes[id] != nil:
		r.failf(e, "the id %s is given twice, here and on line %d", textfile.Quote(id), r.nodes[id].line)
	case len(*list) == maxNodes:
		r.failf(e, "there are more than the limit of %d of <%s>", maxNodes, e.name)
	default:
		r.nodes[id], r.index[e], *list = e, len(*list), append(*list, e)
		r.labels(e, labels...)
	}
}

// labels refuses those that would change the net's meaning if they were passed over.
func (r *pnml) labels(e *element, known ...string) {
	for _, c := range e.children {
		switch {
		case r.err != nil:
		case !slices.Contains(known, c.name):
			r.misspelt(c, known...)
		case e.child(c.name) != c:
			r.failf(c, "<%s> is given twice", c.name)
		}
	}
}

func (r *pnml) misspelt(e *element, known ...string) {
	if near, ok := suggest.Nearest(e.name, known); ok && len(e.name) <= len(near)+1 && len(near) <= len(e.name)+1 && near != "name" && e.name != "name" {
		r.failf(e, "unknown element <%s>; did you mean <%s>?", e.name, near)
	}
}

// printable returns text as one short line, or "" if it cannot be shown.
func printable(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	if len(text) > 200 || undecodable(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return ""
	}
	return text
}

// names returns the names of nodes if they tell all apart, and otherwise their ids.
func (r *pnml) names(nodes []*element) []string {
	names, ids, taken := make([]string, len(nodes)), make([]string, len(nodes)), map[string]bool{}
	for i, e := range nodes {
		ids[i] = e.attribute("id")
		if printable(ids[i]) != ids[i] {
			r.failf(e, "the id must be one line of at most 200 characters")
		}
		names[i] = cmp.Or(printable(e.child("name").label()), ids[i])
		taken[names[i]] = true
	}
	if len(taken) < len(nodes) {
		return ids
	}
	return names
}

// number reads a label, which PIPE writes as "Default,3".
func (r *pnml) number(label *element, fallback int) int {
	text := strings.TrimPrefix(label.label(), "Default,")
	if text == "" {
		if label != nil && len(label.children) > 0 && label.child("text") == nil && label.child("value") == nil {
			r.failf(label, "<%s> needs its number in <text>", label.name)
		}
		return fallback
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > maxTokens {
		r.failf(label, "<%s> must be a whole number from 0 to %d, not %s", label.name, maxTokens, textfile.Quote(text))
	}
	return n
}

// resolve makes the ids of a chain of references stand for the node at its end.
func (r *pnml) resolve(e *element) {
	kind := strings.ToLower(strings.TrimPrefix(e.name, "reference"))
	var chain []*element
	for r.err == nil && e.name != kind {
		chain = append(chain, e)
		switch target := r.nodes[e.attribute("ref")]; {
		case target == nil || target.name != kind && target.name != e.name:
			r.failf(e, "the reference is to %s, which is no %s", textfile.Quote(e.attribute("ref")), kind)
		case len(chain) > len(r.refs):
			r.failf(e, "the references go round in a circle")
		default:
			e = target
		}
	}
	for _, link := range chain {
		r.nodes[link.attribute("id")] = e
	}
}

func (r *pnml) end(arc *element, which string) *element {
	e := r.nodes[arc.attribute(which)]
	if e == nil {
		r.failf(arc, "the arc's %s, %s, is no place or transition", which, textfile.Quote(arc.attribute(which)))
		return arc
	}
	return e
}

func (r *pnml) connect() {
	type key struct {
		list  *[]nets.Arc
		place int
	}
	known := map[key]int{}
	for _, e := range r.arcs {
		list, a := r.arc(e)
		if r.err != nil {
			return
		}
		i, parallel := known[key{list, a.Place}]
		switch kind := arcType(e); {
		case !parallel:
			known[key{list, a.Place}], *list = len(*list), append(*list, a)
		case kind != "normal":
			r.failf(e, "there are two %s arcs between the same nodes", kind)
		case (*list)[i].Weight+a.Weight > maxTokens:
			r.failf(e, "the arcs between these nodes weigh more than the limit of %d", maxTokens)
		default:
			(*list)[i].Weight += a.Weight
		}
	}
	for i := range r.Transitions {
		t := &r.Transitions[i]
		for _, a := range t.Read {
			if _, taken := known[key{&t.From, a.Place}]; taken {
				r.failf(r.transitions[i], "%s both reads and takes from %s; tools differ on what that means", t.Name, r.Places[a.Place].Name)
			}
		}
	}
}

func arcType(e *element) string {
	return strings.ToLower(cmp.Or(e.attribute("type"), e.child("type").label(), e.child("arctype").label(), "normal"))
}

// arc returns an arc and the list of its transition in which it belongs.
func (r *pnml) arc(e *element) (*[]nets.Arc, nets.Arc) {
	place, transition := r.end(e, "source"), r.end(e, "target")
	outward := place.name == "transition"
	if outward {
		place, transition = transition, place
	}
	if place.name == transition.name {
		r.failf(e, "the arc joins two %ss", place.name)
	}
	a := nets.Arc{Place: r.index[place], Weight: r.number(e.child("inscription"), 1)}
	if a.Weight == 0 {
		r.failf(e, "the arc's weight must be at least 1")
	}
	if r.err != nil {
		return nil, a
	}
	switch t, kind := &r.Transitions[r.index[transition]], arcType(e); {
	case kind == "normal" && outward:
		return &t.To, a
	case kind == "normal":
		return &t.From, a
	case kind == "read" || kind == "test":
		return &t.Read, a
	case kind == "inhibitor" && outward:
		r.failf(e, "an inhibitor arc must go from a place to a transition")
	case kind == "inhibitor":
		return &t.Unless, a
	default:
		r.failf(e, "arcs of the type %s are not read; only normal, read and inhibitor arcs are", textfile.Quote(kind))
	}
	return nil, a
}
