package netfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
)

const version = 1

var (
	identifier = regexp.MustCompile(`^[\pL_][\pL\d_]{0,99}$`)
	tag        = regexp.MustCompile(`(?:^|[-:,\[])\s*(?:&\S+\s+)?!(?:[^=]|$)`)
	quoted     = regexp.MustCompile(`'[^']*'|"[^"]*"|\s#.*`)
)

// reader builds a net. Faults stick to the file, as package yamlfile has it.
type reader struct {
	*nets.Net
	lines  []string
	parsed int // bytes of expressions, which aliases can multiply
}

func parseYAML(name string, data []byte) (*nets.Net, error) {
	if len(data) > maxYAMLBytes {
		return nil, fmt.Errorf("%s: the file is over the limit of %d MiB for a net in YAML", name, maxYAMLBytes>>20)
	}
	text, err := textfile.Decode(name, data)
	if err != nil {
		return nil, err
	}
	top, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, err
	}
	// First, since a later version may have other keys.
	if v := top.Peek("version"); v.Integer(1, 1<<30, version) != version {
		v.Failf("this release reads nets of version %d only", version)
	}
	m := top.Mapping("version", "name", "description", "data", "signals", "places", "transitions", "invariants")
	r := &reader{Net: &nets.Net{Name: m.Get("name").Text()}, lines: strings.Split(text, "\n")}
	if v := m.Get("description"); !v.Empty() && !v.IsBlank() {
		r.Description = v.Text()
	}
	for _, e := range named(m.Get("data")) {
		r.Data = append(r.Data, r.field(e))
	}
	for _, e := range named(m.Get("signals")) {
		r.Signals = append(r.Signals, r.signal(e))
	}
	r.places(m.Need("places"))
	for _, e := range named(m.Need("transitions")) {
		r.Transitions = append(r.Transitions, r.transition(e))
	}
	r.invariants(m.Get("invariants"))
	return r.Net, top.Err()
}

// named returns the entries of a mapping whose keys are names that expressions can use.
func named(v yamlfile.Value) []yamlfile.Entry {
	entries := v.Entries()
	if len(entries) > maxYAMLNodes {
		v.Failf("there are %d entries, over the limit of %d", len(entries), maxYAMLNodes)
		return nil
	}
	for _, e := range entries {
		if !identifier.MatchString(e.Key) {
			e.Failf(`%s will not do as a name: use up to 100 letters, digits and "_", and start with a letter`, textfile.Quote(e.Key))
		} else if expr.Reserved(e.Key) {
			e.Failf("%q will not do as a name: it is a word of the expressions", e.Key)
		}
	}
	return entries
}

// items returns the items of a list, or the one value that stands for a list of one.
func items(v yamlfile.Value) []yamlfile.Value {
	if v.IsScalar() {
		return []yamlfile.Value{v}
	}
	return v.List("a name", nets.MaxArcs/2)
}

func words(v yamlfile.Value) (words []string) {
	for _, item := range items(v) {
		if slices.Contains(words, item.Text()) {
			item.Failf("%s is given twice", textfile.Quote(item.Text()))
		}
		words = append(words, item.Text())
	}
	return words
}

// variable reads a type: number, bool, text, or a list of words.
func (r *reader) variable(e yamlfile.Entry, kind yamlfile.Value) nets.Variable {
	if _, err := r.Field(e.Key); err == nil {
		e.Failf("%s is both a field and a signal", e.Key)
	} else if slices.Contains(nets.Builtins(), e.Key) {
		e.Failf("%q will not do as a name: it is built in", e.Key)
	}
	v := nets.Variable{Name: e.Key, Line: e.Line()}
	if kind.IsList() {
		v.Words = words(kind)
		if len(v.Words) == 0 {
			kind.Failf("%s needs at least one word", e.Key)
			return v
		}
		v.Default = expr.Text(v.Words[0])
	} else {
		zeros := map[string]expr.Value{"number": expr.Number(0), "bool": expr.Bool(false), "text": expr.Text("")}
		v.Default = zeros[kind.Called("type").Choice("number", "bool", "text")]
	}
	v.Kind = v.Default.Kind()
	return v
}

// declared reads a type, alone or in a mapping with a default and other keys.
func (r *reader) declared(e yamlfile.Entry, keys ...string) nets.Variable {
	if !e.IsMapping() {
		return r.variable(e, e.Value)
	}
	m := e.Mapping(append([]string{"type", "default"}, keys...)...)
	v := r.variable(e, m.Need("type"))
	v.Default, v.Topic = literal(m.Get("default"), v), m.Get("topic").Text()
	return v
}

// field also takes a number, a truth value or "", which is the default and shows the type.
func (r *reader) field(e yamlfile.Entry) nets.Variable {
	if !e.IsScalar() {
		return r.declared(e)
	}
	v := r.variable(e, e.Peek("type"))
	if e.IsBlank() {
		v.Kind, v.Default = expr.TextKind, expr.Text("")
		return v
	}
	switch text := strings.ToLower(e.Text()); {
	case slices.Contains([]string{"true", "false", "yes", "no", "on", "off"}, text):
		v.Kind = expr.BoolKind
	case identifier.MatchString(text):
		return r.declared(e)
	}
	v.Default = literal(e.Value, v)
	return v
}

func (r *reader) signal(e yamlfile.Entry) nets.Variable { return r.declared(e, "topic") }

func literal(v yamlfile.Value, of nets.Variable) expr.Value {
	switch {
	case !v.Present():
		return of.Default
	case of.Kind == expr.NumberKind:
		return expr.Number(v.Number(yamlfile.Range{Min: -1e15, Max: 1e15}, 0))
	case of.Kind == expr.BoolKind:
		return expr.Bool(v.Bool(false))
	case len(of.Words) == 0 && v.IsBlank():
		return expr.Text("")
	case len(of.Words) > 0 && !slices.Contains(of.Words, v.Text()):
		v.Failf("%s must be one of %s, not %s", of.Name, strings.Join(of.Words, ", "), textfile.Quote(v.Text()))
	}
	return expr.Text(v.Text())
}

// expression returns nil if v is absent or at fault.
func (r *reader) expression(v yamlfile.Value, want expr.Type, scope expr.Scope) *expr.Expr {
	// YAML takes a leading "!" for a tag and drops it, which would turn a condition round.
	if line := v.Line() - 1; v.Present() && line < len(r.lines) && tag.MatchString(quoted.ReplaceAllString(r.lines[line], "")) {
		v.Failf(`write "not" for "!"`)
	}
	text := "''"
	if want.Kind != expr.TextKind || !v.IsBlank() {
		text = v.Text()
	}
	r.parsed += len(text)
	if r.parsed > maxYAMLBytes {
		v.Failf("with its aliases expanded, the file is over the limit of %d MiB of expressions", maxYAMLBytes>>20)
	}
	if text == "" || v.Err() != nil {
		return nil
	}
	// YAML has taken the quotes off a text that is the whole expression.
	bare := want.Kind == expr.TextKind && identifier.MatchString(text)
	if bare && slices.Contains(want.Words, text) {
		text = "'" + text + "'"
	}
	e, err := expr.Parse(text, want, scope)
	switch {
	case err != nil && bare && len(want.Words) > 0:
		_, err = expr.Parse("'"+text+"'", want, scope)
		v.Failf("%w", err)
	case err != nil && want.Kind == expr.TextKind && !strings.ContainsAny(text, `'"(`):
		v.Failf(`%w (for the text itself, write "'%s'")`, err, text)
	case err != nil:
		v.Failf("in %s: %w", textfile.Quote(text), err)
	}
	return e
}

func (r *reader) invariants(v yamlfile.Value) {
	var entries []yamlfile.Entry
	if v.IsMapping() {
		entries = v.Entries()
	} else {
		for _, item := range v.List("an invariant", maxYAMLNodes) {
			entries = append(entries, yamlfile.Entry{Key: item.Text(), Value: item})
		}
	}
	for _, e := range entries {
		r.Invariants = append(r.Invariants, nets.Invariant{Name: e.Key, Holds: r.expression(e.Value, expr.Type{Kind: expr.BoolKind}, r.MarkingScope())})
	}
}
