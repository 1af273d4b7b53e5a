package scenario

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/markers"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/rcl"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/internal/simclock"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// MaxROSRobots is the largest fleet that [RunOnROS] takes. Each robot is nearly two hundred
// endpoints, which DDS compares in pairs, so the time to start grows with the square of the fleet.
const MaxROSRobots = 50

// startLimit is how long the nodes of a run may take to find each other.
const startLimit = time.Minute

// RunOnROS is [Run] on a real ROS 2, where other programs can watch and join in.
// With a speed of zero the nodes go by the wall clock. With any other they follow
// a /clock that runs at up to that many times real time.
func RunOnROS(ctx context.Context, s *spec.Scenario, speed float64, options Options) (*Result, error) {
	if err := CheckForROS(s, speed); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	g := &gate{director: NewDirector(s, options), limit: startLimit, recorded: options.Bag != nil}
	g.director.OnDone = stop
	g.recovery = newRecovery(speed)
	config := assembly.Simulation(s)
	config.Hold = g.hold

	// The callbacks that grant and draw take longer as the fleet grows, and the robots must go
	// on being steered meanwhile. So those nodes have a loop of their own, as they would have a process.
	var central, fleet []rcl.Node
	drawing := Node{ros.Options{Name: "markers", Parameters: map[string]any{"rate": markers.DefaultRate / max(1, speed)}}, markers.Setup}
	nodes := nodesOf(assembly.Nodes(s, config, true)) // The director places the robots, since nodes are dear here.
	for _, node := range slices.Concat(nodes, []Node{{g.director.Node().Options, g.direct(speed)}, drawing}, options.Viewers, bagging(options.Bag)) {
		o := &node.Options
		o.SharedParameters = map[string]any{"use_sim_time": speed > 0}
		if o.Log == nil {
			o.Log = options.Log
		}
		if o.Log == nil {
			o.Log = slog.DiscardHandler
		}
		if o.Name == "follower" && (options.Record || options.Replay) {
			o.Parameters["status_period"] = 0.0
		}
		if o.Name == assembly.Supervisor || o.Name == "map_server" || o.Name == drawing.Options.Name {
			central = append(central, rcl.Node(node))
		} else {
			fleet = append(fleet, rcl.Node(node))
		}
	}
	ended := make(chan error)
	go func() {
		defer stop()
		ended <- rcl.Run(ctx, nil, central...)
	}()
	err := rcl.Run(ctx, nil, fleet...)
	stop()
	err = errors.Join(err, <-ended)
	result, directorErr := g.director.Result()
	return result, errors.Join(err, directorErr)
}

// CheckForROS returns why [RunOnROS] would not even start.
func CheckForROS(s *spec.Scenario, speed float64) error {
	switch err := CheckSpeed(speed); {
	case err != nil:
		return err
	case len(s.Robots) > MaxROSRobots:
		return fmt.Errorf("%s has %d robots, and one process runs at most %d over ROS 2", s.File, len(s.Robots), MaxROSRobots)
	case CheckForProcesses(s) != nil:
		return CheckForProcesses(s)
	case !rcl.Available:
		return rcl.ErrUnavailable
	}
	return nil
}

// direct returns the director's node, which also keeps the clock and places the robots on the map.
func (g *gate) direct(speed float64) ros.Setup {
	return func(n *ros.Node) error {
		// Two fleets under the same names would drive on each other's grants.
		n.Every(250*time.Millisecond, func() {
			supervisors := 0
			for _, e := range n.Subscribers("/" + assembly.Supervisor + "/reports") {
				if e.Node == "/"+assembly.Supervisor {
					supervisors++
				}
			}
			if supervisors > 1 || len(n.Publishers("/ground_truth")) > 1 {
				g.director.judge.Finish(errors.New("another supervisor or simulator is running; give this run a ROS_DOMAIN_ID of its own"))
			}
		})
		assembly.PlaceOdometry(n, g.director.judge.Scenario, "map")
		if speed > 0 {
			simclock.Publish(n, speed, simclock.Step(g.director.judge.Scenario))
		}
		return g.setup(n)
	}
}
