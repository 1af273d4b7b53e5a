package markers

import (
	"bytes"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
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
	every     int // ticks; 0 for a picture that is latched and lasts
	lifetime  time.Duration
	draw      func(*sketch)
	publisher *ros.Publisher[vm.MarkerArray]

	audience int // at the last message; setting it to 0 forces the next
	shown    []markerID
	encoder  cdr.Encoder
	sent     []byte
	sentAt   time.Duration
}

type markerID struct {
	namespace string
	id        int32
}

func (v *node) newLayer(name string, s subject, every int, draw func(*sketch)) *layer {
	l, qos := &layer{subject: s, every: every, draw: draw}, ros.LatchedQoS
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
// DELETEALL would be simpler, but makes rviz build every marker anew.
func (l *layer) show(picture []vm.Marker, now time.Duration) {
	before, kept := l.shown, make(map[markerID]bool, len(picture))
	l.shown = make([]markerID, len(picture))
	for i := range picture {
		l.shown[i] = markerID{picture[i].Ns, picture[i].ID}
		kept[l.shown[i]] = true
	}
	for _, old := range before {
		if !kept[old] {
			picture = append(picture, vm.Marker{Ns: old.namespace, ID: old.id, Action: vm.MarkerDelete})
		}
	}
	m, audience := vm.MarkerArray{Markers: picture}, l.publisher.Subscribers()
	data, err := l.encoder.Encode(&m)
	if err == nil && audience <= l.audience && bytes.Equal(data, l.sent) && (len(picture) == 0 || now-l.sentAt < refresh) {
		return
	}
	l.audience, l.sent, l.sentAt = audience, append(l.sent[:0], data...), now
	l.publisher.Publish(&m)
}
