package supervisor

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/internal/replica"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
)

// complainAfter is how long a replica may be joining or electing before it says so.
const complainAfter = 3 * time.Second

// group is the node's part in keeping its decisions.
type group struct {
	replica *replica.Replica // nil without a journal
	// name is what the reports and services are under.
	name string
	// shared tells that other replicas have those too.
	shared          bool
	electionTimeout time.Duration

	leader string        // as last logged
	wellAt time.Duration // when there last was no trouble
	failed bool
}

var memberName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*$`)

func (s *supervisor) declareGroup() replica.Config {
	n, fixed := s.node, ros.ReadOnly()
	c := replica.Config{Disk: s.Disk, Slack: 1 << 20, Rand: n.Rand(), Log: s.log}
	path := ros.Declare(n, "journal", "", "File that holds each grant before it is sent, so that missions outlast a restart. If empty, none is kept.", fixed).Get()
	if c.Disk == nil && path != "" {
		c.Disk = journal.File(path)
	}
	ros.Bind(n, &c.Rebuild, "rebuild_journal", "If the journal is damaged, keep it under another name and rebuild from the robots' reports or the other replicas.", fixed)
	ros.Bind(n, &c.Slack, "journal_slack", "How far the journal may outgrow its snapshot before a new one is taken.", ros.Unit("bytes"), ros.Range(1024, 1<<28), fixed)
	c.Members = ros.Declare(n, "members", []string{}, "Names of all replicas, three or more, the same on each. If empty, this supervisor is alone.", fixed).Get()
	ros.Bind(n, &c.Name, "replica", "Which of the members this one is.", fixed)
	s.name = ros.Declare(n, "group", "/supervisor", "With members: the name by which robots and clients know the supervisor, whichever replica leads.", fixed).Get()
	s.electionTimeout = ros.Declare(n, "election_timeout", 500*time.Millisecond,
		"Silence of the leader after which replicas elect another. Keep it above twice the network's round trip plus a write to disk.", ros.Range(0.05, 60), fixed).Get()
	return c
}

func checkMembers(c replica.Config) error {
	for i, name := range c.Members {
		if !memberName.MatchString(name) || len(name) > 64 {
			return fmt.Errorf("parameter members: %q must start with a message, and have at most 64 messages, digits and single underscores", name)
		}
		if slices.Index(c.Members, name) < i {
			return fmt.Errorf("parameter members has %s twice", name)
		}
	}
	switch size := len(c.Members); {
	case size == 0 && c.Name == "":
		return nil
	case size < 3 || size > replica.MaxMembers:
		return fmt.Errorf("parameter members has %d names, and needs 3 to %d, since a majority must outlast a loss; a lone supervisor has neither members nor replica", size, replica.MaxMembers)
	case !slices.Contains(c.Members, c.Name):
		return fmt.Errorf("parameter replica is %q, and must be one of the members: %s", c.Name, strings.Join(c.Members, ", "))
	case c.Disk == nil:
		return errors.New("a replica needs the parameter journal, a file of its own")
	}
	return nil
}

// join opens the journal, if there is to be one, and the lines to the other replicas.
func (s *supervisor) join(c replica.Config) (err error) {
	n := s.node
	if err := checkMembers(c); err != nil {
		return err
	}
	s.shared = len(c.Members) > 0
	if s.shared {
		c.Send = s.connectPeers(c)
	} else {
		s.name = "~"
	}
	if c.Disk == nil || n.Err() != nil {
		return nil
	}
	if s.replica, err = replica.Open(c, &s.state); err != nil {
		return err
	}
	n.OnRelease(func() {
		s.resign()
		c.Disk.Close()
	})
	n.Every(s.electionTimeout/replica.ElectionTicks, func() {
		s.replica.Tick()
		s.review()
		s.announce()
	})
	if s.shared {
		n.OnDeactivate(func() {
			s.replica.Resign()
			s.review()
		})
	}
	return nil
}

// connectPeers returns how to send to the other replicas. Small messages go best-effort:
// raft repeats one within a heartbeat, where a reliable topic can stall for seconds behind it.
func (s *supervisor) connectPeers(c replica.Config) func(string, bool, *switchyard_msgs.Consensus) {
	type line struct {
		to   string
		bulk bool
	}
	lines := map[line]*ros.Publisher[switchyard_msgs.Consensus]{}
	for _, bulk := range []bool{false, true} {
		kind, qos := "/pulse", ros.SensorDataQoS.WithDepth(256)
		if bulk {
			kind, qos = "/bulk", ros.DefaultQoS.WithDepth(256)
		}
		ros.Subscribe(s.node, s.name+"/raft/"+c.Name+kind, qos, s.takeConsensus)
		for _, name := range c.Members {
			lines[line{name, bulk}] = ros.NewPublisher[switchyard_msgs.Consensus](s.node, s.name+"/raft/"+name+kind, qos)
		}
	}
	return func(to string, bulk bool, m *switchyard_msgs.Consensus) { lines[line{to, bulk}].Publish(m) }
}

func (s *supervisor) takeConsensus(m switchyard_msgs.Consensus) {
	if !s.node.Active() {
		return
	}
	if err := s.replica.Receive(&m); err != nil {
		s.log.Warn("dropped a message from a replica", "sender", fmt.Sprintf("%.64s", m.Sender), "error", err)
	}
	if s.replica.Follows() {
		s.calls = nil // The leader has them too.
	}
	s.review()
}

// review starts or ends a term as the group has decided, and sends what it has made durable.
func (s *supervisor) review() {
	term := uint64(1)
	if s.replica != nil {
		term = s.replica.Leads()
	}
	if s.leading != nil && s.leading.epoch != term {
		s.leading.leave()
	}
	if s.leading == nil && term != 0 {
		s.lead(term)
	}
	if ld := s.leading; ld != nil && ld.proposed != nil && s.replica.Settled() {
		ld.release()
	}
}

// announce logs changes of leader, and trouble.
func (s *supervisor) announce() {
	status, now := s.replica.Status(), s.node.Elapsed()
	if status.Leader != s.leader && status.Leader != "" && status.Role != replica.Leader {
		s.node.Log().Info("stands by for "+status.Leader, "term", status.Term)
	}
	s.leader = status.Leader
	switch {
	case status.Role == replica.Failed:
		s.log.Error(status.Trouble.Error())
	case s.failed:
		s.node.Log().Info("the journal can be written again")
	case status.Trouble == nil:
		s.wellAt = now
	case now-s.wellAt > complainAfter:
		s.log.Warn(status.Trouble.Error())
	}
	s.failed = status.Role == replica.Failed
}
