package recorder

import (
	"errors"
	"log/slog"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
	"github.com/switchyard-ros/switchyard/ros/embedded"
)

func TestEveryKindOfLossIsTold(t *testing.T) {
	var log strings.Builder
	l := newLedger(slog.New(slog.NewTextHandler(&log, nil)))
	hear := func(topic string, publisher byte, sequence uint64, second, joined ros.Time) entry {
		e := entry{
			stream: &stream{Topic: bag.Topic{Name: topic}}, at: second * 1e9, joined: joined * 1e9,
			receipt: ros.Receipt{Publisher: [16]byte{publisher}, Sequence: sequence},
		}
		l.enter(e)
		return e
	}
	hear("/tf", 1, 1, 100, 100)
	hear("/tf", 2, 41, 101, 100) // a publisher that was there first
	l.startedUp = 102e9
	hear("/tf", 1, 2, 103, 100)
	hear("/tf", 1, 1, 103, 100) // latched, and heard again
	hear("/unnumbered", 3, 0, 103, 103)
	l.pass(ros.Receipt{Publisher: [16]byte{2}, Sequence: 50})
	hear("/tf", 2, 51, 104, 100)
	l.report()
	if log.Len() > 0 || l.lacks() != "" {
		t.Errorf("with nothing lost it lacks %q, and logs %s", l.lacks(), &log)
	}

	hear("/tf", 1, 8, 105, 100)
	hear("/new", 4, 4, 106, 106)
	l.drop(hear("/new", 4, 5, 107, 106))
	l.miss("/odd", errors.New("ROS does not know the type"))
	l.setSilent([]string{"/b", "/a"})
	l.report()
	l.summarize("run1")
	want := map[string]string{
		"lost_messages": "6",
		"lost /tf":      "5 messages between 3.000 s and 5.000 s",
		"lost /new":     "1 message between 7.000 s and 7.000 s",
		"late /tf":      "40 messages before 1.000 s",
		"late /new":     "3 messages before 6.000 s",
		"unheard /odd":  "ROS does not know the type",
		"silent_topics": "/a /b",
		"joined /new":   "a new publisher was first heard at 6.000 s",
	}
	if got := l.notes(); !maps.Equal(got, want) {
		t.Errorf("the notes are %q", got)
	}
	for _, want := range []string{
		"lacks 5 messages of /tf: the network", "lacks 3 messages of /new: they were sent before", "lacks 1 message of /new: the disk",
		"lacks a topic: ROS does not", `ERROR msg="the bag has 8 messages, and lacks 9 messages of 2 topics (5 of /tf), and publishers of /odd; publishers that came later may have sent more before they were heard; custom_data in run1/metadata.yaml`,
	} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %q:\n%s", want, &log)
		}
	}
}

func TestWhatCannotBeCountedIsTold(t *testing.T) {
	var log strings.Builder
	l := newLedger(slog.New(slog.NewTextHandler(&log, nil)))
	l.startedUp = 1e9
	l.enter(entry{stream: &stream{Topic: bag.Topic{Name: "/new"}}, at: 2e9, joined: 2e9, receipt: ros.Receipt{Sequence: 1}})
	l.cannotCount("/odom")
	l.summarize("run1")
	if notes := l.notes(); notes["joined /new"] == "" || notes["uncounted_topics"] != "/odom" {
		t.Errorf("the notes are %q", notes)
	}
	for _, want := range []string{`WARN msg="losses cannot be counted`, "1 message; losses could not be counted", "may have sent more"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("the log lacks %q:\n%s", want, &log)
		}
	}
}

func TestAPublisherThatLeftUnheardStaysListed(t *testing.T) {
	system := embedded.New(embedded.Options{})
	start := func(name string) *ros.Node {
		n, err := system.Start(ros.Options{Name: name}, func(*ros.Node) error { return nil })
		if err != nil {
			t.Fatal(err)
		}
		system.Run(time.Second)
		return n
	}
	n, talker := start("recorder"), start("talker")
	r := &recorder{node: n, topics: map[string]*topic{}, ledger: newLedger(n.Log())}
	for _, name := range []string{"/goal_pose", "/never_published"} {
		r.topics[name] = &topic{tap: ros.NewTap(n, name, 1, func(ros.Endpoint, []byte) {})}
	}
	ros.NewPublisher[std_msgs.Bool](talker, "/goal_pose", ros.DefaultQoS)
	system.Run(time.Second)
	talker.Shutdown()
	system.Run(time.Second)
	r.auditTopics()
	if got := r.ledger.notes()["silent_topics"]; got != "/goal_pose" {
		t.Errorf("the silent topics are %q", got)
	}
}
