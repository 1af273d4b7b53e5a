package recording

import (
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
