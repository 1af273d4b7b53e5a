package explore

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Summary says in a line what is wrong.
func (f Fault) Summary() string {
	switch f.Kind {
	case Laws:
		if len(f.Places) == 1 {
			return fmt.Sprintf("two control laws of %s can be active at once: %s, twice", f.Name, f.Places[0])
		}
		return fmt.Sprintf("two control laws of %s can be active at once: %s", f.Name, strings.Join(f.Places, " and "))
	case Invariant:
		return fmt.Sprintf("the invariant %q can be broken", f.Name)
	case Unbounded:
		return "the net is unbounded: tokens can pile up without end in " + list(f.Places)
	}
	return "the net can deadlock"
}

// Way returns the fault's sequence as text.
func (f Fault) Way() string {
	switch {
	case f.Length == 0:
		return "at the start"
	case f.Sequence == nil:
		return fmt.Sprintf("after %d steps, too many to list", f.Length)
	}
	return "after " + list(f.Sequence)
}

// Marked returns the fault's marking as text.
func (f Fault) Marked() string {
	places := slices.Sorted(maps.Keys(f.Marking))
	if len(places) == 0 {
		return "no tokens"
	}
	for i, name := range places {
		if n := f.Marking[name]; n > 1 {
			places[i] = fmt.Sprintf("%s (%d)", name, n)
		}
	}
	return list(places)
}

func (f Fault) String() string {
	if f.Kind == Unbounded {
		return f.Summary() + ", by repeating " + list(f.Pump) + " " + strings.Replace(f.Way(), "at the", "from the", 1)
	}
	return f.Summary() + ", " + f.Way()
}

// list joins names. It counts repeats, and leaves out the middle of a long list.
func list(names []string) string {
	const most = 200
	var runs []string
	for i, n := 0, 1; i < len(names); i, n = i+n, 1 {
		for i+n < len(names) && names[i+n] == names[i] {
			n++
		}
		runs = append(runs, names[i])
		if n > 1 {
			runs[len(runs)-1] += fmt.Sprintf(" ×%d", n)
		}
	}
	if len(runs) > most {
		runs = slices.Replace(runs, most/2, len(runs)-most/2, fmt.Sprintf("… %d more …", len(runs)-most))
	}
	return strings.Join(runs, ", ")
}
