package link

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/switchyard-ros/switchyard/drivers/internal/drivertest"
	"github.com/switchyard-ros/switchyard/msgs/lifecycle_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// host talks in lines of text, which a base echoes.
type host struct {
	*Session
	node   *ros.Node
	events []string
}

func (h *host) ask(word string) Request {
	return Request{Bytes: func() []byte { return []byte(word + "\n") }, Done: func(_ []byte, err error) {
		if err != nil {
			h.events = append(h.events, "no "+word)
		} else {
			h.events = append(h.events, word)
		}
	}}
}

func (h *host) story() string { return strings.Join(h.events, ", ") }

func startHost(r *drivertest.Rig, address string, timeout time.Duration) *host {
	h := new(host)
	h.node = r.Add("driver", nil, func(n *ros.Node) (err error) {
		h.Session, err = Open(n, Port{Address: address}, Protocol{
			Split: func(data []byte) ([]byte, int) {
				if end := bytes.IndexByte(data, '\n') + 1; end > 0 {
					return data[:end], end
				}
				return nil, 0
			},
			Answers: bytes.Equal, Timeout: timeout, Greeting: 5, Stop: h.ask("stop"),
			Start: func() { h.events = append(h.events, "start") },
			Lost:  func() { h.events = append(h.events, "lost") },
		})
		return err
	})
	return h
}

// startEcho starts a base on the port ros, which answers what it is told to.
func startEcho(r *drivertest.Rig, answer func(string) string) *strings.Builder {
	heard := new(strings.Builder)
	r.Add("base", nil, func(n *ros.Node) error {
		var send func([]byte)
		send = Serve(n, func(data []byte) {
			heard.WriteString(strings.TrimSpace(string(data)) + " ")
			for _, b := range []byte(answer(string(data))) {
				send([]byte{b})
			}
		})
		return nil
	})
	return heard
}

func TestAStopJumpsTheQueueAndIsRepeated(t *testing.T) {
	r := drivertest.New(t)
	h := startHost(r, "ros", time.Second)
	r.Run(time.Minute) // The base may start later.
	answers := []string{"a\n", "sto", "late\nstop\n", "", "b\nc\n"}
	heard := startEcho(r, func(string) (answer string) {
		if len(answers) > 0 {
			answer, answers = answers[0], answers[1:]
		}
		return answer
	})
	r.Run(time.Second)
	for _, word := range []string{"a", "b", "c"} {
		h.Send(h.ask(word))
	}
	h.Stop()
	r.Run(time.Minute)
	if h.story() != "start, a, no stop, stop, no b, c" || heard.String() != "a stop stop b c " || !h.Idle() {
		t.Errorf("the host saw %q, and the base %q", h.story(), heard)
	}
}

func TestSilenceStopsTheBaseAndBacksOff(t *testing.T) {
	r := drivertest.New(t)
	heard := startEcho(r, func(string) string { return "" })
	h := startHost(r, "ros", time.Second)
	var waits []time.Duration
	for r.Run(0); len(waits) < 7; {
		for _, word := range []string{"a", "b", "c", "dropped"} {
			h.Send(h.ask(word))
		}
		r.RunUntil(time.Minute, func() bool { return !h.Ready() })
		lost := r.Now()
		r.RunUntil(time.Minute, h.Ready)
		waits = append(waits, r.Now().Sub(lost))
	}
	if heard.String() != strings.Repeat("a b c stop ", 7) || waits[0] != firstRetry || waits[2] != 4*firstRetry || waits[6] != lastRetry {
		t.Errorf("the base heard %q, with waits of %v", heard, waits)
	}
}

func TestAnInactiveNodeStopsTheBaseAndIsSilent(t *testing.T) {
	r := drivertest.New(t)
	heard := startEcho(r, func(request string) string { return request })
	h := startHost(r, "ros", time.Second)
	manager := ros.NewClient(r.Peer, "driver/change_state", lifecycle_msgs.ChangeState)
	for _, label := range []string{"deactivate", "activate"} {
		r.Run(time.Second)
		manager.Call(lifecycle_msgs.ChangeStateRequest{Transition: lifecycle_msgs.Transition{Label: label}}, time.Second, func(lifecycle_msgs.ChangeStateResponse, error) {})
		r.Run(time.Second)
		h.Send(h.ask(label))
	}
	r.Run(0)
	if heard.String() != "stop activate " || h.story() != "start, lost, start, activate" {
		t.Errorf("the host saw %q, and the base %q", h.story(), heard)
	}
}

func TestAHaltStopsTheBaseAtOnceAndForGood(t *testing.T) {
	r := drivertest.New(t)
	heard := startEcho(r, func(string) string { return "" })
	h := startHost(r, "ros", time.Second)
	r.Run(time.Second)
	h.Send(h.ask("go"))
	h.Send(h.ask("queued"))
	h.node.Halt()
	r.Run(0)
	if heard.String() != "go stop " {
		t.Errorf("the base heard %q", heard)
	}
	h.Restart(ErrNoReply)
	r.Run(time.Minute)
	h.Send(h.ask("go"))
	r.Run(0)
	if heard.String() != "go stop " {
		t.Errorf("later the base had heard %q", heard)
	}
}

func TestTCP(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	last := make(chan string, 1)
	go func() {
		// It hangs up on the first client after one reply, and floods the second.
		for client := 0; ; client++ {
			c, err := listener.Accept()
			if err != nil {
				return
			}
			_, _ = io.WriteString(c, "he")
			_, _ = io.WriteString(c, "llo")
			in := bufio.NewReader(c)
			line, _ := in.ReadString('\n')
			_, _ = io.WriteString(c, line)
			if client > 0 {
				_, _ = c.Write(make([]byte, 20_000))
				rest, _ := io.ReadAll(in)
				last <- string(rest)
			}
			_ = c.Close()
		}
	}()

	r := drivertest.New(t)
	h := startHost(r, "tcp://"+listener.Addr().String(), time.Hour)
	r.Await("the greeting", h.Ready)
	h.Send(h.ask("a"))
	r.Await("a second connection", func() bool { return len(h.events) == 4 })
	h.Send(h.ask("b"))
	r.Await("a reply", h.Idle)
	h.Send(h.ask("unanswered"))
	h.node.Shutdown()
	if got := <-last; got != "unanswered\nstop\n" || h.story() != "start, a, lost, start, b, lost" {
		t.Errorf("the host saw %q, and the base at last %q", h.story(), got)
	}
}

func TestAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"": "set the parameter port", "ttyUSB0": "full path", "udp://127.0.0.1:1": "must be", "127.0.0.1:1": "must be",
		"tcp://127.0.0.1": "needs a host and a number", "tcp://:1": "needs a host", "tcp://127.0.0.1:70000": "65535",
		"ros": "", "/dev/ttyUSB0": "", "tcp://[::1]:65001": "",
	} {
		if err := (Port{Address: address}).Check(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", address, err, want)
		}
	}
}
