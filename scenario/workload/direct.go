package workload

import (
	"errors"
	"slices"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/submitter"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
)

// direct is the [Submitter] of a run with no faults.
type direct struct {
	player  *Player
	client  *submitter.Client
	pending map[*judge.Robot]int
}

func newDirect(p *Player) *direct {
	return &direct{player: p, client: submitter.New(p.node, "/"+assembly.Supervisor), pending: map[*judge.Robot]int{}}
}

func (d *direct) Pending(r *judge.Robot) bool { return d.pending[r] > 0 }

func (d *direct) Submit(missions []Mission) {
	p := d.player
	request := &submitter.Request{Timeout: callTimeout}
	for _, m := range missions {
		request.Missions = append(request.Missions, assembly.Mission(m.Robot.Robot, m.Mission))
		d.pending[m.Robot]++
	}
	// The missions of robots under a context manager come by themselves, and may be needed for these.
	if slices.ContainsFunc(p.judge.Robots, func(r *judge.Robot) bool { return r.InFleet }) {
		request.Gather = Gather
	}
	p.calls++
	d.client.Submit(request, func(verdicts []protocol.Verdict, err error) {
		for _, m := range missions {
			d.pending[m.Robot]--
		}
		for i, verdict := range verdicts {
			missions[i].Robot.Judged(p.judge.Now, missions[i].Mission, verdict)
		}
		if errors.Is(err, submitter.ErrWithdrawn) { // by a later event
			err = nil
		}
		p.answered("the supervisor", err)
	})
}

func (d *direct) Cancel(r *judge.Robot) {
	d.player.calls++
	// The judge sees whether the robot stops.
	d.client.Cancel(r.Name, func(error) { d.player.calls-- })
}
