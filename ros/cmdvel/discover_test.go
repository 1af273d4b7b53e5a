package cmdvel_test

import (
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/cmdvel"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

// graph starts each end in a node of its own.
type graph struct {
	testing.TB
	*embedded.System
	heard []string
}

func (g *graph) node(name string) *ros.Node {
	// A clock that never starts must not hold up discovery.
	n, err := g.Start(ros.Options{Name: name, Parameters: map[string]any{"use_sim_time": true}}, func(*ros.Node) error { return nil })
	if err != nil {
		g.Fatal(err)
	}
	return n
}

func (g *graph) listen(n *ros.Node, t cmdvel.Type) *cmdvel.Subscription {
	return cmdvel.Listen(n, "cmd_vel", ros.DefaultQoS, t, func(geometry_msgs.Twist) { g.heard = append(g.heard, n.Name()) })
}

func (g *graph) reaches(p *cmdvel.Publisher, want string) {
	g.Helper()
	g.Run(time.Second)
	g.heard = nil
	p.Publish(geometry_msgs.Twist{})
	g.Run(0)
	if strings.Join(g.heard, " ") != want {
		g.Errorf("the command reached %q, want %q", g.heard, want)
	}
}

var plain, stamped = cmdvel.Type{Fixed: true}, cmdvel.Type{Stamped: true, Fixed: true}

func TestEndsAgreeUnlessBothAreFixed(t *testing.T) {
	types := []cmdvel.Type{{}, {Stamped: true}, plain, stamped}
	for i := range 2 * len(types) * len(types) {
		from, to, publisherFirst := types[i%4], types[i/4%4], i < 16
		g := &graph{TB: t, System: embedded.New(embedded.Options{})}
		var p *cmdvel.Publisher
		if publisherFirst {
			p = cmdvel.Advertise(g.node("from"), "cmd_vel", from, "")
			g.Run(time.Minute)
		}
		s := g.listen(g.node("to"), to)
		g.Run(time.Minute)
		if !publisherFirst {
			p = cmdvel.Advertise(g.node("from"), "cmd_vel", from, "")
		}
		want, clash := "to", from.Fixed && to.Fixed && from != to
		if clash {
			want = ""
		}
		g.reaches(p, want)
		if (p.Mismatch() != nil) != clash || (s.Mismatch() != nil) != clash {
			t.Errorf("from %+v to %+v: the mismatches are %v and %v", from, to, p.Mismatch(), s.Mismatch())
		}
	}
}

func TestAWorkingPeerIsKeptButAToolIsNot(t *testing.T) {
	g := &graph{TB: t, System: embedded.New(embedded.Options{})}
	p := cmdvel.Advertise(g.node("mux"), "cmd_vel", cmdvel.Type{}, "")
	g.listen(g.node("_ros2cli_41"), plain)
	g.reaches(p, "_ros2cli_41")
	base := g.node("base")
	g.listen(base, stamped)
	g.reaches(p, "base")
	g.listen(g.node("stray"), plain)
	g.reaches(p, "base")
	if err := p.Mismatch(); err == nil || !strings.Contains(err.Error(), "uses geometry_msgs/msg/Twist on /cmd_vel, not geometry_msgs/msg/TwistStamped") {
		t.Errorf("the mismatch is %v", err)
	}
	g.Kill(base)
	g.reaches(p, "_ros2cli_41 stray")
}

func TestATypeThatCannotChangeStays(t *testing.T) {
	g := &graph{TB: t, System: embedded.New(embedded.Options{})}
	n := g.node("both")
	g.listen(n, plain)
	g.listen(n, cmdvel.Type{})
	g.reaches(cmdvel.Advertise(g.node("new"), "cmd_vel", stamped, ""), "")
	g.reaches(cmdvel.Advertise(g.node("old"), "cmd_vel", plain, ""), "both both")
}
