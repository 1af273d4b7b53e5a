package supervisor

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/fleet/unmapped"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// repeatObstacles is the further wait before they are published unchanged. A robot that starts late
// may hear a former leader's last.
const repeatObstacles = 5 * time.Second

// obstacles is what the fleet remembers that is not on the map. A standby hears the same
// robots, and adds what the journal has when it takes over.
type obstacles struct {
	memory     unmapped.Memory
	remembered unmapped.Snapshot
	// heardAll is when every robot has had time to report, and so can be told from an obstacle.
	heardAll, reviewAt time.Duration
	reviewing          bool
	// arrivals are where robots have turned up that the supervisor did not know to be there.
	arrivals []geom.Disc

	obstaclesOut, clearingsOut *ros.Publisher[switchyard_msgs.Obstacles]
}

// whereabouts is the part of a link that tells its robot from an obstacle.
type whereabouts struct {
	// Whether it has sent sightings, and whether its report places it on the floor.
	senses, onFloor bool
	// turnedUp tells that it has arrived, and has not been sure of its pose since.
	turnedUp bool
	// trail is where it was up to three seconds ago, since sightings can be that late. It last grew at a time.
	trail   [8]geom.Disc
	trailed time.Duration
}

func (s *supervisor) hearObstacles() {
	s.heardAll = s.node.Elapsed() + time.Second
	s.obstaclesOut = ros.NewPublisher[switchyard_msgs.Obstacles](s.node, s.name+"/obstacles", ros.LatchedQoS)
	s.clearingsOut = ros.NewPublisher[switchyard_msgs.Obstacles](s.node, s.name+"/clearings", ros.DefaultQoS)
	ros.SubscribeInPlace(s.node, s.name+"/clearings", ros.DefaultQoS.WithDepth(100), func(m *switchyard_msgs.Obstacles) {
		for _, k := range s.marksIn(m, "clearings") {
			s.memory.Clear(s.node.Elapsed(), k.Centre)
		}
	})
}

// marksIn returns the pillars of a message, or logs what is wrong with it.
func (s *supervisor) marksIn(m *switchyard_msgs.Obstacles, what string) []geom.Disc {
	w, err := wire.FromObstacles(m)
	if err == nil && m.Header.FrameID != "" {
		err = wire.CheckFrame(m.Header.FrameID, s.frame)
	}
	if err != nil {
		s.log.Error("ignored "+what, "error", err)
		return nil
	}
	return w.Pillars[:min(len(w.Pillars), unmapped.MaxMarks)]
}

// footprint returns where another robot may see the one of a report.
func footprint(m *switchyard_msgs.Report) geom.Disc {
	const noise = 0.05 // m
	return geom.Disc{Centre: r2.Vec{X: m.X, Y: m.Y}, Radius: m.Radius + m.Margin + m.PoseError + m.ExtraError + noise}
}

// mayBeAt returns a robot's footprint, widened by what it may have driven since its report.
func (s *supervisor) mayBeAt(l *link) geom.Disc {
	m, d := &l.report, footprint(&l.report)
	asked := float64(max(m.Requested-m.Released, 0)) * s.state.options.SectorLength
	d.Radius += min(asked, m.MaxSpeed*(s.node.Elapsed()-l.heard).Seconds())
	return d
}

// takeSightings leaves out the echoes of other robots. A spotter tells only of places that have
// given echoes for longer than the time between two reports, so a robot's last few cover those.
func (s *supervisor) takeSightings(l *link, m *switchyard_msgs.Obstacles) {
	l.senses = true
	echoes := s.marksIn(m, "the sightings of "+l.name)
	box, some := (&world.World{Pillars: echoes}).Bounds()
	if !some || !l.onFloor || s.node.Elapsed() < s.heardAll {
		return
	}
	var robots []geom.Disc
	for _, other := range s.roster {
		if other == l || !other.onFloor {
			continue
		}
		for _, d := range append(other.trail[:], s.mayBeAt(other)) {
			if (geom.Segment{A: box.Min, B: box.Max}).Bounds(d.Radius).Contains(d.Centre) {
				robots = append(robots, d)
			}
		}
	}
	var walls *world.Index
	if s.floor != nil && (l.report.Mapless || slices.Contains(s.state.options.Mapless, l.name)) {
		walls = s.floor.Index()
	}
	s.memory.See(s.node.Elapsed(), echoes, robots, walls)
}

// locate precedes the taking of each report. A robot that was switched off, carried, lost or unheard
// has been taken for an obstacle where it turns up.
func (s *supervisor) locate(l *link, m *switchyard_msgs.Report) {
	here, silence := footprint(m), s.node.Elapsed()-l.heard
	jumped := geom.Distance(footprint(&l.report).Centre, here.Centre) > m.MaxSpeed*silence.Seconds()+m.Radius
	arrives := !l.onFloor || jumped || silence > time.Second && (m.X != l.report.X || m.Y != l.report.Y)
	l.onFloor = !m.Enters && new(wire.FromReport(m)).Validate() == nil
	switch now := s.node.Elapsed(); {
	case arrives:
		for i := range l.trail {
			l.trail[i] = here
		}
	case now-l.trailed > 400*time.Millisecond:
		copy(l.trail[1:], l.trail[:])
		l.trail[0], l.trailed = footprint(&l.report), now
	}
	l.turnedUp = l.onFloor && (arrives || l.turnedUp)
	if l.turnedUp && m.PoseError+m.ExtraError <= unmapped.MaxPoseError && len(s.arrivals) < 2*len(s.roster) {
		s.arrivals, l.turnedUp = append(s.arrivals, here), false
	}
}

// reviewObstacles has a worker make a new snapshot of the memory, less often the more there is.
func (s *supervisor) reviewObstacles() {
	const least, perMark = 200 * time.Millisecond, 20 * time.Microsecond
	const toIndex = 1500 * time.Nanosecond // a mark, on the benchmark machine
	if s.node.Elapsed() < s.reviewAt || s.reviewing {
		return
	}
	standing := make([]geom.Disc, 0, len(s.roster))
	for _, l := range s.roster {
		if l.onFloor && !s.silent(l) {
			// With an exact pose that takes in its rim, and is less than a route keeps from a mark.
			m := &l.report
			standing = append(standing, geom.Disc{Centre: r2.Vec{X: m.X, Y: m.Y}, Radius: max(0, m.Radius+m.Margin/2-m.PoseError-m.ExtraError)})
		}
	}
	s.memory.Erase(standing, s.arrivals)
	s.arrivals, s.reviewAt = s.arrivals[:0], s.node.Elapsed()+least+perMark*time.Duration(len(s.marks()))
	snapshot, last := s.memory.Freeze(), s.remembered
	if snapshot == nil {
		return
	}
	s.reviewing = true
	takes := toIndex * time.Duration(len(s.marks()))
	var next unmapped.Snapshot
	s.node.Work(func() time.Duration {
		next = snapshot(last)
		return takes
	}, func() {
		s.reviewing = false
		if s.remembered == last { // Otherwise a later one has been restored meanwhile.
			s.remembered = next
		}
	})
}

func (s *supervisor) marks() []geom.Disc { return s.remembered.All.Marks() }

func (s *supervisor) publishMarks(to *ros.Publisher[switchyard_msgs.Obstacles]) {
	m := wire.ToObstacles(s.node.Now().Header(s.frame), &world.World{Pillars: s.marks()})
	to.Publish(&m)
}

// restoreObstacles precedes a term's first grant.
func (ld *leader) restoreObstacles() {
	if marks := ld.core.Obstacles().Unmapped.Marks(); len(marks) > 0 {
		ld.remembered = ld.memory.Restore(ld.node.Elapsed(), marks)
	}
	ld.shareObstacles()
}

// shareObstacles tells the core and the robots what the fleet remembers.
func (ld *leader) shareObstacles() {
	ld.core.Remember(ld.remembered)
	for _, l := range ld.roster {
		if l.senses {
			ld.core.Senses(l.name)
		}
	}
	now := ld.node.Elapsed()
	// Every robot with a sensor gets them all, so a large memory goes out less often.
	const perMark = 100 * time.Microsecond
	wait := time.Second + perMark*time.Duration(len(ld.marks()))
	if ld.told == ld.remembered {
		wait += repeatObstacles
	}
	if ld.toldAt == 0 || now-ld.toldAt >= wait {
		ld.told, ld.toldAt = ld.remembered, max(1, now)
		ld.publishMarks(ld.obstaclesOut)
	}
}

// forgetObstacles is for a person who has seen that they are gone. It goes by the topic, so that standbys hear it too.
func (s *supervisor) forgetObstacles(_ std_srvs.TriggerRequest, respond func(std_srvs.TriggerResponse)) {
	s.command(func(*leader) error {
		s.publishMarks(s.clearingsOut)
		return nil
	}, func(success bool, message string) {
		respond(std_srvs.TriggerResponse{Success: success, Message: message})
	})
}
