package contextmanager

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/behavior/nearby"
	core "github.com/switchyard-ros/switchyard/control/contextmanager"
	"github.com/switchyard-ros/switchyard/control/local/pilot"
	"github.com/switchyard-ros/switchyard/control/nets"
	"github.com/switchyard-ros/switchyard/control/nets/expr"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
)

// event is a word in the field "event" of a token in the place "events".
type event string

const (
	arrived    event = "arrived"
	failed     event = "failed"
	canceled   event = "canceled"
	blocked    event = "blocked"
	stuck      event = "stuck"
	mover      event = "mover"
	calm       event = "calm"
	sensorLost event = "sensor_lost"
	sensorBack event = "sensor_back"
	lawLost    event = "law_lost"
	recovered  event = "recovered"
	rest       event = "rest"
)

const (
	textKind = expr.TextKind
	// steady is how long the senses must be back before the robot trusts them.
	steady = 500 * time.Millisecond
	// mapSlack is how far from a mapped obstacle its echo may lie, for the error of the pose, in metres.
	mapSlack = 0.15
)

// observers is what the event generators remember.
type observers struct {
	progress core.Progress
	stall    core.Stall
	pilot    pilot.State
	blocked  bool // whether the pilot has said so since the last such event

	survey                  *nearby.Survey
	witness                 core.Witness
	surveyed                time.Duration
	encounterAt, troubledAt time.Duration
}

func (m *manager) bindings() nets.Bindings[uint64] {
	run := map[string]func(*token, time.Duration){
		"follow_path": m.delegate(following), "navigate": m.delegate(navigating), "behave": m.delegate(behaving),
		"recover": m.recover, "stop": m.stop, "release": m.letGo,
	}
	laws := map[string][]string{}
	for name := range run {
		laws[name] = []string{group}
	}
	for name, watch := range map[string]func(*token) (event, string){
		"watch_goal": m.watchGoal, "watch_law": m.watchLaw, "watch_senses": m.watchSenses, "watch_return": m.watchReturn,
		"watch_path": m.watchPath, "watch_ahead": m.watchAhead, "watch_progress": m.watchProgress,
		"watch_movers": m.watchMovers, "watch_calm": m.watchCalm, "watch_rest": m.watchRest,
	} {
		run[name] = func(t *token, _ time.Duration) { m.generate(t, watch) }
	}
	return nets.Bindings[uint64]{
		Continuous: run, Laws: laws,
		Junction: map[string]func(*firing){"join": m.join},
		Bools: map[string]func() bool{
			"wanted": func() bool { return m.wanted && m.offered == m.goal.Number },
			"fleet":  func() bool { return m.fleet }, "mapped": func() bool { return m.floor != nil },
			"stalled": m.stall.Stalled,
		},
		Numbers: map[string]func() float64{
			"distance": func() float64 { return m.distance() + m.errand.Beyond() },
			"speed":    func() float64 { return m.now.Twist.Speed }, "max_tries": func() float64 { return float64(m.maxTries) },
		},
		Fired:  func(*firing) { m.switched = m.switched || m.net.Law(group) != m.context },
		Output: m.report,
	}
}

// generate runs one event generator. An event that finds no room, or that the net does not
// know, is dropped: its generator raises it again for as long as its cause lasts.
func (m *manager) generate(t *token, watch func(*token) (event, string)) {
	e, why := watch(t)
	if e == "" {
		return
	}
	if m.net.Put("events", t.Object, nets.Data{"event": expr.Text(string(e)), "reason": expr.Text(why)}) == nil {
		m.cause, m.blocked = cmp.Or(why, m.cause), m.blocked && e != blocked
	}
}

func when(happened bool, e event, why string) (event, string) {
	if !happened {
		return "", ""
	}
	return e, why
}

func (m *manager) watchGoal(t *token) (event, string) {
	return when(!m.wanted || t.Object != m.goal.Number, canceled, "")
}

func (m *manager) watchLaw(*token) (event, string) { return m.ended, m.why }

func (m *manager) watchSenses(*token) (event, string) {
	if m.trouble != "" {
		m.troubledAt = m.node.Elapsed()
	}
	return when(m.trouble != "", sensorLost, m.trouble)
}

func (m *manager) watchReturn(t *token) (event, string) {
	m.watchSenses(t)
	return when(m.node.Elapsed()-m.troubledAt >= steady, sensorBack, "")
}

func (m *manager) watchPath(*token) (event, string) {
	return when(m.blocked, blocked, "something blocks its path")
}

// watchAhead stands guard for a law that knows only the map.
func (m *manager) watchAhead(*token) (event, string) {
	origin, err := m.senses.TF.Lookup(m.errand.Map, m.senses.OdomFrame())
	pose := origin.Pose.Compose(m.now.Pose)
	return when(core.Obstructed(m.body, m.now, func(p r2.Vec, tolerance float64) bool {
		return err == nil && m.explained(pose.Apply(p), tolerance)
	}), blocked, "something that is not on the map blocks its way")
}

func (m *manager) watchProgress(*token) (event, string) {
	// Waiting for the supervisor is part of path following, and so is waiting for a way
	// to open, to which the pilot sets its own limit.
	waits := m.active == following && (m.pilot == pilot.Waiting || m.waits() || m.status.Phase == switchyard_msgs.StatusDwelling)
	if m.active == following && m.pilot == pilot.Blocked {
		m.progress.Skip(m.now)
	}
	if !m.progress.Stuck(m.now, waits || m.overruled() || m.trouble != "") {
		return "", ""
	}
	return stuck, fmt.Sprintf("it gets no further, %.1f m from %s", m.distance(), m.errand.Where())
}

// encounter follows what moves round the robot, and reports whether any of it is about to come near.
func (m *manager) encounter() bool {
	if m.survey == nil {
		m.survey = nearby.New(m.body.Radius, 0, m.body.Radius+m.moverGap+1.5*max(m.body.MaxSpeed, 1)*m.moverTime.Seconds())
	}
	if m.surveyed != m.now.Now {
		m.surveyed = m.now.Now
		m.survey.Update(m.now)
		m.witness.See(m.now)
		if slices.ContainsFunc(m.survey.Movers, func(v nearby.Mover) bool {
			return core.Encounter(m.body, m.now.Twist.Speed, v, m.moverGap, m.moverTime.Seconds()) && m.witness.Confirms(m.now, v)
		}) {
			m.encounterAt = m.now.Now
		}
	}
	return m.encounterAt == m.now.Now
}

// watchMovers is silent in a fleet, where what moves is mostly other robots, and no law may dodge.
func (m *manager) watchMovers(*token) (event, string) {
	return when(!m.fleet && m.encounter(), mover, "something moves into its way")
}

func (m *manager) watchCalm(*token) (event, string) {
	return when(!m.encounter() && m.now.Now-m.encounterAt >= m.calmTime, calm, "")
}

func (m *manager) watchRest(*token) (event, string) { return when(m.rests(), rest, "") }
