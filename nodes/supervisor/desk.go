package supervisor

import (
	"fmt"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// longestGather bounds how long a caller may keep a mission waiting.
const longestGather = time.Minute

// desk keeps the missions that have no verdict yet.
type desk struct {
	opens   time.Duration
	timeout time.Duration
	tickets []*ticket
}

// request is one call of the submit service.
type request struct {
	arrived  time.Duration
	gather   time.Duration
	verdicts []switchyard_msgs.Verdict
	open     int // verdicts to come
	reply    func(switchyard_msgs.SubmitResponse)
}

// ticket is one mission of a request.
type ticket struct {
	*request
	index   int
	mission dispatch.Mission
	refusal string        // of its last try
	expires time.Duration // when that becomes final
}

func (s *supervisor) submit(m switchyard_msgs.SubmitRequest, reply func(switchyard_msgs.SubmitResponse)) {
	r := &request{
		arrived: s.node.Elapsed(), gather: min(wire.Duration(m.Gather), longestGather),
		verdicts: make([]switchyard_msgs.Verdict, len(m.Missions)), open: len(m.Missions), reply: reply,
	}
	if r.open == 0 {
		reply(switchyard_msgs.SubmitResponse{})
	}
	var tickets []*ticket
	for i := range m.Missions {
		t := &ticket{request: r, index: i, mission: wire.FromMission(&m.Missions[i])}
		switch {
		case len(m.Missions) > dispatch.MaxRobots:
			s.refuse(t, fmt.Sprintf("a request may have at most %d missions", dispatch.MaxRobots))
		case !s.node.Active():
			s.refuse(t, inactive)
		default:
			s.withdraw(t.mission.Robot, "a later mission took its place")
			tickets = append(tickets, t)
		}
	}
	s.desk.tickets = append(s.desk.tickets, tickets...)
	s.attend()
}

// withdraw refuses the mission that a robot has waiting, if it has one.
func (s *supervisor) withdraw(robot, reason string) bool {
	i := slices.IndexFunc(s.desk.tickets, func(t *ticket) bool { return t.mission.Robot == robot })
	if i >= 0 {
		s.refuse(s.desk.tickets[i], reason)
	}
	return i >= 0
}

// attend tries the waiting missions together whenever a new one is ready.
func (s *supervisor) attend() {
	now := s.node.Elapsed()
	if len(s.desk.tickets) == 0 || now < s.desk.opens || !s.node.Active() {
		return
	}
	// A request waits as a whole, since its missions may need each other.
	unready := map[*request]bool{}
	for _, t := range slices.Clone(s.desk.tickets) {
		switch overdue := now-max(t.arrived, s.desk.opens) >= s.desk.timeout; {
		case !s.mapped && overdue:
			s.refuse(t, "the supervisor has no map: publish /map, or set its parameter require_map to false")
		case !overdue && (!s.mapped || !s.core.Ready(t.mission.Robot)):
			unready[t.request] = true
		}
	}
	ready := slices.DeleteFunc(slices.Clone(s.desk.tickets), func(t *ticket) bool { return unready[t.request] })
	if slices.ContainsFunc(ready, func(t *ticket) bool { return t.refusal == "" }) {
		s.try(ready)
	}
	for _, t := range slices.Clone(s.desk.tickets) {
		if t.refusal != "" && now >= t.expires {
			s.refuse(t, t.refusal)
		}
	}
	s.decide()
}

func (s *supervisor) try(tickets []*ticket) {
	missions := make([]dispatch.Mission, len(tickets))
	for i, t := range tickets {
		missions[i] = t.mission
	}
	for i, v := range s.core.Submit(missions) {
		t := tickets[i]
		if v.Refusal == "" {
			s.node.Log().Info("admitted a mission for "+t.mission.Robot, "mission", v.Mission, "metres", fmt.Sprintf("%.1f", v.Length))
			s.answer(t, switchyard_msgs.Verdict{Admitted: true, Mission: v.Mission, Length: v.Length})
			continue
		}
		if t.refusal == "" {
			t.expires = s.node.Elapsed() + t.gather
		}
		t.refusal = v.Refusal
	}
}

func (s *supervisor) refuse(t *ticket, reason string) {
	s.node.Log().Warn("refused a mission for " + t.mission.Robot + ": " + reason)
	s.answer(t, switchyard_msgs.Verdict{Reason: reason})
}

func (s *supervisor) answer(t *ticket, v switchyard_msgs.Verdict) {
	s.desk.tickets = slices.DeleteFunc(s.desk.tickets, func(other *ticket) bool { return other == t })
	t.verdicts[t.index] = v
	if t.open--; t.open == 0 {
		t.reply(switchyard_msgs.SubmitResponse{Verdicts: t.verdicts})
	}
}
