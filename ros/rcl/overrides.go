package rcl

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/ros"
)

// maxParamsFile is the size in bytes past which a file cannot be parameters.
const maxParamsFile = 16 << 20

// section is the parameters that one option gives to some nodes.
type section struct {
	option int    // its place on the command line
	file   string // or "" for -p
	nodes  string // a full name, in which * is any one part and ** any number
	values map[string]any
}

func (s section) parts() []string { return strings.FieldsFunc(s.nodes, isSlash) }

func isSlash(r rune) bool { return r == '/' }

// named reports whether the section names its node, which must then know every
// parameter in it.
func (s section) named() bool { return !strings.Contains(path.Base(s.nodes), "*") }

// precision ranks the sections of one file: /**, /r1/*, /**/arbiter, /r1/arbiter.
func (s section) precision() int {
	rank := 0
	if s.named() {
		rank = 1 << 16
	}
	return rank + len(s.parts()) - strings.Count(s.nodes, "**")
}

func (s section) isFor(node string) bool {
	// As in a remapping, NODE:NAME:=VALUE holds in any namespace.
	return s.file == "" && s.nodes == path.Base(node) || matches(s.parts(), strings.FieldsFunc(node, isSlash))
}

// isForReplaced reports whether the section names the node that this one stands
// in for. A bare name holds in any namespace, as such files are taken unchanged.
func (s section) isForReplaced(o *ros.Options, node string) bool {
	name := o.Replaces.Name
	return name != "" && path.Base(s.nodes) == name && (len(s.parts()) == 1 || s.isFor(path.Join(path.Dir(node), name)))
}

func matches(pattern, name []string) bool {
	// reach[i] is whether the pattern so far matches the first i parts.
	reach := make([]bool, len(name)+1)
	reach[0] = true
	for _, p := range pattern {
		next := make([]bool, len(reach))
		for i := range next {
			if p == "**" {
				next[i] = reach[i] || i > 0 && next[i-1]
			} else {
				next[i] = i > 0 && reach[i-1] && (p == "*" || p == name[i-1])
			}
		}
		reach = next
	}
	return reach[len(name)]
}

// applyOverrides lays the sections for a node over its options. A later option wins,
// and within a file the more precise section.
func applyOverrides(o *ros.Options, node string, sections []section) (warnings []string) {
	own, shared := map[string]any{}, map[string]any{}
	flatten(own, "", o.Parameters)
	flatten(shared, "", o.SharedParameters)
	for _, s := range slices.SortedStableFunc(slices.Values(sections), func(a, b section) int {
		return cmp.Or(cmp.Compare(a.option, b.option), cmp.Compare(a.precision(), b.precision()))
	}) {
		replaced := s.isForReplaced(o, node)
		if replaced {
			if _, set := shared[o.Replaces.Flag]; !set {
				shared[o.Replaces.Flag] = true
			}
		} else if !s.isFor(node) {
			if name := path.Base(node); slices.Equal(s.parts(), []string{name}) {
				warnings = append(warnings, fmt.Sprintf(
					"%s: ignored the section %s, which is for /%s; write /**/%s for any namespace", s.file, s.nodes, name, name))
			}
			continue
		}
		for name, value := range s.values {
			if _, isOwn := own[name]; isOwn || s.named() && !replaced {
				own[name] = value
			} else {
				shared[name] = value
			}
		}
	}
	o.Parameters, o.SharedParameters = own, shared
	return warnings
}

func flatten(into map[string]any, prefix string, values map[string]any) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if nested, ok := values[name].(map[string]any); ok {
			flatten(into, prefix+name+".", nested)
		} else {
			into[prefix+name] = values[name]
		}
	}
}

// ignored names what the sections of a replaced node hold and its stand-in lacks.
func ignored(o *ros.Options, node *ros.Node, sections []section) (warnings []string) {
	for _, s := range sections {
		if s.file == "" || !s.isForReplaced(o, node.FullName()) {
			continue
		}
		unknown := maps.Clone(s.values)
		for _, p := range node.Parameters() {
			delete(unknown, p.Name)
		}
		if len(unknown) > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: ignored %s", s.file, strings.Join(slices.Sorted(maps.Keys(unknown)), ", ")))
		}
	}
	return warnings
}

// undeclared returns the names given with -p that are not declared. They are no
// error, because a launch file can pass one parameter to all of its nodes.
func undeclared(sections []section, declared map[string]bool) (names []string) {
	for _, s := range sections {
		for name := range s.values {
			if s.file == "" && !declared[name] {
				names = append(names, name)
			}
		}
	}
	return names
}
