package main

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/drivers/nomad200"
	"github.com/switchyard-ros/switchyard/nodes/simulator"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const emulated = "nomad200"

type emulation struct {
	listen, mapFile string
	start           []float64
}

func emulateCommand() *cobra.Command {
	var e emulation
	cmd := &cobra.Command{
		Use:   "emulate nomad200 [SCENARIO]",
		Short: "Serve an emulated Nomad 200 over TCP, to any client",
		Long: `Serve an emulated Nomad 200 by the maker's direct protocol, in real time, until
interrupted. It prints the address that it listens on, and serves one client at a time.

The robot stands in the middle of an empty room of 8 m by 6 m, or on a map, or in a
scenario's world where its first nomad200 (or else its first robot) starts.

Exit code 0: it was stopped. 1: it failed. 2: bad input, or an address that cannot be had.`,
		Example: `  switchyard emulate nomad200 --listen 127.0.0.1:65001
  switchyard emulate nomad200 --listen 127.0.0.1:0 --map depot.yaml --start 2,3,1.57`,
		ValidArgs: []string{emulated},
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 || args[0] != emulated || len(args) > 2 {
				return errors.New("emulate takes nomad200, the one base that has a network protocol, and then at most one scenario")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error { return e.run(cmd, args[1:]) },
	}
	cmd.Flags().StringVar(&e.listen, "listen", "127.0.0.1:65001", "listen on this `HOST:PORT`; port 0 is any free one")
	cmd.Flags().StringVar(&e.mapFile, "map", "", "stand on the map in this `FILE`: map_server YAML, Moving AI, or SDF")
	cmd.Flags().Float64SliceVar(&e.start, "start", nil, "start at `X,Y[,HEADING]`, in metres and radians; on a map, by default where there is most room")
	return cmd
}

func (e *emulation) run(cmd *cobra.Command, args []string) error {
	config, err := e.simulation(cmd, args)
	if err != nil {
		return err
	}
	console := ros.NewConsole(cmd.ErrOrStderr(), slog.LevelWarn)
	sys := embedded.New(embedded.Options{Log: console})
	if _, err := sys.Start(ros.Options{Name: "simulator"}, simulator.New(config)); err != nil {
		return err
	}
	if _, _, err := net.SplitHostPort(e.listen); err != nil {
		return fmt.Errorf("--listen takes HOST:PORT, such as 127.0.0.1:65001: %w", err)
	}
	listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", e.listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	// The robot is of use even if nobody reads this.
	_, _ = fmt.Fprintln(cmd.OutOrStdout(), "listening on", listener.Addr())
	log := slog.New(ros.NewConsole(cmd.ErrOrStderr(), slog.LevelInfo))
	if err := nomad200.Serve(cmd.Context(), listener, sys, ros.Options{Name: "emulator"}, log); err != nil {
		return runError{err}
	}
	return nil
}

// simulation returns the world that the flags and a scenario ask for, with the robot in it.
func (e *emulation) simulation(cmd *cobra.Command, args []string) (simulator.Config, error) {
	config, robot := simulator.Config{World: room(4, 3)}, nomadBody()
	switch {
	case len(args) > 0 && e.mapFile != "":
		return config, errors.New("give a scenario or --map, not both")
	case len(args) > 0:
		s, err := load(&warnings{cmd: cmd}, args[0])
		if err != nil {
			return config, err
		}
		r := s.Robots[max(0, slices.IndexFunc(s.Robots, func(r spec.Robot) bool { return r.Base == emulated }))]
		config.World, config.Seed, robot.Start = s.TrueWorld(), s.Seed, r.Start
		if r.Base == emulated {
			robot.Sonar, robot.Infrared = r.Sonar, r.Infrared
		}
	case e.mapFile != "":
		w, warnings, err := world.Load(e.mapFile)
		if err != nil {
			return config, err
		}
		for _, warning := range warnings {
			cmd.PrintErrln("warning:", warning)
		}
		config.World = w
	}
	index := world.NewIndex(config.World)
	switch start := append(e.start, 0); {
	case len(e.start) == 2 || len(e.start) == 3:
		robot.Start = geom.Pose{X: start[0], Y: start[1], Heading: start[2]}
		if !(math.Abs(start[0])+math.Abs(start[1])+math.Abs(start[2]) <= world.MaxCoordinate) {
			return config, fmt.Errorf("--start must be finite, and within %.0f m of zero", world.MaxCoordinate)
		}
	case len(e.start) > 0:
		return config, errors.New("--start takes X,Y or X,Y,HEADING")
	case e.mapFile != "":
		robot.Start = roomiest(config.World, index)
	}
	if p := robot.Start.Point(); index.Clearance(p, robot.Radius) < robot.Radius {
		place := config.World.Describe(p)
		if place == world.InFreeSpace {
			place = "too near an obstacle"
		}
		return config, fmt.Errorf("the start (%g, %g) is %s for a robot of radius %g m; choose another with --start", p.X, p.Y, place, robot.Radius)
	}
	if len(e.start) == 0 && e.mapFile != "" {
		cmd.PrintErrf("the robot starts at (%.2f, %.2f)\n", robot.Start.X, robot.Start.Y)
	}
	config.Robots = []simulator.Robot{robot}
	return config, nil
}

// nomadBody has exact sensors, and no limits of its own, as the client sets those.
func nomadBody() simulator.Robot {
	p := nomad200.Profile()
	p.Sonar.Sigma, p.Sonar.Rate, p.Infrared.Sigma, p.Infrared.Rate = 0, simulator.MaxRate, 0, simulator.MaxRate
	return simulator.Robot{
		Name: emulated, Radius: p.Radius, Limits: sim.Limits{Speed: 10, TurnRate: 10, Accel: 1e6, TurnAccel: 1e6},
		Sensors: simulator.Sensors{
			Sonar: simulator.Ring{Ring: p.Sonar}, Infrared: simulator.Ring{Ring: p.Infrared}, Bumpers: true, PlacedByDriver: true,
		},
	}
}

// room returns four walls, at ±x and ±y.
func room(x, y float64) *world.World {
	corners, w := []r2.Vec{{X: x, Y: y}, {X: -x, Y: y}, {X: -x, Y: -y}, {X: x, Y: -y}}, new(world.World)
	for i, corner := range corners {
		w.Walls = append(w.Walls, geom.Segment{A: corner, B: corners[(i+1)%len(corners)]})
	}
	return w
}

// roomiest returns the point of a coarse lattice that is farthest from all obstacles.
func roomiest(w *world.World, index *world.Index) (best geom.Pose) {
	const points, plenty = 100, 3.0
	box, _ := w.Bounds()
	size, most := box.Size(), 0.0
	for i := 0; i < points*points && most < plenty; i++ {
		p := r2.Add(box.Min, r2.Vec{X: size.X * (float64(i%points) + 0.5) / points, Y: size.Y * (float64(i/points) + 0.5) / points})
		if clearance := index.Clearance(p, plenty); clearance > most {
			best, most = geom.Pose{X: p.X, Y: p.Y}, clearance
		}
	}
	return best
}
