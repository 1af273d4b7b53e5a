package schema

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/internal/idl"
)

// Columns names the fields of a message as one row of a table, such as "pose.position.x"
// and "covariance[7]". A sequence is one column, and so is an array of over 64 elements.
func (s *Schema) Columns() (names []string) {
	s.root.columns("", func(name string, _ bool) { names = append(names, name) })
	return names
}

// TextColumns tells for each of [Schema.Columns] whether it holds a string as it was sent.
func (s *Schema) TextColumns() (text []bool) {
	s.root.columns("", func(_ string, isText bool) { text = append(text, isText) })
	return text
}

func (m *message) columns(prefix string, visit func(name string, text bool)) {
	for _, f := range m.fields {
		if f.spread() == 0 {
			visit(prefix+f.name, false)
		}
		for i := range f.spread() {
			name := prefix + f.name
			if f.Shape == idl.Array {
				name = fmt.Sprintf("%s[%d]", name, i)
			}
			if f.nested != nil {
				f.nested.columns(name+".", visit)
			} else {
				visit(name, f.Name == "string" || f.Name == "wstring")
			}
		}
	}
}

// Cells appends the text of each column of a message, which is CDR with its header.
// Numbers lose no digit. A column of many elements is in JSON, with the words NaN and
// Infinity that Python and JavaScript know.
func (s *Schema) Cells(cells []string, data []byte) ([]string, error) {
	r := row{schema: s, cells: cells}
	if err := cdr.Unmarshal(data, &r); err != nil {
		return cells, err
	}
	return r.cells, nil
}

// row is a [cdr.Message] of any type, for decoding only.
type row struct {
	schema *Schema
	cells  []string
	text   []byte
}

func (r *row) TypeName() string         { return r.schema.name }
func (r *row) EncodeCDR(*cdr.Encoder)   { panic("schema: a row cannot be encoded") }
func (r *row) DecodeCDR(d *cdr.Decoder) { r.flatten(d, r.schema.root) }

func (r *row) flatten(d *cdr.Decoder, m *message) {
	if len(m.fields) == 0 {
		d.Uint8() // which ROS gives to a message with no field
	}
	for i := range m.fields {
		f := &m.fields[i]
		if f.spread() == 0 {
			r.text = appendField(r.text[:0], d, f)
			r.cells = append(r.cells, string(r.text))
		}
		for range f.spread() {
			if f.nested != nil {
				r.flatten(d, f.nested)
			} else if text, ok := readText(d, f); ok {
				r.cells = append(r.cells, text)
			} else {
				r.text = appendElement(r.text[:0], d, f)
				r.cells = append(r.cells, string(r.text))
			}
		}
	}
}

func readText(d *cdr.Decoder, f *field) (text string, ok bool) {
	switch f.Name {
	case "string":
		return strings.ToValidUTF8(d.String("", cdr.Unbounded), "\ufffd"), true
	case "wstring":
		return d.WString(cdr.Unbounded), true
	}
	return "", false
}

func appendField(b []byte, d *cdr.Decoder, f *field) []byte {
	count := f.Size
	switch f.Shape {
	case idl.Single:
		return appendElement(b, d, f)
	case idl.Sequence:
		count = len(cdr.DecodeLength[struct{}](d, nil, f.Size, 1))
	}
	b = append(b, '[')
	// Each element takes a byte or more, so the size of the message bounds the work.
	for i := 0; i < count && d.Err() == nil; i++ {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendElement(b, d, f)
	}
	return append(b, ']')
}

func appendObject(b []byte, d *cdr.Decoder, m *message) []byte {
	if len(m.fields) == 0 {
		d.Uint8()
	}
	b = append(b, '{')
	for i := range m.fields {
		if i > 0 {
			b = append(b, ',')
		}
		b = append(strconv.AppendQuote(b, m.fields[i].name), ':')
		b = appendField(b, d, &m.fields[i])
	}
	return append(b, '}')
}

func appendElement(b []byte, d *cdr.Decoder, f *field) []byte {
	switch f.Name {
	case "bool":
		return strconv.AppendBool(b, d.Bool())
	case "uint8", "byte", "char":
		return strconv.AppendUint(b, uint64(d.Uint8()), 10)
	case "uint16":
		return strconv.AppendUint(b, uint64(d.Uint16()), 10)
	case "uint32":
		return strconv.AppendUint(b, uint64(d.Uint32()), 10)
	case "uint64":
		return strconv.AppendUint(b, d.Uint64(), 10)
	case "int8":
		return strconv.AppendInt(b, int64(d.Int8()), 10)
	case "int16":
		return strconv.AppendInt(b, int64(d.Int16()), 10)
	case "int32":
		return strconv.AppendInt(b, int64(d.Int32()), 10)
	case "int64":
		return strconv.AppendInt(b, d.Int64(), 10)
	case "float32":
		return appendFloat(b, float64(d.Float32()), 32)
	case "float64":
		return appendFloat(b, d.Float64(), 64)
	}
	if text, ok := readText(d, f); ok {
		quoted, _ := json.Marshal(text) // which cannot fail for a string
		return append(b, quoted...)
	}
	return appendObject(b, d, f.nested)
}

func appendFloat(b []byte, v float64, bits int) []byte {
	switch {
	case math.IsInf(v, 1):
		return append(b, "Infinity"...)
	case math.IsInf(v, -1):
		return append(b, "-Infinity"...)
	}
	return strconv.AppendFloat(b, v, 'g', -1, bits)
}
