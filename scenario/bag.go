package scenario

import (
	"path"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/recorder"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

const recorderName = "recorder"

// recorderLimit is how much longer than the fleet the recorder may take to start.
const recorderLimit = time.Minute

// recordedStreams returns the topics on which the recorder must have had a message before a
// scenario starts. They flow while the robots stand.
func recordedStreams(s *spec.Scenario) (topics []string) {
	for _, r := range s.Robots {
		topics = append(topics, "/"+r.Namespace+"/odom")
	}
	return topics
}

// declareAwaitRecorder is for a node that plays a scenario beside a recorder's process.
func declareAwaitRecorder(n *ros.Node) bool {
	return ros.Declare(n, "await_recorder", false, "Play the scenario only once the node /recorder hears every topic.", ros.ReadOnly()).Get()
}

// bagging returns the node that fills a bag, if there is one.
func bagging(w *bag.Writer) []Node {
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
	return []Node{{ros.Options{Name: recorderName}, recorder.New(recorder.Config{Bag: w, Rename: shareFrames})}}
}
