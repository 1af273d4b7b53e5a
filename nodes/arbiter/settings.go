package arbiter

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/nodes/arbiter/internal/twistmux"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
)

const (
	twistMuxMode   = "twist_mux_mode"
	twistMuxOutput = "cmd_vel_out"
	defaultTimeout = 500 * time.Millisecond
	topPriority    = 255
)

type settings struct {
	priority.Config
	feeds      []feed
	lockTopics []string

	twistMux      bool
	output, frame string
	outputType    cmdvel.Type
	history       int
	printing      *ros.Param[bool]
	guard         *guardSettings
}

// feed is a topic and the inputs on it. They share a subscription, since a node
// can have only one type on a topic.
type feed struct {
	topic, full string
	kind        cmdvel.Type
	inputs      []int
}

type entry struct {
	priority.Input
	topic string
}

var usualInputs = map[string]entry{
	"follower": {priority.Input{Priority: 10}, "cmd_vel_follower"},
	"teleop":   {priority.Input{Priority: 100}, "cmd_vel_teleop"},
}

func declare(n *ros.Node) (*settings, error) {
	s := &settings{Config: priority.DefaultConfig(), output: "cmd_vel", frame: "base_link", history: 200}
	var usual cmdvel.Type
	fixed, positive := ros.ReadOnly(), ros.Positive()
	ros.Bind(n, &usual.Stamped, "stamped", "Use TwistStamped in place of Twist on a topic until its peers show their type.", fixed)
	ros.Bind(n, &s.frame, "base_frame", "Frame of the robot, at the centre of its disc, and of stamped commands.", fixed)
	ros.Bind(n, &s.Repeat, "idle_period", "Time between zero commands while no input is fresh.", ros.AtLeast(0.001), fixed)
	ros.Bind(n, &s.ClientTimeout, "client_timeout", "How long a client's command counts after it arrives.", positive, fixed)
	ros.Bind(n, &s.history, "history", "How many decisions are kept for get_arbitration.", ros.Range(0, 10000), fixed)
	s.printing = ros.Declare(n, "log_decisions", false, "Log a line for each decision on a client's command.")
	ros.Bind(n, &s.Moves.Accel, "move.accel", "Braking at the end of a GO with an amount.", ros.Unit("m/s²"), positive, fixed)
	ros.Bind(n, &s.Moves.TurnAccel, "move.turn_accel", "Braking at the end of a TURN with an amount.", ros.Unit("rad/s²"), positive, fixed)
	ros.Bind(n, &s.Moves.Lag, "move.lag", "Time allowed from a reading of odometry to the base's answer.", positive, fixed)
	ros.Bind(n, &s.Moves.OdometryTimeout, "move.odom_timeout", "Silence of odometry after which a move is given up.", positive, fixed)
	ros.Bind(n, &s.Moves.StallTimeout, "move.stall_timeout", "Time without progress after which a move is given up.", positive, fixed)

	// Whoever remaps twist_mux's output means to use it.
	full, _ := n.Resolve(twistMuxOutput)
	s.twistMux = n.Name() == twistmux.Name || full != path.Join(n.Namespace(), twistMuxOutput)
	ros.Bind(n, &s.twistMux, twistMuxMode, "Send on cmd_vel_out, and read inputs and locks as twist_mux does. Its files turn this on.", fixed)
	if s.twistMux {
		s.output = twistMuxOutput
	}
	s.guard = declareGuard(n, !s.twistMux)
	usual = declareType(n, "use_stamped", "every topic", usual)
	s.outputType = declareType(n, "output_stamped", "the output", usual)
	if err := s.declareInputs(n, usual); err != nil {
		return nil, err
	}
	locks, err := s.declareEntries(n, "lock", "locks.", nil, "Time without a message after which the lock goes on; 0 is never.")
	for _, e := range locks {
		s.Locks = append(s.Locks, e.Input)
		s.lockTopics = append(s.lockTopics, e.topic)
	}
	return s, err
}

func given(n *ros.Node, name string) bool { return slices.Contains(n.Overrides(name), name) }

// declareType declares a parameter that fixes a type. It has no default, since
// to be silent is a choice too, and so it exists only when it is given.
func declareType(n *ros.Node, name, what string, otherwise cmdvel.Type) cmdvel.Type {
	if !given(n, name) {
		return otherwise
	}
	description := "Use TwistStamped, or else Twist, on " + what + ", whatever its peers use."
	return cmdvel.Type{Stamped: ros.Declare(n, name, otherwise.Stamped, description, ros.ReadOnly()).Get(), Fixed: true}
}

func (s *settings) declareInputs(n *ros.Node, usual cmdvel.Type) error {
	inputs, err := s.declareEntries(n, "input", "topics.", usualInputs, "How long a command counts after it arrives; 0 is for ever.")
	for i, e := range inputs {
		s.Inputs = append(s.Inputs, e.Input)
		kind := declareType(n, "topics."+e.Name+".stamped", "the input", usual)
		full, _ := n.Resolve(e.topic) // checked with its parameter
		switch j := slices.IndexFunc(s.feeds, func(f feed) bool { return f.full == full }); {
		case j < 0:
			s.feeds = append(s.feeds, feed{e.topic, full, kind, []int{i}})
		case s.feeds[j].kind != kind:
			return fmt.Errorf("the inputs %s and %s share the topic %s, so they must agree on stamped", s.Inputs[s.feeds[j].inputs[0]].Name, e.Name, full)
		default:
			s.feeds[j].inputs = append(s.feeds[j].inputs, i)
		}
	}
	return err
}

// entryNames returns the entries that the parameters speak of, sorted. The usual
// ones stay unless a topic is given, so that tuning one does not drop the other.
func entryNames(keys []string, prefix string, usual map[string]entry) (names []string, listed bool) {
	for _, key := range keys {
		key = strings.TrimPrefix(key, prefix)
		if dot := strings.LastIndexByte(key, '.'); dot > 0 {
			names = append(names, key[:dot])
			listed = listed || key[dot:] == ".topic"
		}
	}
	if !listed {
		names = slices.AppendSeq(names, maps.Keys(usual))
	}
	slices.Sort(names)
	return slices.Compact(names), listed
}

// declareEntries declares the inputs or the locks.
func (s *settings) declareEntries(n *ros.Node, kind, prefix string, usual map[string]entry, timeout string) (entries []entry, err error) {
	keys := n.Overrides(prefix)
	names, listed := entryNames(keys, prefix, usual)
	if len(names) > priority.MaxInputs {
		return nil, fmt.Errorf("the parameters name %d %ss; the most is %d", len(names), kind, priority.MaxInputs)
	}
	if s.twistMux && !listed && usual != nil {
		n.Log().Warn("the parameters give no topics, so the inputs are cmd_vel_follower and cmd_vel_teleop")
	}
	output, err := n.Resolve(s.output)
	if err != nil {
		return nil, err
	}
	checkTopic := func(topic string) error {
		if topic == "" {
			return errors.New("every " + kind + " needs a topic")
		}
		full, err := n.Resolve(topic)
		if err == nil && full == output {
			return fmt.Errorf("%s is the arbiter's own output", full)
		}
		return err
	}
	for _, name := range names {
		e, key, priorities := usual[name], prefix+name+".", ros.Range(0, topPriority)
		e.Name, e.Timeout = name, defaultTimeout
		if s.twistMux {
			priorities = func(*ros.ParamInfo) {}
		}
		ros.Bind(n, &e.topic, key+"topic", "Topic of the "+kind+".", ros.ReadOnly()).Check(checkTopic)
		ros.Bind(n, &e.Priority, key+"priority", "The largest wins, and among equals the name that sorts first.", priorities, ros.ReadOnly())
		ros.Bind(n, &e.Timeout, key+"timeout", timeout, ros.ReadOnly())
		if clamped := min(max(e.Priority, 0), topPriority); clamped != e.Priority {
			n.Log().Warn(fmt.Sprintf("%spriority is %d, and counts as %d", key, e.Priority, clamped))
			e.Priority = clamped
		}
		// No default is safe for a lock, and twist_mux has none at all.
		for _, need := range []string{"priority", "timeout"} {
			if _, found := slices.BinarySearch(keys, key+need); !found && (usual == nil || s.twistMux && listed) {
				err = errors.Join(err, fmt.Errorf("the %s %s needs the parameter %s%s", kind, name, key, need))
			}
		}
		entries = append(entries, e)
	}
	return entries, err
}
