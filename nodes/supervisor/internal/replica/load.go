package replica

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
)

// load reads the journal, or starts one.
func (r *Replica) load() error {
	fail := func(err error) error { return fmt.Errorf("journal %s: %w", r.Disk.Name(), err) }
	file, err := r.Disk.Open()
	if err != nil {
		return fail(err)
	}
	if file != nil {
		flaw := r.read(file)
		if flaw == nil {
			r.wrote(r.store.rewrite()) // which drops a torn end, and seals the rest
			return nil
		}
		if !r.Rebuild {
			return fmt.Errorf("%w. %s", fail(flaw), r.wayOut())
		}
		kept, err := r.Disk.SetAside()
		if err != nil {
			return fail(err)
		}
		r.Log.Warn(fail(flaw).Error() + ". It is kept as " + kept + ", and the state is rebuilt")
	}
	r.store = &store{journal: journal.New(r.Disk), name: r.Name, members: r.Members}
	install, err := r.machine.Load(nil)
	if err := errors.Join(err, r.store.begin(origin, nil)); err != nil {
		return fail(err)
	}
	install()
	r.applied, r.joining = origin, &joining{nonce: r.Rand.Uint64()}
	if r.alone() {
		r.join()
	}
	return nil
}

func (r *Replica) wayOut() string {
	const start = "To go on without it, start with the parameter rebuild_journal:=true, which keeps the file under another name"
	if r.alone() {
		return start + " and rebuilds the fleet's state from the reports of the robots, once they have stopped. Their missions are lost, and each robot on the floor must be switched on"
	}
	return start + " and fetches the fleet's state from the other replicas, which must all be running"
}

// read fills the store and the machine from a journal, or returns why it cannot be trusted.
func (r *Replica) read(file []byte) error {
	frames, err := journal.Read(file)
	if err != nil {
		return err
	}
	damage := func(offset int64, err error) error { return &journal.DamageError{Offset: offset, Cause: err.Error()} }
	if len(frames) < 2 {
		return damage(int64(len(file)), errors.New("it lacks its first frames"))
	}
	s := &store{journal: journal.New(r.Disk)}
	if err := s.decodeBase(frames[0].Data); err != nil {
		return damage(frames[0].Offset, fmt.Errorf("frame 1: %w", err))
	}
	if s.name != r.Name || !slices.Equal(s.members, r.Members) {
		return fmt.Errorf("it is that of %s, and this is %s", describe(s.name, s.members), describe(r.Name, r.Members))
	}
	offsets := map[uint64]int64{} // by index
	for i, f := range frames[1:] {
		entries, err := s.decodeStep(f.Data)
		if err != nil {
			return damage(f.Offset, fmt.Errorf("frame %d: %w", i+2, err))
		}
		for _, e := range entries {
			offsets[e.GetIndex()] = f.Offset
		}
	}
	install, err := r.machine.Load(s.snapshot)
	if err != nil {
		return damage(frames[0].Offset, fmt.Errorf("its snapshot cannot be read: %w", err))
	}
	install()
	r.store, r.applied = s, s.base
	if r.alone() {
		s.hard.Commit = new(s.last().index) // it is its own majority
	}
	for _, e := range s.between(s.base.index, s.hard.GetCommit()) {
		if err := r.apply(e); err != nil {
			return damage(offsets[e.GetIndex()], err)
		}
	}
	if err := r.machine.Check(); err != nil {
		return damage(int64(len(file)), fmt.Errorf("the state that it ends in is unsound: %w", err))
	}
	return nil
}

func describe(name string, members []string) string {
	if len(members) == 1 {
		return "a lone supervisor"
	}
	return fmt.Sprintf("replica %s of %s", name, strings.Join(members, ", "))
}
