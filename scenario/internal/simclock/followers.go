package simclock

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

const (
	// pingPeriod is how often a ping is repeated while somebody has yet to answer it.
	pingPeriod = 100 * time.Millisecond
	// pingPatience is the silence, by the wall clock, after which a process counts as dead.
	pingPatience = 5 * time.Second
	// pongDepth leaves room for an answer from each process of a large fleet.
	pongDepth = 2000
)

// followers is the processes that a clock waits for, each by the node that answers for it.
// See [ros.PingTopic].
type followers struct {
	node     *ros.Node
	pings    *ros.Publisher[std_msgs.Header]
	pongs    *ros.Subscription
	caughtUp func()

	known, awaited map[string]bool
	ping           std_msgs.Header // stamped with the time at which it was first sent
	roundsLeft     int
	reminder       *time.Timer
}

func newFollowers(n *ros.Node, clockTopic string, caughtUp func()) *followers {
	f := &followers{
		node: n, caughtUp: caughtUp, known: map[string]bool{},
		pings: ros.NewPublisher[std_msgs.Header](n, clockTopic+ros.PingTopic, ros.PingQoS),
	}
	f.pongs = ros.Subscribe(n, clockTopic+ros.PongTopic, ros.PingQoS.WithDepth(pongDepth), f.takePong)
	f.reminder = time.AfterFunc(pingPeriod, func() { n.Post(f.remind) })
	n.OnRelease(func() { f.reminder.Stop() })
	return f
}

// await calls caughtUp once all have dealt with what has been sent to them so far.
func (f *followers) await() {
	f.roundsLeft = f.rounds()
	f.nextRound()
}

// rounds returns how many pings it takes to be sure that the robots have answered a step. Each
// sees a message one process further, and the way through a robot starts and ends at its driver.
func (f *followers) rounds() int {
	rounds, processes := 1, map[string]int{}
	for name := range f.known {
		if namespace := path.Dir(name); namespace != "/" {
			processes[namespace]++
			if processes[namespace] > 1 {
				rounds = max(rounds, processes[namespace]+1)
			}
		}
	}
	return rounds
}

func (f *followers) nextRound() {
	if f.roundsLeft == 0 {
		f.caughtUp()
		return
	}
	f.roundsLeft--
	f.awaited, f.ping = maps.Clone(f.known), ros.Time(time.Now().UnixNano()).Header("")
	f.send()
}

func (f *followers) send() {
	if len(f.awaited) > 0 {
		f.reminder.Reset(pingPeriod)
	}
	f.pings.Publish(&f.ping)
	if len(f.awaited) == 0 {
		f.nextRound()
	}
}

// takePong takes a late answer too as a sign of life.
func (f *followers) takePong(m std_msgs.Header) {
	f.known[m.FrameID] = true
	if m.Stamp != f.ping.Stamp || !f.awaited[m.FrameID] {
		return
	}
	delete(f.awaited, m.FrameID)
	if len(f.awaited) == 0 {
		f.nextRound()
	}
}

// remind gives up on those that have left or are dead, and pings the others again.
func (f *followers) remind() {
	if len(f.awaited) == 0 {
		return
	}
	present := f.node.Publishers(f.pongs.Topic())
	silence := time.Since(time.Unix(0, int64(ros.TimeOf(f.ping.Stamp))))
	for _, name := range slices.Sorted(maps.Keys(f.awaited)) {
		// A process can answer before discovery has brought its name.
		stays := slices.ContainsFunc(present, func(e ros.Endpoint) bool { return e.Node == name || path.Base(e.Node) == ros.UnknownNode })
		if stays && silence < pingPatience {
			continue
		}
		if stays {
			f.node.Log().Warn(fmt.Sprintf("the clock goes on without %s, whose process has not answered for %v", name, pingPatience))
		}
		delete(f.known, name)
		delete(f.awaited, name)
	}
	f.send()
}
