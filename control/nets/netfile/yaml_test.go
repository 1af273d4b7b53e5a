package netfile_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

func docking(t testing.TB) string {
	text, err := netfile.Source("docking")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// refuses makes each change, from and to, to a good file, and expects the error.
func refuses(t *testing.T, good string, changes [][3]string) {
	t.Helper()
	for _, c := range changes {
		if _, err := netfile.Parse("f", []byte(strings.ReplaceAll(good, c[0], c[1]))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %.60q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestMistakesInYAMLAreNamed(t *testing.T) {
	refuses(t, docking(t), [][3]string{
		{"version: 1", "version: 2\nnew: 1", "f:2:10: this release reads nets of version 1 only"},
		{"transitions:", "transitons:", `did you mean "transitions"`},
		{"to: creep", "to: crep", `f:31:9: unknown place "crep"; did you mean "creep"`},
		{"distance < 0.5", "distnce < 0.5", `f:32:11: in "distnce < 0.5": unknown name "distnce"; did you mean "distance"`},
		{"when: charging", "when: distance", "must be true or false"},
		{"when: charging", "when: idle > 0", "write tokens(idle)"},
		{"when: charging", "when: outcome == docked", "needs quotes"},
		{"when: charging", "when: idle.tries > 0", "no token of idle"},
		{"when: charging", "when: !charging", `write "not"`},
		{"when: charging", "when: ! charging", `write "not"`},
		{"outcome: docked}", "outcome: doked}", `did you mean "docked"`},
		{"report.outcome: docked", "creep.tries: 1", "puts no token in creep"},
		{"tries: 0}", "treis: 0}", `did you mean "tries"`},
		{"from: [idle, request]", "from: idle, request", "in brackets"},
		{"from: [idle, request]", "from: [idle, idle]", "{idle: 2}"},
		{"from: [idle, request]", "from: {idle: 0}", "from 1 to 1000"},
		{"from: approach", "from: report", "output place"},
		{"from: approach", "from: approach\n    read: approach", "both taken from and read"},
		{"idle: 1 ", "idle: {tokens: 2, capacity: 1}", "over its capacity"},
		{"idle: 1 ", "idle: 1\n  idle: 0", "given twice"},
		{"idle: 1 ", "idle: 1\n  my place: 0", "will not do as a name"},
		{"law: base", "law: true", "law: arm"},
		{"speed: number", "speed: numbr", `did you mean "number"`},
		{"speed: number", "tries: number", "both a field and a signal"},
		{"dock: 0", "age: 0", "built in"},
		{"{backed: abs(speed)}", "{outcome: 1}", "only a number has a rate"},
		{"back_off == 1", "tries == 1", "cannot see tries"},
		{"version: 1", strings.Repeat("#", 1<<20), "limit"},
	})
}

func TestDataTakesItsTypeFromItsDefault(t *testing.T) {
	net, err := netfile.Parse("f", []byte(`
data: {a: 1.5, b: yes, c: "", d: [up, down], e: text, f: {type: text, default: two words}, g: {type: [up, down], default: down}}
places: {p: 1}
transitions: {t: {from: p, to: p, set: {c: "", d: down, e: c, f: "'other words'"}}}`))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, field := range net.Data {
		got = append(got, fmt.Sprintf("%d %v", field.Kind, field.Default))
	}
	if want := "0 1.5|1 true|2 |2 up|2 |2 two words|2 down"; strings.Join(got, "|") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

func TestLoadTellsBuiltinsFromFiles(t *testing.T) {
	files := fstest.MapFS{"mine.yaml": {Data: []byte("places: {a: 1}\ntransitions:")}}
	for name, places := range map[string]int{"docking": 6, "mine.yaml": 1} {
		if net, err := netfile.Load(files, name); err != nil || len(net.Places) != places || net.Name != strings.TrimSuffix(name, ".yaml") {
			t.Errorf("%s: %+v, %v", name, net, err)
		}
	}
	if _, err := netfile.Load(files, "dokcing"); err == nil || !strings.Contains(err.Error(), `did you mean "docking"`) {
		t.Error(err)
	}
}

// Whatever is read can be checked, its faults replay, and it can be played if it names no code.
func FuzzParse(f *testing.F) {
	f.Add(docking(f))
	f.Add(pages)
	f.Add("data: {x: 1, y: no, z: {type: text}}\nplaces: {a: {tokens: 2, rates: {x: age}}, b: 0}\ntransitions: {t: {from: {a: 2}, to: [a, b], after: 0, set: {x: a.x}}, u: {to: b, unless: b}}")
	f.Fuzz(func(t *testing.T, text string) {
		net, err := netfile.Parse("f", []byte(text))
		if err != nil {
			return
		}
		if _, err := explore.Check(net, explore.Options{Memory: 1 << 19}); err != nil {
			t.Fatal(err)
		}
		if p, err := nets.NewPlayer(net, nets.Bindings[int]{}); err == nil {
			_ = p.Step(0) // it may run away, but not panic
		}
	})
}
