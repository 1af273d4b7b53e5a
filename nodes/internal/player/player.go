// Package player is the shared part of a context manager. It loads the net that the
// parameter "net" names, refuses it unless its control laws provably exclude each
// other, plays it on the node's clock and shows what it does.
//
//	~/marking     out diagnostic_msgs/DiagnosticArray, latched; one status: the net's name, the active laws as its message, and the marked places with their counts
//	~/firings     out diagnostic_msgs/DiagnosticArray; a status a firing: the transition's name, "from -> to" as its message, and the fields of its first new token
//	/diagnostics  out the task "Net"
//
// It also subscribes to the topics that the net's signals name.
//
//	p, err := player.Load(n, "docking", nets.Bindings[goal]{...})
//	if err != nil {
//		return err
//	}
//	n.Every(period, func() {
//		if p.Step() != nil {
//			stop()
//		}
//	})
package player

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// Player is a token player in a node. Step, Settle and Reset are its own, and the
// other methods are the core's.
type Player[T any] struct {
	*nets.Player[T]

	node             *ros.Node
	marking, firings *ros.Publisher[diagnostic_msgs.DiagnosticArray]
	shown            []int
	fired            []diagnostic_msgs.DiagnosticStatus // and not yet published
	err              error                              // of the last step
}

// Load declares the parameter "net", whose default is the name of a built-in net, and
// returns a player of that net. b.Laws must list every continuous function that
// commands the robot, so that a net cannot hide one. inputs are the places that the
// node will put tokens in; the net must have them.
func Load[T any](n *ros.Node, builtin string, b nets.Bindings[T], inputs ...string) (*Player[T], error) {
	name := ros.Declare(n, "net", builtin, "Petri net to play: the name of a built-in one, or a YAML file.", ros.ReadOnly()).Get()
	net, err := netfile.Load(textfile.Disk{}, name)
	if err != nil {
		return nil, err
	}
	for _, input := range inputs {
		if i, err := net.Place(input); err != nil || !net.Places[i].Input {
			return nil, fmt.Errorf("%s: this node needs the place %q, with \"input: true\"", net.File, input)
		}
	}
	p := &Player[T]{
		node:    n,
		marking: ros.NewPublisher[diagnostic_msgs.DiagnosticArray](n, "~/marking", ros.LatchedQoS),
		firings: ros.NewPublisher[diagnostic_msgs.DiagnosticArray](n, "~/firings", ros.DefaultQoS.WithDepth(100)),
	}
	listen(n, net, &b)
	fired := b.Fired
	b.Fired = func(f *nets.Firing[T]) {
		p.record(f)
		if fired != nil {
			fired(f)
		}
	}
	if p.Player, err = nets.NewPlayer(net, b); err != nil {
		return nil, err
	}
	if err := check(n, p.Net()); err != nil {
		return nil, err
	}
	diagnostics.Report(n, "Net", func(s *diagnostics.Status) {
		s.Add("net", net.File)
		s.Message = p.places(func(i int, _ nets.Place) bool { return p.shown[i] > 0 })
		if p.err != nil {
			s.Raise(diagnostics.Error, p.err.Error())
		}
	})
	p.publish()
	return p, nil
}

// listen binds the signals that come from topics. Each keeps its last value.
func listen[T any](n *ros.Node, net *nets.Net, b *nets.Bindings[T]) {
	for _, s := range net.Signals {
		switch value := s.Default; {
		case s.Topic == "":
		case s.Kind == expr.NumberKind:
			ros.SubscribeToState(n, s.Topic, 1, func(m *std_msgs.Float64) { value = expr.Number(m.Data) })
			b.Numbers = with(b.Numbers, s.Name, func() float64 { return value.Number() })
		case s.Kind == expr.BoolKind:
			ros.SubscribeToState(n, s.Topic, 1, func(m *std_msgs.Bool) { value = expr.Bool(m.Data) })
			b.Bools = with(b.Bools, s.Name, func() bool { return value.Bool() })
		default:
			ros.SubscribeToState(n, s.Topic, 1, func(m *std_msgs.String) { value = expr.Text(m.Data) })
			b.Texts = with(b.Texts, s.Name, func() string { return value.String() })
		}
	}
}

// with adds to a copy of m, which is the caller's.
func with[V any](m map[string]V, key string, value V) map[string]V {
	more := map[string]V{}
	maps.Copy(more, m)
	more[key] = value
	return more
}

// Step is [nets.Player.Step] at the node's time. It logs an error as well as returning it.
func (p *Player[T]) Step() error { return p.after(p.Player.Step(p.node.Elapsed())) }

// Settle is [nets.Player.Settle] at the node's time.
func (p *Player[T]) Settle() error { return p.after(p.Player.Settle(p.node.Elapsed())) }

// Reset goes back to the first marking.
func (p *Player[T]) Reset() {
	p.Player.Reset()
	p.err = nil
	p.publish()
}

func (p *Player[T]) after(err error) error {
	if err != nil && p.err == nil {
		p.node.Log().Error(err.Error(), "net", p.Net().File)
	}
	p.err = err
	p.publish()
	return err
}

func (p *Player[T]) record(f *nets.Firing[T]) {
	among := func(arcs []nets.Arc) string {
		return p.places(func(i int, _ nets.Place) bool { return nets.Weight(arcs, i) > 0 })
	}
	status := diagnostic_msgs.DiagnosticStatus{Name: f.Transition.Name, Message: among(f.Transition.From) + " -> " + among(f.Transition.To)}
	if token := f.Result(); token != nil {
		for _, field := range p.Net().Data {
			status.Values = append(status.Values, diagnostic_msgs.KeyValue{Key: field.Name, Value: token.Get(field.Name).String()})
		}
	}
	p.fired = append(p.fired, status)
}

func (p *Player[T]) places(keep func(int, nets.Place) bool) string {
	var names []string
	for i, place := range p.Net().Places {
		if keep(i, place) {
			names = append(names, place.Name)
		}
	}
	return strings.Join(names, ", ")
}

func (p *Player[T]) publish() {
	if len(p.fired) > 0 {
		p.firings.Publish(p.stamped(p.fired...))
		p.fired = nil
	}
	marking := p.Marking()
	if slices.Equal(marking, p.shown) {
		return
	}
	p.shown = marking
	status := diagnostic_msgs.DiagnosticStatus{
		Name: p.Net().Name, Message: p.places(func(i int, place nets.Place) bool { return marking[i] > 0 && len(place.Laws) > 0 }),
	}
	for i, tokens := range marking {
		if tokens > 0 {
			status.Values = append(status.Values, diagnostic_msgs.KeyValue{Key: p.Net().Places[i].Name, Value: strconv.Itoa(tokens)})
		}
	}
	p.marking.Publish(p.stamped(status))
}

func (p *Player[T]) stamped(statuses ...diagnostic_msgs.DiagnosticStatus) *diagnostic_msgs.DiagnosticArray {
	return &diagnostic_msgs.DiagnosticArray{Header: std_msgs.Header{Stamp: p.node.Now().Stamp()}, Status: statuses}
}
