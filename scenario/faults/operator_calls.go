package faults

import (
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/workload"
)

// callFor removes a robot from the fleet, or else cancels its mission.
func (o *Operator) callFor(k *intent) {
	service, removal := o.cancels, k.removing
	k.calling = true
	if removal {
		service = o.removes
	}
	service.Call(switchyard_msgs.ForRobotRequest{Robot: k.Name}, answerWait, func(m switchyard_msgs.ForRobotResponse, err error) {
		k.rests = o.faults.now() + answerWait
		k.calling = removal && err == nil && !m.Success
		if !k.calling {
			k.removing = k.removing && (!removal || err != nil)
			return
		}
		// An earlier call, whose answer was lost, may have done it.
		o.listRobots(func(listed func(string) bool) {
			k.calling, k.removing = false, k.removing && (listed == nil || listed(k.Name))
		})
	})
}

// listRobots gives done nil if there is no answer.
func (o *Operator) listRobots(done func(listed func(robot string) bool)) {
	o.list.Call(switchyard_msgs.ListRobotsRequest{}, answerWait, func(m switchyard_msgs.ListRobotsResponse, err error) {
		if err != nil {
			done(nil)
			return
		}
		names := map[string]bool{}
		for _, r := range m.Robots {
			names[r.Name] = true
		}
		done(func(robot string) bool { return names[robot] })
	})
}

// count asks whether the supervisor knows every robot. It would plan through one that it does not.
func (o *Operator) count() {
	o.calling = true
	o.listRobots(func(listed func(string) bool) {
		o.calling = false
		if listed == nil {
			return
		}
		i := slices.IndexFunc(o.intents, func(k *intent) bool { return !k.away && !listed(k.Name) })
		o.counted = i < 0
		if o.counted {
			o.missing = ""
			o.attend()
		} else if name := o.intents[i].Name; name != o.missing {
			o.missing = name
			o.node.Log().Info("submits nothing until the supervisor has heard from " + name)
		}
	})
}

func (o *Operator) send() {
	if o.request == nil {
		r := &request{final: o.faults.over() && !slices.ContainsFunc(o.intents, (*intent).driving)}
		r.ID = o.node.Rand().Uint64() | 1
		if slices.ContainsFunc(o.intents, func(k *intent) bool { return k.InFleet }) {
			r.Gather = workload.Gather.Seconds()
		}
		for _, k := range o.intents {
			if o.ready(k) {
				rest := k.rest()
				m := assembly.Mission(k.Robot.Robot, &rest)
				r.Missions, r.intents, r.missions = append(r.Missions, wire.ToMission(&m)), append(r.intents, k), append(r.missions, k.wanted)
				k.due = false
			}
		}
		o.request = r
	}
	if !o.submit.Ready() {
		return // The call would wait for the next supervisor, which may not know the fleet.
	}
	o.calling = true
	o.submit.Call(o.request.SubmitRequest, answerWait, func(m switchyard_msgs.SubmitResponse, err error) {
		o.calling = false
		if err == nil {
			o.answered(m.Verdicts)
		}
	})
}

func (o *Operator) answered(verdicts []switchyard_msgs.Verdict) {
	r, now := o.request, o.faults.now()
	o.request = nil
	if len(verdicts) != len(r.intents) {
		o.faults.fail(fmt.Errorf("%d verdicts came for %d missions", len(verdicts), len(r.intents)))
		return
	}
	for i, k := range r.intents {
		if k.end != nil {
			continue
		}
		k.Judged(now, r.missions[i], verdicts[i])
		k.sound = now
		switch {
		case verdicts[i].Admitted:
			k.admitted()
		case k.wanted == r.missions[i] && !k.cancelled && !r.final && (!k.Works || !k.Finished()): // Work has its own retries.
			k.refusals++
			k.due, o.rests = true, now+lapseWait
		}
		if !k.due {
			k.pending = false
		}
	}
}
