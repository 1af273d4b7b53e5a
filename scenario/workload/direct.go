package workload

import (
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
)

// direct is the [Submitter] of a run with no faults.
type direct struct {
	player  *Player
	submit  *ros.Client[switchyard_msgs.SubmitRequest, switchyard_msgs.SubmitResponse]
	cancel  *ros.Client[switchyard_msgs.ForRobotRequest, switchyard_msgs.ForRobotResponse]
	pending map[*judge.Robot]int
}

func newDirect(p *Player) *direct {
	return &direct{
		player: p, pending: map[*judge.Robot]int{},
		submit: ros.NewClient(p.node, "/"+assembly.Supervisor+"/submit", switchyard_msgs.Submit),
		cancel: ros.NewClient(p.node, "/"+assembly.Supervisor+"/cancel", switchyard_msgs.ForRobot),
	}
}

func (d *direct) ready() bool { return d.submit.Ready() && d.cancel.Ready() }

func (d *direct) Pending(r *judge.Robot) bool { return d.pending[r] > 0 }

func (d *direct) Submit(missions []Mission) {
	p := d.player
	var request switchyard_msgs.SubmitRequest
	for _, m := range missions {
		mission := assembly.Mission(m.Robot.Robot, m.Mission)
		request.Missions = append(request.Missions, wire.ToMission(&mission))
		d.pending[m.Robot]++
	}
	// The missions of robots under a context manager come by themselves, and may be needed for these.
	if slices.ContainsFunc(p.judge.Robots, func(r *judge.Robot) bool { return r.InFleet }) {
		request.Gather = Gather.Seconds()
	}
	p.calls++
	d.submit.Call(request, callTimeout, func(response switchyard_msgs.SubmitResponse, err error) {
		if err == nil && len(response.Verdicts) != len(missions) {
			err = fmt.Errorf("%d verdicts came for %d missions", len(response.Verdicts), len(missions))
		}
		p.answered("the supervisor", err)
		if err != nil {
			return
		}
		for i, m := range missions {
			d.pending[m.Robot]--
			m.Robot.Judged(p.judge.Now, m.Mission, response.Verdicts[i])
		}
	})
}

func (d *direct) Cancel(r *judge.Robot) {
	d.player.calls++
	d.cancel.Call(switchyard_msgs.ForRobotRequest{Robot: r.Name}, callTimeout, func(_ switchyard_msgs.ForRobotResponse, err error) {
		d.player.answered("the supervisor", err)
	})
}
