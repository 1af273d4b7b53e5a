package embedded

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/ros/internal/schedule"
)

// Faults is what can happen to a message on its way to each subscriber, whatever
// the QoS. The zero value is a perfect link.
type Faults struct {
	Delay     time.Duration
	Jitter    time.Duration // a further delay, uniform up to this; it reorders messages
	Drop      float64       // the chance that a message is lost
	Duplicate float64       // the chance that it comes twice, each with its own jitter
}

// maxDelay is far beyond any run, and far from overflow.
const maxDelay = 10_000 * time.Hour

func (f *Faults) check() error {
	isChance := func(p float64) bool { return p >= 0 && p <= 1 }
	switch {
	case min(f.Delay, f.Jitter) < 0 || max(f.Delay, f.Jitter) > maxDelay:
		return fmt.Errorf("delay and jitter must be from 0 to %v", maxDelay)
	case !isChance(f.Drop) || !isChance(f.Duplicate):
		return errors.New("drop and duplicate must be from 0 to 1")
	}
	return nil
}

// copies draws how often a message arrives.
func (f *Faults) copies(r *rand.Rand) int {
	switch {
	case f.Drop > 0 && r.Float64() < f.Drop:
		return 0
	case f.Duplicate > 0 && r.Float64() < f.Duplicate:
		return 2
	}
	return 1
}

// delay draws how late one copy is.
func (f *Faults) delay(r *rand.Rand) time.Duration {
	if f.Jitter == 0 {
		return f.Delay
	}
	return f.Delay + time.Duration(r.Int64N(int64(f.Jitter)+1))
}

// AllTopics is the pattern that matches every topic.
const AllTopics = ""

// SetFaults applies f to what is sent from now on, on the topics whose full names
// match a pattern as [path.Match] has it: "/r1/odom", "/*/cmd_vel". Where patterns
// overlap, the one set last counts. Services are not affected; see [System.Disturb].
func (s *System) SetFaults(pattern string, f Faults) error {
	switch _, err := path.Match(pattern, ""); {
	case err != nil:
		return fmt.Errorf("faults on %q: %w", pattern, err)
	case pattern != AllTopics && !strings.HasPrefix(pattern, "/"):
		return fmt.Errorf("faults on %q: the pattern must start with a slash", pattern)
	}
	if err := f.check(); err != nil {
		return fmt.Errorf("faults on %q: %w", pattern, err)
	}
	t := &s.faults
	t.rules = slices.DeleteFunc(t.rules, func(r faultRule) bool { return r.pattern == pattern })
	t.rules = append(t.rules, faultRule{pattern, f})
	t.version++
	return nil
}

type faultRule struct {
	pattern string
	faults  Faults
}

type faultTable struct {
	rules   []faultRule
	version int
	delayed int64     // how many messages have been
	flights []*flight // free for reuse
}

func (t *faultTable) lookUp(topic string) Faults {
	for _, r := range slices.Backward(t.rules) {
		if ok, _ := path.Match(r.pattern, topic); ok || r.pattern == AllTopics {
			return r.faults
		}
	}
	return Faults{}
}

// topicFaults is a topic's entry in one version of the table.
type topicFaults struct {
	Faults
	version int
	rand    *rand.Rand
}

func (s *System) sendWithFaults(to *end, p *packet) {
	f := to.channel.faults
	if f == nil {
		f = &topicFaults{rand: rand.New(rand.NewPCG(s.seedFor("topic", to.Name, 0)))}
		to.channel.faults = f
	}
	if f.version != s.faults.version {
		f.Faults, f.version = s.faults.lookUp(to.Name), s.faults.version
	}
	for range f.copies(f.rand) {
		if delay := f.delay(f.rand); delay == 0 {
			s.enqueue(to, p)
		} else {
			s.delay(letter{to: to, packet: p}, delay)
		}
	}
}

// flight is a delayed letter. One with no sender has crossed its link, if it had one.
type flight struct {
	alarm *schedule.Alarm
	letter
}

func (s *System) delay(m letter, d time.Duration) {
	t := &s.faults
	var f *flight
	if last := len(t.flights) - 1; last >= 0 {
		f, t.flights = t.flights[last], t.flights[:last]
	} else {
		f = s.newFlight()
	}
	f.letter = m
	if m.packet != nil {
		m.packet.users++
	}
	// Messages due at one instant keep their order, and come before its timers.
	t.delayed++
	f.alarm.Order = math.MinInt64 + t.delayed
	f.alarm.Set(s.now + d)
}

func (s *System) newFlight() *flight {
	f := new(flight)
	f.alarm = s.alarms.NewAlarm(func() {
		m := f.letter
		if m.from == nil {
			s.enqueue(m.to, m.packet)
		} else {
			s.land(m, 0)
		}
		s.discard(m)
		f.letter = letter{}
		s.faults.flights = append(s.faults.flights, f)
	})
	return f
}
