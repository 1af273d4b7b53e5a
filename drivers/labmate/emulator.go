package labmate

import (
	"bytes"
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/internal/base"
	"github.com/switchyard-ros/switchyard/drivers/internal/link"
	"github.com/switchyard-ros/switchyard/drivers/labmate/protocol"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// foresight bounds how far the pose is carried on from the simulator's last step.
	foresight = 100 * time.Millisecond
	// maxBacklog is how far the serial line may fall behind before bytes are lost.
	maxBacklog = time.Second
)

type emulator struct {
	node    *ros.Node
	plant   *link.Plant
	motion  motion
	pending []byte // from the host, and not yet a frame
	replies *line

	heard    bool
	heardAt  time.Duration
	toOrigin geom.Pose // takes the simulator's odometry to ours, which is zero at power-on
	pose     geom.Pose
	twist    geom.Twist

	sonar               [protocol.Sonars]echo
	bank                int // the first sonar of the last reply
	infrared            [protocol.Infrareds]bool
	newInfrared         bool
	pressed, unreported [2]bool // front and rear
}

type echo struct {
	distance   float64
	at         time.Duration
	unreported bool
}

// Emulate makes n a LABMATE between the driver's port ros and the simulator's base/*
// topics. Bytes take as long each way as on a serial line.
func Emulate(n *ros.Node) error {
	e := &emulator{node: n}
	port := link.Port{Baud: baud}
	ros.Bind(n, &port.Baud, "baud", "Speed of the emulated serial line.", ros.Unit("bit/s"), ros.Range(300, 4e6), ros.ReadOnly())
	e.plant = link.NewPlant(n, link.Senses{Odometry: e.move, Sonar: e.hearSonar, Infrared: e.hearInfrared, Bumpers: e.touch})
	requests := newLine(n, port, e.receive)
	e.replies = newLine(n, port, link.Serve(n, requests.write))
	n.OnActivate(func() { e.plant.Drive(geom.Twist{}) })
	return nil
}

func (e *emulator) move(pose geom.Pose, twist geom.Twist) {
	now := e.node.Elapsed()
	if !e.heard {
		e.heard, e.heardAt, e.toOrigin = true, now, pose.Inverse()
	}
	pose = e.toOrigin.Compose(pose)
	e.motion.step(now, e.pose.Inverse().Compose(pose), twist, min(now-e.heardAt, foresight).Seconds())
	e.heardAt, e.pose, e.twist = now, pose, twist
	e.plant.Drive(e.motion.twist())
}

func (e *emulator) hearSonar(sensor int, distance float64) {
	if sensor < len(e.sonar) {
		e.sonar[sensor] = echo{distance, e.node.Elapsed(), true}
	}
}

func (e *emulator) hearInfrared(sensor int, distance float64) {
	if sensor < len(e.infrared) {
		e.infrared[sensor], e.newInfrared = distance < math.Inf(1), true
	}
}

func (e *emulator) touch(bearings []float64) {
	e.pressed = [2]bool{}
	for _, bearing := range bearings {
		side := 0
		if math.Cos(bearing) < 0 {
			side = 1
		}
		e.pressed[side], e.unreported[side] = true, true
	}
}

// receive answers each sound command, and keeps silent about anything else.
func (e *emulator) receive(data []byte) {
	e.pending = append(e.pending, data...)
	for {
		frame, spent := protocol.Split(e.pending)
		e.pending = e.pending[spent:]
		if frame == nil {
			return
		}
		if c, sequence, err := protocol.DecodeCommand(frame); err == nil {
			e.motion.obey(e.node.Elapsed(), c)
			e.plant.Drive(e.motion.twist())
			e.replies.write(e.report().Encode(sequence))
		}
	}
}

func (e *emulator) report() protocol.State {
	now, m := e.node.Elapsed(), &e.motion
	s := protocol.State{
		// A real base reads its encoders when asked, not at the simulator's steps.
		Pose: base.Advance(e.pose, e.twist, min(now-e.heardAt, foresight).Seconds()), Twist: e.twist,
		Mode: m.mode, Configured: m.configured, Paused: m.paused, Stopped: m.stopped,
		Front: e.pressed[0] || e.unreported[0], Rear: e.pressed[1] || e.unreported[1],
		Infrared: e.infrared, NewInfrared: e.newInfrared,
	}
	e.unreported, e.newInfrared = [2]bool{}, false

	// The banks take turns, unless only one has news.
	news := func(r echo) bool { return r.unreported && (now-r.at).Seconds() <= protocol.MaxSonarAge }
	if other := (e.bank + protocol.Bank) % protocol.Sonars; slices.ContainsFunc(e.sonar[other:other+protocol.Bank], news) {
		e.bank = other
	}
	s.FirstSonar = e.bank
	for i := range s.Sonar {
		r := &e.sonar[s.FirstSonar+i]
		s.Sonar[i] = math.NaN()
		if news(*r) {
			s.Sonar[i], s.SonarAge, r.unreported = r.distance, max(s.SonarAge, (now-r.at).Seconds()), false
		}
	}
	return s
}

// line is one direction of a serial line: it delivers bytes once they have had the
// time to cross it.
type line struct {
	node  *ros.Node
	port  link.Port
	timer *ros.Timer
	queue [][]byte
	bytes int // in the queue
}

func newLine(n *ros.Node, port link.Port, deliver func([]byte)) *line {
	l := &line{node: n, port: port}
	l.timer = n.NewTimer(func() {
		data := l.queue[0]
		l.queue, l.bytes = l.queue[1:], l.bytes-len(data)
		if len(l.queue) > 0 {
			l.timer.Reset(port.LineTime(len(l.queue[0])))
		}
		deliver(data)
	})
	return l
}

func (l *line) write(data []byte) {
	if !l.node.Active() || len(data) == 0 || l.port.LineTime(l.bytes) > maxBacklog {
		return
	}
	l.queue = append(l.queue, bytes.Clone(data))
	l.bytes += len(data)
	if len(l.queue) == 1 {
		l.timer.Reset(l.port.LineTime(len(data)))
	}
}
