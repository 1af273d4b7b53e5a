package supervisor

import (
	"fmt"
	"hash/fnv"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/internal/wire"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// longestGather bounds how long a caller may keep a mission waiting.
const longestGather = time.Minute

// desk keeps the missions that have no verdict yet.
type desk struct {
	tickets []*ticket
	// requests are those with an ID, until they are answered.
	requests map[uint64]*request
}

// request is one call of the submit service, with its repeats.
type request struct {
	digest   uint64 // zero if it has no ID
	arrived  time.Duration
	gather   time.Duration
	verdicts []switchyard_msgs.Verdict
	open     int // verdicts to come
	// Those of the latest repeat:
	respond func(switchyard_msgs.SubmitResponse)
	refuse  func(reason string)
}

// ticket is one mission of a request.
type ticket struct {
	*request
	index   int
	mission dispatch.Mission
	refusal string        // of its last try
	expires time.Duration // when that becomes final
}

// brief bounds a text that may quote a peer.
func brief(text string) string { return fmt.Sprintf("%.1000s", text) }

func digest(m *switchyard_msgs.SubmitRequest) uint64 {
	if m.ID == 0 {
		return 0
	}
	h := fnv.New64a()
	data, _ := new(cdr.Encoder).Encode(m) // it has just been decoded
	_, _ = h.Write(data)                  // a hash never fails
	return h.Sum64() | 1
}

func (s *supervisor) submit(m switchyard_msgs.SubmitRequest, respond func(switchyard_msgs.SubmitResponse)) {
	refuse := func(reason string) {
		s.log.Warn("refused missions: " + reason)
		respond(switchyard_msgs.SubmitResponse{Verdicts: slices.Repeat([]switchyard_msgs.Verdict{{Reason: reason}}, len(m.Missions))})
	}
	switch {
	case len(m.Missions) == 0:
		respond(switchyard_msgs.SubmitResponse{})
	case len(m.Missions) > dispatch.MaxRobots:
		refuse(fmt.Sprintf("a request may have at most %d missions", dispatch.MaxRobots))
	default:
		r := &request{digest: digest(&m), gather: min(wire.Duration(m.Gather), longestGather), respond: respond, refuse: refuse}
		s.take(call{refuse: refuse, run: func(o *office) { o.file(r, m.Missions) }})
	}
}

// file makes tickets of a request's missions, but for those that have had their verdicts.
func (o *office) file(r *request, missions []switchyard_msgs.Mission) {
	if first := o.requests[r.digest]; first != nil {
		first.respond, first.refuse = r.respond, r.refuse
		return
	}
	if r.digest != 0 {
		o.requests[r.digest] = r
	}
	r.arrived, r.verdicts, r.open = o.node.Elapsed(), make([]switchyard_msgs.Verdict, len(missions)), len(missions)
	var tickets []*ticket
	for i := range missions {
		t := &ticket{request: r, index: i}
		if v, repeat := o.book.verdicts[stub{r.digest, i}]; repeat {
			o.conclude(t, v)
			continue
		}
		if err := wire.CheckName(missions[i].Robot); err != nil {
			o.refuse(t, err.Error())
			continue
		}
		t.mission = wire.FromMission(&missions[i])
		o.withdraw(t.mission.Robot, "a later mission took its place")
		tickets = append(tickets, t)
	}
	o.tickets = append(o.tickets, tickets...)
	o.attend()
	o.decide()
}

// withdraw refuses the mission that a robot has waiting, if it has one.
func (o *office) withdraw(robot, reason string) bool {
	i := slices.IndexFunc(o.tickets, func(t *ticket) bool { return t.mission.Robot == robot })
	if i >= 0 {
		o.refuse(o.tickets[i], reason)
	}
	return i >= 0
}

// attend tries the waiting missions together whenever a new one is ready.
func (o *office) attend() {
	now := o.node.Elapsed()
	if len(o.tickets) == 0 || now < o.opens || !o.free() || !o.node.Active() {
		return
	}
	// A request waits as a whole, since its missions may need each other.
	unready := map[*request]bool{}
	for _, t := range slices.Clone(o.tickets) {
		switch overdue := now-max(t.arrived, o.opens) >= o.readyTimeout; {
		case !o.mapped && overdue:
			o.refuse(t, "the supervisor has no map: publish /map, or set its parameter require_map to false")
		case !overdue && (!o.mapped || !o.core.Ready(t.mission.Robot)):
			unready[t.request] = true
		}
	}
	ready := slices.DeleteFunc(slices.Clone(o.tickets), func(t *ticket) bool { return unready[t.request] })
	if slices.ContainsFunc(ready, func(t *ticket) bool { return t.refusal == "" }) {
		o.try(ready)
	} else {
		o.expire()
	}
}

func (o *office) try(tickets []*ticket) {
	missions := make([]dispatch.Mission, len(tickets))
	for i, t := range tickets {
		missions[i] = t.mission
	}
	var verdicts []dispatch.Verdict
	o.work(func() { verdicts = o.core.Submit(missions) }, func() {
		for i, v := range verdicts {
			t := tickets[i]
			if v.Refusal == "" {
				o.node.Log().Info("admitted a mission for "+t.mission.Robot, "mission", v.Mission, "metres", fmt.Sprintf("%.1f", v.Length))
				o.answer(t, switchyard_msgs.Verdict{Admitted: true, Mission: v.Mission, Length: v.Length})
				continue
			}
			if t.refusal == "" {
				t.expires = o.node.Elapsed() + t.gather
			}
			t.refusal = v.Refusal
		}
		o.expire()
	})
}

func (o *office) expire() {
	for _, t := range slices.Clone(o.tickets) {
		if t.refusal != "" && o.node.Elapsed() >= t.expires {
			o.refuse(t, t.refusal)
		}
	}
}

func (o *office) refuse(t *ticket, reason string) {
	o.node.Log().Warn(brief("refused a mission for " + t.mission.Robot + ": " + reason))
	o.answer(t, switchyard_msgs.Verdict{Reason: brief(reason)})
}

func (o *office) answer(t *ticket, v switchyard_msgs.Verdict) {
	o.tickets = slices.DeleteFunc(o.tickets, func(other *ticket) bool { return other == t })
	if t.digest != 0 {
		o.receipts = append(o.receipts, receipt{stub{t.digest, t.index}, v})
	}
	o.conclude(t, v)
}

func (o *office) conclude(t *ticket, v switchyard_msgs.Verdict) {
	r := t.request
	r.verdicts[t.index] = v
	if r.open--; r.open == 0 {
		o.replies = append(o.replies, reply{refuse: func(reason string) { r.refuse(reason) }, send: func() {
			delete(o.requests, r.digest)
			r.respond(switchyard_msgs.SubmitResponse{Verdicts: r.verdicts})
		}})
	}
}
