package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/explore"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

const leftOut = "The check counts tokens. It leaves out their data, signals, conditions, delays and priorities, so any " +
	"transition may fire once its tokens are there. Bounds, invariants and the exclusion of laws that pass hold for any data. " +
	"A fault may be one that the conditions rule out, and a net with no deadlock may still wait for ever on a condition."

// netVerdict is the JSON of a check. What a search that ended early cannot know is null.
type netVerdict struct {
	OK          bool             `json:"ok"`
	Net         string           `json:"net"`
	Search      explore.Ending   `json:"search"`
	Places      int              `json:"places"`
	Transitions int              `json:"transitions"`
	States      *int64           `json:"states"`
	Edges       *int64           `json:"edges"`
	Deadlock    *bool            `json:"deadlock"`
	Bounded     *bool            `json:"bounded"`
	InPlace     *int             `json:"max_tokens_in_place"`
	InMarking   *int             `json:"max_tokens_in_marking"`
	Bounds      map[string]int   `json:"bounds"`
	Dead        []string         `json:"dead_transitions"`
	Laws        map[string]*bool `json:"laws"`
	Invariants  map[string]*bool `json:"invariants"`
	Faults      []explore.Fault  `json:"faults"`
	Visited     int64            `json:"visited"`
	Memory      int64            `json:"memory_bytes"`
	MemoryLimit int64            `json:"memory_limit_bytes"`
	LeftOut     string           `json:"left_out,omitempty"`
}

func netCheckCommand() *cobra.Command {
	var asJSON bool
	var memory int64
	var limit time.Duration
	cmd := &cobra.Command{
		Use:   "check NET",
		Short: "Visit every marking of a net, and show the shortest way to each fault",
		Long: `Visit every marking of a net: a YAML or PNML file, or a built-in net. Faults are two
control laws at once, a broken invariant, an unbounded place, a deadlock and a
transition that can never fire.

Exit code 0: the net is sound. 1: it has a fault, or is too large to tell. 2: bad input.`,
		Args: oneNet,
		RunE: func(cmd *cobra.Command, args []string) error {
			if memory < 1 || memory > 1<<20 {
				return fmt.Errorf("--memory must be from 1 to %d MiB, not %d", 1<<20, memory)
			} else if limit <= 0 {
				return errors.New("--time must be more than 0, as in 90s or 2h")
			}
			net, err := netfile.Load(textfile.Disk{}, args[0])
			if err != nil {
				return err
			}
			// Reading leaves garbage, and the search almost none, so its limit is what the process needs.
			debug.FreeOSMemory()
			defer debug.SetGCPercent(debug.SetGCPercent(10))
			ctx, cancel := context.WithTimeout(cmd.Context(), limit)
			defer cancel()
			report, err := explore.Check(net, explore.Options{Memory: memory << 20, Stop: func() bool { return ctx.Err() != nil }})
			if err != nil {
				return runError{err}
			}
			v := newNetVerdict(net, report, memory<<20)
			if asJSON {
				err = printJSON(cmd.OutOrStdout(), v)
			} else {
				err = v.print(cmd.OutOrStdout(), net)
			}
			if err == nil && !v.OK {
				return errFailed
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON, and nothing else")
	cmd.Flags().Int64Var(&memory, "memory", explore.DefaultMemory>>20, "most memory for the search, in `MiB`")
	cmd.Flags().DurationVar(&limit, "time", 10*time.Minute, "most time for the search")
	return cmd
}

func newNetVerdict(net *nets.Net, r *explore.Report, memory int64) *netVerdict {
	v := &netVerdict{
		OK: r.Sound(), Net: net.Name, Search: r.Ending, Places: len(net.Places), Transitions: len(net.Transitions),
		Laws: map[string]*bool{}, Invariants: map[string]*bool{}, Faults: append([]explore.Fault{}, r.Faults...),
		Visited: r.States, Memory: r.Memory, MemoryLimit: memory,
	}
	free := func(kind explore.Kind, name string) *bool {
		found := slices.ContainsFunc(r.Faults, func(f explore.Fault) bool { return f.Kind == kind && f.Name == name })
		if !found && r.Ending != explore.Complete {
			return nil
		}
		return new(!found)
	}
	v.Bounded = free(explore.Unbounded, "")
	if free(explore.Deadlock, "") != nil {
		v.Deadlock = new(r.Found(explore.Deadlock))
	}
	for _, g := range net.Groups() {
		v.Laws[g.Name] = free(explore.Laws, g.Name)
	}
	for _, i := range net.Invariants {
		v.Invariants[i.Name] = free(explore.Invariant, i.Name)
	}
	if r.Ending == explore.Complete {
		v.States, v.Edges, v.InPlace, v.InMarking = &r.States, &r.Edges, new(slices.Max(r.Bounds)), &r.Tokens
		v.Bounds = map[string]int{}
		v.Dead = append([]string{}, r.Dead...)
		for p, place := range net.Places {
			v.Bounds[place.Name] = r.Bounds[p]
		}
	}
	if len(net.Data) > 0 || slices.ContainsFunc(net.Transitions, func(t nets.Transition) bool {
		return t.When != nil || t.After != nil || len(t.Enabling) > 0 || t.Priority != 0
	}) {
		v.LeftOut = leftOut
	}
	return v
}

func (v *netVerdict) print(w io.Writer, net *nets.Net) error {
	say := func(b *bool, yes, no string) string {
		if b == nil {
			return "not known"
		} else if *b {
			return yes
		}
		return no
	}
	rows := [][]string{{"net", fmt.Sprintf("%s: %s, %s", v.Net, count(v.Places, "place"), count(v.Transitions, "transition"))}}
	switch v.Search {
	case explore.Complete:
		rows = append(rows, []string{"states", fmt.Sprint(*v.States)}, []string{"edges", fmt.Sprint(*v.Edges)},
			[]string{"bounds", v.bounds(net)}, []string{"dead transitions", some(v.Dead)})
	case explore.Infinite:
		rows = append(rows, []string{"states", "infinitely many"})
	default:
		rows = append(rows, []string{"states", fmt.Sprintf("at least %d", v.Visited)})
	}
	rows = append(rows, []string{"deadlock", say(v.Deadlock, "yes", "no")})
	for _, g := range net.Groups() {
		rows = append(rows, []string{"laws of " + g.Name, say(v.Laws[g.Name], "exclude each other", "can be active together")})
	}
	for _, i := range net.Invariants {
		rows = append(rows, []string{"invariant", i.Name + ": " + say(v.Invariants[i.Name], "holds", "broken")})
	}
	var footer strings.Builder
	for _, f := range v.Faults {
		fmt.Fprintf(&footer, "\nFault: %s\n  %s\n  marking: %s\n", f.Summary(), f.Way(), f.Marked())
		if f.Kind == explore.Unbounded {
			fmt.Fprintf(&footer, "  then again and again: %s\n", some(f.Pump))
		}
	}
	if v.LeftOut != "" {
		footer.WriteString("\n" + strings.ReplaceAll(v.LeftOut, ". ", ".\n") + "\n")
	}
	return printTable(w, "ll", rows, footer.String()+"\n"+v.conclusion())
}

func (v *netVerdict) conclusion() string {
	switch {
	case v.OK:
		return "The net is sound."
	case v.Search == explore.TooLarge:
		return fmt.Sprintf("The net is too large to check in %d MiB, and may have faults that were not reached. Raise --memory.", v.MemoryLimit>>20)
	case v.Search == explore.Stopped:
		return "The check was stopped before it had visited every marking. If its time ran out, raise --time."
	}
	return fmt.Sprintf("The net has %s.", count(len(v.Faults)+len(v.Dead), "fault"))
}

// bounds names the places that can hold more than one token.
func (v *netVerdict) bounds(net *nets.Net) string {
	text := fmt.Sprintf("%s in a place, %d in all", count(*v.InPlace, "token"), *v.InMarking)
	var over []string
	for _, p := range net.Places {
		if n := v.Bounds[p.Name]; n > 1 {
			over = append(over, fmt.Sprintf("%s %d", p.Name, n))
		}
	}
	if len(over) > 0 {
		text += "; over 1: " + some(over)
	}
	return text
}

func some(names []string) string {
	const most = 20
	if len(names) == 0 {
		return "none"
	} else if len(names) > most {
		return fmt.Sprintf("%s and %d more (see --json)", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
