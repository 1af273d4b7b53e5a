//go:build unix

package explore_test

import (
	"fmt"
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
)

// promela writes a net as one loop with an indivisible step for each transition, so that
// Spin's states are the net's markings. With bounds, each place gets only the bits it needs.
func promela(net *nets.Net, bounds []int) string {
	var b strings.Builder
	for p, place := range net.Places {
		if bounds == nil {
			fmt.Fprintf(&b, "byte p%d = %d;\n", p, place.Tokens)
		} else {
			fmt.Fprintf(&b, "unsigned p%d : %d = %d;\n", p, max(bits.Len(uint(bounds[p])), 1), place.Tokens)
		}
	}
	b.WriteString("active proctype net() {\n  do\n")
	for _, t := range net.Transitions {
		var guards, changes []string
		for p := range net.Places {
			take, give := nets.Weight(t.From, p), nets.Weight(t.To, p)
			if take > 0 {
				guards = append(guards, fmt.Sprintf("p%d >= %d", p, take))
			}
			if give != take {
				changes = append(changes, fmt.Sprintf("p%d = p%[1]d + (%d)", p, give-take))
			}
		}
		fmt.Fprintf(&b, "  :: d_step { %s -> %s }\n", strings.Join(guards, " && "), strings.Join(changes, "; "))
	}
	return b.String() + "  od\n}\n"
}

// spinSetups are the fastest that were found for these nets; Spin is credited with the best.
var spinSetups = []struct {
	name    string
	packed  bool
	defines string
}{
	{"dfs", false, ""},
	{"bfs", false, "-DBFS"},
	{"bfs-packed", true, "-DBFS -DNOCOMP"},
}

// spin returns the processor time of the verifier alone, without generating or compiling it.
func spin(b *testing.B, model, defines string, want answer) time.Duration {
	b.Helper()
	dir := b.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "net.pml"), []byte(model), 0o600); err != nil {
		b.Fatal(err)
	}
	run := func(line string) (string, time.Duration) {
		words := strings.Fields(line)
		cmd := exec.CommandContext(b.Context(), words[0], words[1:]...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if err != nil {
			b.Fatalf("%s: %v\n%s", line, err, out)
		}
		return strings.Join(strings.Fields(string(out)), " "), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	run("spin -a net.pml")
	// Only safety, with nothing spent on what a net in one process cannot use.
	run("gcc -O3 -march=native -w -DSAFETY -DNOREDUCE -DNOFAIR -DNOCLAIM -DNOBOUNDCHECK -DMEMLIM=4096 " + defines + " -o pan pan.c")
	// Spin is told the size: a table that needs no growing, and a stack that is just deep enough.
	out, took := run(fmt.Sprintf("./pan -n -c0 -w%d -m%d", bits.Len64(uint64(want.states))+1, want.states+10))
	for _, count := range []string{fmt.Sprintf(" %d states, stored", want.states), fmt.Sprintf(" %d transitions", want.edges+1), "errors: 0"} {
		if !strings.Contains(out, count) {
			b.Fatalf("Spin does not report %q:\n%s", count, out)
		}
	}
	return took
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkAgainstSpin fails unless the two largest nets are read and checked in no more
// processor time than Spin's verifier takes. It needs spin and gcc.
func BenchmarkAgainstSpin(b *testing.B) {
	for _, tool := range []string{"spin", "gcc"} {
		if _, err := exec.LookPath(tool); err != nil {
			b.Skip(err)
		}
	}
	for _, a := range answers(b)[9:] {
		b.Run(a.name, func(b *testing.B) {
			var net *nets.Net
			var r *explore.Report
			start := processorTime(b)
			for b.Loop() {
				debug.FreeOSMemory() // pay for fresh pages, as Spin does
				net, r = a.check(b)
			}
			ours, best := (processorTime(b)-start)/time.Duration(b.N), time.Hour
			for _, s := range spinSetups {
				model := promela(net, nil)
				if s.packed {
					model = promela(net, r.Bounds)
				}
				took := spin(b, model, s.defines, a)
				best = min(best, took)
				b.ReportMetric(took.Seconds(), "spin-"+s.name+"-s")
			}
			b.ReportMetric(ours.Seconds(), "ours-s")
			b.ReportMetric(best.Seconds()/ours.Seconds(), "times-faster")
			if ours > best {
				b.Errorf("took %v, and Spin %v", ours, best)
			}
		})
	}
}
