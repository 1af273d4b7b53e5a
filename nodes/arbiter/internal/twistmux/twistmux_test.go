package twistmux_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/switchyard-ros/switchyard/nodes/arbiter/internal/twistmux"
)

func read(texts ...string) (map[string]any, []string, error) {
	fsys, names := fstest.MapFS{}, []string{}
	for i, text := range texts {
		names = append(names, fmt.Sprint(i+1, ".yaml"))
		fsys[names[i]] = &fstest.MapFile{Data: []byte(text)}
	}
	return twistmux.Read(fsys, names)
}

const (
	topics = "topics: {Pad: {topic: pad/vel, timeout: 0.25, priority: 90}}"
	locks  = "locks: {Pad: {topic: /halt, timeout: 0, priority: 255}}"
	both   = topics + ", " + locks
	lists  = `
topics:
- name    : Pad
  topic   : pad/vel
  timeout : 0.25
  priority: 90
locks:
- {name: Pad, topic: /halt, timeout: 0., priority: 255}
`
)

func section(node, parameters string) string {
	return fmt.Sprintf("%q: {ros__parameters: {%s}}\n", node, parameters)
}

func TestEveryFormGivesTheSame(t *testing.T) {
	want := map[string]any{
		"topics.Pad.topic": "pad/vel", "topics.Pad.timeout": 0.25, "topics.Pad.priority": int64(90),
		"locks.Pad.topic": "/halt", "locks.Pad.timeout": 0.0, "locks.Pad.priority": int64(255),
	}
	wide := []byte{0xff, 0xfe}
	for _, u := range utf16.Encode([]rune(strings.ReplaceAll(lists, "\n", "\r\n"))) {
		wide = append(wide, byte(u), byte(u>>8))
	}
	for form, files := range map[string][]string{
		"nested":            {section("twist_mux", both)},
		"dotted":            {section("/twist_mux", "topics.Pad.topic: pad/vel, topics.Pad: {timeout: 25e-2}, topics: {Pad.priority: 90}, "+locks)},
		"ROS 1":             {lists},
		"ROS 1 by name":     {"twist_mux:" + strings.ReplaceAll(lists, "\n", "\n  ")},
		"UTF-16":            {string(wide)},
		"two files":         {section("twist_mux", topics), section("twist_mux", locks)},
		"the later wins":    {section("twist_mux", strings.Replace(both, "90", "1", 1)), section("twist_mux", "topics.Pad.priority: 90")},
		"any node":          {section("/**/twist_mux", topics) + section("/**", locks+", topics.Pad.priority: 90")},
		"a namespace":       {"robot:\n  " + section("twist_mux", both)},
		"renamed":           {section("mux", both) + section("joy", "deadzone: 0.1")},
		"among other nodes": {section("recorder", "topics: [a, b]") + section("twist_mux", both)},
		"merged":            {"usual: &u {timeout: 0.25, priority: 1}\n" + section("twist_mux", "topics: {Pad: {<<: *u, topic: pad/vel, priority: 90}}, "+locks)},
	} {
		if got, warnings, err := read(files...); err != nil || len(warnings) > 0 || !maps.Equal(got, want) {
			t.Errorf("%s: got %v, warnings %q, error %v", form, got, warnings, err)
		}
	}
}

func TestWhatIsIgnoredIsNamed(t *testing.T) {
	got, warnings, err := read(
		section("twist_mux", topics+", use_stamped: False, topics.Pad.short_desc: Gamepad, lock: {}"),
		section("joystick_relay", "priority: true"))
	for i, want := range []string{`"short_desc" is ignored`, `"lock" is ignored; did you mean "locks"?`, "2.yaml:1:1: the file has nothing"} {
		if err != nil || got["use_stamped"] != false || len(warnings) != 3 || !strings.Contains(warnings[i], want) {
			t.Fatalf("got %v, warnings %q, error %v", got, warnings, err)
		}
	}
}

func TestBadFiles(t *testing.T) {
	for want, text := range map[string]string{
		`1.yaml:3:3: topics.Pad needs the key "priority"`: strings.Replace(lists, "  priority: 90\n", "", 1),
		`did you mean "timeout"?`:                         strings.Replace(lists, "timeout", "timout", 1),
		"1.yaml:5:13: timeout must be from 0":             strings.Replace(lists, "0.25", "-1", 1),
		"write decimals with a point":                     strings.Replace(lists, "0.25", "0,25", 1),
		"priority must be a whole number":                 strings.Replace(lists, "90", "high", 1),
		`1.yaml:4:13: the topic "pad vel"`:                strings.Replace(lists, "pad/vel", "pad vel", 1),
		`needs the key "name"`:                            "topics: [{topic: a}]",
		`the name "Pad" is given twice`:                   lists + "- {name: Pad}",
		`the key "topics" is given twice`:                 lists + topics,
		"locks.halt needs a topic":                        lists[:strings.Index(lists, "locks")] + "locks:\n  halt:",
		"for both /a/twist_mux and /b/twist_mux":          section("a/twist_mux", both) + section("b/twist_mux", both),
		"neither topics nor locks":                        section("joystick_relay", "priority: true"),
		"over the limit of 256":                           "topics: [" + strings.Repeat("{},", 257) + "]",
		"nested more than":                                "topics: " + strings.Repeat("{a: ", 99) + strings.Repeat("}", 99),
		"1.yaml":                                          strings.Repeat("#", 2<<20),
		"empty":                                           "",
	} {
		if _, _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(lists)
	f.Add(section("twist_mux", both))
	f.Fuzz(func(t *testing.T, text string) {
		if got, _, err := read(text); err == nil && len(got) < 3 || err != nil && !strings.HasPrefix(err.Error(), "1.yaml") {
			t.Errorf("got %v, error %v", got, err)
		}
	})
}
