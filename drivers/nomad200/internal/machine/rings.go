package machine

import (
	"math"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
)

const (
	intervalUnit = 4 * time.Millisecond
	nearestEcho  = 6  // inches
	frozen       = 10 // the smoothing at which an infrared never changes
)

// rings are the sonars and the infrareds.
type rings struct {
	sonarOrder, infraredOrder protocol.Order

	interval  time.Duration
	fired     time.Duration // when a sonar last was
	next      int           // the place in sonarOrder
	listening [protocol.Transducers]bool

	smoothing uint8
	smoothed  [protocol.Transducers]float64
}

func (m *Machine) powerRings() {
	m.sonarOrder, m.infraredOrder, m.interval = protocol.AllInTurn(), protocol.AllInTurn(), 3*intervalUnit
	for i := range protocol.Transducers {
		m.state.Sonar[i], m.state.Infrared[i] = protocol.NoEcho, protocol.NoInfrared
		m.listening[i], m.smoothed[i] = true, protocol.NoInfrared
	}
}

// configure carries out conf_ir or conf_sn, unless it makes no sense.
func (m *Machine) configure(r *protocol.Request) bool {
	switch {
	case slices.ContainsFunc(r.Order.Sensors(), func(i uint8) bool { return i >= protocol.Transducers }):
		return false
	case r.Op == protocol.ConfigureInfrared:
		m.infraredOrder, m.smoothing = r.Order, min(r.Setting, frozen)
	default:
		m.sonarOrder, m.interval, m.fired, m.next = r.Order, time.Duration(max(r.Setting, 1))*intervalUnit, m.now, 0
		clear(m.listening[:])
	}
	return true
}

// fire fires the sonars whose turn has come.
func (m *Machine) fire() {
	for order := m.sonarOrder.Sensors(); len(order) > 0 && m.now-m.fired >= m.interval; m.fired += m.interval {
		m.listening[order[m.next]] = true
		m.next = (m.next + 1) % len(order)
	}
}

// Echo tells how far sonar i would hear an echo from, in metres. It counts only if that
// sonar has been fired since its last reading. +Inf is no echo, and −Inf too close.
func (m *Machine) Echo(i int, distance float64) {
	if i < 0 || i >= protocol.Transducers || !m.listening[i] || math.IsNaN(distance) {
		return
	}
	m.listening[i] = false
	m.state.Sonar[i] = uint8(round(max(nearestEcho, min(distance/protocol.Inch, protocol.NoEcho))))
	m.state.SonarAt[i] = m.attachment()
}

// Reflection tells how far infrared i sees something, in its counts.
func (m *Machine) Reflection(i int, counts float64) {
	if i < 0 || i >= protocol.Transducers || !slices.Contains(m.infraredOrder.Sensors(), uint8(i)) || math.IsNaN(counts) {
		return
	}
	m.smoothed[i] += (max(0, min(counts, protocol.NoInfrared)) - m.smoothed[i]) * float64(frozen-m.smoothing) / frozen
	m.state.Infrared[i], m.state.InfraredAt[i] = uint8(round(m.smoothed[i])), m.attachment()
}
