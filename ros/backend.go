package ros

import (
	"reflect"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
)

// Backend connects one node to the graph. Nodes never use it directly.
//
// Names are fully resolved, and messages are CDR with its header. Bytes are valid
// only during the call that passes them, in either direction. The back end runs a
// node's callbacks one at a time, after [Start] has returned, and never from
// inside one of these methods. Only Post is called from other goroutines.
//
// An action's topics and services come here under the type names that ROS gives
// them, such as "test_msgs/action/Fibonacci_SendGoal".
type Backend interface {
	Clock
	Graph

	Advertise(topic Endpoint) (RawPublisher, error)
	// Subscribe calls receive with each message until stop is called.
	Subscribe(topic Endpoint, receive func(message []byte)) (stop func(), err error)
	// Serve calls handle with each request. The node calls reply at most once,
	// then or later; a nil response drops the request.
	Serve(service Endpoint, handle func(request []byte, reply func(response []byte))) error
	Connect(service Endpoint) (RawClient, error)

	// Post has f run as one of the node's callbacks.
	Post(f func())
	// Seed returns the seed of the node's random numbers. No two nodes share one.
	Seed() (uint64, uint64)
	// Scratch returns a new Scratch, or one shared with other nodes whose callbacks
	// never run at the same time as this one's.
	Scratch() *Scratch
	// Close takes the node out of the graph, once what it has published is on its
	// way. It may be called from a callback. No callback follows it, and later
	// calls on the back end and on what it has returned do no harm.
	Close()
}

// Remapper is a Backend with remapping rules of its own, which win over
// [Options.Remap].
type Remapper interface {
	// Remap returns what replaces a full name, if a rule matches it.
	Remap(name string, service bool) (to string, ok bool)
}

// Virtualizer is a Backend that may have a virtual clock. See [Node.Virtual].
type Virtualizer interface {
	Virtual() bool
}

// Interrupter is a Backend whose run can be ended from outside. See [Node.Interrupted].
type Interrupter interface {
	Interrupted() bool
}

// ClockFollower is a Backend that can have a simulator's clock wait for it. See [PingTopic].
type ClockFollower interface {
	// FollowClock tells that the node takes its time from a topic.
	FollowClock(topic string) error
}

// Scratch is the memory in which a node encodes and decodes. Thousands of nodes
// that share one keep it in the processor's cache. The zero value is ready to use.
type Scratch struct {
	encoder  cdr.Encoder
	decoder  cdr.Decoder
	messages map[reflect.Type]cdr.Message
}

// scratchMessage returns the one M that s has.
func scratchMessage[M any, P cdr.Pointer[M]](s *Scratch) P {
	t := reflect.TypeFor[M]()
	if s.messages == nil {
		s.messages = map[reflect.Type]cdr.Message{}
	}
	if s.messages[t] == nil {
		s.messages[t] = P(new(M))
	}
	return s.messages[t].(P)
}

// Clock is a back end's time.
type Clock interface {
	// Now returns the time of day.
	Now() Time
	// Elapsed returns the time since some fixed moment. It never goes back.
	Elapsed() time.Duration
	// NewAlarm returns an alarm that is not set. Alarms set for the same moment
	// ring in the order of their creation.
	NewAlarm(ring func()) Alarm
}

// An Alarm runs a callback once each time that it is set.
type Alarm interface {
	// Set replaces any earlier setting. The moment is on the scale of Elapsed.
	Set(at time.Duration)
	Stop()
}

// Graph is a view of who publishes and subscribes to what.
type Graph interface {
	// Nodes returns the full names of the nodes, in any order.
	Nodes() []string
	// Topics returns the topics that have an endpoint, in any order.
	Topics() []string
	Publishers(topic string) []Endpoint
	Subscribers(topic string) []Endpoint
	// Watch has changed run as a callback after another node's end of a topic has
	// come or gone. It may run at other times too.
	Watch(topic string, changed func())
}

// Endpoint is one node's end of a topic or a service.
type Endpoint struct {
	Node string // full name
	Name string // full name of the topic or the service
	Type string // such as "geometry_msgs/msg/Twist"
	QoS  QoS    // for a topic
	// Shared tells that a server is meant to be one of several. See [ServeShared].
	Shared bool
}

// UnknownNode is the last part of an Endpoint's Node until discovery has brought the name.
const UnknownNode = "_NODE_NAME_UNKNOWN_"

// RawPublisher is a back end's publisher.
type RawPublisher interface {
	Publish(message []byte) error
	// Matched counts the subscribers that would get a message. It is called before
	// each one, and must be cheap.
	Matched() int
	Close()
}

// RawClient is a back end's service client.
type RawClient interface {
	// Ready reports whether a server would get a request.
	Ready() bool
	// Call sends a request. It calls done at most once, and not after forget.
	Call(request []byte, done func(response []byte)) (forget func(), err error)
	Close()
}
