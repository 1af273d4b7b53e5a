package wire

import (
	"testing"

	m "github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

func TestOverheardGoesByTheFollowersStatus(t *testing.T) {
	var o Overheard
	hear := func(fleet, epoch, life, n uint64) {
		t.Helper()
		_, routeErr := o.TakeRoute(&m.Route{Fleet: fleet, Epoch: epoch, Life: life, Number: n})
		if _, err := o.TakeGrant(&m.Grant{Fleet: fleet, Epoch: epoch, Life: life, Sequence: n}); err != nil || routeErr != nil {
			t.Fatal(err, routeErr)
		}
	}
	expect := func(when string, route, sequence uint64) {
		t.Helper()
		if o.Number != route || o.Grant.Sequence != sequence {
			t.Errorf("%s it has route %d and grant %d; want %d and %d", when, o.Number, o.Grant.Sequence, route, sequence)
		}
	}
	hear(1, 1, 1, 7)
	o.TakeStatus(&m.Status{Fleet: 1, Life: 1})
	expect("at first", 7, 7)
	hear(1, 2, 1, 3)
	hear(1, 1, 1, 6)
	expect("with a new leader", 7, 3)
	hear(2, 9, 1, 99)
	expect("with a second supervisor", 7, 3)
	hear(2, 9, 2, 1)
	if !o.TakeStatus(&m.Status{Fleet: 2, Life: 2}) {
		t.Error("a change of sides is no news")
	}
	expect("with a route ahead of its status", 1, 1)
	hear(1, 2, 1, 8)
	expect("with late words of the old supervisor", 1, 1)
}

// Each replica latches the last route that it sent, and a listener that starts late hears them all.
func TestGoingBackToARouteThatWasHeardIsNews(t *testing.T) {
	var o Overheard
	for i, life := range []uint64{2, 1, 2} {
		if news, err := o.TakeRoute(&m.Route{Fleet: 1, Life: life, Number: life}); !news || err != nil || o.Number != life {
			t.Errorf("message %d: news %t, route %d, %v", i, news, o.Number, err)
		}
	}
}
