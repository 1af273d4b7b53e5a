package stress

import (
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/switchyard-ros/switchyard/scenario"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

func TestZGuests(t *testing.T) {
	from, _ := strconv.Atoi(os.Getenv("FROM"))
	n, _ := strconv.Atoi(os.Getenv("N"))
	count := map[string]int{}
	for _, seed := range []int64{5007909, 5008460, 5007914, 5005819, 6000750, 6002088, 6002973, 8000074, 8000940, 10000078, 3005031} {
		tr, _ := Random().Trial(seed)
		if tr.Robots[len(tr.Robots)-1].Name[0] == 'g' {
			t.Log("rare has guests", seed)
		}
	}
	for seed := int64(from); n > 0; seed++ {
		tr, err := Random().Trial(seed)
		if err != nil {
			t.Fatal(seed, err)
		}
		if !slices.ContainsFunc(tr.Robots, func(r spec.Robot) bool { return !r.Routed() }) {
			continue
		}
		n--
		res, f := tr.Run(t.Context(), scenario.Options{})
		if f != nil {
			t.Log("FAIL", *f)
			continue
		}
		for i, r := range res.Robots {
			count[tr.Robots[i].Controller+" "+string(r.Outcome)]++
			if r.Outcome != "arrived" && !tr.excused(i) && os.Getenv("ALL") != "" {
				t.Log(seed, r.Name, tr.Robots[i].Controller, r.Outcome, r.Reason)
			}
		}
	}
	t.Log(count)
}
