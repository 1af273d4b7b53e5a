// Package recorder is the node that records topics in a rosbag2 folder, as "ros2 bag
// record --all" does: of any type and QoS, and also those that appear later. It skips
// hidden topics, which have a part that starts with "_", and with use_sim_time /clock.
//
// It records while it is active, and stamps each message with the time of its reception.
// What the bag lacks is told in the log, on /diagnostics and in the bag's metadata. A node
// that must not act before the recorder listens uses [Await].
package recorder

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/rosgraph_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
	"github.com/switchyard-ros/switchyard/ros/diagnostics"
)

// The longest burst of one topic that is kept whole. Fast DDS holds no more, whatever it is
// asked. On a virtual clock all the nodes of the largest fleet may speak in one instant, and
// depth costs nothing.
const realDepth, virtualDepth = 5000, 1 << 20

const (
	clockTopic = "/clock"

	roundPeriod = 250 * time.Millisecond
	auditPeriod = 5 * time.Second
	// startUpQuiet is the time without a new topic that ends the recorder's start-up.
	startUpQuiet = 2 * time.Second
	// clockWait is how long messages wait for the first tick of /clock, to be stamped with it.
	clockWait = 10 * time.Second
)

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
	topics           map[string]*topic     // nil for one that is left out
	streams          map[[2]string]*stream // by name in the bag, and type
	readiness        *ros.Publisher[diagnostic_msgs.DiagnosticStatus]

	// A message passes through these in turn.
	timeline timeline
	ledger   *ledger
	spool    *spool

	began, discovered, audited ros.Time // by the back end's clock
	warnedOfClock              bool
}

// topic is one that is recorded.
type topic struct {
	tap     *ros.Tap
	stream  *stream
	flowing bool // a message has come
}

// Setup makes n a recorder with a bag of its own.
func Setup(n *ros.Node) error { return New(Config{})(n) }

// New returns a recorder.
func New(config Config) ros.Setup {
	return func(n *ros.Node) (err error) {
		r := &recorder{Config: config, node: n, topics: map[string]*topic{}, streams: map[[2]string]*stream{}, ledger: newLedger(n.Log())}
		fixed := ros.ReadOnly()
		dir := ros.Declare(n, "bag", "", "The folder, which must be new or empty; if not given, a dated one in the working folder.", fixed).Get()
		r.include = pattern(n, "include", "Regular expression; if given, only topics with a match are recorded.")
		r.exclude = pattern(n, "exclude", "Regular expression; topics with a match are not recorded.")
		period := ros.Declare(n, "flush_period", time.Second, "Longest time between two chunks, and so about the most that a kill loses.", ros.Range(0.01, 3600), fixed).Get()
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
		r.readiness = ros.NewPublisher[diagnostic_msgs.DiagnosticStatus](n, "~/"+readinessTopic, readinessQoS)
		r.timeline.simulated = slices.ContainsFunc(n.Parameters(), func(p ros.ParamInfo) bool { return p.Name == "use_sim_time" && p.Value == true })
		if r.timeline.simulated && !n.Virtual() {
			r.followClock()
		}
		r.discover()
		r.keepRecording()
		n.OnDeactivate(r.collect)
		n.OnShutdown(r.finish)
		diagnostics.Report(n, "Recording", r.diagnose)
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

// followClock hears every tick with the time of its reception. The node's own clock skips
// those that come while the process is busy.
func (r *recorder) followClock() {
	ros.NewTap(r.node, clockTopic, realDepth, func(from ros.Endpoint, message []byte) {
		var m rosgraph_msgs.Clock
		if from.Type == m.TypeName() && cdr.Unmarshal(message, &m) == nil {
			r.timeline.tick(r.node.Receipt(), ros.TimeOf(m.Clock))
		}
	})
}

// keepRecording goes by the wall clock where there is one: /clock may not have started,
// or may be paused, while nodes come and latch their messages.
func (r *recorder) keepRecording() {
	if r.node.Virtual() {
		r.node.Every(4*roundPeriod, r.round)
		return
	}
	var again func()
	timer := time.AfterFunc(roundPeriod, func() { r.node.Post(func() { again() }) })
	again = func() {
		r.round()
		timer.Reset(roundPeriod)
	}
	r.node.OnRelease(func() { timer.Stop() })
}

// round writes what has come since the last one, and looks for new topics.
func (r *recorder) round() {
	now := r.node.Drain()
	if r.began == 0 {
		r.began, r.discovered, r.audited = now, now, now
	}
	if r.discover() {
		r.discovered = now
	}
	if r.readiness.Subscribers() > 0 { // The fleet is still starting, and waits for the recorder.
		r.ledger.startedUp = now
		r.tellReadiness(now)
	} else if r.ledger.startedUp == 0 && now.Sub(r.discovered) >= startUpQuiet {
		r.ledger.startedUp = now
	}
	if r.timeline.hasClock() || now.Sub(r.began) >= clockWait {
		r.timeline.release(now, r.write)
	}
	if now.Sub(r.audited) >= auditPeriod {
		r.audited = now
		r.audit()
	}
	if r.ledger.changed {
		r.spool.note(r.ledger.notes())
	}
}

// discover taps the topics that are new, and reports whether there were any.
func (r *recorder) discover() (found bool) {
	depth := realDepth
	if r.node.Virtual() {
		depth = virtualDepth
	}
	for _, name := range r.node.Topics() {
		if _, known := r.topics[name]; known {
			continue
		}
		r.topics[name], found = nil, true
		if r.wants(name) {
			t := new(topic)
			t.tap = ros.NewTap(r.node, name, depth, func(from ros.Endpoint, message []byte) { r.hear(t, from, message) })
			r.topics[name] = t
		}
	}
	return found
}

func hidden(topic string) bool { return strings.Contains(topic, "/_") }

// wants leaves out the /clock that the bag is stamped by. "ros2 bag play --clock" makes one
// from the stamps, and would play a recorded one beside it.
func (r *recorder) wants(topic string) bool {
	if hidden(topic) || r.timeline.simulated && topic == clockTopic {
		return false
	}
	return (r.include == nil || r.include.MatchString(topic)) && (r.exclude == nil || !r.exclude.MatchString(topic))
}

func (r *recorder) hear(t *topic, from ros.Endpoint, message []byte) {
	receipt := r.node.Receipt()
	t.flowing = true
	if !r.node.Active() {
		r.ledger.pass(receipt)
		return
	}
	if t.stream == nil || t.stream.Type != from.Type {
		t.stream = r.stream(from)
	}
	e := entry{stream: t.stream, receipt: receipt, message: message}
	e.joined, _ = t.tap.Joined()
	if r.node.Virtual() {
		e.at = r.timeline.forward(r.node.Now())
		r.write(e)
		return
	}
	if receipt.Sequence == 0 {
		r.ledger.cannotCount(e.Name)
	}
	e.message = bytes.Clone(message)
	r.timeline.add(e)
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

func (r *recorder) write(e entry) {
	r.ledger.enter(e)
	if !r.spool.add(e) {
		r.ledger.drop(e)
	}
}

// audit tells of what the bag lacks so far.
func (r *recorder) audit() {
	if r.node.Virtual() { // Such a run loses nothing, and may have tens of thousands of topics.
		return
	}
	r.auditTopics()
	r.ledger.report()
	r.auditClock()
}

func (r *recorder) auditTopics() {
	var silent []string
	for name, t := range r.topics {
		if t == nil {
			continue
		}
		// A publisher that has gone counts too: it may have spoken before the tap had joined.
		joined, _ := t.tap.Joined()
		if err := t.tap.Err(); err != nil && len(r.node.Publishers(name)) > 0 {
			r.ledger.miss(name, err)
		} else if joined != 0 && !t.flowing {
			silent = append(silent, name)
		}
	}
	r.ledger.setSilent(silent)
}

func (r *recorder) auditClock() {
	switch clock := r.topics[clockTopic]; {
	case r.warnedOfClock:
		return
	case clock != nil && clock.flowing:
		r.node.Log().Warn("/clock is published, but the bag is stamped by the wall clock, so play it without --clock; set use_sim_time to stamp it by /clock")
	case r.timeline.stampedBlind:
		r.node.Log().Warn("use_sim_time is set, but nothing had come on /clock, so the first messages are stamped 0")
	default:
		return
	}
	r.warnedOfClock = true
}

// collect writes all that has reached the process.
func (r *recorder) collect() {
	r.node.Drain()
	r.timeline.releaseAll(r.write)
}

func (r *recorder) finish() {
	r.audit()
	r.spool.note(r.ledger.notes())
	switch err := r.spool.close(); {
	case err != nil:
		r.node.Fail(err)
	case !r.spool.failed: // Else whoever closes the bag tells where it ends.
		r.ledger.summarize(r.Bag.Dir())
	}
}

func (r *recorder) diagnose(d *diagnostics.Status) {
	d.Message = "recording"
	d.Add("messages", r.ledger.kept)
	d.Add("lost", r.ledger.lost)
	if r.spool.trouble != nil {
		d.Raise(diagnostics.Error, r.spool.trouble.Error())
	} else if lacks := r.ledger.lacks(); lacks != "" {
		d.Raise(diagnostics.Warn, "the bag lacks "+lacks)
	}
}
