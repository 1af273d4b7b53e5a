package schedule

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestAgainstAPlainList(t *testing.T) {
	const unset = time.Duration(1 << 62)
	var (
		q      Queue
		alarms [100]*Alarm
		due    [len(alarms)]time.Duration
		rung   int
	)
	for i := range alarms {
		alarms[i], due[i] = q.NewAlarm(func() { rung = i }), unset
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		i, at := random.IntN(len(alarms)), time.Duration(random.IntN(30))
		switch random.IntN(5) {
		case 0:
			alarms[i].Stop()
			due[i] = unset
		case 1:
			first := 0
			for j := range due {
				if due[j] < due[first] {
					first = j
				}
			}
			rang := q.RingDue(at)
			if rang != (due[first] <= at) || rang && rung != first {
				t.Fatalf("at %v: rang %v, alarm %d; the first is %d at %v", at, rang, rung, first, due[first])
			}
			if rang {
				due[first] = unset
			}
		default:
			alarms[i].Set(at)
			due[i] = at
		}
	}
}
