// Package ros1 is the node that carries topics between ROS 1 and the graph that it runs in,
// on either back end. It speaks ROS 1's protocols itself, and needs no ROS 1 installed.
//
// A [Config] lists the topics. The network's goroutines only fill bounded queues, and
// every message is converted in one of the node's callbacks.
package ros1

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/peer"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// lookPeriod is the time between looks for new topics and new problems.
const lookPeriod = 250 * time.Millisecond

// InputError is a fault in a bridge's file or in its environment.
type InputError struct{ error }

// Setup is the node ros1_bridge, which takes its configuration from a parameter.
func Setup(n *ros.Node) error {
	c, err := Load(ros.Declare(n, "config", "base", "A file of the topics to carry, or a built-in one: base or fleet.", ros.ReadOnly()).Get())
	if err != nil {
		return InputError{err}
	}
	return New(c)(n)
}

// CheckEnvironment returns why ROS_MASTER_URI, ROS_HOSTNAME or ROS_IP would keep a bridge from starting.
func CheckEnvironment() error {
	_, err := peer.Locate("", os.Getenv)
	return err
}

type bridge struct {
	node    *ros.Node
	peer    *peer.Node
	address peer.Address

	patterns []entry
	taken    *names
	routes   []route
	outlets  map[string]*outlet // by the name in ROS 1
	echoes   map[string]*echoes // by the name here

	joined bool
	logged peer.Status
}

// route is one direction of one topic.
type route struct {
	*entry
	counts   func() peer.Counts
	mismatch func() error // with peers on this side; it may be nil
}

// New returns a bridge with a configuration. It joins ROS 1 when it is first active.
func New(c *Config) ros.Setup {
	return func(n *ros.Node) (err error) {
		master := ros.Declare(n, "master", "", "The ROS 1 master, as http://HOST:PORT. If empty, ROS_MASTER_URI.", ros.ReadOnly()).Get()
		size := ros.Declare(n, "max_message_size", 64, "The largest message that is sent to ROS 1 or taken from it.",
			ros.Unit("MiB"), ros.Range(1, 1024), ros.ReadOnly()).Get()
		b := &bridge{node: n, taken: newNames(), outlets: map[string]*outlet{}, echoes: map[string]*echoes{}}
		if b.address, err = peer.Locate(master, os.Getenv); err != nil {
			return InputError{err}
		}
		if b.address.Warning != "" {
			n.Log().Warn(b.address.Warning)
		}
		b.peer, err = peer.Listen(peer.Options{Name: n.FullName(), Address: b.address, MaxMessage: size << 20, OnShutdown: func(reason string) {
			n.Post(func() { n.Fail(errors.New("ROS 1 has told the bridge to stop: " + reason)) })
		}})
		if err != nil {
			return err
		}
		n.OnRelease(b.peer.Abort)
		n.OnShutdown(b.peer.Close)

		for _, e := range c.entries {
			e = e.in(n.Namespace())
			if strings.Contains(e.topic, "*") {
				b.patterns = append(b.patterns, e)
			} else if err := b.carry(&e); err != nil {
				return InputError{fmt.Errorf("%s: %w", e.where, err)}
			}
		}
		n.OnActivate(b.join)
		diagnostics.Report(n, "ROS 1", b.diagnose)
		return nil
	}
}

func (b *bridge) join() {
	if !b.joined && b.node.Err() == nil {
		b.joined = true
		b.look()
		b.peer.Join()
	}
}

// carry opens both ends of a route.
func (b *bridge) carry(e *entry) error {
	topic, err := b.node.Resolve(e.topic)
	if err != nil {
		return err
	}
	if len(b.routes) == 2*maxTopics {
		return fmt.Errorf("the bridge carries its limit of %d topics, counting each direction", 2*maxTopics)
	}
	if err := b.taken.add(e); err != nil {
		return err
	}
	if b.echoes[topic] == nil {
		b.echoes[topic] = new(echoes)
	}
	if e.toROS1 {
		b.echoes[topic].listeners++
	} else {
		b.echoes[topic].fed = true
	}
	open := b.fromROS1
	switch {
	case e.isCommand() && e.toROS1:
		open = b.commandsToROS1
	case e.isCommand():
		open = b.commandsFromROS1
	case e.toROS1:
		open = b.toROS1
	}
	b.routes = append(b.routes, open(e, b.echoes[topic]))
	return nil
}

// look goes by the wall clock, since the node's own may wait for a /clock from ROS 1.
func (b *bridge) look() {
	b.discover()
	b.log()
	time.AfterFunc(lookPeriod, func() { b.node.Post(b.look) })
}

// discover carries the topics that have come to match an entry with a *.
func (b *bridge) discover() {
	if len(b.patterns) == 0 {
		return
	}
	topics := b.node.Topics()
	slices.Sort(topics)
	for _, pattern := range b.patterns {
		for _, topic := range topics {
			e, ok := pattern.match(topic)
			if !ok || b.taken.ends[e.end()] != nil || !slices.ContainsFunc(b.node.TopicTypes(topic), e.takes) {
				continue
			}
			if err := b.carry(&e); err != nil {
				b.peer.Report("%s: %v", e.where, err)
			}
		}
	}
}

// takes reports whether the entry can carry a ROS 2 type.
func (e *entry) takes(typeName string) bool {
	k := findKind(typeName)
	return k == e.kind || k != nil && k.isCommand() && e.isCommand()
}
