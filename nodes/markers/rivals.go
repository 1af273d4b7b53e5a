package markers

import (
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

const rivalTopic = "/markers/_rank"

// rivals lets one of several such nodes work and the others stand by, as when two launch
// files are given rviz:=true. Two would pass each goal on twice, and perhaps to two robots.
type rivals struct {
	ranks     *ros.Publisher[std_msgs.String]
	rank      string // the least wins, which is the oldest if they share a clock
	announced time.Duration
	standBy   time.Duration // until when
}

func (v *node) hearRivals() {
	v.rank = fmt.Sprintf("%020d %016x", v.Now(), v.Rand().Uint64())
	v.ranks = ros.NewPublisher[std_msgs.String](v.Node, rivalTopic, ros.DefaultQoS)
	ros.SubscribeInPlace(v.Node, rivalTopic, ros.SensorDataQoS, func(m *std_msgs.String) {
		if m.Data < v.rank {
			if !v.outranked() {
				v.Log().Info("another markers node draws the fleet, so this one stands by")
			}
			v.standBy = v.Elapsed() + 5*max(refresh, v.period)
		}
	})
}

func (v *node) announce() {
	if now := v.Elapsed(); v.ranks.Subscribers() > 1 && now-v.announced >= refresh/2 {
		v.announced = now
		v.ranks.Publish(&std_msgs.String{Data: v.rank})
	}
}

func (v *node) outranked() bool { return v.Elapsed() < v.standBy }
