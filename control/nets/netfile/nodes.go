package netfile

import (
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
)

func (r *reader) places(v yamlfile.Value) {
	entries := named(v)
	if len(entries) == 0 {
		v.Failf("a net needs at least one place")
	}
	for _, e := range entries { // all the names first, since a rate may count any place
		r.Places = append(r.Places, nets.Place{Name: e.Key, Line: e.Line()})
	}
	for i, e := range entries {
		if e.IsScalar() {
			r.Places[i].Tokens = int(e.Called("the number of tokens in "+e.Key).Integer(0, maxYAMLCount, 0))
		} else {
			r.place(i, e.Mapping("description", "tokens", "data", "capacity", "input", "output", "final", "law", "run", "rates"))
		}
	}
}

func (r *reader) place(i int, m yamlfile.Mapping) {
	p := &r.Places[i]
	p.Tokens, p.Capacity = int(m.Get("tokens").Integer(0, maxYAMLCount, 0)), int(m.Get("capacity").Integer(1, maxYAMLCount, 0))
	p.Input, p.Output, p.Final = m.Get("input").Bool(false), m.Get("output").Bool(false), m.Get("final").Bool(false)
	p.Laws, p.Run, p.Data = words(m.Get("law")), words(m.Get("run")), nets.Data{}
	if slices.ContainsFunc(p.Laws, func(s string) bool {
		return slices.Contains([]string{"true", "false", "yes", "no"}, strings.ToLower(s))
	}) {
		m.Get("law").Failf(`law names what the law drives, as in "law: arm"; laws that drive the same thing exclude each other`)
	}
	if p.Input && p.Capacity == 0 {
		p.Capacity = 1
	}
	if p.Capacity > 0 && p.Tokens > p.Capacity {
		m.Get("tokens").Failf("%s starts with %d tokens, over its capacity of %d", p.Name, p.Tokens, p.Capacity)
	}
	for _, key := range []string{"tokens", "data", "capacity", "input", "final", "law", "run", "rates"} {
		if p.Output && m.Get(key).Present() {
			m.Get(key).Failf("an output place keeps no token, so it cannot have %q", key)
		}
	}
	for _, e := range m.Get("data").Entries() {
		if f, ok := r.fieldNamed(e.Value, e.Key); ok {
			p.Data[e.Key] = literal(e.Value, r.Data[f])
		}
	}
	if len(p.Data) > 0 && p.Tokens == 0 {
		m.Get("data").Failf("data is for the tokens that %s starts with, and it has none", p.Name)
	}
	for _, e := range m.Get("rates").Entries() {
		if f, ok := r.fieldNamed(e.Value, e.Key); ok && r.Data[f].Kind != expr.NumberKind {
			e.Failf("only a number has a rate, and %s is %v", e.Key, r.Data[f].Kind)
		} else if ok {
			p.Rates = append(p.Rates, nets.Update{Place: i, Field: f, Value: r.expression(e.Value, expr.Type{}, r.Scope([]nets.Arc{{Place: i}}))})
		}
	}
}

func (r *reader) fieldNamed(at yamlfile.Value, name string) (int, bool) {
	if at.Err() != nil {
		return 0, false
	}
	f, err := r.Field(name)
	if err != nil {
		at.Failf("%w", err)
	}
	return f, err == nil
}

func (r *reader) transition(e yamlfile.Entry) nets.Transition {
	m := e.Mapping("description", "from", "to", "read", "unless", "priority", "after", "when", "enabling", "set", "junction")
	t := nets.Transition{
		Name: e.Key, Line: e.Line(), Priority: int(m.Get("priority").Integer(-1000, 1000, 0)),
		From: r.arcs(m.Get("from"), false), To: r.arcs(m.Get("to"), true), Read: r.arcs(m.Get("read"), false), Unless: r.arcs(m.Get("unless"), false),
		Enabling: words(m.Get("enabling")), Junction: words(m.Get("junction")),
	}
	needs := t.Needs()
	for _, a := range t.Read {
		if nets.Weight(t.From, a.Place) > 0 {
			m.Get("read").Failf("%s is both taken from and read", r.Places[a.Place].Name)
		}
	}
	if len(needs)+len(t.To) == 0 {
		e.Failf(`the transition %s needs "from" or "to"`, e.Key)
	} else if len(needs) == 0 && m.Get("after").Present() {
		m.Get("after").Failf("after counts from the arrival of a token, and %s takes none", e.Key)
	}
	scope := r.Scope(needs)
	t.After = r.expression(m.Get("after"), expr.Type{}, scope)
	t.When = r.expression(m.Get("when"), expr.Type{Kind: expr.BoolKind}, scope)
	for _, set := range m.Get("set").Entries() {
		place, field := r.target(&t, set)
		if f, ok := r.fieldNamed(set.Value, field); ok {
			t.Set = append(t.Set, nets.Update{Place: place, Field: f, Value: r.expression(set.Value, r.Data[f].Type, scope)})
		}
	}
	return t
}

// target splits the key of an update into a place, or nets.Subject, and a field.
func (r *reader) target(t *nets.Transition, set yamlfile.Entry) (int, string) {
	name, field, dotted := strings.Cut(set.Key, ".")
	if !dotted {
		continues := func(a nets.Arc) bool { return a.Weight > nets.Weight(t.From, a.Place) || a.Place == t.From[0].Place }
		if !slices.ContainsFunc(t.To, continues) {
			set.Failf(`no new token continues the first that %s takes; write "place.%s" for another`, t.Name, set.Key)
		}
		return nets.Subject, set.Key
	}
	p, err := r.Place(name)
	if err != nil {
		set.Failf("%w", err)
	} else if nets.Weight(t.To, p) == 0 {
		set.Failf("%s puts no token in %s", t.Name, name)
	}
	return p, field
}

// arcs reads a place, a list of places, or places with weights.
func (r *reader) arcs(v yamlfile.Value, outward bool) (arcs []nets.Arc) {
	add := func(at yamlfile.Value, name string, weight int) {
		if at.Err() != nil {
			return
		}
		switch p, err := r.Place(name); {
		case err != nil && strings.Contains(name, ","):
			at.Failf("put several places in brackets: [%s]", name)
		case err != nil:
			at.Failf("%w", err)
		case r.Places[p].Output && !outward:
			at.Failf("%s is an output place, and never holds a token", name)
		case nets.Weight(arcs, p) > 0:
			at.Failf("%s is given twice; for two tokens write {%[1]s: 2}", name)
		case len(arcs) == nets.MaxArcs/2:
			at.Failf("there are more places than the limit of %d", nets.MaxArcs/2)
		default:
			arcs = append(arcs, nets.Arc{Place: p, Weight: weight})
		}
	}
	list := []yamlfile.Value{v}
	if !v.IsMapping() {
		list = items(v)
	}
	for _, item := range list {
		if !item.IsMapping() {
			add(item, item.Text(), 1)
			continue
		}
		for _, e := range item.Entries() {
			add(e.Value, e.Key, int(e.Called("the weight of "+e.Key).Integer(1, maxYAMLCount, 1)))
		}
	}
	return arcs
}
