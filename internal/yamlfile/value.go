package yamlfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Value is a part of a YAML file, or the absence of one.
type Value struct {
	file  *file
	node  *yaml.Node // nil if absent; never an alias
	at    *yaml.Node // where messages point
	label string     // what messages call it
}

func (f *file) value(n *yaml.Node, label string) Value {
	v := Value{file: f, node: n, at: n, label: label}
	if n.Kind == yaml.AliasNode {
		v.node = n.Alias
	}
	return v
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

// Err returns the first fault found in v's file.
func (v Value) Err() error { return v.file.err }

// Warnings returns the warnings about v's file.
func (v Value) Warnings() []string { return v.file.warnings }

// Line returns the number of the line on which v starts.
func (v Value) Line() int { return v.at.Line }

func (v Value) place() string { return fmt.Sprintf("%s:%d:%d", v.file.name, v.at.Line, v.at.Column) }

// Failf records a fault at v, unless the file has one already. It takes %w.
func (v Value) Failf(format string, args ...any) {
	if v.file.err == nil {
		v.file.err = fmt.Errorf("%s: %w", v.place(), fmt.Errorf(format, args...))
	}
}

// Warnf records a warning at v.
func (v Value) Warnf(format string, args ...any) {
	const most = 100
	if warning := v.place() + ": " + fmt.Sprintf(format, args...); len(v.file.warnings) < most && !slices.Contains(v.file.warnings, warning) {
		v.file.warnings = append(v.file.warnings, warning)
	}
}

// Present reports whether v is in the file, if only as a key without a value.
func (v Value) Present() bool { return v.node != nil }

// Empty reports whether v is absent or has no value.
func (v Value) Empty() bool { return v.node == nil || isNull(v.node) }

// IsMapping reports whether v holds keys and values.
func (v Value) IsMapping() bool { return v.node != nil && v.node.Kind == yaml.MappingNode }

// IsScalar reports whether v is a single value.
func (v Value) IsScalar() bool { return !v.Empty() && v.node.Kind == yaml.ScalarNode }

// Called returns v under another name for messages.
func (v Value) Called(label string) Value {
	v.label = label
	return v
}

// expect reports whether v is there to be read as kind. It fails if v is
// present as something else.
func (v Value) expect(kind yaml.Kind, want string) bool {
	switch {
	case v.node == nil || v.file.err != nil:
		return false
	case v.tagged():
		v.Failf(`%s starts with "!", which YAML takes for a tag and drops; if it is part of the value, put that in quotes`, v.label)
		return false
	case v.node.Kind != kind || isNull(v.node):
		v.mustBe(want)
		return false
	}
	return true
}

// tagged reports whether v has a tag other than YAML's own. The parser keeps no trace of a lone "!".
func (v Value) tagged() bool {
	n := v.node
	if n.Style&yaml.TaggedStyle != 0 {
		return !strings.HasPrefix(n.Tag, "!!")
	}
	line := v.file.marked[n.Line]
	return n.Kind == yaml.ScalarNode && 0 < n.Column && n.Column <= len(line) && line[n.Column-1] == '!'
}

func (v Value) mustBe(want string) {
	switch {
	case isNull(v.node):
		v.Failf("%s has no value; it must be %s", v.label, want)
	case v.node.Kind == yaml.SequenceNode:
		v.Failf("%s must be %s, not a list", v.label, want)
	case v.node.Kind == yaml.MappingNode:
		v.Failf("%s must be %s, not keys and values", v.label, want)
	case strings.ContainsRune(v.node.Value, textfile.Undecodable):
		v.Failf("%s: %s", v.label, notUTF8)
	default:
		v.Failf("%s must be %s, not %s", v.label, want, textfile.Quote(v.node.Value))
	}
}

// Text returns v as one line of text, or "" if it is absent.
func (v Value) Text() string {
	if !v.expect(yaml.ScalarNode, "text") {
		return ""
	}
	switch text := v.scalar(); {
	case text == "":
		v.Failf("%s is empty", v.label)
	case strings.ContainsRune(text, textfile.Undecodable):
		v.mustBe("text")
	case v.node.Style == yaml.DoubleQuotedStyle && strings.ContainsFunc(v.node.Value, isEscaped):
		v.Failf("%s has a character that cannot be printed: %s", v.label, backslashInQuotes)
	case strings.ContainsFunc(text, unicode.IsControl):
		v.mustBe("one line of text without tabs")
	default:
		return text
	}
	return ""
}

// isEscaped reports whether r is what an escape such as \n or \_ stands for.
func isEscaped(r rune) bool { return unicode.IsControl(r) || unicode.IsSpace(r) && r != ' ' }

// scalar strips the curly quotes that a word processor puts for straight ones.
func (v Value) scalar() string {
	text := []rune(strings.TrimSpace(v.node.Value))
	const curly = "“”„‘’"
	if last := len(text) - 1; v.node.Style == 0 && last > 0 && strings.ContainsRune(curly, text[0]) && strings.ContainsRune(curly, text[last]) {
		text = text[1:last]
	}
	return string(text)
}

// Choice returns the one of choices that v is in any letter case, or the first
// if v is absent.
func (v Value) Choice(choices ...string) string {
	want := "one of " + strings.Join(choices, ", ")
	if !v.expect(yaml.ScalarNode, want) {
		return choices[0]
	}
	word := strings.ToLower(v.scalar())
	if slices.Contains(choices, word) {
		return word
	}
	if near, ok := suggest.Nearest(word, choices); ok {
		v.Failf("unknown %s %s; did you mean %q?", v.label, textfile.Quote(v.scalar()), near)
	}
	v.mustBe(want)
	return choices[0]
}

// Bool returns v as a boolean, or fallback if it is absent.
func (v Value) Bool(fallback bool) bool {
	const want = "true or false"
	if !v.expect(yaml.ScalarNode, want) {
		return fallback
	}
	switch strings.ToLower(v.scalar()) {
	case "true", "yes", "on", "y":
		return true
	case "false", "no", "off", "n":
		return false
	}
	if x, ok := parseNumber(v.scalar()); ok && (x == 0 || x == 1) {
		return x == 1
	}
	v.mustBe(want)
	return fallback
}

// List returns the items of v, of which there may be at most limit, and calls
// each of them label. An absent or empty value has none.
func (v Value) List(label string, limit int) []Value {
	if v.Empty() || !v.expect(yaml.SequenceNode, `a list, in [brackets] or with "- " before each item`) {
		return nil
	}
	if n := len(v.node.Content); n > limit {
		v.Failf("%s has %d items, over the limit of %d", v.label, n, limit)
		return nil
	}
	items := make([]Value, len(v.node.Content))
	for i, n := range v.node.Content {
		items[i] = v.file.value(n, label)
	}
	return items
}
