package scenario

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/faults"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Options say what to keep of a run. None of them changes what the robots do.
type Options struct {
	// Trace gets ground truth as CSV.
	Trace io.Writer
	// Record keeps what a picture needs.
	Record bool
	// Replay keeps what a page needs to play the run back.
	Replay bool
	// Bag gets every topic. The caller closes it after the run.
	Bag *bag.Writer
	// Progress is called once a simulated second.
	Progress func(Progress)
	// Log gets what the nodes log, and each robot's reasons for waiting.
	Log slog.Handler
	// Viewers are further nodes that show the run as it goes, such as a bridge. They are
	// given the node "markers", and the readings of every sensor.
	Viewers []Node
	// Pace, if above 0, holds [Run] to that many times real time, and has it publish /clock.
	Pace float64

	hands *simulator.Hands // of the run's simulator
}

// Run drives a scenario on the embedded back end, as fast as it can. If ctx ends
// first, robots that are still on their way count as timed out.
func Run(ctx context.Context, s *spec.Scenario, options Options) (*Result, error) {
	options.hands = new(simulator.Hands)
	system := embedded.New(embedded.Options{Seed: uint64(s.Seed), Log: options.Log, Interrupted: func() bool { return ctx.Err() != nil }})
	return run(ctx, s, leanNodes(s, options), system, options)
}

// leanNodes leaves out what neither the fleet nor a bag or a viewer would hear.
func leanNodes(s *spec.Scenario, options Options) []Node {
	config := assembly.Simulation(s)
	config.Hands = options.hands
	if options.Bag == nil && len(options.Viewers) == 0 {
		return nodesOf(assembly.Lean(s, config))
	}
	return nodesOf(assembly.Nodes(s, config, false))
}

func run(ctx context.Context, s *spec.Scenario, nodes []Node, system *embedded.System, options Options) (*Result, error) {
	preferHugePages(len(s.Robots))
	director := NewDirector(s, options)
	var injector *faults.Injector
	if faults.Needed(s) {
		injector = faults.New(director.judge, system, options.hands)
		director.operator = injector.Operator()
		director.player.Submitter = director.operator
		if err := injector.Open(); err != nil {
			return nil, err
		}
	}
	// These hold a file or connections, and may fail as they close them.
	var closers []*ros.Node
	shutDown := func() {
		for _, n := range slices.Backward(closers) {
			n.Shutdown()
		}
		closers = nil
	}
	defer shutDown()
	for _, node := range slices.Concat(nodes, []Node{director.Node()}, pacing(ctx, options.Pace), viewing(options, len(s.Robots)), bagging(options.Bag)) {
		o := &node.Options
		// With transforms on one topic, each robot would decode every other's.
		o.Remap = map[string]string{"/tf": "tf", "/tf_static": "tf_static"}
		if o.Name == "simulator" {
			o.Parameters["split_tf"] = true
		}
		if o.Name == "follower" && (options.Record || options.Replay) {
			o.Parameters["status_period"] = 0.0
		}
		if injector != nil && injector.Hosts(assembly.Node(node)) {
			if err := injector.Start(assembly.Node(node)); err != nil {
				return nil, err
			}
			continue
		}
		n, err := system.Start(*o, node.Setup)
		if err != nil {
			return nil, err
		}
		if o.Name == parts.Logbook.Name || slices.ContainsFunc(options.Viewers, func(v Node) bool { return v.Options.Name == o.Name }) {
			closers = append(closers, n)
		}
	}
	system.RunUntil(s.Timeout+time.Second, func() bool { return director.Done() || ctx.Err() != nil })
	result, err := director.Result()
	if injector != nil {
		tally, broken := injector.Close()
		result.Faults, result.Broken = &tally, broken
		result.OK = result.OK && len(broken) == 0
	}
	shutDown()
	// A second supervisor is wired wrongly on purpose.
	warnings := slices.DeleteFunc(system.Warnings(), func(w string) bool { return strings.Contains(w, "/"+string(spec.SecondSupervisor)) })
	if len(warnings) > 0 {
		err = errors.Join(err, fmt.Errorf("the nodes are wired wrongly: %s", warnings[0]))
	}
	return result, errors.Join(system.Err(), err)
}
