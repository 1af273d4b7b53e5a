package recorder

import (
	"fmt"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag"
)

// from returns the receipt of a publisher that is named by a letter.
func from(publisher byte, at ros.Time) ros.Receipt {
	return ros.Receipt{At: at, Publisher: [16]byte{publisher}}
}

func message(name string, at ros.Time) entry {
	return entry{stream: &stream{Topic: bag.Topic{Name: name}}, receipt: from(name[0], at)}
}

func expectRelease(t *testing.T, line *timeline, until ros.Time, want string) {
	t.Helper()
	var got []string
	line.release(until, func(e entry) { got = append(got, fmt.Sprintf("%s@%d", e.Name, e.at)) })
	if strings.Join(got, " ") != want {
		t.Errorf("until %d: got %q, want %q", until, got, want)
	}
}

func TestMessagesAreStampedAndSortedByReception(t *testing.T) {
	var line timeline
	for _, e := range []entry{message("a1", 10), message("b1", 50), message("a2", 30), message("a3", 20), message("b2", 70)} {
		line.add(e)
	}
	expectRelease(t, &line, 60, "a1@10 a2@30 a3@30 b1@50")
	line.add(message("a4", 65))
	expectRelease(t, &line, 100, "a4@65 b2@70")

	// The wall clock is set back, and the bag's time goes on.
	line.add(message("a5", 110))
	expectRelease(t, &line, 5, "a5@110")
	line.add(message("a6", 8))
	expectRelease(t, &line, 10, "a6@113")
}

func TestSimulatedTimeIsThatOfTheTickBefore(t *testing.T) {
	line := timeline{simulated: true}
	line.add(message("a1", 5))
	line.add(message("a2", 25))
	line.add(message("a3", 45))
	line.add(message("a4", 55))
	if line.hasClock() {
		t.Error("it has a clock before any tick")
	}
	for i, now := range []ros.Time{1000, 2000, 3000, 0, 500} { // with a reset
		line.tick(from('c', ros.Time(10*(i+1))), now)
	}
	expectRelease(t, &line, 60, "a1@1000 a2@2000 a3@3000 a4@3500")
}
