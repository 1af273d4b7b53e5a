package localizer

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	core "github.com/switchyard-ros/switchyard/control/localizer"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// wide is the bound, in metres, past which another robot's echo can pass for that of a wall behind it.
	wide = 0.3
	// reportLasts is how long a robot is taken to be near where it has reported.
	reportLasts = 3 * time.Second
)

// peers are the other robots of the fleet. Their reports are heard only while the belief is
// wide, since all robots hearing all would cost the square of the fleet.
type peers struct {
	reports *ros.Subscription
	heard   map[string]peer // by namespace
}

type peer struct {
	geom.Disc
	doubt, speed float64 // m and m/s
	at           time.Duration
}

// listen starts or stops hearing the reports, to suit a bound.
func (l *localizer) listen(bound float64) {
	p := &l.peers
	switch {
	case p.reports == nil && bound > wide:
		p.heard = map[string]peer{}
		p.reports = ros.SubscribeInPlace(l.node, l.supervisor+"/reports", ros.SensorDataQoS.WithDepth(100), l.takeReport)
	case p.reports != nil && bound < PoseError:
		p.reports.Close()
		*p = peers{}
	}
}

func (l *localizer) takeReport(m *switchyard_msgs.Report) {
	if m.RobotNamespace == l.node.Namespace() || m.Enters || len(l.peers.heard) > protocol.MaxRobots {
		return
	}
	other := peer{Disc: geom.Disc{Centre: r2.Vec{X: m.X, Y: m.Y}, Radius: m.Radius}, doubt: m.PoseError + m.ExtraError, at: l.node.Elapsed()}
	if m.Motion == switchyard_msgs.ReportUnderway {
		other.speed = m.MaxSpeed
	}
	l.peers.heard[m.RobotNamespace] = other
}

// explain reports whether a sonar's echo may be from one of the peers. A lidar shows the difference by itself.
func (p *peers) explain(r *sensing.Return, e *core.Estimate, now time.Duration) bool {
	if r.Spread == 0 {
		return false
	}
	from, toward := e.Pose.Apply(r.Origin), r2.Sub(e.Pose.Apply(r.Point()), e.Pose.Apply(r.Origin))
	spread := r.Spread + 3*math.Sqrt(e.Covariance[2][2]) // with the doubt of the heading
	for _, other := range p.heard {
		age, apart := now-other.at, r2.Sub(other.Centre, from)
		reach := other.Radius + other.speed*age.Seconds() + math.Hypot(e.Covariance.Bound(), other.doubt/2)
		aside := max(math.Abs(math.Atan2(r2.Cross(toward, apart), r2.Dot(toward, apart)))-spread, 0)
		if age < reportLasts && geom.Distance(r2.Scale(r2.Norm(apart), geom.Direction(aside)), r2.Vec{X: r.Range}) < reach {
			return true
		}
	}
	return false
}
