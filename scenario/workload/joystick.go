package workload

import (
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const joystickPeriod = 100 * time.Millisecond

// joystick repeats a command while it is held, and ends with zeros, as teleop_twist_joy does.
type joystick struct {
	player   *Player
	commands *cmdvel.Publisher
	timer    *ros.Timer
	held     bool
	twist    geom.Twist
	until    time.Duration
}

func (p *Player) newJoystick(topic string) *joystick {
	j := &joystick{player: p, commands: cmdvel.NewPublisher(p.node, topic, false, "")}
	j.timer = p.node.NewTimer(j.repeat)
	return j
}

func (j *joystick) push(t *spec.Teleop) {
	if !j.held {
		j.player.calls++ // The run is not over meanwhile.
	}
	j.held, j.twist, j.until = true, t.Twist, j.player.judge.Now+t.For
	j.repeat()
}

func (j *joystick) repeat() {
	if j.player.judge.Now < j.until {
		j.timer.Reset(joystickPeriod)
	} else {
		j.held, j.twist = false, geom.Twist{}
		j.player.calls--
	}
	j.commands.Publish(tf.ToTwist(j.twist))
}
