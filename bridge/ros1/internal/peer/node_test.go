package peer

import (
	"bytes"
	"net"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/rosmsg"
	"github.com/switchyard-ros/switchyard/bridge/ros1/internal/xmlrpc"
	"github.com/switchyard-ros/switchyard/internal/ros1test"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
)

// These tests play the peers that rospy cannot. Package ros1 has those against the real thing.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var goals = Topic{Name: "/goal", Type: rosmsg.Of(new(geometry_msgs.PoseStamped)), Queue: 4}

func newNode(t *testing.T) *Node {
	t.Helper()
	address, err := Locate("http://127.0.0.1:0", func(string) string { return "" })
	if err != nil {
		t.Fatal(err)
	}
	n, err := Listen(Options{Name: "/node", Address: address, MaxMessage: 1 << 20})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.Abort)
	return n
}

func dial(t *testing.T, n *Node) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", n.data.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func untilReported(t *testing.T, n *Node, text string) {
	t.Helper()
	ros1test.Eventually(t, "the node reports "+text, func() bool {
		return slices.ContainsFunc(n.Status().Problems, func(p string) bool { return strings.Contains(p, text) })
	})
}

func TestBadSubscribersStopNothing(t *testing.T) {
	n := newNode(t)
	if host, _, _ := net.SplitHostPort(n.data.Addr().String()); host != "127.0.0.1" {
		t.Errorf("with a master on loopback it listens on %s", host)
	}
	p := n.Advertise(goals, true)
	for says, want := range map[string]string{
		"GET / HTTP/1.1\r\n\r\n":                                             "and the limit is 1048576",
		"\x05\x00\x00\x00\xff\x00\x00\x00a":                                  "malformed",
		string(appendBlock(nil, appendBlock(nil, []byte("topic=/other\n")))): "/other : refused the subscriber",
	} {
		if _, err := dial(t, n).Write([]byte(says)); err != nil {
			t.Fatal(err)
		}
		untilReported(t, n, want)
	}

	subscribe := func() net.Conn {
		conn := dial(t, n)
		if err := (header{"topic": "/goal", "md5sum": "*"}).write(conn); err != nil {
			t.Fatal(err)
		}
		if h, err := readHeader(conn); err != nil || h["latching"] != "1" {
			t.Fatalf("got %v, %v", h, err)
		}
		return conn
	}
	subscribe() // and never reads
	reader := subscribe()
	ros1test.Eventually(t, "both are connected", func() bool { return p.Counts().Peers == 2 })
	for i := 0; p.Counts().Lost == 0; i++ {
		sent := bytes.Repeat([]byte{byte(i)}, 1<<20)
		p.Publish(sent)
		if got, err := readBlock(reader, 1<<20); err != nil || !bytes.Equal(got, sent) || i > 200 {
			t.Fatalf("message %d: %d bytes, %v", i, len(got), err)
		}
	}
	p.Publish(make([]byte, 1<<20+1))
	untilReported(t, n, "dropped a message of over")
}

func TestABridgeDoesNotHearAnotherOnATopicThatItWrites(t *testing.T) {
	other, both, reader := newNode(t), newNode(t), newNode(t)
	p := other.Advertise(goals, true)
	p.Publish([]byte("seq0goal"))
	both.Advertise(goals, false)
	deaf, hearing := both.Subscribe(goals, func() {}), reader.Subscribe(goals, func() {})
	deaf.update([]string{other.URI()})
	hearing.update([]string{other.URI()})
	ros1test.Eventually(t, "both are connected", func() bool { return p.Counts().Peers == 2 && deaf.Counts().Peers == 1 && hearing.Counts().Peers == 1 })
	other.flush()
	ros1test.Eventually(t, "both have read to the end", func() bool { return deaf.Counts().Peers+hearing.Counts().Peers == 0 })
	if got, want := [2]int{deaf.Counts().Messages, hearing.Counts().Messages}, [2]int{0, 1}; got != want {
		t.Errorf("they heard %v messages, want %v", got, want)
	}
}

// publisher plays one that answers each connection by the next script, and hangs up.
func publisher(t *testing.T, answer header, scripts ...string) (uri string) {
	t.Helper()
	l, err := listen("127.0.0.1")
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(xmlrpc.Handler(func(string, xmlrpc.Value) (xmlrpc.Value, error) {
		return reply(1, "", xmlrpc.Array(xmlrpc.String("TCPROS"), xmlrpc.String("127.0.0.1"), xmlrpc.Int(l.port()))), nil
	}))
	t.Cleanup(func() {
		server.Close()
		_ = l.Close()
	})
	go func() {
		for _, script := range scripts {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			// The subscriber shows whether these have worked.
			_, _ = readHeader(conn)
			_ = answer.write(conn)
			_, _ = conn.Write([]byte(script))
			_ = conn.Close()
		}
	}()
	return server.URL
}

func TestBadPublishersStopNothingAndNoGoalComesTwice(t *testing.T) {
	n := newNode(t)
	s := n.Subscribe(goals, func() {})
	block := func(s string) string { return string(appendBlock(nil, []byte(s))) }
	s.update([]string{
		"not a URI",
		publisher(t, header{"md5sum": "0123", "type": "my/Goal"}, block("seq0wrong")),
		publisher(t, header{"md5sum": goals.Type.MD5}, "\xff\xff\xff\xff"),
		publisher(t, header{"md5sum": goals.Type.MD5, "latching": "1"}, block("seq1first"), block("seq2first")+block("seq3first"), block("seq4second")),
	})
	untilReported(t, n, "cannot hear the publisher at not a URI")
	untilReported(t, n, "it has my/Goal with the md5 sum 0123, not geometry_msgs/PoseStamped")
	untilReported(t, n, "it announces 4294967295 bytes")
	var got []string
	ros1test.Eventually(t, "the goals have come", func() bool {
		for _, m := range s.Take() {
			got = append(got, string(m.Data))
		}
		return slices.Contains(got, "seq4second")
	})
	if want := []string{"seq1first", "seq3first", "seq4second"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
