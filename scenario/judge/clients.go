package judge

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/diagnostic_msgs"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// patience is how long a robot with clients may get nowhere before it is stuck.
const patience = 30 * time.Second

// contest is what the judge has heard from the arbiter and the clients of a robot
// that is not routed.
type contest struct {
	winner   string
	urged    time.Duration   // when it was last told to move
	urger    string          // by whom
	told     map[string]bool // the clients that are in the log since the winner changed
	troubles []string        // of each client, in words, or ""
	state    string          // of its controller
}

func newContest(r *spec.Robot) *contest {
	return &contest{told: map[string]bool{}, troubles: make([]string, len(r.Clients))}
}

// decided takes a decision of the arbiter, and returns its line in the paper's log
// if it is that client's first since the winner changed.
func (c *contest) decided(now time.Duration, m *switchyard_msgs.Decision) (line string) {
	command := &m.Command
	accepted := m.Verdict == switchyard_msgs.DecisionAccepted
	if command.Kind >= switchyard_msgs.CommandRelease || !accepted && m.Verdict != switchyard_msgs.DecisionRejected {
		return ""
	}
	if m.Winner != c.winner {
		c.winner = m.Winner
		clear(c.told)
	}
	// Another client may hold the robot still because its work is done, but not the reflex.
	if (accepted || m.Winner == parts.Reflex) && (command.Rate != 0 || command.Twist != geometry_msgs.Twist{}) {
		c.urged, c.urger = now, command.Client
	}
	if c.told[command.Client] {
		return ""
	}
	c.told[command.Client] = true
	d := priority.Decision{Verdict: priority.Verdict(m.Verdict), Request: priority.Request{
		Client: command.Client, Kind: priority.Kind(command.Kind), Rate: command.Rate, Amount: command.Amount,
		Velocity: priority.Command{Linear: r3.Vec(command.Twist.Linear), Angular: r3.Vec(command.Twist.Angular)},
	}}
	return d.String()
}

// diagnosed takes what the nodes say of their health, for the words in which a
// client tells why it holds its robot.
func (j *Judge) diagnosed(m *diagnostic_msgs.DiagnosticArray) {
	for _, status := range m.Status {
		node, task, _ := strings.Cut(strings.TrimPrefix(status.Name, "/"), ": ")
		namespace, name, _ := strings.Cut(node, "/")
		r := j.InNamespace(namespace)
		if r == nil || j.done || task != "Client" {
			continue
		}
		if i := slices.Index(r.Clients, name); i >= 0 {
			r.contest.troubles[i] = ""
			if status.Level != diagnostic_msgs.DiagnosticStatusOK {
				r.contest.troubles[i] = name + " says: " + status.Message
			}
		}
	}
}

// trouble returns the complaint of the winner, or else of any client.
func (r *Robot) trouble() string {
	c := r.contest
	if i := slices.Index(r.Clients, c.winner); i >= 0 && c.troubles[i] != "" {
		return c.troubles[i]
	}
	return cmp.Or(c.troubles...)
}

// stuck returns why the robot gets nowhere, and has not for the given time, or "".
// One that nobody wants to move, and whose clients have no complaint, is not stuck.
func (r *Robot) stuck(now, least time.Duration) string {
	c := r.contest
	trouble := r.trouble()
	if r.Restraint != "" && now-r.heldAt >= least {
		trouble = strings.TrimSuffix(r.Restraint+"; "+trouble, "; ")
	}
	switch wait := &r.Status.Standing; protocol.Code(wait.Code) {
	case protocol.Room, protocol.Obstacle, protocol.UnsurePose:
		trouble = wait.Reason
	}
	switch {
	case trouble != "" && (now-r.Moved >= least || now-r.anchored >= patience):
		return fmt.Sprintf("stands at (%.1f, %.1f), and %s", r.Pose.X, r.Pose.Y, trouble)
	case now-r.anchored < patience || now-c.urged >= patience/2:
		return ""
	case now-r.Moved >= patience/2:
		return fmt.Sprintf("told to move by %s, but its base stands at (%.1f, %.1f)", c.urger, r.Pose.X, r.Pose.Y)
	}
	return fmt.Sprintf("has got nowhere for %.0f s, turning or going to and fro at (%.1f, %.1f)", (now - r.anchored).Seconds(), r.Pose.X, r.Pose.Y)
}

// contestOutcome judges a robot with clients when the run is over, or has been
// interrupted.
func (r *Robot) contestOutcome(now time.Duration, over bool) (Outcome, string, time.Duration) {
	e := r.Assignment
	if e.Arrived {
		return Arrived, r.Vacated, e.arrival
	}
	if e.verdict != "" && (e.verdict != Arrived || e.over(now, r)) {
		return e.outcome(r)
	}
	if reason := r.stuck(now, min(now, time.Second)); reason != "" {
		return Stuck, reason, max(r.anchored, min(r.Moved, now-time.Second))
	}
	switch {
	case r.jammed:
		return Stuck, fmt.Sprintf("stands at (%.1f, %.1f), and %s", r.Pose.X, r.Pose.Y, r.Status.Standing.Reason), r.Moved
	case e.dwelling(r):
		return Timeout, fmt.Sprintf("still dwelling at (%.1f, %.1f)", r.Pose.X, r.Pose.Y), now
	case len(e.Goals) > 0:
		where := fmt.Sprintf("at (%.1f, %.1f), %.2f m from its goal", r.Pose.X, r.Pose.Y, geom.Distance(r.Pose.Point(), e.Goals[0].Point))
		return Timeout, strings.TrimSuffix(where+": "+e.reason, ": "), now
	case !over:
		return Timeout, fmt.Sprintf("still roaming at (%.1f, %.1f)", r.Pose.X, r.Pose.Y), now
	}
	return Arrived, "", now
}

// Commander returns the client that holds a robot which is not routed, and the state of its controller.
func (r *Robot) Commander() (client, state string) {
	if r.contest == nil {
		return "", ""
	}
	return r.contest.winner, r.contest.state
}
