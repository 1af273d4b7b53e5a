package behavior

import (
	"errors"
	"fmt"
	"time"

	core "github.com/switchyard-ros/switchyard/control/behavior"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/senses"
	"github.com/switchyard-ros/switchyard/ros"
)

const requestTopic = "layer_requests"

// Layer makes n a user's layer under its own name. Ten times a second, while the sensors
// are fresh, ask gets what they show and returns its request, whose headings are from
// straight ahead unless it names a frame. One with no weight asks nothing.
func Layer(n *ros.Node, ask func(steering.Situation) switchyard_msgs.LayerRequest) {
	s, requests := senses.Listen(n, 0), ros.NewPublisher[switchyard_msgs.LayerRequest](n, requestTopic, ros.DefaultQoS)
	n.Every(steering.Period, func() {
		if now, trouble := s.Look(); trouble == "" {
			r := ask(now)
			r.Layer = n.Name()
			requests.Publish(&r)
		}
	})
}

// hearRequests is layer 5.
func (b *node) hearRequests() {
	b.lifetime = 500 * time.Millisecond
	ros.Bind(b.Node, &b.lifetime, "request_lifetime", "Time for which a layer's request counts, unless it states its own.", ros.Range(0.1, core.MaxLifetime.Seconds()))
	log := b.ThrottledLog(5 * time.Second)
	b.OnClockJump(b.layers.Forget)
	// Best effort hears every kind of publisher.
	ros.Subscribe(b.Node, requestTopic, ros.SensorDataQoS.WithDepth(2*core.MaxLayers), func(m switchyard_msgs.LayerRequest) {
		if err := b.take(&m); err != nil {
			log.Warn(fmt.Sprintf("dropped a request of layer %.128q: %v", m.Layer, err))
		}
	})
}

func (b *node) take(m *switchyard_msgs.LayerRequest) error {
	now, trouble := b.senses.Motion()
	lifetime := b.lifetime
	switch {
	case !(m.Lifetime >= 0 && m.Lifetime <= core.MaxLifetime.Seconds()):
		return fmt.Errorf("the lifetime must be from 0 to %g s", core.MaxLifetime.Seconds())
	case trouble != "" && m.HeadingWeight != 0:
		return errors.New("the node " + trouble)
	case m.Lifetime > 0:
		lifetime = time.Duration(m.Lifetime * float64(time.Second))
	}
	heading := now.Pose.Heading + m.Heading
	if frame := m.Header.FrameID; frame != "" && frame != b.senses.BaseFrame && m.HeadingWeight != 0 {
		origin, err := b.senses.TF.Lookup(b.senses.OdomFrame(), frame)
		if err != nil {
			return err
		}
		heading = origin.Pose.Heading + m.Heading
		if origin.UpsideDown {
			heading = origin.Pose.Heading - m.Heading
		}
	}
	return b.layers.Ask(now.Now, core.Request{
		Layer: m.Layer, Heading: heading, HeadingWeight: m.HeadingWeight, Speed: m.Speed, SpeedWeight: m.SpeedWeight, Until: now.Now + lifetime,
	})
}
