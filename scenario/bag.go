package scenario

import (
	"path"

	"github.com/switchyard-ros/switchyard/nodes/recorder"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
)

// recording returns the node that fills a bag, if there is one.
func recording(w *bag.Writer) []Node {
	if w == nil {
		return nil
	}
	// The embedded run gives each robot its own tf topics, but rviz knows only the shared ones.
	shareFrames := func(topic string) string {
		if base := path.Base(topic); base == "tf" || base == "tf_static" {
			return "/" + base
		}
		return topic
	}
	return []Node{{ros.Options{Name: "recorder"}, recorder.New(recorder.Config{Bag: w, Rename: shareFrames})}}
}
