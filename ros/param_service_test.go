package ros_test

import (
	"math"
	"testing"

	rcl "github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/ros"
)

func integer(name string, v int64) rcl.Parameter {
	return rcl.Parameter{Name: name, Value: rcl.ParameterValue{Type: rcl.ParameterTypeParameterInteger, IntegerValue: v}}
}

func TestSetAndGetParameters(t *testing.T) {
	var (
		c      config
		events []rcl.ParameterEvent
	)
	r := newRig(t)
	ros.Subscribe(r.probe, "/parameter_events", ros.DefaultQoS, func(m rcl.ParameterEvent) { events = append(events, m) })
	n := r.node(ros.Options{}, c.declare)

	changes := []rcl.Parameter{integer("max_speed", 3), integer("lidar.beams", 4), integer("limt", 1), {Name: "law", Value: rcl.ParameterValue{Type: 99}}}
	all := call(r, "/n/set_parameters_atomically", rcl.SetParametersAtomically, rcl.SetParametersAtomicallyRequest{Parameters: changes})
	equal(t, all.Result.Successful, false)
	equal(t, c.Speed, 1)
	equal(t, call(r, "/n/set_parameters", rcl.SetParameters, rcl.SetParametersRequest{Parameters: changes}).Results, []rcl.SetParametersResult{
		{Successful: true},
		{Reason: "parameter lidar.beams: it can be set only when the node starts"},
		{Reason: `unknown parameter "limt"; did you mean "limit"?`},
		{Reason: "parameter law: it cannot be unset"},
	})
	equal(t, c.Speed, 3)

	names, three := []string{"max_speed", "none"}, rcl.ParameterValue{Type: rcl.ParameterTypeParameterDouble, DoubleValue: 3}
	equal(t, call(r, "/n/get_parameters", rcl.GetParameters, rcl.GetParametersRequest{Names: names}).Values, []rcl.ParameterValue{three, {}})
	equal(t, call(r, "/n/get_parameter_types", rcl.GetParameterTypes, rcl.GetParameterTypesRequest{Names: names}).Types, []uint8{three.Type, 0})
	equal(t, len(events[0].NewParameters), len(n.Parameters()))
	equal(t, events[1:], []rcl.ParameterEvent{{Node: "/n", ChangedParameters: []rcl.Parameter{{Name: "max_speed", Value: three}}}})
}

func TestDescribeParameters(t *testing.T) {
	r := newRig(t)
	r.node(ros.Options{}, new(config).declare)
	got := call(r, "/n/describe_parameters", rcl.DescribeParameters, rcl.DescribeParametersRequest{Names: []string{"max_speed", "lidar.beams", "none"}})
	equal(t, got.Descriptors, []rcl.ParameterDescriptor{
		{
			Name: "max_speed", Type: rcl.ParameterTypeParameterDouble, Description: "Top speed. [m/s]",
			AdditionalConstraints: "at least 0 and at most 30", FloatingPointRange: []rcl.FloatingPointRange{{ToValue: 30}},
		},
		{
			Name: "lidar.beams", Type: rcl.ParameterTypeParameterInteger, Description: "Beams.", ReadOnly: true,
			AdditionalConstraints: "above 0", IntegerRange: []rcl.IntegerRange{{FromValue: 1, ToValue: math.MaxInt64}},
		},
		{Name: "none"},
	})
}

func TestListParameters(t *testing.T) {
	r := newRig(t)
	r.node(ros.Options{}, new(config).declare)
	list := func(depth uint64, prefixes ...string) rcl.ListParametersResult {
		return call(r, "/n/list_parameters", rcl.ListParameters, rcl.ListParametersRequest{Prefixes: prefixes, Depth: depth}).Result
	}
	equal(t, len(list(0).Names), 9)
	equal(t, list(0).Prefixes, []string{"lidar", "lidar.scan"})
	equal(t, list(1).Names, []string{"autostart", "gains", "law", "limit", "mask", "max_speed", "use_sim_time"})
	equal(t, list(1, "lidar", "law", "ma").Names, []string{"law", "lidar.beams"})
}
