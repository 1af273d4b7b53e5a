package ros_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

type config struct {
	Speed   float64
	Beams   int
	Timeout time.Duration
	Law     string
	Gains   []float64
	Mask    []byte
	Limit   float64
}

func (c *config) declare(n *ros.Node) {
	*c = config{Speed: 1, Beams: 2, Timeout: time.Second, Law: "path", Gains: []float64{1}, Limit: math.Inf(1)}
	ros.Bind(n, &c.Speed, "max_speed", "Top speed.", ros.Unit("m/s"), ros.Range(0, 30))
	ros.Bind(n, &c.Beams, "lidar.beams", "Beams.", ros.Positive(), ros.ReadOnly()).Check(func(beams int) error {
		if beams%2 != 0 {
			return errors.New("it must be even")
		}
		return nil
	})
	ros.Bind(n, &c.Timeout, "lidar.scan.timeout", "Patience.")
	ros.Bind(n, &c.Law, "law", "Control law.", ros.OneOf("path", "auto"))
	ros.Bind(n, &c.Gains, "gains", "Gains.", ros.AtLeast(0))
	ros.Bind(n, &c.Mask, "mask", "Mask.")
	ros.Bind(n, &c.Limit, "limit", "Limit.")
}

func TestOverrides(t *testing.T) {
	var c config
	r := newRig(t)
	n := r.node(ros.Options{
		Parameters: map[string]any{
			"max_speed": 30, "gains": []any{1, 2.5}, "mask": []any{255}, "limit": math.Inf(1),
			"lidar": map[string]any{"beams": uint16(4), "scan.timeout": 0.3},
		},
		SharedParameters: map[string]any{"max_speed": 2, "law": "auto", "wheel_base": 1, "gain": 1},
	}, c.declare)
	equal(t, c, config{30, 4, 300 * ms, "auto", []float64{1, 2.5}, []byte{255}, math.Inf(1)})
	equal(t, n.Overrides("lidar."), []string{"lidar.beams", "lidar.scan.timeout"})
	equal(t, n.Parameters()[2], ros.ParamInfo{
		Name: "max_speed", Description: "Top speed.", Unit: "m/s", Type: "double", Default: 1.0, Value: 30.0, Max: 30,
	})
	if log := r.log.String(); !strings.Contains(log, `did you mean "gains"`) || strings.Contains(log, "wheel_base") {
		t.Errorf("logged %s", log)
	}
}

func TestBadOverrides(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"max_sped", 1, `did you mean "max_speed"`},
		{"wheel_base", 1, "unknown parameter"},
		{"max_speed", 31, "at least 0 and at most 30, not 31"},
		{"max_speed", "fast", "type double, not string (fast)"},
		{"max_speed", math.NaN(), "not NaN"},
		{"max_speed", nil, "no value"},
		{"max_speed", struct{}{}, "not a value"},
		{"limit", math.Inf(-1), "finite"},
		{"lidar.beams", 2.5, "type integer, not double"},
		{"lidar.beams", 0, "above 0"},
		{"lidar.beams", 3, "must be even"},
		{"lidar.scan.timeout", -1, "at least 0"},
		{"lidar.scan.timeout", 1e30, "too long"},
		{"law", "Path", "one of path, auto"},
		{"gains", []int{1, -1}, "at least 0"},
		{"gains", []any{1, "x"}, "of one type"},
		{"mask", []int{256}, "type byte array"},
	} {
		_, err := newRig(t).try(ros.Options{Parameters: map[string]any{c.name: c.value}}, new(config).declare)
		mentions(t, err, c.name, c.want)
	}
}

func TestSetRunsHooksOnlyForGoodValues(t *testing.T) {
	var seen [][]int
	p := ros.Declare(newRig(t).probe, "p", []int{1}, "", ros.Positive()).OnChange(func(v []int) { seen = append(seen, v) })
	mentions(t, p.Set([]int{0}), "above 0")
	equal(t, p.Set([]int{2, 3}), nil)
	equal(t, seen, [][]int{{2, 3}})
	equal(t, p.Get(), []int{2, 3})
}
