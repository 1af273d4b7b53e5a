package ros1

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/ros"
)

//go:embed configs/*.yaml
var configs embed.FS

// Limits on a configuration.
const (
	maxConfigSize = 1 << 20 // bytes
	maxTopics     = 10_000  // lines; and twice as many directions, once each * is filled in
	maxQueue      = 10_000
)

// Config is the topics that a bridge carries.
type Config struct {
	entries []entry
}

// entry is one direction of a line of the file.
type entry struct {
	where       string // the file and the line
	topic, ros1 string // either may be relative, and have a part that is *
	*kind
	toROS1, latched bool
	queue           int

	// Of a command.
	ros2Type *kind // nil to follow the peers
	timeout  time.Duration
	frame    string
}

// Load reads a configuration file, or else the built-in one of that name: base or fleet.
func Load(name string) (*Config, error) {
	var fsys fs.FS = textfile.Disk{}
	if info, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() {
		if name == "base" || name == "fleet" {
			fsys, name = configs, "configs/"+name+".yaml"
		} else if err != nil && !strings.ContainsAny(name, `./\`) {
			return nil, fmt.Errorf("%s: there is no such file, and the built-in configurations are base and fleet", textfile.Quote(name))
		}
	}
	text, err := textfile.Read(fsys, name, maxConfigSize)
	if err != nil {
		return nil, err
	}
	return parse(name, text)
}

func parse(name, text string) (*Config, error) {
	top, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, err
	}
	c, taken := new(Config), newNames()
	topics := top.Mapping("topics").Need("topics")
	for _, item := range topics.List("an item of topics", maxTopics) {
		for _, e := range readEntry(item) {
			e.where = fmt.Sprintf("%s:%d", name, item.Line())
			if err := taken.add(&e); err != nil {
				item.Failf("%w", err)
			}
			c.entries = append(c.entries, e)
		}
	}
	if len(c.entries) == 0 {
		topics.Failf("there are no topics to carry")
	}
	if err := top.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

// readEntry returns an entry for each direction, or none after a fault.
func readEntry(item yamlfile.Value) []entry {
	m := item.Mapping("topic", "ros1", "type", "direction", "latched", "queue", "ros2_type", "timeout", "frame")
	e := entry{topic: readName(m.Need("topic"), ros.CheckName), kind: readKind(m.Need("type"))}
	e.ros1 = e.topic
	if m.Get("ros1").Present() {
		e.ros1 = readName(m.Get("ros1"), checkROS1Name)
	}
	direction := m.Need("direction").Choice("to_ros1", "from_ros1", "both")
	if item.Err() != nil {
		return nil
	}
	switch here, there := strings.Contains(e.topic, "*"), strings.Contains(e.ros1, "*"); {
	case there && !here:
		m.Get("ros1").Failf("ros1 has a *, and topic has none to fill it")
	case here && !there && direction != "to_ros1":
		m.Get("ros1").Failf("ros1 needs a * too: many topics can go to one in ROS 1, but not come from one")
	}
	static := e.Name == framesType && path.Base(e.topic) == "tf_static"
	e.latched = m.Get("latched").Bool(static || e.Name == mapType)
	e.queue = int(m.Get("queue").Integer(1, maxQueue, int64(e.kind.queue)))
	if e.isCommand() {
		e.readCommand(m, direction == "both")
	} else {
		for _, key := range []string{"ros2_type", "timeout", "frame"} {
			if v := m.Get(key); v.Present() {
				v.Failf("%s is for commands, which are Twist or TwistStamped, and this is a %s", key, e.Name)
			}
		}
	}
	out := e
	out.toROS1 = true
	switch direction {
	case "to_ros1":
		return []entry{out}
	case "from_ros1":
		return []entry{e}
	}
	return []entry{e, out}
}

func (e *entry) readCommand(m yamlfile.Mapping, both bool) {
	if e.latched {
		m.Get("latched").Failf("a command cannot be latched: a base that connects later would obey it")
	}
	if e.queue != 1 {
		m.Get("queue").Failf("a command's queue must be 1: only the newest counts")
	}
	if v := m.Get("ros2_type"); v.Present() {
		e.ros2Type = readKind(v)
		if e.ros2Type != nil && !e.ros2Type.isCommand() {
			v.Failf("ros2_type must be %s or %s", twistType, twistStampedType)
		}
	} else if both {
		e.ros2Type = e.kind // or the bridge's two ends would follow each other
	}
	e.timeout = time.Duration(m.Get("timeout").Number(yamlfile.Range{Max: 60, Unit: "s"}, 0.5) * float64(time.Second))
	e.frame = "base_link"
	if m.Get("frame").Present() {
		e.frame = strings.TrimLeft(m.Get("frame").Text(), "/")
	}
}

func readKind(v yamlfile.Value) *kind {
	name := v.Text()
	k := findKind(name)
	if k != nil {
		return k
	}
	var names []string
	for _, k := range kinds() {
		names = append(names, k.Name)
	}
	nearest, ok := suggest.Nearest(strings.Replace(name, "/msg/", "/", 1), names)
	if i := slices.IndexFunc(names, func(s string) bool { return strings.EqualFold(path.Base(s), path.Base(name)) }); i >= 0 {
		nearest, ok = names[i], true
	}
	if ok {
		v.Failf("the bridge does not carry %s; did you mean %s?", textfile.Quote(name), nearest)
	} else {
		v.Failf("the bridge does not carry %s; it carries %s", textfile.Quote(name), strings.Join(names, ", "))
	}
	return nil
}

// readName reads a topic's name, whose parts must pass check or be a *.
func readName(v yamlfile.Value, check func(part string) error) string {
	name := v.Text()
	if strings.Count(name, "*") > 1 {
		v.Failf("%s has more than one *", textfile.Quote(name))
	}
	for part := range strings.SplitSeq(strings.TrimPrefix(name, "/"), "/") {
		if err := check(part); err != nil && part != "*" {
			v.Failf("%s is no name for a topic: %w", textfile.Quote(name), err)
		}
	}
	return name
}

var ros1Part = regexp.MustCompile(`^\w+$`)

// checkROS1Name allows a digit first, as ROS 1 does.
func checkROS1Name(part string) error {
	if ros1Part.MatchString(part) {
		return nil
	}
	return ros.CheckName(part)
}
