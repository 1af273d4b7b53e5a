// Package rosmsg reads and writes the generated ROS 2 types as ROS 1 serializes them.
//
// A ROS 1 definition says what is on the wire, and its fields are matched to those of
// the Go struct by name. Fields that only ROS 2 has are not written, and are zero when read.
package rosmsg

import (
	"crypto/md5"
	_ "embed"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

//go:embed definitions.txt
var definitionsFile string

// definitions holds the lines of each type.
var definitions = sync.OnceValue(func() map[string][]string {
	all := map[string][]string{}
	for _, part := range strings.Split(definitionsFile, "\nMSG: ")[1:] {
		lines := strings.Split(strings.TrimSpace(part), "\n")
		all[lines[0]] = lines[1:]
	}
	return all
})

// Type is a ROS 1 message type.
type Type struct {
	Name string // such as "geometry_msgs/Twist"
	MD5  string
	// Definition includes the types that it uses, so that rosbag and rostopic need no package.
	Definition string

	root    *layout
	stamped bool // whether it starts with a header
}

// layout is how one Go value lies on the wire.
type layout struct {
	form    form
	minSize int
	fields  []field // of a structure
	element *layout // of an array or a sequence
}

type form uint8

const (
	structure form = iota
	fixed          // a number or a boolean, or an array of them
	numbers        // a sequence of numbers
	sequence       // of anything else
	text
	frame // a string that names a frame
	moment
	span
	counter // a header's seq, which has no Go field
)

type field struct {
	index int
	*layout
}

// Of returns the ROS 1 type that has the name of m's. It panics if there is none.
func Of(m cdr.Message) *Type {
	name := strings.Replace(m.TypeName(), "/msg/", "/", 1)
	lines, ok := definitions()[name]
	if !ok {
		panic("rosmsg: no definition of " + name)
	}
	t := &Type{Name: name, MD5: sum(name), Definition: body(name), root: layoutOf(name, reflect.TypeOf(m).Elem())}
	t.stamped = slices.Contains(lines, "std_msgs/Header header")
	for _, used := range uses(name, nil) {
		t.Definition += "\n" + strings.Repeat("=", 80) + "\nMSG: " + used + "\n" + body(used)
	}
	return t
}

func body(name string) string { return strings.Join(definitions()[name], "\n") + "\n" }

// split takes a line apart. The type is that of an array's elements.
func split(line string) (typeName, name string) {
	typeName, name, _ = strings.Cut(line, " ")
	typeName, _, _ = strings.Cut(typeName, "[")
	return typeName, name
}

// sum is the md5 sum of a definition in which each message type, brackets and all, is
// replaced by its own sum.
func sum(name string) string {
	lines := slices.Clone(definitions()[name])
	for i, line := range lines {
		if typeName, field := split(line); strings.Contains(typeName, "/") {
			lines[i] = sum(typeName) + " " + field
		}
	}
	return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(lines, "\n"))))
}

// uses adds to list the types that a type uses, depth first.
func uses(name string, list []string) []string {
	for _, line := range definitions()[name] {
		if typeName, _ := split(line); strings.Contains(typeName, "/") && !slices.Contains(list, typeName) {
			list = uses(typeName, append(list, typeName))
		}
	}
	return list
}

// layoutOf lays out a Go type, whose innermost elements have the named ROS 1 type.
func layoutOf(name string, t reflect.Type) *layout {
	switch {
	case t.Kind() == reflect.Slice:
		l := &layout{form: sequence, minSize: 4, element: layoutOf(name, t.Elem())}
		if l.element.form == fixed {
			l.form = numbers
		}
		return l
	case name == "string":
		return &layout{form: text, minSize: 4}
	case name == "time":
		return &layout{form: moment, minSize: 8}
	case name == "duration":
		return &layout{form: span, minSize: 8}
	case t.Kind() != reflect.Struct:
		return &layout{form: fixed, minSize: int(t.Size())}
	}
	l := new(layout)
	for _, line := range definitions()[name] {
		typeName, fieldName := split(line)
		if strings.Contains(fieldName, "=") {
			continue
		}
		f := field{layout: &layout{form: counter, minSize: 4}}
		if fieldName != "seq" {
			found, ok := t.FieldByNameFunc(func(s string) bool { return strings.EqualFold(s, strings.ReplaceAll(fieldName, "_", "")) })
			if !ok {
				panic(fmt.Sprintf("rosmsg: %v has no field %s", t, fieldName))
			}
			f = (field{found.Index[0], layoutOf(typeName, found.Type)})
			if strings.HasSuffix(fieldName, "frame_id") {
				f.form = frame
			}
		}
		l.fields = append(l.fields, f)
		l.minSize += f.minSize
	}
	return l
}
