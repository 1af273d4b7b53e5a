package scenario

import (
	"errors"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestDecimalIsAppendFloat(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		v := float64(rng.Int64N(2e13)-1e13) / 1e6 / float64(int(1)<<rng.IntN(30))
		got, err := strconv.ParseFloat(string(decimal(nil, v, 6)), 64)
		if err != nil || got-v > 5.1e-7 || v-got > 5.1e-7 {
			t.Fatalf("%g came out as %s", v, decimal(nil, v, 6))
		}
	}
	if got := string(decimal(nil, -1e-9, 6)) + string(decimal(nil, -0.05, 3)); got != "0.000000-0.050" {
		t.Errorf("got %s", got)
	}
}

func TestAwkwardNamesSurviveTheTrace(t *testing.T) {
	d := drive(t, parse(t, `robots: [{name: 'a,"b" Ü', start: [0, 0], goals: [[1, 0]]}]`)).allArrive()
	if len(d.tracks[`a,"b" Ü`]) < 20 {
		t.Errorf("the trace has %v", d.tracks)
	}
}

type fullDisk struct{}

var errFull = errors.New("no space left")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestATraceThatCannotBeWrittenFailsTheRun(t *testing.T) {
	if _, err := Run(t.Context(), parse(t, crossing), Options{Trace: fullDisk{}}); !errors.Is(err, errFull) {
		t.Errorf("got %v", err)
	}
}
