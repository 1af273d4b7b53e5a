package embedded

import (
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

// AllTopics is the pattern that matches every topic.
const AllTopics = ""

// SetFaults applies f to what is sent from now on, on the topics whose full names
// match a pattern as [path.Match] has it: "/r1/odom", "/*/cmd_vel". Where patterns
// overlap, the one set last counts. Services are not affected.
func (s *System) SetFaults(pattern string, f Faults) error {
	isChance := func(p float64) bool { return p >= 0 && p <= 1 }
	switch _, err := path.Match(pattern, ""); {
	case err != nil:
		return fmt.Errorf("faults on %q: %w", pattern, err)
	case pattern != AllTopics && !strings.HasPrefix(pattern, "/"):
		return fmt.Errorf("faults on %q: the pattern must start with a slash", pattern)
	case min(f.Delay, f.Jitter) < 0 || max(f.Delay, f.Jitter) > maxDelay:
		return fmt.Errorf("faults on %q: delay and jitter must be from 0 to %v", pattern, maxDelay)
	case !isChance(f.Drop) || !isChance(f.Duplicate):
		return fmt.Errorf("faults on %q: drop and duplicate must be from 0 to 1", pattern)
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
	copies := 1
	if f.Drop > 0 && f.rand.Float64() < f.Drop {
		copies = 0
	} else if f.Duplicate > 0 && f.rand.Float64() < f.Duplicate {
		copies = 2
	}
	for range copies {
		delay := f.Delay
		if f.Jitter > 0 {
			delay += time.Duration(f.rand.Int64N(int64(f.Jitter) + 1))
		}
		if delay == 0 {
			s.enqueue(to, p)
		} else {
			s.delay(to, p, delay)
		}
	}
}

// flight is a delayed message.
type flight struct {
	alarm  *schedule.Alarm
	to     *end
	packet *packet
}

func (s *System) delay(to *end, p *packet, d time.Duration) {
	t := &s.faults
	var f *flight
	if last := len(t.flights) - 1; last >= 0 {
		f, t.flights = t.flights[last], t.flights[:last]
	} else {
		f = s.newFlight()
	}
	f.to, f.packet = to, p
	p.users++
	// Messages due at one instant keep their order, and come before its timers.
	t.delayed++
	f.alarm.Order = math.MinInt64 + t.delayed
	f.alarm.Set(s.now + d)
}

func (s *System) newFlight() *flight {
	f := new(flight)
	f.alarm = s.alarms.NewAlarm(func() {
		s.enqueue(f.to, f.packet)
		s.release(f.packet)
		f.to, f.packet = nil, nil
		s.faults.flights = append(s.faults.flights, f)
	})
	return f
}
