package stress

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// A mutant is the product less one safety rule. In its file, the text of the rule gives way
// to that of the flaw, in which MUTANT is true only when this mutant runs.
type mutant struct {
	name, file, rule, flaw string
	// fails is a pattern for how a seed must then fail.
	fails string
}

var mutants = []mutant{
	{
		"space that another holds is granted", "control/fleet/traffic/grant.go",
		"if f.holds(span) {", "if !MUTANT && f.holds(span) {", "broken promise: .* granted r. space .* holds",
	},
	{
		"the follower drives past its grant", "nodes/follower/follower.go",
		"f.core.Grant(int(f.grant.Granted))", "f.core.Grant(int(f.grant.Granted)); if MUTANT { f.core.Grant(f.route.Last()) }", "contact: .* touched r",
	},
	{
		"a grant is sent before it is in the journal", "nodes/supervisor/outbox.go",
		"ld.proposed = &batch{b.messages, b.replies}", "if MUTANT { ld.deliver(&batch{messages: b.messages}); b.messages = nil }; ld.proposed = &batch{b.messages, b.replies}",
		"took back a grant|put r. back|a second route",
	},
	{
		"a leader does not wait for a majority", "nodes/supervisor/group.go",
		"ld.proposed != nil && s.replica.Settled()", "ld.proposed != nil && (MUTANT || s.replica.Settled())", "cut off from the majority",
	},
	{
		"the journal is not synced", "nodes/supervisor/journal/journal.go",
		"frame := appendFrame(nil, data)", "frame := appendFrame(nil, data); if at := j.size; MUTANT { j.size += int64(len(frame)); return j.disk.Write(frame, at) }",
		"broken promise|unfinished",
	},
	{
		"time frees a silent robot's space", "control/fleet/coordinator/silence.go",
		"if r.gone() != was {", "if MUTANT && r.gone() { _ = c.Remove(r.name) } else if r.gone() != was {",
		"granted r. space .* holds|contact",
	},
	{
		"a robot obeys any supervisor", "nodes/follower/fencing.go",
		"case f.fleet != 0 && fleet != f.fleet:", "case !MUTANT && f.fleet != 0 && fleet != f.fleet:", ".",
	},
	{
		"the follower ignores its run-out", "control/follower/runout.go",
		"room < needed {", "!MUTANT && room < needed {", "left its margin|contact",
	},
	{
		"the driver waits for its whole timeout", "drivers/internal/base/watch.go",
		"d.steady = c.Arbiter.Steady\n", "d.steady = c.Arbiter.Steady && !MUTANT\n", "left its margin|contact",
	},
	{
		"commands are obeyed as soon as they come again", "control/arbiter/watchdog/watchdog.go",
		"w.opens = now + Lockout", "w.opens = now + Lockout; if MUTANT { w.opens = now }", "left its margin|contact",
	},
	{
		"the follower does not slow for late commands", "control/follower/link.go",
		"if f.cut || f.link.Cut", "if MUTANT { return }; if f.cut || f.link.Cut", "left its margin|contact",
	},
	{
		"a robot makes way as soon as it is released", "nodes/follower/link.go",
		"return f.grant.MakesWay &&", "return !MUTANT && f.grant.MakesWay &&", "after its release",
	},
	{
		"a robot that is held is sent to make way", "control/fleet/coordinator/makeway.go",
		"hold protocol.Hold) {", "hold protocol.Hold) { if MUTANT { return };", "to make way while",
	},
	{
		"room that another holds is granted", "control/fleet/traffic/room.go",
		"if len(passers) > 0 {", "if !MUTANT && len(passers) > 0 {", "granted .. room .* holds",
	},
	{
		"the envelope lets a robot out of its room", "control/arbiter/envelope/room.go",
		"(held.Radius == 0 || e.stays(p, held, tube)) &&", "MUTANT || (held.Radius == 0 || e.stays(p, held, tube)) &&", "left its margin|contact",
	},
	{
		"a robot uses room that it has only asked for", "control/follower/claim.go",
		"case granted >= c.asked()-rounding:", "case MUTANT || granted >= c.asked()-rounding:", "left its margin",
	},
	{
		"a robot that has strayed loses its mission", "control/fleet/coordinator/park.go",
		"if goesOn && !givesUp {", "if goesOn && !givesUp && !(MUTANT && r.last.Motion == protocol.Strayed) {", "unfinished",
	},
}

// The flaws are compiled in by an overlay, so the product has no switch for any of them.
func TestRemovingASafetyRuleFailsTheRun(t *testing.T) {
	testenv.Long(t)
	const variable = "SWITCHYARD_MUTANT"
	root, dir, replace := testenv.Root(t), t.TempDir(), map[string]string{}
	for i, m := range mutants {
		path := filepath.Join(root, m.file)
		text, err := os.ReadFile(path)
		if err != nil || strings.Count(string(text), m.rule) != 1 || replace[path] != "" {
			t.Fatalf("%s: %s must have %q once, and no other mutant: %v", m.name, m.file, m.rule, err)
		}
		flag := "mutant" + strconv.Itoa(i)
		replace[path] = write(t, filepath.Join(dir, flag+".go"), strings.Replace(string(text), m.rule, strings.ReplaceAll(m.flaw, "MUTANT", flag), 1))
		replace[filepath.Join(filepath.Dir(path), flag+".go")] = write(t, filepath.Join(dir, flag+"_flag.go"),
			fmt.Sprintf("package %s\nimport \"os\"\nvar %s = os.Getenv(%q) == %q\n", filepath.Base(filepath.Dir(path)), flag, variable, m.name))
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(dir, "mutant")
	build := exec.CommandContext(t.Context(), "go", "build", "-overlay", write(t, filepath.Join(dir, "overlay.json"), string(overlay)), "-o", program, "./testdata/mutant")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, m := range mutants {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			run := exec.CommandContext(t.Context(), program, m.fails)
			run.Env = append(os.Environ(), variable+"="+m.name)
			out, err := run.CombinedOutput()
			t.Logf("%s", out)
			var seed int64
			if _, unread := fmt.Sscanf(string(out), "seed %d:", &seed); err != nil || unread != nil {
				t.Fatalf("no seed fails with %q: %v", m.fails, err)
			}
			if report, err := Random().Run(t.Context(), Campaign{First: seed, Seeds: 1}); err != nil || len(report.Failures) > 0 {
				t.Errorf("with every rule in place, seed %d gives %+v, %v", seed, report, err)
			}
		})
	}
}
