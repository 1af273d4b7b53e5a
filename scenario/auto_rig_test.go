package scenario

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// managed is a run, with what the first robot's context manager and arbiter have said.
type managed struct {
	driven
	robot    *spec.Robot
	contexts []string
	switches []time.Duration // when each of those began
	firings  []string
	commands []geometry_msgs.Twist
	sent     []time.Duration
}

// mishap is something that a test does to the system at a time.
type mishap struct {
	at time.Duration
	do func(system *embedded.System, nodes map[string]*ros.Node)
}

func silence(at time.Duration, topic string, drop float64) mishap {
	return mishap{at, func(s *embedded.System, _ map[string]*ros.Node) {
		if err := s.SetFaults(topic, embedded.Faults{Drop: drop}); err != nil {
			panic(err)
		}
	}}
}

func crash(at time.Duration, name string) mishap {
	return mishap{at, func(s *embedded.System, nodes map[string]*ros.Node) { s.Kill(nodes[name]) }}
}

func manage(t testing.TB, s *spec.Scenario, mishaps ...mishap) *managed {
	t.Helper()
	m, system, started := &managed{robot: &s.Robots[0]}, embedded.New(embedded.Options{}), map[string]*ros.Node{}
	nodes := Nodes(s)
	for i, node := range nodes {
		nodes[i].Setup = func(n *ros.Node) error {
			started[n.Name()] = n
			return node.Setup(n)
		}
	}
	nodes = append(nodes, Node{ros.Options{Name: "bystander", Namespace: m.robot.Namespace}, func(n *ros.Node) error {
		ros.Subscribe(n, "context/state", ros.LatchedQoS.WithDepth(100), func(state std_msgs.String) {
			m.contexts, m.switches = append(m.contexts, state.Data), append(m.switches, n.Elapsed())
		})
		ros.Subscribe(n, "context/firings", ros.DefaultQoS.WithDepth(100), func(a diagnostic_msgs.DiagnosticArray) {
			for _, s := range a.Status {
				m.firings = append(m.firings, s.Name)
			}
		})
		ros.Subscribe(n, "cmd_vel", ros.DefaultQoS, func(c geometry_msgs.Twist) {
			m.commands, m.sent = append(m.commands, c), append(m.sent, n.Elapsed())
		})
		for _, h := range mishaps {
			n.After(h.at, func() { h.do(system, started) })
		}
		return nil
	}})
	var trace bytes.Buffer
	result, err := run(t.Context(), s, nodes, system, Options{Trace: &trace})
	if err != nil {
		t.Fatal(err)
	}
	m.driven = read(t, result, &trace)
	return m
}

// through expects the contexts in this order, with any others between them.
func (m *managed) through(contexts ...string) *managed {
	m.t.Helper()
	left := m.contexts
	for _, c := range contexts {
		i := slices.Index(left, c)
		if i < 0 {
			m.t.Fatalf("the contexts were %v, want %v among them: %+v", m.contexts, contexts, m.Robots)
		}
		left = left[i+1:]
	}
	return m
}

func (m *managed) never(contexts ...string) *managed {
	m.t.Helper()
	if slices.ContainsFunc(m.contexts, func(c string) bool { return slices.Contains(contexts, c) }) {
		m.t.Errorf("the contexts were %v, want none of %v", m.contexts, contexts)
	}
	return m
}

// jump is the judge of switches. It returns the greatest change of the arbiter's output
// within 50 ms, from 0.1 s before any switch to 0.5 s after, as a share of what the robot's
// accelerations allow in that time.
func (m *managed) jump() (share float64, into string) {
	const span = 50 * time.Millisecond
	inForce := func(at time.Duration) (c geometry_msgs.Twist) {
		if i, _ := slices.BinarySearch(m.sent, at+1); i > 0 {
			c = m.commands[i-1]
		}
		return c
	}
	for k, begin := range m.switches {
		for i, at := range m.sent {
			if at < begin-2*span || at > begin+10*span {
				continue
			}
			now, before := m.commands[i], inForce(at-span)
			s := max(math.Abs(now.Linear.X-before.Linear.X)/m.robot.MaxAccel, math.Abs(now.Angular.Z-before.Angular.Z)/m.robot.MaxTurnAccel) / span.Seconds()
			if s > share {
				share, into = s, fmt.Sprintf("%s at %v, from %v to %v", m.contexts[k], at, tf.FromTwist(before), tf.FromTwist(now))
			}
		}
	}
	return share, into
}

func (m *managed) smooth() *managed {
	m.t.Helper()
	if share, into := m.jump(); share > 1+1e-6 {
		m.t.Errorf("the command jumps by %.2f times the limit, into %s; the contexts were %v", share, into, m.contexts)
	}
	return m
}

// withNet loads a scenario from a folder that has the built-in net as nets/mine.yaml,
// with pairs of old and new text replaced.
func withNet(t testing.TB, scenario string, edits ...string) (*spec.Scenario, error) {
	t.Helper()
	source, err := netfile.Source("base")
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(edits); i += 2 {
		mentions(t, string(source), edits[i])
	}
	folder := t.TempDir()
	if err := os.Mkdir(filepath.Join(folder, "nets"), 0o777); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"nets/mine.yaml": strings.NewReplacer(edits...).Replace(string(source)),
		"run.yaml":       scenario + "\ndefaults: {context: {net: nets/mine.yaml}}\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return spec.Load(filepath.Join(folder, "run.yaml"))
}
