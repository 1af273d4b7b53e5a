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

// Progress is how far a run has got.
type Progress struct {
	Time time.Duration
	// Done is the share of all routes that has been driven.
	Done             float64
	Arrived, Waiting int
}

// Run drives a scenario on the embedded back end, as fast as it can. If ctx ends
// first, robots that are still on their way count as timed out.
func Run(ctx context.Context, s *spec.Scenario, options Options) (*Result, error) {
	options.hands = new(simulator.Hands)
	system := embedded.New(embedded.Options{Seed: uint64(s.Seed), Log: options.Log, Interrupted: func() bool { return ctx.Err() != nil }})
	return run(ctx, s, leanNodes(s, options), system, options)
}

// leanNodes is [Nodes] for a run to which no other program can listen. Ranges that no node reads
// need no simulating then, and no transform from odom to base_link to place them.
func leanNodes(s *spec.Scenario, options Options) []Node {
	config, blind := simulation(s), map[string]bool{}
	config.Hands = options.hands
	for i := range config.Robots {
		if r := &config.Robots[i]; !readsRanges(&s.Robots[i]) && options.Bag == nil && len(options.Viewers) == 0 {
			r.Sensors, blind[r.Namespace] = simulator.Sensors{Bumpers: r.Bumpers}, true
		}
	}
	nodes := nodesFor(s, config, false)
	for _, n := range nodes {
		if n.Options.Name == "driver" && blind[n.Options.Namespace] {
			n.Options.Parameters["publish_tf"] = false
		}
	}
	return nodes
}

func readsRanges(r *spec.Robot) bool {
	return r.Guarded() && r.Ranges() || !r.Supervised() || len(r.Nodes) > 1
}

func run(ctx context.Context, s *spec.Scenario, nodes []Node, system *embedded.System, options Options) (*Result, error) {
	preferHugePages(len(s.Robots))
	director := NewDirector(s, options)
	site := newSite(s, system, director, options.hands)
	if err := site.open(); err != nil {
		return nil, err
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
	for _, node := range slices.Concat(nodes, []Node{director.Node()}, pacing(ctx, options.Pace), viewing(options, len(s.Robots)), recording(options.Bag)) {
		o := &node.Options
		// With transforms on one topic, each robot would decode every other's.
		o.Remap = map[string]string{"/tf": "tf", "/tf_static": "tf_static"}
		if o.Name == "simulator" {
			o.Parameters["split_tf"] = true
		}
		if o.Name == "follower" && (options.Record || options.Replay) {
			o.Parameters["status_period"] = 0.0
		}
		if site.hosts(node) {
			if err := site.start(node); err != nil {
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
	site.close(result)
	shutDown()
	// A second supervisor is wired wrongly on purpose.
	warnings := slices.DeleteFunc(system.Warnings(), func(w string) bool { return strings.Contains(w, "/"+string(spec.Rival)) })
	if len(warnings) > 0 {
		err = errors.Join(err, fmt.Errorf("the nodes are wired wrongly: %s", warnings[0]))
	}
	return result, errors.Join(system.Err(), err)
}
