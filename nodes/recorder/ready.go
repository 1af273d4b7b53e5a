package recorder

import (
	"time"

	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// While somebody subscribes to readinessTopic under the recorder's name, it says at each
// round how far it has come with each topic that it knows of.
const readinessTopic = "_topics"

var readinessQoS = ros.QoS{Depth: 1}

// How far the recorder has come with a topic.
const (
	leftOut     = "left out" // on purpose, or for a fault that the bag tells of
	unpublished = "unpublished"
	joining     = "joining"
	subscribed  = "subscribed"
	flowing     = "flowing"
)

// matchTime is what a publisher is given to learn of a subscription. Only a message would
// prove that it has, and most topics are silent until there are missions.
const matchTime = time.Second

func (r *recorder) tellReadiness(now ros.Time) {
	status := diagnostic_msgs.DiagnosticStatus{Name: r.node.FullName()}
	for _, name := range r.node.Topics() {
		if t, known := r.topics[name]; known && !hidden(name) {
			status.Values = append(status.Values, diagnostic_msgs.KeyValue{Key: name, Value: r.progress(t, now)})
		}
	}
	r.readiness.Publish(&status)
}

func (r *recorder) progress(t *topic, now ros.Time) string {
	if t == nil {
		return leftOut
	}
	joined, open := t.tap.Joined()
	switch {
	case !open && joined == 0:
		return unpublished
	case !open:
		return leftOut
	case now.Sub(joined) < matchTime:
		return joining
	case t.flowing:
		return flowing
	default:
		return subscribed
	}
}

// Readiness follows how much of the graph a recorder hears.
type Readiness struct {
	node         *ros.Node
	subscription *ros.Subscription
	progress     map[string]string // by topic; nil until the recorder has spoken
}

// Await has n follow the recorder of a full name, until the result is closed.
func Await(n *ros.Node, name string) *Readiness {
	r := &Readiness{node: n}
	r.subscription = ros.Subscribe(n, name+"/"+readinessTopic, readinessQoS, func(m diagnostic_msgs.DiagnosticStatus) {
		r.progress = make(map[string]string, len(m.Values))
		for _, v := range m.Values {
			r.progress[v.Key] = v.Value
		}
	})
	return r
}

// Missing says what the recorder has yet to hear, or returns "". It must have subscribed to
// every topic that the node knows to be published, and have had a message on each of streams.
// A topic that it is told to leave out counts as heard.
func (r *Readiness) Missing(streams []string) string {
	if r.progress == nil || len(r.node.Publishers(r.subscription.Topic())) == 0 {
		return "there is no recorder"
	}
	for _, topic := range streams {
		if p := r.progress[topic]; p != flowing && p != leftOut {
			return "the recorder has yet to hear " + topic
		}
	}
	for _, topic := range r.node.Topics() {
		switch p := r.progress[topic]; {
		case hidden(topic), p == flowing, p == subscribed, p == leftOut:
		case len(r.node.Publishers(topic)) > 0:
			return "the recorder has yet to subscribe to " + topic
		}
	}
	return ""
}

// Close tells the recorder that the start-up is over.
func (r *Readiness) Close() { r.subscription.Close() }
