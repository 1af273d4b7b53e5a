package supervisor

import (
	"fmt"
	"hash/fnv"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/control/fleet/coordinator"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/cdr"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
)

// longestGather bounds how long a caller may keep a mission waiting.
const longestGather = time.Minute

// submissions are the calls of the submit service that have no answer yet.
type submissions struct {
	// requests has those with an ID, by their digests.
	requests map[uint64]*request
	slots    map[uint64]slot
}

// request is one call, with its repeats.
type request struct {
	digest   uint64 // zero if it has no ID
	verdicts []switchyard_msgs.Verdict
	open     int // verdicts to come
	// Those of the latest repeat:
	respond func(switchyard_msgs.SubmitResponse)
	refuse  func(reason string)
}

// slot is where a verdict goes.
type slot struct {
	*request
	index int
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
	refuseAll := func(code protocol.Code, reason string) {
		s.log.Warn("refused missions: " + reason)
		verdict := switchyard_msgs.Verdict{Reason: reason, Code: string(code)}
		respond(switchyard_msgs.SubmitResponse{Verdicts: slices.Repeat([]switchyard_msgs.Verdict{verdict}, len(m.Missions))})
	}
	refuse := func(reason string) { refuseAll(protocol.Unavailable, reason) }
	switch {
	case len(m.Missions) == 0:
		respond(switchyard_msgs.SubmitResponse{})
	case len(m.Missions) > protocol.MaxRobots:
		refuseAll(protocol.Invalid, fmt.Sprintf("a request may have at most %d missions", protocol.MaxRobots))
	default:
		r := &request{digest: digest(&m), respond: respond, refuse: refuse}
		s.take(call{refuse: refuse, run: func(ld *leader) { ld.file(r, &m) }})
	}
}

// file submits a request's missions to the core, but for those that have had their verdicts.
func (ld *leader) file(r *request, m *switchyard_msgs.SubmitRequest) {
	if first := ld.requests[r.digest]; first != nil {
		first.respond, first.refuse = r.respond, r.refuse
		return
	}
	if r.digest != 0 {
		ld.requests[r.digest] = r
	}
	r.verdicts, r.open = make([]switchyard_msgs.Verdict, len(m.Missions)), len(m.Missions)
	var missions []protocol.Mission
	var slots []slot
	for i := range m.Missions {
		at, mission := slot{r, i}, &m.Missions[i]
		if v, repeat := ld.state.verdicts[idempotencyKey{r.digest, i}]; repeat {
			ld.conclude(at, v)
		} else if err := wire.CheckName(mission.Robot); err != nil {
			ld.answer(at, "a robot", protocol.Verdict{Reason: protocol.Because(protocol.Invalid, err.Error())})
		} else {
			missions, slots = append(missions, wire.FromMission(mission)), append(slots, at)
		}
	}
	first := ld.core.Submit(missions, coordinator.Terms{
		Opens: ld.opens, Deadline: max(ld.node.Elapsed(), ld.opens) + ld.readyTimeout, Gather: min(wire.Duration(m.Gather), longestGather),
	})
	for i, at := range slots {
		ld.slots[first+uint64(i)] = at
	}
	ld.decide()
}

// hear takes the core's answer to a mission.
func (ld *leader) hear(a coordinator.Answer) {
	ld.answer(ld.slots[a.Submission], a.Robot, a.Verdict)
	delete(ld.slots, a.Submission)
}

func (ld *leader) answer(at slot, robot string, v protocol.Verdict) {
	switch log := ld.node.Log(); {
	case !v.Admitted():
		log.Warn(brief("refused a mission for " + robot + ": " + v.Reason.String()))
	case v.Reason != nil:
		log.Info("admitted a mission for "+robot+", which "+v.Reason.String(), "mission", v.Mission)
	default:
		log.Info("admitted a mission for "+robot, "mission", v.Mission, "metres", fmt.Sprintf("%.1f", v.Length))
	}
	m := wire.ToVerdict(v)
	m.Reason = brief(m.Reason)
	if at.digest != 0 {
		ld.receipts = append(ld.receipts, receipt{idempotencyKey{at.digest, at.index}, m})
	}
	ld.conclude(at, m)
}

func (ld *leader) conclude(at slot, v switchyard_msgs.Verdict) {
	r := at.request
	r.verdicts[at.index] = v
	r.open--
	if r.open > 0 {
		return
	}
	ld.replies = append(ld.replies, reply{refuse: func(reason string) { r.refuse(reason) }, send: func() {
		delete(ld.requests, r.digest)
		r.respond(switchyard_msgs.SubmitResponse{Verdicts: r.verdicts})
	}})
}
