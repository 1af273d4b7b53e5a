package schema

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/internal/idl"
)

// The numbers of type_description_interfaces/msg/FieldType. A .msg file's char is a uint8.
var typeIDs = map[string]int{
	"int8": 2, "uint8": 3, "char": 3, "int16": 4, "uint16": 5, "int32": 6, "uint32": 7, "int64": 8, "uint64": 9,
	"float32": 10, "float64": 11, "bool": 15, "byte": 16, "string": 17, "wstring": 18,
}

// The number of a nested type, and what is added to a number for a bound or a shape.
const (
	nestedID            = 1
	boundedStringStep   = 4
	arrayStep           = 48
	boundedSequenceStep = 96
	sequenceStep        = 144
)

// placeholder is the field that ROS gives a message with none.
var placeholder = field{Type: idl.Type{Name: "uint8"}, name: "structure_needs_at_least_one_member"}

// Hash returns the type's hash as ROS 2 computes it (REP 2011): "RIHS01_" and 64 hex digits.
func (s *Schema) Hash() string {
	descriptions := map[string]string{}
	s.describe(s.name, s.root, descriptions)
	own := descriptions[s.name]
	delete(descriptions, s.name)
	var used []string
	for _, name := range slices.Sorted(maps.Keys(descriptions)) {
		used = append(used, descriptions[name])
	}
	// The order of the keys and the spaces are part of what is hashed, so encoding/json will not do.
	text := fmt.Appendf(nil, `{"type_description": %s, "referenced_type_descriptions": [%s]}`, own, strings.Join(used, ", "))
	return fmt.Sprintf("RIHS01_%x", sha256.Sum256(text))
}

// describe adds the description of a message, and of those that it uses.
func (s *Schema) describe(name string, m *message, descriptions map[string]string) {
	fields := m.fields
	if len(fields) == 0 {
		fields = []field{placeholder}
	}
	var items []string
	for _, f := range fields {
		nested := s.nestedName(f)
		if nested != "" && descriptions[nested] == "" {
			s.describe(nested, f.nested, descriptions)
		}
		items = append(items, fmt.Sprintf(`{"name": %q, "type": {"type_id": %d, "capacity": %d, "string_capacity": %d, "nested_type_name": %q}}`,
			f.name, f.typeID(), f.Size, f.StringBound, nested))
	}
	descriptions[name] = fmt.Sprintf(`{"type_name": %q, "fields": [%s]}`, name, strings.Join(items, ", "))
}

// nestedName returns what ROS calls the type of a field, or "" for a built-in type.
func (s *Schema) nestedName(f field) string {
	switch {
	case f.nested == nil:
		return ""
	case s.name == f.Package+"/action/"+strings.TrimSuffix(f.Name, "Feedback")+"_FeedbackMessage" && strings.HasSuffix(f.Name, "Feedback"):
		return strings.TrimSuffix(s.name, "Message")
	default:
		return f.Package + "/msg/" + f.Name
	}
}

func (f *field) typeID() int {
	id := typeIDs[f.Name]
	if f.nested != nil {
		id = nestedID
	} else if f.StringBound > 0 {
		id += boundedStringStep
	}
	switch {
	case f.Shape == idl.Array:
		return id + arrayStep
	case f.Shape == idl.Sequence && f.Size > 0:
		return id + boundedSequenceStep
	case f.Shape == idl.Sequence:
		return id + sequenceStep
	default:
		return id
	}
}
