package ros

import (
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
)

// Setup wires up a node. Each node package exports one.
type Setup func(*Node) error

// Options is what whoever starts a node decides about it.
type Options struct {
	Name      string
	Namespace string // "r1" and "/r1" are the same
	// Remap replaces names of topics, services and actions. Both sides are resolved
	// like any name that the node uses.
	Remap map[string]string
	// Parameters overrides defaults, with values as Go or YAML has them. A nested
	// map stands for dotted names. A name that Setup does not declare is an error.
	Parameters map[string]any
	// SharedParameters are overrides meant for several nodes, as under /** in a
	// parameter file. Parameters wins over them, and an undeclared name draws only
	// a warning, if it looks like a slip.
	SharedParameters map[string]any
	// Replaces, if it has a name, is a node whose parameter files this one reads.
	Replaces Replaced
	// Log, if set, gets what the node logs, as does /rosout.
	Log slog.Handler
	// LogLevel is the least level that is logged. The zero value is Info.
	LogLevel slog.Level
}

// Replaced is another program's node. Its sections in a parameter file count as
// SharedParameters of the node that stands in for it.
type Replaced struct {
	Name string
	// Flag is a boolean parameter that is turned on if there is such a section.
	Flag string
}

// Node is a running node. Its methods are for its Setup and its callbacks.
type Node struct {
	// What every message touches comes first, to share a cache line.
	scratch *Scratch
	active  bool
	clock   Clock // the back end, or a simClock

	names   names
	backend Backend
	params  parameters
	life    lifecycle
	log     *slog.Logger
	faults  *slog.Logger // throttled, for faults that could come with every message
	rand    *rand.Rand

	started, closed bool
	err             error
	halts, releases []func()
}

// Start creates a node and runs its setup. It is for back ends: open returns the
// back end for the node's checked name and namespace.
func Start(o Options, setup Setup, open func(name, namespace string) (Backend, error)) (*Node, error) {
	names, err := newNames(o)
	if err != nil {
		return nil, err
	}
	backend, err := open(names.name, names.namespace)
	if err != nil {
		return nil, fmt.Errorf("node %s: %w", names.full, err)
	}
	n := &Node{names: names, backend: backend, clock: backend, scratch: backend.Scratch()}
	n.startLog(o.Log, o.LogLevel)
	n.startParameters(o)
	n.startClock()
	n.startLifecycle()
	if err := setup(n); err != nil {
		n.Fail(err)
	}
	n.finishParameters()
	if n.err != nil {
		n.close()
		return nil, n.Err()
	}
	n.started = true
	n.finishLifecycle()
	if n.err != nil {
		return nil, n.Err()
	}
	return n, nil
}

// Fail gives up on the node. During Setup, it makes the start fail. Later it logs
// err and shuts the node down.
func (n *Node) Fail(err error) {
	n.err = errors.Join(n.err, err)
	if n.started {
		n.log.Error(err.Error())
		n.Shutdown()
	}
}

// Err returns why the node failed, or nil. During Setup it includes the wiring
// mistakes so far, for a node that must not go on to open a device.
func (n *Node) Err() error {
	if n.err == nil {
		return nil
	}
	return fmt.Errorf("node %s: %w", n.names.full, n.err)
}

// miswired reports a mistake in wiring. A running node outlives one, since the
// name may have come from a peer.
func (n *Node) miswired(err error) {
	if n.started {
		n.log.Error(err.Error())
	} else {
		n.Fail(err)
	}
}

func (n *Node) close() {
	if !n.closed {
		n.closed, n.active = true, false
		n.backend.Close()
		for _, f := range n.releases {
			f()
		}
	}
}

// Kill ends the node as a crash would, without its lifecycle hooks. It is for back ends.
func (n *Node) Kill() { n.close() }

// OnHalt calls f as soon as the node's process is to stop, before any of its nodes shuts down.
// f must be quick. It is for what cannot wait its turn, such as stopping a base.
func (n *Node) OnHalt(f func()) { n.halts = append(n.halts, f) }

// Halt runs the hooks of [Node.OnHalt], once. It is for back ends.
func (n *Node) Halt() {
	halts := n.halts
	n.halts = nil
	for _, f := range halts {
		if !n.closed {
			f()
		}
	}
}

// OnRelease calls f when the node has ended in any way, by a failed start or a
// simulated crash too. f gives back what the end of a process would, such as a file's lock.
func (n *Node) OnRelease(f func()) { n.releases = append(n.releases, f) }

// Post has f run as one of the node's callbacks. It is the way in for other
// goroutines, such as one that reads a serial port.
func (n *Node) Post(f func()) { n.backend.Post(f) }

// Rand returns the node's own random numbers. On the embedded back end they follow
// from the seed and the node's name.
func (n *Node) Rand() *rand.Rand {
	if n.rand == nil {
		n.rand = rand.New(rand.NewPCG(n.backend.Seed()))
	}
	return n.rand
}

// endpoint resolves a name.
func (n *Node) endpoint(name, typeName string, qos QoS) (Endpoint, error) {
	full, err := n.Resolve(name)
	if err == nil && qos.Depth < 1 {
		err = fmt.Errorf("the QoS depth is %d, and must be at least 1", qos.Depth)
	}
	return Endpoint{Node: n.names.full, Name: full, Type: typeName, QoS: qos}, err
}

func (n *Node) serviceEndpoint(name, typeName string) (Endpoint, error) {
	full, err := n.resolve(name, true)
	return Endpoint{Node: n.names.full, Name: full, Type: typeName, QoS: DefaultQoS}, err
}
