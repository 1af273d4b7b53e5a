// Package doorfinder is the commanding sensor that takes a robot through the open doors
// that it passes. Another client must drive it along, and it needs the reflex above it.
// Package control/reactive/doorfinder decides.
//
//	sonar, infrared, scan, odom, /tf, /tf_static      in
//	commands, decisions, emergency_stopped, ~/status  as for every client
package doorfinder

import (
	"fmt"

	core "github.com/switchyard-ros/switchyard/control/reactive/doorfinder"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
)

var doing = [...]string{
	core.Aligning:    "keeps straight in the hallway",
	core.Approaching: "lines up with a door", core.Entering: "goes through a door",
	core.Returning: "comes back through the door", core.Resuming: "turns back to its way",
}

// Setup makes n the door finder.
func Setup(n *ros.Node) error {
	c, config := client.Join(n, 5), core.Config{Body: client.Body(n)}
	s := senses.Listen(n, config.Radius)
	distance := func(v *float64, name, description string) {
		ros.Bind(n, v, name, description, ros.Unit("m"), ros.Range(0, 1000), ros.ReadOnly())
	}
	distance(&config.MinWidth, "min_width", "Narrowest opening that is a door; 0 for 2.3 radii.")
	distance(&config.MaxWidth, "max_width", "Widest opening that is a door; 0 for 6 radii or 2 m, whichever is more.")
	distance(&config.Reach, "reach", "Furthest wall in which doors are found; 0 for 5 radii or 2 m, whichever is more.")
	ros.Bind(n, &config.ComeBack, "come_back", "Return through each door, and go on along the hallway.", ros.ReadOnly())
	finder := core.New(config)
	if finder.MinWidth > finder.MaxWidth {
		return fmt.Errorf("min_width, %g m, is more than max_width, %g m", finder.MinWidth, finder.MaxWidth)
	}
	n.Every(steering.Period, func() {
		now, trouble := s.Look()
		if trouble != "" {
			c.Halt(trouble)
			return
		}
		if twist, phase := finder.Step(now); phase == core.Searching {
			c.Release()
			c.Say(fmt.Sprintf("looks for doors: %d passed, %d given up", finder.Passed, finder.Missed))
		} else {
			c.Drive(twist)
			c.Say(doing[phase])
		}
	})
	return nil
}
