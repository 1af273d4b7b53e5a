package ros

import (
	"encoding/binary"
	"fmt"

	"github.com/switchyard-ros/switchyard/msgs/builtin_interfaces"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/unique_identifier_msgs"
)

// An action is three services and two topics under NAME/_action/. This file has
// the messages in which ROS wraps a goal, a result and feedback.

type goalID = unique_identifier_msgs.UUID

// newGoalID returns a version 4 UUID.
func (n *Node) newGoalID() (id goalID) {
	binary.BigEndian.PutUint64(id.UUID[:8], n.Rand().Uint64())
	binary.BigEndian.PutUint64(id.UUID[8:], n.Rand().Uint64())
	id.UUID[6] = id.UUID[6]&0x0f | 0x40
	id.UUID[8] = id.UUID[8]&0x3f | 0x80
	return id
}

// actionPrefix returns the start of the names of an action's parts.
func (n *Node) actionPrefix(name string) string {
	full, err := n.Resolve(name)
	if err != nil {
		// The parts go under a private name, so that the mistake is reported once.
		n.miswired(fmt.Errorf("action %q: %w", name, err))
		full = fmt.Sprintf("~/_miswired_%x", n.newGoalID().UUID)
	}
	return full + "/_action/"
}

// aboutGoal is a goal's identifier and then a body: the goal in a request to
// start it, feedback on it, or nothing in a request for its result.
type aboutGoal struct {
	typeName string
	id       goalID
	body     cdr.Message
}

func (m *aboutGoal) TypeName() string { return m.typeName }

func (m *aboutGoal) EncodeCDR(e *cdr.Encoder) {
	m.id.EncodeCDR(e)
	if m.body != nil {
		m.body.EncodeCDR(e)
	}
}

func (m *aboutGoal) DecodeCDR(d *cdr.Decoder) {
	m.id.DecodeCDR(d)
	if m.body != nil {
		m.body.DecodeCDR(d)
	}
}

type goalResponse struct {
	typeName string
	accepted bool
	stamp    builtin_interfaces.Time
}

func (m *goalResponse) TypeName() string { return m.typeName }

func (m *goalResponse) EncodeCDR(e *cdr.Encoder) {
	e.Bool(m.accepted)
	m.stamp.EncodeCDR(e)
}

func (m *goalResponse) DecodeCDR(d *cdr.Decoder) {
	m.accepted = d.Bool()
	m.stamp.DecodeCDR(d)
}

type resultResponse struct {
	typeName string
	status   int8
	result   cdr.Message
}

func (m *resultResponse) TypeName() string { return m.typeName }

func (m *resultResponse) EncodeCDR(e *cdr.Encoder) {
	e.Int8(m.status)
	m.result.EncodeCDR(e)
}

func (m *resultResponse) DecodeCDR(d *cdr.Decoder) {
	m.status = d.Int8()
	m.result.DecodeCDR(d)
}
