// Package expr is the language of a net's conditions, updates and invariants.
// [Parse] checks names and types, so that evaluating an expression cannot fail.
//
// From the loosest to the tightest, its operators are: or; and; not;
// == != < <= > >=; + -; * / %; unary minus. "||" and "&&" do for "or" and "and".
// Its functions are abs, sqrt, floor, sin, cos, min, max, hypot, atan2 and
// if(condition, a, b). Text is written in quotes.
package expr

import "strconv"

// Kind is what sort of thing a value is.
type Kind uint8

// The kinds.
const (
	NumberKind Kind = iota
	BoolKind
	TextKind
)

func (k Kind) String() string { return [...]string{"a number", "true or false", "text"}[k] }

// Type is the values that a name can have.
type Type struct {
	Kind  Kind
	Words []string // if any, the only texts allowed
}

// Value is a number, a truth value or a text. The zero value is the number 0.
type Value struct {
	kind   Kind
	number float64
	text   string
}

// Number returns x as a value.
func Number(x float64) Value { return Value{number: x} }

// Text returns s as a value.
func Text(s string) Value { return Value{kind: TextKind, text: s} }

// Bool returns b as a value.
func Bool(b bool) Value {
	if b {
		return Value{kind: BoolKind, number: 1}
	}
	return Value{kind: BoolKind}
}

// Kind returns the kind of v.
func (v Value) Kind() Kind { return v.kind }

// Number returns the number that v is.
func (v Value) Number() float64 { return v.number }

// Bool returns the truth value that v is.
func (v Value) Bool() bool { return v.number != 0 }

// String returns the text that v is, or else v as it would be written.
func (v Value) String() string {
	switch v.kind {
	case NumberKind:
		return strconv.FormatFloat(v.number, 'g', -1, 64)
	case BoolKind:
		return strconv.FormatBool(v.Bool())
	}
	return v.text
}
