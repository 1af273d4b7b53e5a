package yamlfile

import (
	"fmt"
	"strings"
	"testing"
)

// summary reads a small format that has every kind of value.
func summary(text string) (string, error) {
	top, err := Parse("f", text)
	if err != nil {
		return "", err
	}
	wide := Range{Min: -100, Max: 100, Unit: "m"}
	m := top.Mapping("name", "top_speed", "count", "on", "mode", "at", "parts")
	at := m.Get("at").Tuple(2, "x", "y", "z")
	s := fmt.Sprintf("%s %g %d %v %s (%g %g %g)",
		m.Get("name").Text(), m.Get("top_speed").Number(wide, 7), m.Get("count").Integer(0, 1000, 7), m.Get("on").Bool(false),
		m.Get("mode").Choice("plain", "fancy"), at[0].Number(wide, 0), at[1].Number(wide, 0), at[2].Number(wide, 0))
	for _, part := range m.Get("parts").List("a part", 3) {
		p := part.Mapping("a", "b")
		s += " " + p.Need("a").Text() + p.Get("b").Text()
	}
	return s, top.Err()
}

func TestSpellings(t *testing.T) {
	for text, want := range map[string]string{
		`name: "👨` + "\u200d" + `💻"`:      "👨\u200d💻 7 7 false plain (0 0 0)",
		"name: 7":                         "7 7 7 false plain (0 0 0)",
		"name: “r 1”":                     "r 1 7 7 false plain (0 0 0)",
		"TOP-SPEED: 5e-2\nCount: 010":     " 0.05 10 false plain (0 0 0)",
		"top_speed: '−.5'\ncount: 30.0":   " -0.5 30 false plain (0 0 0)",
		"top_speed:\t-0.\ncount: 1_000":   " 0 1000 false plain (0 0 0)",
		"on: Yes\nmode: FANCY":            " 7 7 true fancy (0 0 0)",
		"on: 1\n\t# caf\ufffd\nat: [1,5]": " 7 7 true plain (1 5 0)",
		"at: [1,5,2]":                     " 7 7 false plain (1 5 2)",
		"at: [1,5, 2.5]":                  " 7 7 false plain (1 5 2.5)",
		"%YAML 1.2\n---\nname: a\n---\n":  "a 7 7 false plain (0 0 0)",
		`{"name": "a", "at": [1, "2"]}`:   "a 7 7 false plain (1 2 0)",

		"parts: [&p {a: x, b: y}, {<<: *p, a: z}, {<<: [{b: w}, *p]}]": " 7 7 false plain (0 0 0) xy zy xw",
	} {
		if got, err := summary(text); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestFaults(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 30; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for _, c := range []struct{ text, place, cause string }{
		{"# nothing\n", "1:1", "the file is empty"},
		{"- a", "1:1", `the file must be lines of "key: value", not a list`},
		{"name: a\n---\nname: b", "3:1", "a second YAML document"},
		{bomb, "7:15", "aliases expanded"},
		{"parts: &p [*p]", "1:12", "inside the value that it stands for"},
		{"name: a\non: *b\ncount: 1", "2:1", "unknown anchor"},
		{"name: a\nNAME: b", "2:1", `"name" is given twice, here and on line 1`},
		{"name: a\ntop_sped: 1", "2:1", `unknown key "top_sped" in the file; did you mean "top_speed"?`},
		{"parts: [{a: x, colour: y}]", "1:16", "the keys are a, b"},
		{"parts: [{b: x}]", "1:9", `a part needs the key "a"`},
		{"parts: [{}, {}, {}, {}]", "1:8", "4 items, over the limit of 3"},
		{"[a]: 1", "1:1", "a key must be a word"},
		{"name: !urgent job", "1:7", `starts with "!"`},
		{"name: ! job", "1:7", `starts with "!"`},
		{"at: [1, ! 2]", "1:9", `starts with "!"`},
		{"top_speed:", "1:11", "top_speed has no value"},
		{"top_speed: .nan", "1:12", "a finite number"},
		{"top_speed: inf", "1:12", "a finite number"},
		{"top_speed: 1e999", "1:12", "a finite number"},
		{"top_speed: 101", "1:12", "must be from -100 to 100 m, not 101"},
		{"top_speed: 3 m/s", "1:12", "without a unit"},
		{"top_speed: 0,5", "1:12", "decimals with a point"},
		{"{top_speed: 0,5, count: 1,5}", "1:15", "decimal comma"},
		{"at: [1,5, 2]", "1:5", "decimal comma"},
		{"at: [1,5, 2,25]", "1:5", "decimal comma"},
		{"at: [1 2]", "1:5", "commas between"},
		{"at: [1]", "1:5", "[x, y] or [x, y, z], not a list of 1"},
		{"at: [1, b]", "1:9", "y of at must be a finite number"},
		{"count: 1.5", "1:8", "a whole number from 0 to 1000"},
		{"on: maybe", "1:5", "true or false"},
		{"mode: fansy", "1:7", `did you mean "fancy"?`},
		{"name: caf\ufffd", "1:7", "save the file as UTF-8"},
		{`name: "maps\new"`, "1:7", "backslash"},
		{"on: 1\n" + `name: "maps\depot"`, "2:12", "backslash"},
		{"parts:\n\t- a: x", "2:1", "a tab indents"},
		{"parts:\n  - a: x\n\tb: y\non: 1", "3:1", "a tab indents"},
		{"name: a\ncount:1\non: 1", "2:6", "a space after the colon"},
		{"parts:\n  - a:x\n    b: y", "2:6", "a space after the colon"},
		{"{count:1}", "1:2", "a space after the colon"},
		{"name: a\ncount = 1\non: 1", "2:7", "plain colon"},
		{"name: a\nat: [1, 2\non: 1\ncount: 1", "2:1", "a bracket is not closed"},
		{"at: [1, 2\non: 1\ncount: 1", "1:1", "a bracket is not closed"},
		{"```yaml\non: 1\n```", "1:1", "Markdown"},
		{"on: 1\nname: 'a\ncount: 1\n", "2:1", "a quotation mark is not closed"},
		{"on: 1\nparts:\n  - a: x\n  - a: y\n   b: z\ncount: 1", "5:4", "indentation"},
	} {
		if _, err := summary(c.text); err == nil || !strings.HasPrefix(err.Error(), "f:"+c.place+": ") || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%.60q: got %v; want %q at %s", c.text, err, c.cause, c.place)
		}
	}
}

func TestOpenMappingWarnsOnlyOfLikelyMisspellings(t *testing.T) {
	top, err := Parse("f", "author: me\nmod: raw\nimage: a\nimage2: b")
	if err != nil {
		t.Fatal(err)
	}
	top.OpenMapping("image", "mode")
	const want = `f:2:1: the key "mod" is ignored; did you mean "mode"?`
	if got := strings.Join(top.Warnings(), "\n"); got != want || top.Err() != nil {
		t.Errorf("got %q, %v; want %q", got, top.Err(), want)
	}
}
