package watchdog

import (
	"testing"
	"time"
)

const ms = time.Millisecond

// stream gives a watchdog commands to move at a period, and returns the time of the last.
func stream(t *testing.T, w *Watchdog, from, period time.Duration, count int) (last time.Duration) {
	t.Helper()
	for i := range count {
		last = from + time.Duration(i)*period
		if !w.Admit(last, true) {
			t.Fatalf("refused at %v", last)
		}
	}
	return last
}

func TestTheTimeoutFollowsTheStream(t *testing.T) {
	for period, want := range map[time.Duration]time.Duration{10 * ms: 125 * ms, 50 * ms: 125 * ms, 100 * ms: 200 * ms, 400 * ms: 500 * ms} {
		w := &Watchdog{Longest: 500 * ms}
		if last := stream(t, w, time.Second, period, 5); w.Deadline() != last+want || w.Timeout() != want {
			t.Errorf("at a period of %v, the deadline is %v after the last command", period, w.Deadline()-last)
		}
	}
}

func TestZerosMayStandForEver(t *testing.T) {
	w := &Watchdog{Longest: 500 * ms}
	w.Admit(stream(t, w, 0, 50*ms, 5)+50*ms, false)
	if w.Check(time.Hour) || !w.Admit(time.Hour, true) || w.Timeout() != 125*ms {
		t.Errorf("%+v", w)
	}
}

func TestCommandsAfterABreakAreRefusedAndTheBreakIsLearnt(t *testing.T) {
	w := &Watchdog{Longest: 500 * ms}
	last := stream(t, w, 0, 50*ms, 5)
	if w.Check(last+124*ms) || !w.Check(last+125*ms) {
		t.Fatal("it does not trip at its deadline")
	}
	opens := last + 125*ms + Lockout
	for now := last + 200*ms; now < opens; now += 50 * ms {
		if w.Admit(now, true) {
			t.Fatalf("admitted at %v", now)
		}
	}
	last = stream(t, w, opens, 50*ms, 5)
	if w.Timeout() != 400*ms {
		t.Errorf("after a gap of 0.2 s the timeout is %v", w.Timeout())
	}
	stream(t, w, last+50*ms, 50*ms, 2*memory)
	if w.Timeout() != 125*ms {
		t.Errorf("long after that it is %v", w.Timeout())
	}
}

func TestALateCommandTripsItIfNobodyHasChecked(t *testing.T) {
	w := &Watchdog{Longest: 500 * ms}
	if w.Admit(stream(t, w, 0, 50*ms, 5)+time.Second, true) || !w.Tripped() {
		t.Error("it was admitted")
	}
}

func TestALongerTimeoutAppliesOnlyAfterItsNotice(t *testing.T) {
	const period, gap = 50 * time.Millisecond, 110 * time.Millisecond
	w := Watchdog{Longest: time.Second}
	w.Admit(0, true)
	w.Admit(period, true)
	now := period + gap
	w.Admit(now, true)
	if w.Timeout() != TimeoutFor(gap) || w.Deadline() != now+shortest {
		t.Errorf("it announces %v, and waits for %v", w.Timeout(), w.Deadline()-now)
	}
	for end := now + notice; now <= end; {
		now += period
		w.Admit(now, true)
	}
	if w.Deadline() != now+TimeoutFor(gap) {
		t.Errorf("after the notice it waits for %v", w.Deadline()-now)
	}
}
