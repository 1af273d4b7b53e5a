//go:build ros2 && cgo

package rcl

import (
	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	lc "github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// stampedEvent is a TransitionEvent as it is sent after Kilted, with a Time in place of
// nanoseconds. No other standard type of ours has changed, so nodes keep to Jazzy's.
type stampedEvent struct{ lc.TransitionEvent }

func (m *stampedEvent) EncodeCDR(e *cdr.Encoder) {
	stamp := ros.Time(m.Timestamp).Stamp()
	stamp.EncodeCDR(e)
	m.Transition.EncodeCDR(e)
	m.StartState.EncodeCDR(e)
	m.GoalState.EncodeCDR(e)
}

func (m *stampedEvent) DecodeCDR(d *cdr.Decoder) {
	var stamp builtin_interfaces.Time
	stamp.DecodeCDR(d)
	m.Timestamp = uint64(ros.TimeOf(stamp))
	m.Transition.DecodeCDR(d)
	m.StartState.DecodeCDR(d)
	m.GoalState.DecodeCDR(d)
}

// recode reads a message through one view of it, and writes it through another.
func recode(message []byte, from, to cdr.Message) ([]byte, error) {
	if err := cdr.Unmarshal(message, from); err != nil {
		return nil, err
	}
	return cdr.Marshal(to)
}

// stampedPublisher sends a node's TransitionEvents as stampedEvents.
type stampedPublisher struct{ ros.RawPublisher }

func (p stampedPublisher) Publish(message []byte) error {
	var event stampedEvent
	stamped, err := recode(message, &event.TransitionEvent, &event)
	if err != nil {
		return err
	}
	return p.RawPublisher.Publish(stamped)
}

// unstamped has receive get stampedEvents as TransitionEvents.
func unstamped(receive func([]byte)) func([]byte) {
	return func(message []byte) {
		var event stampedEvent
		// What cannot be read is for the node to report.
		if plain, err := recode(message, &event, &event.TransitionEvent); err == nil {
			message = plain
		}
		receive(message)
	}
}
