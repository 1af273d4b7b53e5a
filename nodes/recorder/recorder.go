// Package recorder is the node that records topics in a rosbag2 folder, as "ros2 bag
// record --all" does: of any type and QoS, and also those that appear later. It skips
// hidden topics, which have a part that starts with "_".
//
// It records while it is active, and tells of its troubles on /diagnostics.
package recorder

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// The longest burst of one topic that is kept whole. On a virtual clock all the nodes of the
// largest fleet may speak in one instant, and depth costs nothing.
const realDepth, virtualDepth = 2000, 1 << 20

// Config is for a caller that has made the bag itself, and closes it once the node has ended.
type Config struct {
	Bag *bag.Writer
	// Rename, if set, gives the name in the bag of each topic. Topics may share one.
	Rename func(topic string) string
}

type recorder struct {
	Config
	node             *ros.Node
	include, exclude *regexp.Regexp
	known            map[string]bool
	streams          map[[2]string]*stream // by name in the bag, and type
	spool            *spool

	last ros.Time
	lead time.Duration // of the bag's time, after the clock has stepped back
}

// Setup makes n a recorder with a bag of its own.
func Setup(n *ros.Node) error { return New(Config{})(n) }

// New returns a recorder.
func New(config Config) ros.Setup {
	return func(n *ros.Node) (err error) {
		r := &recorder{Config: config, node: n, known: map[string]bool{}, streams: map[[2]string]*stream{}}
		fixed := ros.ReadOnly()
		dir := ros.Declare(n, "bag", "", "The folder, which must be new or empty; if not given, a dated one in the working folder.", fixed).Get()
		r.include = pattern(n, "include", "Regular expression; if given, only topics with a match are recorded.")
		r.exclude = pattern(n, "exclude", "Regular expression; topics with a match are not recorded.")
		period := ros.Declare(n, "flush_period", time.Second, "Longest time between two chunks, and so the most that a kill loses.", ros.Range(0.01, 3600), fixed).Get()
		if n.Err() != nil {
			return nil // It is reported anyway.
		}
		if r.Bag == nil {
			if dir == "" {
				dir = datedFolder()
			}
			if r.Bag, err = bag.Create(dir, !n.Virtual()); err != nil {
				return fmt.Errorf("parameter bag: %w", err)
			}
		}
		n.Log().Info("records to " + r.Bag.Dir())
		r.spool = newSpool(n, r.Bag, period, config.Bag == nil)
		r.discover()
		r.keepDiscovering()
		diagnostics.Report(n, "Recording", r.spool.diagnose)
		return nil
	}
}

// datedFolder returns a name that nothing in the working folder has.
func datedFolder() string {
	dated := time.Now().Format("switchyard_2006_01_02-15_04_05")
	for dir, i := dated, 2; ; dir, i = fmt.Sprintf("%s_%d", dated, i), i+1 {
		if _, err := os.Lstat(dir); err != nil {
			return dir
		}
	}
}

// pattern declares a regular expression, and returns nil for an empty one.
func pattern(n *ros.Node, name, description string) *regexp.Regexp {
	text := ros.Declare(n, name, "", description, ros.ReadOnly()).Check(func(text string) error {
		_, err := regexp.Compile(text)
		return err
	}).Get()
	if compiled, err := regexp.Compile(text); err == nil && text != "" {
		return compiled
	}
	return nil
}

// keepDiscovering goes by the wall clock where there is one: /clock may not have started,
// or may be paused, while nodes come and latch their messages.
func (r *recorder) keepDiscovering() {
	const period = 250 * time.Millisecond
	if r.node.Virtual() {
		r.node.Every(4*period, r.discover)
		return
	}
	var again func()
	timer := time.AfterFunc(period, func() { r.node.Post(func() { again() }) })
	again = func() {
		r.discover()
		timer.Reset(period)
	}
	r.node.OnRelease(func() { timer.Stop() })
}

func (r *recorder) discover() {
	depth := realDepth
	if r.node.Virtual() {
		depth = virtualDepth
	}
	for _, topic := range r.node.Topics() {
		if r.known[topic] {
			continue
		}
		r.known[topic] = true
		if strings.Contains(topic, "/_") || r.include != nil && !r.include.MatchString(topic) || r.exclude != nil && r.exclude.MatchString(topic) {
			continue
		}
		var s *stream
		ros.NewTap(r.node, topic, depth, func(from ros.Endpoint, message []byte) {
			if !r.node.Active() {
				return
			}
			if s == nil || s.Type != from.Type {
				s = r.stream(from)
			}
			r.spool.add(s, r.now(), message)
		})
	}
}

// now returns the node's time, which a simulator's reset does not take back.
func (r *recorder) now() ros.Time {
	r.lead = max(r.lead, r.last.Sub(r.node.Now()))
	r.last = r.node.Now().Add(r.lead)
	return r.last
}

func (r *recorder) stream(from ros.Endpoint) *stream {
	name := from.Name
	if r.Rename != nil {
		name = r.Rename(name)
	}
	key := [2]string{name, from.Type}
	if r.streams[key] == nil {
		s := &stream{Topic: bag.Topic{Name: name, Type: from.Type}}
		for _, p := range r.node.Publishers(from.Name) {
			if p.Type == from.Type && !slices.Contains(s.Offered, p.QoS) {
				s.Offered = append(s.Offered, p.QoS)
			}
		}
		if len(s.Offered) == 0 { // Its publisher has gone already.
			s.Offered = append(s.Offered, from.QoS.WithDepth(ros.DefaultQoS.Depth))
		}
		r.streams[key] = s
	}
	return r.streams[key]
}
