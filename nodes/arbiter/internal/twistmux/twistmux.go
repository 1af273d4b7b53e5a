// Package twistmux reads twist_mux's parameter files: nested, with dotted keys, or
// as ROS 1 lists.
package twistmux

import (
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/ros"
)

// Name is the name of twist_mux's node.
const Name = "twist_mux"

const (
	maxBytes = 1 << 20
	maxDepth = 16
)

var (
	switches  = []string{"use_stamped", "use_sim_time"}
	groups    = []string{"topics", "locks"}
	required  = []string{"topic", "timeout", "priority"}
	fieldKeys = append([]string{"stamped"}, required...)
)

type reader struct {
	parameters map[string]any
	entries    map[string]yamlfile.Value // where each "topics.joy" is first spoken of
}

// Read returns the parameters that some files give to twist_mux, by their dotted
// names. A later file wins.
func Read(fsys fs.FS, files []string) (parameters map[string]any, warnings []string, err error) {
	r := reader{map[string]any{}, map[string]yamlfile.Value{}}
	for _, file := range files {
		text, err := textfile.Read(fsys, file, maxBytes)
		if err != nil {
			return nil, nil, err
		}
		top, err := yamlfile.Parse(file, text)
		if err != nil {
			return nil, nil, err
		}
		chosen := choose(sectionsOf(top, "/", 0))
		if len(chosen) == 0 {
			top.Warnf("the file has nothing for twist_mux")
		}
		for _, s := range chosen {
			r.read("", s.Value, 0)
		}
		if top.Err() != nil {
			return nil, nil, top.Err()
		}
		warnings = append(warnings, top.Warnings()...)
	}
	if len(r.entries) == 0 {
		cause := strings.Join(files, ", ") + ": found neither topics nor locks for twist_mux"
		return nil, nil, fmt.Errorf("%s", strings.Join(append([]string{cause}, warnings...), "\n"))
	}
	for _, entry := range slices.Sorted(maps.Keys(r.entries)) {
		for _, key := range required {
			at := r.entries[entry]
			if r.parameters[entry+"."+key] == nil {
				at.Failf("%s needs the key %q%s", entry, key, strings.Join(append([]string{""}, at.Warnings()...), "\n"))
				return nil, nil, at.Err()
			}
		}
	}
	return r.parameters, warnings, nil
}

// section is the parameters of some nodes, or in ROS 1 of a namespace.
type section struct {
	nodes string
	muxes bool // it has topics or locks
	yamlfile.Value
}

func sectionsOf(v yamlfile.Value, nodes string, depth int) (found []section) {
	if depth > maxDepth || depth > 0 && !v.IsMapping() {
		return nil
	}
	entries := v.Entries()
	muxes := func(entries []yamlfile.Entry) bool {
		return slices.ContainsFunc(entries, func(e yamlfile.Entry) bool {
			group, _, dotted := strings.Cut(e.Key, ".")
			return slices.Contains(groups, group) && (dotted || !e.IsScalar())
		})
	}
	if muxes(entries) {
		return []section{{nodes, true, v}}
	}
	for _, e := range entries {
		if e.Key == "ros__parameters" {
			found = append(found, section{nodes, muxes(e.Entries()), e.Value})
		} else {
			found = append(found, sectionsOf(e.Value, path.Join(nodes, e.Key), depth+1)...)
		}
	}
	return found
}

// choose returns the sections that are for the multiplexer: those for any node, and
// then its own. If none bears its name, it is the node that has topics or locks.
func choose(all []section) []section {
	var general, named, renamed []section
	for _, s := range all {
		switch base := path.Base(s.nodes); {
		case base == Name:
			named = append(named, s)
		case strings.Contains(base, "*"):
			general = append(general, s)
		case s.muxes:
			renamed = append(renamed, s)
		}
	}
	if len(named) == 0 {
		named = renamed
	}
	var exact []section
	for _, s := range named {
		if strings.Contains(s.nodes, "*") {
			general = append(general, s)
			continue
		}
		exact = append(exact, s)
		if s.nodes != exact[0].nodes {
			s.Failf("the file is for both %s and %s; give it by --params-file, which chooses by name and namespace", exact[0].nodes, s.nodes)
		}
	}
	return append(general, exact...)
}

// read takes the value of a dotted name, which is empty for a whole section.
func (r *reader) read(name string, v yamlfile.Value, depth int) {
	group, rest, _ := strings.Cut(name, ".")
	grouped, dot := slices.Contains(groups, group), strings.LastIndexByte(rest, '.')
	switch {
	case depth > maxDepth:
		v.Failf("keys are nested more than %d deep", maxDepth)
	case slices.Contains(switches, name):
		r.parameters[name] = v.Bool(false)
	case name != "" && !grouped:
		ignore(v, group, slices.Concat(groups, switches))
	case grouped && rest == "" && v.IsList():
		r.readList(group, v)
	case dot > 0 && (!v.IsMapping() || slices.Contains(fieldKeys, rest[dot+1:])):
		r.readField(group+"."+rest[:dot], rest[dot+1:], v)
	default:
		if rest != "" && v.Empty() {
			v.Failf("%s needs a topic, a timeout and a priority", name)
		}
		for _, e := range v.Entries() {
			r.read(strings.TrimPrefix(name+"."+e.Key, "."), e.Value, depth+1)
		}
	}
}

func (r *reader) readList(group string, list yamlfile.Value) {
	lines := map[string]int{}
	for _, item := range list.List("an item of "+group, priority.MaxInputs) {
		at := item.OpenMapping("name").Need("name")
		name := at.Text()
		if lines[name] > 0 {
			at.Failf("the name %s is given twice, here and on line %d", textfile.Quote(name), lines[name])
		}
		lines[name], r.entries[group+"."+name] = item.Line(), item
		for _, e := range item.Entries() {
			if e.Key != "name" {
				r.readField(group+"."+name, e.Key, e.Value)
			}
		}
	}
}

func (r *reader) readField(entry, key string, v yamlfile.Value) {
	if _, known := r.entries[entry]; !known {
		r.entries[entry] = v
		if len(r.entries) > 2*priority.MaxInputs {
			v.Failf("there are too many topics and locks; the most is %d of each", priority.MaxInputs)
		}
	}
	switch name := entry + "." + key; {
	case key == "topic":
		r.parameters[name] = topicOf(v)
	case key == "timeout":
		r.parameters[name] = v.Number(yamlfile.Range{Max: 1e9, Unit: "s"}, 0)
	case key == "priority": // The node clamps it, as twist_mux does.
		r.parameters[name] = v.Integer(math.MinInt32, math.MaxInt32, 0)
	case key == "stamped" && strings.HasPrefix(entry, "topics."):
		r.parameters[name] = v.Bool(false)
	default:
		ignore(v, key, required)
	}
}

func topicOf(v yamlfile.Value) string {
	topic := v.Text()
	for part := range strings.SplitSeq(strings.TrimPrefix(strings.TrimPrefix(topic, "~/"), "/"), "/") {
		if err := ros.CheckName(part); err != nil {
			v.Failf("the topic %s: %w", textfile.Quote(topic), err)
		}
	}
	return topic
}

// ignore warns of a key that twist_mux too would pass over.
func ignore(v yamlfile.Value, key string, known []string) {
	if near, ok := suggest.Nearest(key, known); ok {
		v.Warnf("the key %s is ignored; did you mean %q?", textfile.Quote(key), near)
	} else {
		v.Warnf("the key %s is ignored", textfile.Quote(key))
	}
}
