package player_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/player"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

const door = `
data: {trips: 0}
signals: {open: {type: bool, topic: door_open}}
places: {order: {input: true}, idle: 1, wait: {run: hold}, go: {run: drive}}
transitions:
  start: {from: [idle, order], to: wait}
  enter: {from: wait, to: go, when: open, set: {trips: trips + 1}}
  leave: {from: go, to: idle, after: 1}`

// start runs a manager of the net, with one order, and returns its log.
func start(t *testing.T, net string, earlier ...ros.Setup) (*embedded.System, *bytes.Buffer, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mine.yaml")
	if err := os.WriteFile(path, []byte(net), 0o600); err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	sys := embedded.New(embedded.Options{Log: ros.NewConsole(&log, slog.LevelInfo)})
	for i, setup := range earlier {
		if _, err := sys.Start(ros.Options{Name: fmt.Sprint("earlier", i)}, setup); err != nil {
			t.Fatal(err)
		}
		sys.Run(0)
	}
	options := ros.Options{Name: "manager", Parameters: map[string]any{"net": path, "net_memory": 1}}
	_, err := sys.Start(options, func(n *ros.Node) error {
		law := func(*nets.Token[int], time.Duration) {}
		p, err := player.Load(n, "docking", nets.Bindings[int]{
			Continuous: map[string]func(*nets.Token[int], time.Duration){"hold": law, "drive": law},
			Laws:       map[string][]string{"hold": {"base"}, "drive": {"base"}},
		}, "order")
		if err != nil {
			return err
		}
		n.Every(100*time.Millisecond, func() { _ = p.Step() }) // it logs
		return p.Put("order", 0, nil)
	})
	return sys, &log, err
}

func TestAUsersNetIsPlayedAndShown(t *testing.T) {
	sys, _, err := start(t, door)
	if err != nil {
		t.Fatal(err)
	}
	var heard []string
	hear := func(m diagnostic_msgs.DiagnosticArray) {
		for _, s := range m.Status {
			heard = append(heard, fmt.Sprintf("%s: %s %v", s.Name, s.Message, s.Values))
		}
	}
	if _, err := sys.Start(ros.Options{Name: "watcher"}, func(n *ros.Node) error {
		ros.Subscribe(n, "manager/marking", ros.LatchedQoS, hear)
		ros.Subscribe(n, "manager/firings", ros.DefaultQoS, hear)
		open := ros.NewPublisher[std_msgs.Bool](n, "door_open", ros.DefaultQoS)
		n.After(time.Second, func() { heard = append(heard, "opens"); open.Publish(&std_msgs.Bool{Data: true}) })
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	sys.Run(3 * time.Second)
	const want = `mine:  [{idle 1}]
start: order, idle -> wait [{trips 0}]
mine: wait [{wait 1}]
opens
enter: wait -> go [{trips 1}]
mine: go [{go 1}]
leave: go -> idle [{trips 1}]
mine:  [{idle 1}]`
	if got := strings.Join(heard, "\n"); got != want {
		t.Errorf("heard\n%s\nwant\n%s", got, want)
	}
}

func TestASignalHearsWhatWasLatchedBeforeTheyMet(t *testing.T) {
	entered := false
	sys, _, err := start(t, door, func(n *ros.Node) error {
		ros.NewPublisher[std_msgs.Bool](n, "door_open", ros.LatchedQoS).Publish(&std_msgs.Bool{Data: true})
		ros.Subscribe(n, "manager/firings", ros.DefaultQoS, func(m diagnostic_msgs.DiagnosticArray) {
			entered = entered || m.Status[len(m.Status)-1].Name == "enter"
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	sys.Run(time.Second)
	if !entered {
		t.Error("the net has not heard that the door is open")
	}
}

func TestUnsafeNetsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		// The file does not call them laws; the node does.
		{"to: wait}", "to: [wait, go]}", "two control laws of base can be active at once: wait and go, after +order, start"},
		{"after: 1}", "after: 1}\ninvariants: [go == 0]", `"go == 0" can be broken, after +order, start, enter`},
		{"{input: true}", "0", `needs the place "order"`},
		{"run: hold", "run: hodl", `mine.yaml:4: unknown continuous function "hodl"; did you mean "hold"`},
		{"go: {run: drive}}\ntransitions:", "go: 0, heap: 0}\ntransitions:\n  spill: {to: heap}", "unbounded"},
	} {
		if _, _, err := start(t, strings.Replace(door, c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestANetTooLargeToProveIsRefused(t *testing.T) {
	testenv.Long(t)
	net := strings.Replace(door, "{input: true}", "{input: true, capacity: 1000}, more: {input: true, capacity: 1000}", 1)
	if _, _, err := start(t, net); err == nil || !strings.Contains(err.Error(), "too many markings") {
		t.Error(err)
	}
}

func TestTroubleIsLoggedOnce(t *testing.T) {
	for _, c := range [][3]string{
		{"to: idle, after: 1", "after: 1", "can deadlock"},
		{"to: go, when: open", "to: wait", "does not come to rest"},
	} {
		sys, log, err := start(t, strings.Replace(door, c[0], c[1], 1))
		sys.Run(250 * time.Millisecond)
		if err != nil || strings.Count(log.String(), c[2]) != 1 {
			t.Errorf("with %q: %v\n%s", c[1], err, log)
		}
	}
}
