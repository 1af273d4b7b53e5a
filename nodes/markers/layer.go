package markers

import (
	"bytes"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	vm "github.com/switchyard-ros/switchyard/msgs/visualization_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// subject is a set of layers.
type subject uint8

const (
	floorPlan subject = 1 << iota
	bodies
	readings
	paths
	sectors
	waits
	constraints
	forces

	anyRobot = ^floorPlan
)

// refresh is the time after which an unchanged picture is sent again.
const refresh = time.Second

// layer is one topic. Each message is its whole picture, so a viewer may join at any time,
// or jump about in a bag.
type layer struct {
	subject   subject
	frame     string
	every     int // ticks; 0 for a picture that is latched and lasts
	lifetime  time.Duration
	draw      func(*sketch)
	publisher *ros.Publisher[vm.MarkerArray]

	audience int // at the last message; setting it to 0 forces the next
	shown    []showing
	encoder  cdr.Encoder
	sent     []byte
	sentAt   time.Duration
}

type markerID struct {
	namespace string
	id        int32
}

// showing is a marker that a viewer may have.
type showing struct {
	markerID
	gone  bool
	since time.Duration // it has been
}

func (v *node) newLayer(name string, s subject, every int, draw func(*sketch)) *layer {
	l, qos := &layer{subject: s, frame: v.frame, every: every, draw: draw}, ros.LatchedQoS
	if every > 0 {
		// Markers expire, so that a fleet does not seem to stand when this node has died.
		l.lifetime, qos = 3*max(refresh, time.Duration(every)*v.period), ros.DefaultQoS.WithDepth(2)
	}
	l.publisher = ros.NewPublisher[vm.MarkerArray](v.Node, "/markers/"+name, qos)
	return l
}

func (l *layer) due(tick int) bool {
	audience := l.publisher.Subscribers()
	l.audience = min(l.audience, audience)
	return audience > l.audience || l.every > 0 && tick%l.every == 0
}

// show publishes a picture unless it is no news, and deletes what it no longer has.
// DELETEALL would be simpler, but makes rviz build every marker anew. A deletion is
// repeated for a while, since a busy viewer drops messages.
func (l *layer) show(picture []vm.Marker, now time.Duration) {
	before, kept := l.shown, make(map[markerID]bool, len(picture))
	l.shown = make([]showing, len(picture))
	for i := range picture {
		l.shown[i].markerID = markerID{picture[i].Ns, picture[i].ID}
		kept[l.shown[i].markerID] = true
	}
	for _, old := range before {
		if kept[old.markerID] || old.gone && now-old.since >= refresh {
			continue
		}
		if !old.gone {
			old.gone, old.since = true, now
		}
		// It has a frame too, for viewers that pass each marker through tf.
		picture = append(picture, vm.Marker{Header: std_msgs.Header{FrameID: l.frame}, Ns: old.namespace, ID: old.id, Action: vm.MarkerDelete})
		l.shown = append(l.shown, old)
	}
	m, audience := vm.MarkerArray{Markers: picture}, l.publisher.Subscribers()
	data, err := l.encoder.Encode(&m)
	if err == nil && audience <= l.audience && bytes.Equal(data, l.sent) && (len(picture) == 0 || now-l.sentAt < refresh) {
		return
	}
	l.audience = audience
	l.sent = append(l.sent[:0], data...)
	l.sentAt = now
	l.publisher.Publish(&m)
}
