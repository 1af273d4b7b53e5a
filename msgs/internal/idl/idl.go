// Package idl parses ROS 2 interface definitions: .msg, .srv and .action files.
package idl

import (
	"fmt"
	"strings"
)

// Kind is the sort of an interface. It is also its folder and file extension.
type Kind string

// The kinds of interface.
const (
	Msg    Kind = "msg"
	Srv    Kind = "srv"
	Action Kind = "action"
)

// Parts returns the names of the messages that an interface of this kind has.
func (k Kind) Parts() []string {
	switch k {
	case Srv:
		return []string{"Request", "Response"}
	case Action:
		return []string{"Goal", "Result", "Feedback"}
	default:
		return []string{""}
	}
}

// Interface is one parsed file.
type Interface struct {
	File          string
	Package, Name string
	Kind          Kind
	Messages      []Message // one for each of Kind.Parts
}

// TypeName returns the name that ROS knows the interface by.
func (i *Interface) TypeName() string { return i.Package + "/" + string(i.Kind) + "/" + i.Name }

// Message is a .msg file, or one part of a service or an action.
type Message struct {
	Doc       []string
	Constants []Member
	Fields    []Member
}

// Member is a field or a constant.
type Member struct {
	Line int
	Doc  []string
	Type Type
	Name string
	// Values holds the constant's value or the field's default as Go literals:
	// one, or one an element. It is empty if there is no default.
	Values []string
	// Source is the declaration without its comment.
	Source string
}

// Shape says how many elements a field has.
type Shape int

// The shapes of a field.
const (
	Single   Shape = iota
	Array          // exactly Size elements
	Sequence       // at most Size elements, or any number if Size is 0
)

// Type is the type of a member.
type Type struct {
	Package     string // empty for a built-in type
	Name        string
	StringBound int // 0 if there is none
	Shape       Shape
	Size        int
}

// Primitive describes a built-in type.
type Primitive struct {
	Go   string // the Go type
	Size int    // the fewest bytes that it takes on the wire
}

var primitives = map[string]Primitive{
	"bool": {"bool", 1}, "byte": {"uint8", 1}, "char": {"uint8", 1},
	"int8": {"int8", 1}, "int16": {"int16", 2}, "int32": {"int32", 4}, "int64": {"int64", 8},
	"uint8": {"uint8", 1}, "uint16": {"uint16", 2}, "uint32": {"uint32", 4}, "uint64": {"uint64", 8},
	"float32": {"float32", 4}, "float64": {"float64", 8},
	"string": {"string", 4}, "wstring": {"string", 4},
}

// Primitive describes the element type, if it is a built-in one.
func (t Type) Primitive() (Primitive, bool) {
	p, ok := primitives[t.Name]
	return p, ok
}

func (t Type) isText() bool { return strings.HasSuffix(t.Name, "string") && t.Package == "" }

// Errorf returns an error that points at a member of i.
func (i *Interface) Errorf(m Member, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", i.File, m.Line, fmt.Sprintf(format, args...))
}
