package pilot

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/local/mapping"
	core "github.com/switchyard-ros/switchyard/control/local/pilot"
	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/control/steering"
	"github.com/switchyard-ros/switchyard/msgs/geometry_msgs"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/internal/client"
	"github.com/switchyard-ros/switchyard/nodes/internal/errand"
	"github.com/switchyard-ros/switchyard/nodes/internal/eyes"
	"github.com/switchyard-ros/switchyard/nodes/internal/floor"
	"github.com/switchyard-ros/switchyard/nodes/spotter"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// mapPeriod is the time between two local maps.
const mapPeriod = time.Second

type pilot struct {
	settings
	node   *ros.Node
	client *client.Client
	errand *errand.Errand
	eyes   *eyes.Eyes
	local  *mapping.Map
	// It has a chart and a solo, or else a member.
	chart  *core.Chart
	solo   *core.Solo
	member *member
	states *ros.Publisher[std_msgs.String]
	maps   *ros.Publisher[nav_msgs.OccupancyGrid]

	mapped bool
	held   bool // by the braking envelope, for an obstacle
	pose   geom.Pose
	goal   errand.Goal
	state  core.State
}

// Setup makes n the pilot.
func Setup(n *ros.Node) error {
	p := &pilot{
		node: n, settings: declare(n),
		states: ros.NewPublisher[std_msgs.String](n, "~/state", ros.LatchedQoS),
		maps:   ros.NewPublisher[nav_msgs.OccupancyGrid](n, "local_map", ros.LatchedQoS),
	}
	law, prefix := client.JoinAsLaw(n, 5)
	p.client, p.eyes = law, eyes.Open(n, p.config.Radius)
	p.errand = errand.ServeUnder(n, p.eyes.Locator, prefix)
	if p.useMap {
		floor.Listen(n, p.errand.Map, func(m *floor.Map) {
			if !p.fleet {
				p.chart.SetWorld(m.World, m.Index())
			}
			p.mapped = true
		})
	}
	if p.fleet {
		p.joinFleet()
	} else {
		p.goAlone(prefix)
	}
	n.Every(core.Period, p.step)
	n.Every(mapPeriod, p.showMap)
	p.show(core.Idle)
	return nil
}

func (p *pilot) joinFleet() {
	c := &p.config
	p.member, p.errand.Relays = join(p), true
	p.local = spotter.Attach(p.node, p.eyes, spotter.Config{
		Body: c.Body, Mapping: mapping.Config{Size: c.MapSize, Range: c.SensorRange}, Frames: p.errand.Frames,
		UseMap: p.useMap, Supervisor: p.supervisor, PoseError: c.PoseError,
	}).Map
}

func (p *pilot) goAlone(prefix string) {
	p.chart = core.NewChart(p.config)
	p.local, p.solo, p.eyes.Sink = p.chart.Map, core.NewSolo(p.chart), p.sense
	plans := ros.NewPublisher[nav_msgs.Path](p.node, prefix+"plan", ros.LatchedQoS)
	p.solo.Planned = func(points []r2.Vec) { plans.Publish(p.path(points)) }
	ros.SubscribeInPlace(p.node, "arbiter/envelope", ros.LatchedQoS, func(m *std_msgs.String) { p.held = strings.Contains(m.Data, "an obstacle") })
	p.node.OnClockJump(p.chart.Clear)
}

func (p *pilot) sense(s *sensing.Sweep) error {
	origin, trouble := p.origin()
	if trouble != "" {
		return nil // The step says so.
	}
	s.Robot = origin.Compose(s.Robot)
	return p.chart.Add(s)
}

// frame returns that of the chart. A robot that is alone and has no map goes by odometry,
// which does not jump.
func (p *pilot) frame() string {
	if p.useMap || p.fleet {
		return p.errand.Map
	}
	return p.eyes.OdomFrame()
}

// origin returns where the frame of odometry is on the chart, or why that is not known.
func (p *pilot) origin() (geom.Pose, string) {
	odom := p.eyes.OdomFrame()
	if _, ok := p.eyes.Odometry(); !ok {
		return geom.Pose{}, "waits for odometry"
	} else if p.useMap && !p.mapped {
		return geom.Pose{}, "waits for a map: publish /map or /obstacles, or set use_map to false"
	} else if odom == p.frame() {
		return geom.Pose{}, ""
	}
	origin, err := p.eyes.Origin(p.frame(), p.errand.Timeout)
	if err != nil {
		return geom.Pose{}, err.Error()
	}
	return origin, ""
}

func (p *pilot) step() {
	now, trouble := p.eyes.Look()
	origin, lost := p.origin()
	now.Pose, trouble = origin.Compose(now.Pose), cmp.Or(lost, trouble)
	p.pose = now.Pose
	goal, state := p.errand.Goal(p.frame())
	if state == errand.Underway && trouble == "" {
		p.drive(now, goal)
		return
	}
	if p.fleet {
		p.member.Hold(now.Now, p.member.standing())
	} else {
		p.solo.Hold(now)
	}
	switch {
	case state == errand.Underway || state == errand.Lost:
		trouble = cmp.Or(trouble, p.errand.Status())
		p.errand.Wait(trouble)
		if p.fleet {
			p.client.Warn(trouble)
		} else {
			p.client.Halt(trouble)
		}
		p.show(core.Waiting)
		return
	case p.fleet:
	case state == errand.Idle:
		p.client.Release()
	default:
		p.client.Drive(geom.Twist{})
	}
	p.client.Say(p.errand.Status())
	p.show(core.Idle)
}

func (p *pilot) drive(now steering.Situation, goal errand.Goal) {
	// A goal that was given in another frame moves when the robot is localised afresh.
	if goal.Number != p.goal.Number || geom.Distance(goal.Pose.Point(), p.goal.Pose.Point()) > p.config.GoalTolerance/4 {
		p.goal = goal
		if p.fleet {
			p.member.Go(core.Goal{Pose: goal.Pose, Turn: goal.Turn, Dwell: goal.Dwell})
		} else {
			p.solo.Go(core.Goal{Pose: goal.Pose, Turn: goal.Turn})
		}
	}
	var progress core.Progress
	phase, winner := switchyard_msgs.StatusDriving, p.client.Overruled()
	if p.fleet {
		progress, phase = p.member.Step(now.Now, now.Pose.Point(), p.member.standing()), p.member.status.Phase
	} else {
		var command geom.Twist
		command, progress = p.solo.Step(now, winner != "", p.held)
		p.client.Drive(command)
		if command.Speed == 0 && command.TurnRate != 0 {
			phase = switchyard_msgs.StatusTurning
		}
		if winner != "" {
			progress.Reason = "yields to " + winner
		}
	}
	p.show(progress.State)
	switch {
	case progress.Failed:
		reason := fmt.Sprintf("cannot reach %s: %s", p.errand.Where(), progress.Reason)
		p.client.Warn(reason)
		p.errand.Fail(reason)
	case progress.Arrived:
		p.errand.Arrive()
	case progress.Reason != "" || progress.State != core.Following:
		p.errand.Progress(switchyard_msgs.StatusWaiting, progress.Remaining, progress.Reason)
		p.client.Say(cmp.Or(progress.Reason, "plans a path to "+p.errand.Where()))
	default:
		p.errand.Progress(phase, progress.Remaining, "")
		p.client.Say("follows a path to " + p.errand.Where())
	}
}

func (p *pilot) show(state core.State) {
	if state != p.state {
		p.state = state
		p.states.Publish(&std_msgs.String{Data: string(state)})
	}
}

func (p *pilot) showMap() {
	if _, trouble := p.origin(); trouble == "" && p.maps.Subscribers() > 0 {
		m := wire.ToMap(p.node.Now().Header(p.frame()), p.local.Grid(p.pose.Point(), p.config.MapSize/2))
		p.maps.Publish(&m)
	}
}

func (p *pilot) path(points []r2.Vec) *nav_msgs.Path {
	m := &nav_msgs.Path{Header: p.node.Now().Header(p.frame())}
	for i, at := range points {
		heading := geom.Bearing(points[max(i-1, 0)], points[min(i+1, len(points)-1)])
		m.Poses = append(m.Poses, geometry_msgs.PoseStamped{Header: m.Header, Pose: tf.ToPose(geom.Pose{X: at.X, Y: at.Y, Heading: heading})})
	}
	return m
}
