package faults

import (
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/workload"
)

func (o *Operator) callCancel(k *intent) {
	k.calling = true
	o.client.Cancel(k.Name, func(error) {
		k.calling = false
		k.rests = o.faults.now() + answerWait
	})
}

func (o *Operator) callRemove(k *intent) {
	k.calling = true
	o.removes.Call(switchyard_msgs.ForRobotRequest{Robot: k.Name}, answerWait, func(m switchyard_msgs.ForRobotResponse, err error) {
		k.rests = o.faults.now() + answerWait
		if err != nil || m.Success {
			k.calling = false
			k.removing = k.removing && err != nil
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

// vouch tells a supervisor that waits for robots that those have been taken away, if they have.
func (o *Operator) vouch() {
	o.vouching = true
	o.listRobots(func(listed func(string) bool) {
		if listed == nil || slices.ContainsFunc(o.intents, func(k *intent) bool { return !k.away && !listed(k.Name) }) {
			o.vouching = false
			return
		}
		o.resumes.Call(std_srvs.TriggerRequest{}, answerWait, func(std_srvs.TriggerResponse, error) { o.vouching = false })
	})
}

func (o *Operator) send() {
	if o.request == nil {
		r := &request{final: o.faults.over() && !slices.ContainsFunc(o.intents, (*intent).driving)}
		r.While = o.maySubmit
		if slices.ContainsFunc(o.intents, func(k *intent) bool { return k.InFleet }) {
			r.Gather = workload.Gather
		}
		for _, k := range o.intents {
			if o.ready(k) {
				rest := k.rest()
				r.Missions = append(r.Missions, assembly.Mission(k.Robot.Robot, &rest))
				r.intents = append(r.intents, k)
				r.missions = append(r.missions, k.wanted)
				k.due = false
			}
		}
		o.request = r
	}
	if !o.maySubmit() {
		return
	}
	o.calling = true
	o.client.Submit(&o.request.Request, func(verdicts []protocol.Verdict, err error) {
		o.calling = false
		if err == nil {
			o.answered(verdicts)
		}
	})
}

// maySubmit reports whether a call would reach a supervisor that knows the fleet. With none
// there it would wait for the next, which may not.
func (o *Operator) maySubmit() bool { return o.counted && o.client.Ready() }

func (o *Operator) answered(verdicts []protocol.Verdict) {
	r, now := o.request, o.faults.now()
	o.request = nil
	for i, k := range r.intents {
		if k.end != nil {
			continue
		}
		k.Judged(now, r.missions[i], verdicts[i])
		k.sound = now
		switch {
		case verdicts[i].Admitted():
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
