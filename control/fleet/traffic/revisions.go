package traffic

import "time"

// Revision is the new ranks of a robot's next few moves, or of none. Its other moves keep theirs.
type Revision struct {
	Robot ID
	Ranks []time.Duration
}

// revise notes that a robot's ranks have changed up to a station, counted from its origin.
func (f *Fleet) revise(robot, until int) {
	r := f.robots[robot]
	if r == nil {
		return
	}
	if !r.revised {
		r.revised, f.revised = true, append(f.revised, ID(robot))
	}
	r.revisedUntil = max(r.revisedUntil, r.origin+until)
}

// Revisions returns one for each robot whose grant or moves may have changed since the last call.
// Their ranks hold until the next change to the fleet.
func (f *Fleet) Revisions() (list []Revision) {
	for _, id := range f.revised {
		r := f.robots[id]
		if r == nil || !r.revised {
			continue
		}
		ranks := f.cert.Ranks(r.id)
		changed := min(max(r.revisedUntil-f.State(id).Granted, 0), len(ranks))
		list = append(list, Revision{id, ranks[:changed]})
		r.revised, r.revisedUntil = false, 0
	}
	f.revised = f.revised[:0]
	return list
}
