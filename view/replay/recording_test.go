package replay

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

func TestATrackStaysWithinTolerance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var tr track
	var poses []geom.Pose
	var pose geom.Pose
	var speed, turn float64
	for i := range 20_000 {
		if random.IntN(40) == 0 {
			speed, turn = float64(random.IntN(3)), float64(random.IntN(3)-1)*random.Float64()
		}
		pose = pose.Compose(geom.Pose{X: speed / 20, Heading: turn / 20})
		poses = append(poses, pose)
		tr.add(int64(50*i), pose)
	}
	var kept []float64
	if text, err := json.Marshal(tr); err != nil || json.Unmarshal(text, &kept) != nil {
		t.Fatal(err)
	}
	for i := 4; i < len(kept); i++ {
		kept[i] += kept[i-4]
	}
	if len(kept)/4 > len(poses)/4 {
		t.Errorf("%d of %d poses are kept", len(kept)/4, len(poses))
	}
	for i, want := range poses {
		now := float64(50 * i)
		for kept[4] < now {
			kept = kept[4:]
		}
		at := func(k int) float64 { return (kept[k] + (kept[4+k]-kept[k])*(now-kept[0])/(kept[4]-kept[0])) / 1000 }
		if math.Abs(at(1)-want.X) > 0.0056 || math.Abs(at(2)-want.Y) > 0.0056 || math.Abs(math.Remainder(at(3)-want.Heading, 2*math.Pi)) > 0.021 {
			t.Fatalf("at %g ms it has (%g, %g, %g), not %v", now, at(1), at(2), at(3), want)
		}
	}
}

func TestAFullRecordingSaysSo(t *testing.T) {
	r := New("long", nil, nil)
	r.limit = 10_000
	robot, steps := r.Add("a", 0.3), 0
	for ; r.Step(time.Duration(steps) * time.Second); steps++ {
		robot.Move(geom.Pose{X: float64(steps % 2)})
		if steps > r.limit {
			t.Fatal("it never fills")
		}
	}
	var page strings.Builder
	if err := r.WritePage(&page, ""); err != nil || !strings.Contains(page.String(), `"cut":true`) {
		t.Errorf("after %d steps the page is not marked as cut: %v", steps, err)
	}
}
