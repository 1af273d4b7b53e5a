package priority_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arbiter/priority"
)

// bench is an arbiter, and a base that obeys what it was last sent.
type bench struct {
	testing.TB
	*priority.Arbiter
	now  time.Duration
	base priority.Command
	told []priority.Decision
}

func newBench(t *testing.T, inputs, locks []priority.Input) *bench {
	a, err := priority.New(config(inputs, locks))
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{TB: t, Arbiter: a}
	b.obey(a.Tick(0))
	return b
}

func (b *bench) obey(c priority.Command, send bool) {
	if send {
		b.base = c
	}
	b.told = append(b.told, b.Decisions()...)
}

// wait wakes the arbiter only at its deadlines.
func (b *bench) wait(d time.Duration) {
	end := b.now + d
	for b.Deadline() <= end {
		b.now = max(b.now, b.Deadline())
		b.obey(b.Tick(b.now))
	}
	b.now = end
}

func (b *bench) ask(client string, rank int, kind priority.Kind, rate float64) {
	b.obey(b.Submit(b.now, priority.Request{Client: client, Priority: rank, Kind: kind, Rate: rate}))
}

func (b *bench) assign(client string, rank int, suspended bool) error {
	c, send, err := b.Assign(b.now, client, rank, suspended)
	b.obey(c, send)
	return err
}

// expect checks the speed, the status and the decisions since it was last called.
func (b *bench) expect(speed float64, status string, decisions ...string) {
	b.Helper()
	var told []string
	for _, d := range b.told {
		told = append(told, strings.TrimSpace(d.String()+" "+d.Reason))
	}
	if b.base != forward(speed) || b.Status().String() != status || fmt.Sprint(told) != fmt.Sprint(decisions) {
		b.Errorf("got %v, %q, %q; want %g, %q, %q", b.base, b.Status(), told, speed, status, decisions)
	}
	b.told = nil
}

func TestALoserIsToldAndCleared(t *testing.T) {
	b := newBench(t, nil, nil)
	b.ask("wander", 9, priority.Go, 1)
	b.ask("reflex", 1, priority.Go, -2)
	b.expect(-2, "client reflex holds the robot", "* Accepted GO-FRWD from wander *",
		"- Cleared GO-FRWD from wander - client reflex holds the robot", "* Accepted GO-BKWD from reflex *")
	b.ask("wander", 9, priority.Go, 1)
	b.ask("reflex", 0, priority.Release, 0)
	b.expect(0, "no input is fresh", "- Rejected GO-FRWD from wander - client reflex holds the robot")
	b.ask("wander", 9, priority.Go, 1)
	b.wait(500 * ms)
	b.expect(0, "no input is fresh: wander timed out", "* Accepted GO-FRWD from wander *")
	b.ask("wander", 9, priority.Leave, 0)
	if got := fmt.Sprint(b.Contenders(b.now)); got != "[{client reflex 1 silent}]" {
		t.Errorf("the contenders are %s", got)
	}
}

func TestTiesDoNotDependOnTheOrderOfArrival(t *testing.T) {
	for _, order := range []string{"abc", "acb", "bac", "bca", "cab", "cba"} {
		b := newBench(t, nil, nil)
		for _, name := range order {
			b.ask(string(name), 5, priority.Go, float64(name))
		}
		if b.base != forward('a') {
			t.Errorf("%s: %v", order, b.Status())
		}
	}
}

func TestPrioritiesChangeWhileRunning(t *testing.T) {
	b := newBench(t, []priority.Input{{"nav", 50, 0}}, nil)
	b.obey(b.Offer(0, 0, forward(7)))
	b.ask("seek", 5, priority.Go, 1)
	_ = b.assign("seek", 6, false)
	b.expect(7, "nav holds the robot", "* Accepted GO-FRWD from seek *", "- Cleared GO-FRWD from seek - nav holds the robot")
	b.ask("seek", 1, priority.Go, 1)
	b.expect(7, "nav holds the robot", "- Rejected GO-FRWD from seek - nav holds the robot")
	_ = b.assign("seek", 0, false)
	b.ask("seek", 1, priority.Reset, 0)
	_ = b.assign("seek", 0, true)
	b.ask("seek", 1, priority.Go, 1)
	b.expect(0, "no input is fresh", "* Accepted RESET from seek *", // which has made it forget nav's command
		"- Cleared RESET from seek - the client is suspended", "- Rejected GO-FRWD from seek - the client is suspended")
}

func TestCommandsBecomeVelocities(t *testing.T) {
	for word, c := range map[string]struct {
		priority.Request
		speed, turn float64
	}{
		"GO-FRWD":    {priority.Request{Kind: priority.Go, Rate: 1}, 1, 0},
		"GO-BKWD":    {priority.Request{Velocity: priority.Command{Linear: r3.Vec{X: -1}, Angular: r3.Vec{Z: 2}}}, -1, 2},
		"TURN-LEFT":  {priority.Request{Kind: priority.Turn, Rate: 2, Velocity: forward(9)}, 0, 2},
		"TURN-RIGHT": {priority.Request{Kind: priority.Turn, Rate: -2}, 0, -2},
		"STOP":       {priority.Request{Kind: priority.Stop, Rate: 1, Velocity: forward(9)}, 0, 0},
		"RESET":      {priority.Request{Kind: priority.Reset, Rate: 1}, 0, 0},
	} {
		b := newBench(t, nil, nil)
		c.Client, c.Priority, b.base = "c", 5, forward(9)
		b.obey(b.Submit(0, c.Request))
		if b.base != (priority.Command{Linear: r3.Vec{X: c.speed}, Angular: r3.Vec{Z: c.turn}}) || c.Word() != word {
			t.Errorf("%s gave %v, and is called %s", word, b.base, c.Word())
		}
	}
}

func TestFaultyRequestsChangeNothing(t *testing.T) {
	for want, r := range map[string]priority.Request{
		"one line":      {Client: "a\nb", Priority: 1},
		"1 to 128":      {Client: strings.Repeat("é", 1e5), Priority: 1},
		"name must":     {Priority: 1},
		"priority is 0": {Client: "c"},
		"from 1 to 10":  {Client: "c", Priority: 11},
		"kind 7":        {Client: "c", Priority: 1, Kind: 7},
		"NaN":           {Client: "c", Priority: 1, Velocity: forward(math.NaN())},
		"infinity":      {Client: "c", Priority: 1, Kind: priority.Go, Rate: 1, Amount: math.Inf(1)},
		"needs a rate":  {Client: "c", Priority: 1, Kind: priority.Turn, Amount: 1},
	} {
		b := newBench(t, nil, nil)
		b.ask("c", 5, priority.Go, 1)
		b.wait(400 * ms)
		b.obey(b.Submit(b.now, r))
		if d := b.told[1]; d.Verdict != priority.Rejected || !strings.Contains(d.Reason, want) || len(d.Client) > priority.MaxName {
			t.Errorf("%s: got %s: %s", want, &d, d.Reason)
		}
		if b.base != forward(1) || b.Deadline() != 500*ms || len(b.Contenders(b.now)) != 1 {
			t.Errorf("%s: the base has %v until %v", want, b.base, b.Deadline())
		}
	}
}

func TestACrowdKeepsNobodyOut(t *testing.T) {
	b := newBench(t, nil, nil)
	for i := range priority.MaxAssigned + 1 {
		if err := b.assign(fmt.Sprint("held", i), 0, true); (err != nil) != (i == priority.MaxAssigned) {
			t.Fatalf("assignment %d: %v", i, err)
		}
	}
	b.ask("first", 2, priority.Go, 1)
	for i := range 1000 {
		b.ask(fmt.Sprint("passer", i), 9, priority.Go, 2)
	}
	b.ask("held0", 1, priority.Go, 3)
	if n := len(b.Contenders(0)); n != priority.MaxClients || b.base != forward(1) {
		t.Errorf("%d clients, and the base has %v", n, b.base)
	}
	b.ask("reflex", 1, priority.Go, 4)
	if b.base != forward(4) {
		t.Error("the reflex was kept out")
	}
}

func TestLocks(t *testing.T) {
	const nav, joy, pause, deadman = 0, 1, 0, 1
	b := newBench(t, []priority.Input{{"nav", 10, 0}, {"joy", 100, time.Second}}, []priority.Input{{"pause", 100, 0}, {"deadman", 255, 2 * time.Second}})
	b.obey(b.Offer(0, joy, forward(1)))
	b.expect(0, "lock deadman holds the robot: its heartbeat is missing")
	b.obey(b.Lock(0, deadman, false))
	b.expect(0, "joy holds the robot") // but what it said under the lock is void
	b.obey(b.Lock(0, pause, true))
	b.obey(b.Offer(0, joy, forward(2)))
	b.obey(b.Offer(0, nav, forward(3)))
	b.expect(2, "joy holds the robot") // An equal priority is not blocked.
	b.wait(time.Second)
	b.ask("reflex", 1, priority.Go, 4)
	b.expect(0, "lock pause holds the robot: it is on", "- Rejected GO-FRWD from reflex - lock pause holds the robot: it is on")
	if got := fmt.Sprint(b.Contenders(b.now)); got != "[{input nav 10 blocked by lock pause} {input joy 100 timed out} "+
		"{lock pause 100 on} {lock deadman 255 off} {client reflex 1 blocked by lock pause}]" {
		t.Errorf("the contenders are %s", got)
	}
	b.obey(b.Lock(b.now, pause, false))
	b.obey(b.Offer(b.now, nav, forward(5)))
	b.wait(999 * ms)
	b.expect(5, "nav holds the robot")
	b.wait(ms)
	b.expect(0, "lock deadman holds the robot: its heartbeat is missing")

	b.obey(b.Lock(b.now, pause, true))
	b.obey(b.Lock(0, deadman, false)) // The clock steps back.
	b.obey(b.Offer(0, nav, forward(6)))
	b.expect(0, "lock pause holds the robot: it is on")
}

// judge knows only the rules of the manual, and keeps every bid that is standing.
type judge struct {
	bids  map[string]bid
	locks []priority.Input
	on    []bool
	beat  []time.Duration // until when
}

type bid struct {
	rank   int
	speed  float64
	until  time.Duration
	client bool
}

func (j *judge) speed(now time.Duration) float64 {
	best := ""
	for name, b := range j.bids {
		blocked := false
		for i, l := range j.locks {
			blocked = blocked || b.rank < l.Priority && (j.on[i] || l.Timeout > 0 && j.beat[i] <= now)
		}
		top := j.bids[best]
		if blocked {
			b.speed = 0
			j.bids[name] = b
		} else if b.until > now && (best == "" || b.rank > top.rank || b.rank == top.rank && name < best) {
			best = name
		}
	}
	for name, b := range j.bids {
		if b.client && name != best {
			delete(j.bids, name)
		}
	}
	return j.bids[best].speed
}

// disagreement plays random events to the arbiter and the judge. With deaf, the
// arbiter does not hear locks go on.
func disagreement(t *testing.T, seed uint64, deaf bool) error {
	random := rand.New(rand.NewPCG(seed, 5))
	some := func(prefix string) (list []priority.Input) {
		for i := range 1 + random.IntN(3) {
			list = append(list, priority.Input{Name: fmt.Sprint(prefix, i), Priority: 5 * random.IntN(22), Timeout: time.Duration(random.IntN(4)) * 400 * ms})
		}
		return list
	}
	inputs, locks := some("input"), some("lock")
	b := newBench(t, inputs, locks)
	j := judge{map[string]bid{}, locks, make([]bool, len(locks)), make([]time.Duration, len(locks))}
	for step := range 400 {
		b.wait(50 * ms)
		j.speed(b.now)
		speed, client := float64(step+1), fmt.Sprint("client", random.IntN(3))
		switch random.IntN(8) {
		case 0:
			i := random.IntN(len(inputs))
			until := b.now + inputs[i].Timeout
			if until == b.now {
				until = time.Hour
			}
			j.bids[inputs[i].Name] = bid{inputs[i].Priority, speed, until, false}
			b.obey(b.Offer(b.now, i, forward(speed)))
		case 1, 2:
			p := 1 + random.IntN(10)
			j.bids[client] = bid{105 - 10*p, speed, b.now + 500*ms, true}
			b.ask(client, p, priority.Go, speed)
		case 3:
			delete(j.bids, client)
			b.ask(client, 0, priority.Release+priority.Kind(random.IntN(2)), 0)
		case 4, 5:
			i := random.IntN(len(locks))
			j.on[i], j.beat[i] = random.IntN(5) == 0, b.now+locks[i].Timeout
			b.obey(b.Lock(b.now, i, j.on[i] && !deaf))
		}
		if want := j.speed(b.now); b.base != forward(want) {
			return fmt.Errorf("seed %d, step %d: the base obeys %v, want %g", seed, step, b.base, want)
		}
	}
	return nil
}

func TestTheBaseObeysTheRules(t *testing.T) {
	for seed := range uint64(100) {
		if err := disagreement(t, seed, false); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheJudgeCatchesAnIgnoredLock(t *testing.T) {
	for seed := range uint64(10) {
		if disagreement(t, seed, true) != nil {
			return
		}
	}
	t.Error("the judge noticed nothing")
}
