package rcl

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// RunEmbedded is [Run] with no ROS 2: the nodes run on the embedded back end by the wall
// clock, and hear only each other. Of ROS's options it takes -r, -p, --params-file and
// --log-level, and it logs to standard error.
func RunEmbedded(ctx context.Context, args []string, nodes ...Node) error {
	return runWith(ctx, runEmbedded, args, nodes)
}

func runEmbedded(ctx context.Context, line commandLine, nodes []Node) error {
	s, err := readSettings(line)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrArguments, err)
	}
	system := embedded.NewLive(embedded.Options{Log: ros.NewConsole(os.Stderr, slog.LevelDebug)})
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var first *ros.Node
	declared := map[string]bool{}
	for _, n := range nodes {
		o := n.Options
		s.rename(&o)
		name := path.Join("/", o.Namespace, o.Name)
		warnings := applyOverrides(&o, name, s.sections)
		o.LogLevel = s.level(name, o.LogLevel)
		node, err := system.Start(o, n.Setup)
		if err != nil {
			stop()
			_ = system.Run(ctx) // which stops the others; the first fault is the one to tell
			return err
		}
		for _, w := range append(warnings, ignored(&o, node, s.sections)...) {
			node.Log().Warn(w)
		}
		for _, info := range node.Parameters() {
			declared[info.Name], declared[info.Inherits] = true, true
		}
		if first == nil {
			first = node
		}
	}
	for _, name := range undeclared(s.sections, declared) {
		first.Log().Warn("ignored a parameter that no node of this process has", "name", name)
	}
	return system.Run(ctx)
}

// rename applies the remapping rules as rcl does: the node's name first, and of several
// rules for one name the earliest.
func (s *settings) rename(o *ros.Options) {
	first := func(from, otherwise string) string {
		for _, r := range s.rules {
			if r.from == from && r.isFor(o.Name) {
				return r.to
			}
		}
		return otherwise
	}
	o.Name = first("__node", o.Name)
	o.Namespace = first("__ns", o.Namespace)

	full := func(name string) string {
		if name[0] == '~' {
			return path.Join("/", o.Namespace, o.Name, name[1:])
		} else if name[0] != '/' {
			return path.Join("/", o.Namespace, name)
		}
		return name
	}
	remap := map[string]string{}
	for _, r := range s.rules {
		if r.from != "__node" && r.from != "__ns" && r.isFor(o.Name) && remap[full(r.from)] == "" {
			remap[full(r.from)] = r.to
		}
	}
	own := maps.Clone(o.Remap)
	maps.DeleteFunc(own, func(from, _ string) bool { return from != "" && remap[full(from)] != "" })
	maps.Copy(remap, own)
	o.Remap = remap
}
