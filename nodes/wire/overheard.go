package wire

import (
	"cmp"

	"github.com/switchyard-ros/switchyard/control/route"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// Later reports whether one grant replaces another of the same fleet.
func Later(m, than *switchyard_msgs.Grant) bool {
	return cmp.Or(cmp.Compare(m.Epoch, than.Epoch), cmp.Compare(m.Sequence, than.Sequence)) > 0
}

// Overheard is a robot's route and grant, for a node that listens in on them. The
// follower's status tells which of the messages count.
type Overheard struct {
	Talk
	// other is what was last said by another fleet or to another life. It counts
	// after all if it was only ahead of the status.
	other Talk
	told  bool // whether a status has come
}

// Talk is what one fleet's supervisor has said to one life of a robot.
type Talk struct {
	parties parties
	Number  uint64 // of the route, or zero
	Route   route.Route
	Grant   switchyard_msgs.Grant
}

type parties struct{ fleet, life uint64 }

func between(fleet, life uint64) parties {
	if fleet == 0 {
		return parties{}
	}
	return parties{fleet, life}
}

func (o *Overheard) talk(p parties) *Talk {
	if p == o.parties {
		return &o.Talk
	}
	if p != o.other.parties {
		o.other = Talk{parties: p}
	}
	return &o.other
}

// turn makes a talk the one that counts, and reports whether that is a change.
func (o *Overheard) turn(p parties) bool {
	if o.talk(p) == &o.Talk {
		return false
	}
	o.Talk, o.other = o.other, o.Talk
	return true
}

// TakeRoute reports whether a message has changed the route that counts.
func (o *Overheard) TakeRoute(m *switchyard_msgs.Route) (bool, error) {
	p := between(m.Fleet, m.Life)
	r, err := FromRoute(m)
	if err != nil {
		return false, err
	}
	turned := !o.told && o.turn(p)
	t := o.talk(p)
	if m.Number <= t.Number {
		return turned, nil
	}
	t.Route, t.Number = r, m.Number
	return t == &o.Talk, nil
}

// TakeGrant reports whether a message has changed the grant that counts.
func (o *Overheard) TakeGrant(m *switchyard_msgs.Grant) (bool, error) {
	if err := CheckGrant(m); err != nil {
		return false, err
	}
	t := o.talk(between(m.Fleet, m.Life))
	if !Later(m, &t.Grant) {
		return false, nil
	}
	t.Grant = *m
	return t == &o.Talk, nil
}

// TakeStatus reports whether the follower has restarted or changed sides, so that
// another route and grant count, or none.
func (o *Overheard) TakeStatus(m *switchyard_msgs.Status) bool {
	o.told = true
	return o.turn(between(m.Fleet, m.Life))
}
