package idl

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestMembers(t *testing.T) {
	for _, c := range []struct {
		line   string
		typ    Type
		values []string
	}{
		{"Other a", Type{Package: "p", Name: "Other"}, nil},
		{"q/msg/Other[] a# note", Type{Package: "q", Name: "Other", Shape: Sequence}, nil},
		{"int8\ta\t010", Type{Name: "int8"}, []string{"10"}},
		{"uint8 A = 0b11", Type{Name: "uint8"}, []string{"3"}},
		{"bool[2] a [True, 0]", Type{Name: "bool", Shape: Array, Size: 2}, []string{"true", "false"}},
		{"float64[<=2] a []", Type{Name: "float64", Shape: Sequence, Size: 2}, nil},
		{"float32 a -inf", Type{Name: "float32"}, []string{"float32(math.Inf(-1))"}},
		{"string a it's, 'bare # note", Type{Name: "string"}, []string{`"it's, 'bare"`}},
		{`string a "x=\"#\""`, Type{Name: "string"}, []string{`"x=\"#\""`}},
		{"string A=", Type{Name: "string"}, []string{`""`}},
		{`wstring<=3[] a ["", 'a,b', "#"]`, Type{Name: "wstring", StringBound: 3, Shape: Sequence}, []string{`""`, `"a,b"`, `"#"`}},
	} {
		in, err := Parse("p", "M.msg", "\ufeff"+c.line+"\r\n")
		if err != nil {
			t.Error(err)
			continue
		}
		m := append(in.Messages[0].Fields, in.Messages[0].Constants...)[0]
		if m.Type != c.typ || !cmp.Equal(m.Values, c.values) {
			t.Errorf("%s: got %+v with values %q", c.line, m.Type, m.Values)
		}
	}
}

func TestComments(t *testing.T) {
	in, err := Parse("p", "S.srv", "# About it.\n\n# Before.\nint8 a # Beside,\n       # and on.\n# Next.\nint8 b\n---\n# Empty.\n")
	if err != nil {
		t.Fatal(err)
	}
	req := in.Messages[0]
	got := [][]string{req.Doc, req.Fields[0].Doc, req.Fields[1].Doc, in.Messages[1].Doc}
	want := [][]string{{"About it."}, {"Before.", "Beside,", "and on."}, {"Next."}, {"Empty."}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestErrors(t *testing.T) {
	for line, want := range map[string]string{
		"int8":               "not of the form",
		"double b":           "neither a built-in type",
		"int8[<=] b":         "not a type",
		"int8[0] b":          "not between 1 and",
		"int8<=3 b":          "only string and wstring",
		"int8 a":             "already declared on line 1",
		"int8 camelCase":     "lower_snake_case",
		"int8 b=1":           "UPPER_SNAKE_CASE",
		"int8[] B=[1]":       "single built-in type",
		"int8 b 128":         "not a value of type int8",
		"uint8 b -1":         "not a value of type uint8",
		"int8[2] b [1]":      "1 values for an array of size 2",
		"int8[] b 1":         "in brackets",
		"Other b 1":          "takes no default",
		`string b "open`:     "do not match",
		"string<=1 b ab":     "longer than the bound",
		"---":                "one --- too many",
		"string b caf\xe9 x": "not UTF-8",
	} {
		_, err := Parse("p", "msg/M.msg", "int8 a\n"+line)
		if err == nil || !strings.HasPrefix(err.Error(), "msg/M.msg:2: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
	for file, want := range map[string]string{"A.action": "has 3 parts", "lower.msg": "CamelCase", "A.txt": "not a .msg"} {
		if _, err := Parse("p", file, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", file, err, want)
		}
	}
}
