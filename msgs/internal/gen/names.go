package gen

import (
	"regexp"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/internal/idl"
)

var initialisms = map[string]string{
	"id": "ID", "ids": "IDs", "uuid": "UUID", "url": "URL", "uri": "URI", "ip": "IP", "cpu": "CPU",
	"ok": "OK", "tf": "TF", "ros": "ROS", "json": "JSON", "xml": "XML", "yaml": "YAML",
}

// camelCase turns frame_id into FrameID.
func camelCase(name string) string {
	var b strings.Builder
	for word := range strings.SplitSeq(strings.ToLower(name), "_") {
		if s, ok := initialisms[word]; ok {
			b.WriteString(s)
		} else {
			b.WriteString(strings.ToUpper(word[:1]) + word[1:])
		}
	}
	return b.String()
}

var (
	wordAfterCapitals = regexp.MustCompile(`([A-Z])([A-Z][a-z])`)
	wordAfterLower    = regexp.MustCompile(`([a-z0-9])([A-Z])`)
)

// snakeCase turns TFMessage into tf_message.
func snakeCase(name string) string {
	name = wordAfterCapitals.ReplaceAllString(name, "${1}_$2")
	return strings.ToLower(wordAfterLower.ReplaceAllString(name, "${1}_$2"))
}

// scope is a set of Go names in use. ROS names that differ can meet in Go, as a
// message and a service both called Empty do.
type scope map[string]bool

// newScope reserves the names of a package's messages, since other packages
// count on them.
func newScope(pkg Package) scope {
	s := scope{}
	for _, in := range pkg.Interfaces {
		if in.Kind == idl.Msg {
			s[in.Name], s["New"+in.Name] = true, true
		}
	}
	return s
}

// claim takes the first free name, adding underscores to the last if need be.
func (s scope) claim(names ...string) string {
	name := names[len(names)-1]
	if i := slices.IndexFunc(names, func(n string) bool { return !s[n] }); i >= 0 {
		name = names[i]
	}
	for s[name] {
		name += "_"
	}
	s[name] = true
	return name
}

// constant names a constant of a type without saying a word twice: STATUS_ABORTED
// of GoalStatus is GoalStatusAborted.
func (s scope) constant(typ, name string) string {
	full := typ + camelCase(name)
	if first, rest, ok := strings.Cut(name, "_"); ok && strings.HasSuffix(typ, camelCase(first)) {
		return s.claim(typ+camelCase(rest), full)
	}
	return s.claim(full)
}
