package embedded

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

func TestLiveGoesByTheWallClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var seconds []float64
		system, began, broken := NewLive(Options{}), time.Now(), errors.New("broken")
		note := func() { seconds = append(seconds, time.Since(began).Seconds()) }
		_, firstErr := system.Start(ros.Options{Name: "first"}, func(n *ros.Node) error {
			if n.Virtual() || n.Now() != ros.Time(began.UnixNano()) {
				t.Errorf("virtual: %v, at %v", n.Virtual(), n.Now())
			}
			n.Every(time.Second, note)
			n.OnShutdown(note)
			return nil
		})
		_, secondErr := system.Start(ros.Options{Name: "second"}, func(n *ros.Node) error {
			time.AfterFunc(1500*time.Millisecond, func() {
				n.Post(func() { time.Sleep(3 * time.Second) })
			})
			n.After(5250*time.Millisecond, func() { n.Fail(broken) })
			return nil
		})
		if err := errors.Join(firstErr, secondErr); err != nil {
			t.Fatal(err)
		}
		// The calls that a slow callback has held up become one, and a failure stops all.
		if err, want := system.Run(t.Context()), []float64{1, 4.5, 5, 5.25}; !errors.Is(err, broken) || !slices.Equal(seconds, want) {
			t.Errorf("got %v and %v, want %v", seconds, err, want)
		}
	})
}
