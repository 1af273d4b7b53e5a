package scenario

import (
	"errors"
	"testing"
)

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
