package pilot

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/fleet/routing"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// silentAfter is how long a robot's last report tells where it is. After that, whatever
// is sensed there is an obstacle.
const silentAfter = 2 * time.Second

// peer is another robot of the fleet, as it last reported.
type peer struct {
	protocol.Report
	heard time.Duration
	speed float64 // between its last two places
}

type peers struct {
	all   []peer
	named map[string]int
	near  []geom.Disc // those of the sweep in hand: all the floor that each may be on
}

// Meet takes another robot's report. Its echoes are not mapped: the supervisor keeps
// robots apart.
func (c *Chart) Meet(now time.Duration, r protocol.Report) {
	ps := &c.peers
	const largest = 50 // m, as the supervisor has it
	if !(r.Radius > 0 && r.Radius <= largest && r.Margin+r.PoseError <= largest && r.Speed > 0 && r2.Norm(r.Pose.Point()) < 1e8) {
		return
	}
	i, known := ps.named[r.Robot]
	if !known {
		if len(ps.all) == protocol.MaxRobots {
			return
		} else if ps.named == nil {
			ps.named = map[string]int{}
		}
		i, ps.all = len(ps.all), append(ps.all, peer{Report: r, heard: now, speed: r.Speed})
		ps.named[r.Robot] = i
	}
	p := &ps.all[i]
	if dt := (now - p.heard).Seconds(); dt > 0.02 {
		p.speed = geom.Distance(p.Pose.Point(), r.Pose.Point()) / dt
	}
	p.Report, p.heard = r, now
	c.Erase(geom.Disc{Centre: r.Pose.Point(), Radius: r.Radius + r.Margin})
}

// Sense takes a sweep whose Robot is in the frame of the chart, or says what is wrong with it.
func (c *Chart) Sense(s *sensing.Sweep) error {
	ps := &c.peers
	ps.near = ps.near[:0]
	for i := range ps.all {
		p := &ps.all[i]
		age, radius := max((s.Taken-p.heard).Abs(), (s.Taken-s.Duration-p.heard).Abs()), p.Radius+p.PoseError
		if p.Motion == protocol.Underway {
			t := age.Seconds() + 0.1
			radius += t * min(p.Speed, p.speed+c.cfg.MaxAccel*(0.25+t/2))
		}
		if age < silentAfter && geom.Distance(p.Pose.Point(), s.Robot.Point()) < c.cfg.SensorRange+radius {
			ps.near = append(ps.near, geom.Disc{Centre: p.Pose.Point(), Radius: radius})
		}
	}
	return c.Add(s)
}

func (ps *peers) cover(p r2.Vec, within float64) bool {
	return slices.ContainsFunc(ps.near, func(d geom.Disc) bool { return geom.Distance(p, d.Centre) < d.Radius+within })
}

// parked returns the robots that have no mission, for a path to keep clear of.
func (ps *peers) parked(now time.Duration) (spots []routing.Spot) {
	for i, p := range ps.all {
		if p.Motion != protocol.Underway && now-p.heard < silentAfter {
			spots = append(spots, routing.Spot{
				Disc: geom.Disc{Centre: p.Pose.Point(), Radius: p.Radius + p.Margin + p.PoseError + pad}, Robot: i, Kind: routing.Parked,
			})
		}
	}
	return spots
}

// pad is the room, in metres, that a fleet's paths keep on top of the margin, for what the
// supervisor's curve and the next echoes may differ by.
const pad = 0.03
