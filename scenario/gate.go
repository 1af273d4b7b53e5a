package scenario

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/nodes/recorder"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
)

// gate keeps a scenario at time zero until its nodes have found each other, which
// on ROS 2 takes a while. It shares a goroutine with the director and the simulator.
// Its times are by the wall clock, since discovery takes no less at a higher speed.
type gate struct {
	director *Director
	limit    time.Duration // after which the run fails; zero waits for ever

	// If recorded, the gate also waits for the recorder, for recorderLimit once all
	// else is ready. Then the run fails, since it would not be in the bag.
	recorded   bool
	recorder   *recorder.Readiness
	fleetReady time.Duration // when all else was first ready, or zero

	recovery *recovery // or nil

	since, told time.Duration
	ready       int // how many robots, from the first on, are known to be
}

const gateLogPeriod = 5 * time.Second

// setup makes n the director, held.
func (g *gate) setup(n *ros.Node) error {
	g.director.judge.Held = true
	g.since, g.told = n.WallElapsed(), n.WallElapsed()
	if g.recorded {
		g.recorder = recorder.Await(n, "/"+recorderName)
	}
	return g.director.setup(n)
}

// hold is the simulator's Hold.
func (g *gate) hold() bool {
	d := g.director
	if d.node == nil {
		return true
	}
	missing, now := g.missing(), d.node.WallElapsed()
	onlyRecorder := missing == "" && g.recorder != nil
	if onlyRecorder {
		g.fleetReady = cmp.Or(g.fleetReady, now)
		missing = g.recorder.Missing(recordedStreams(d.judge.Scenario))
	}
	recovering := g.recovery != nil && g.recovery.wanted(time.Since(g.recovery.born), missing == "")
	switch {
	case recovering:
	case missing == "":
		d.judge.Held = false
		if g.recorder != nil {
			g.recorder.Close()
		}
	case onlyRecorder && now-g.fleetReady > recorderLimit:
		d.node.Fail(errors.New("the run could not start, since it would not be in the bag: " + missing))
	case !onlyRecorder && g.limit > 0 && now-g.since > g.limit:
		d.judge.Finish(errors.New("the run could not start: " + missing))
	case now-g.told >= gateLogPeriod:
		g.told = now
		d.node.Log().Info("the scenario has yet to start: " + missing)
	}
	return d.judge.Held
}

// missing returns something that the run cannot start without, or "".
func (g *gate) missing() string {
	d := g.director
	if assembly.Supervised(d.judge.Scenario) > 0 && !d.player.HasSupervisor() {
		return "there is no supervisor"
	}
	for ; g.ready < len(d.judge.Robots); g.ready++ {
		r := d.judge.Robots[g.ready]
		// A route shows that odometry, tf, reports and grants all get through.
		if r.Supervised() && r.Status.Route == 0 {
			if r.Status.Standing.Reason == "" {
				return r.Name + " has no follower"
			}
			return r.Name + " " + r.Status.Standing.Reason
		}
		if len(d.node.Publishers("/"+r.Namespace+"/cmd_vel")) == 0 {
			return r.Name + " has no arbiter"
		}
		if r.Has(parts.Localizer.Name) && len(d.node.Publishers("/"+r.Namespace+"/amcl_pose")) == 0 {
			return r.Name + " has no localizer"
		}
		if missing := g.missingClient(r); missing != "" {
			return r.Name + " has no " + missing
		}
	}
	return ""
}

// missingClient returns something that a robot with clients lacks, or "".
func (g *gate) missingClient(r *judge.Robot) string {
	n := g.director.node
	if r.Routed() {
		return ""
	}
	if len(n.Publishers("/"+r.Namespace+"/odom")) == 0 {
		return "driver"
	}
	commanding := n.Publishers("/" + r.Namespace + "/commands")
	for _, c := range r.Clients {
		if !slices.ContainsFunc(commanding, func(e ros.Endpoint) bool { return e.Node == "/"+r.Namespace+"/"+c }) {
			return c
		}
	}
	for _, law := range parts.Laws {
		if r.Controller == parts.Auto && r.Has(law.Client) && len(n.Publishers("/"+r.Namespace+"/"+law.Client+"/state")) == 0 {
			return law.Client
		}
	}
	return g.director.player.Missing(r.Name)
}
