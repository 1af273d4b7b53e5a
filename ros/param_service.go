package ros

import (
	"math"
	"slices"
	"strings"

	rcl "github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
)

// serveParameters offers the services that ros2 param uses.
func (n *Node) serveParameters() {
	ps := &n.params
	ps.events.open(n, "/parameter_events", new(rcl.ParameterEvent).TypeName(), DefaultQoS.WithDepth(1000))
	Serve(n, "~/list_parameters", rcl.ListParameters, ps.listNames)
	Serve(n, "~/describe_parameters", rcl.DescribeParameters,
		func(req rcl.DescribeParametersRequest) (res rcl.DescribeParametersResponse) {
			for _, name := range req.Names {
				res.Descriptors = append(res.Descriptors, ps.describe(name))
			}
			return res
		})
	Serve(n, "~/get_parameters", rcl.GetParameters,
		func(req rcl.GetParametersRequest) (res rcl.GetParametersResponse) {
			for _, name := range req.Names {
				res.Values = append(res.Values, ps.value(name))
			}
			return res
		})
	Serve(n, "~/get_parameter_types", rcl.GetParameterTypes,
		func(req rcl.GetParameterTypesRequest) (res rcl.GetParameterTypesResponse) {
			for _, name := range req.Names {
				res.Types = append(res.Types, ps.value(name).Type)
			}
			return res
		})
	Serve(n, "~/set_parameters", rcl.SetParameters,
		func(req rcl.SetParametersRequest) (res rcl.SetParametersResponse) {
			for _, p := range req.Parameters {
				res.Results = append(res.Results, n.setFromMessages(p))
			}
			return res
		})
	Serve(n, "~/set_parameters_atomically", rcl.SetParametersAtomically,
		func(req rcl.SetParametersAtomicallyRequest) rcl.SetParametersAtomicallyResponse {
			return rcl.SetParametersAtomicallyResponse{Result: n.setFromMessages(req.Parameters...)}
		})
}

func (n *Node) setFromMessages(params ...rcl.Parameter) rcl.SetParametersResult {
	changes := make([]change, len(params))
	for i, p := range params {
		changes[i] = change{p.Name, fromMessage(p.Value)}
	}
	if err := n.setParameters(changes...); err != nil {
		return rcl.SetParametersResult{Reason: err.Error()}
	}
	return rcl.SetParametersResult{Successful: true}
}

func (n *Node) announceParameters(declared, changed []*parameter) {
	if !n.params.events.wanted() || len(declared)+len(changed) == 0 {
		return
	}
	messages := func(params []*parameter) (list []rcl.Parameter) {
		for _, p := range params {
			list = append(list, rcl.Parameter{Name: p.Name, Value: toMessage(p.Value)})
		}
		return list
	}
	n.params.events.send(&rcl.ParameterEvent{
		Stamp: n.Now().Stamp(), Node: n.names.full,
		NewParameters: messages(declared), ChangedParameters: messages(changed),
	})
}

// value returns "not set" for an unknown name.
func (ps *parameters) value(name string) rcl.ParameterValue {
	if p := ps.byName[name]; p != nil {
		return toMessage(p.Value)
	}
	return rcl.ParameterValue{}
}

func (ps *parameters) describe(name string) rcl.ParameterDescriptor {
	d := rcl.ParameterDescriptor{Name: name, Type: ps.value(name).Type}
	p := ps.byName[name]
	if p == nil {
		return d
	}
	d.Description, d.AdditionalConstraints, d.ReadOnly = p.Description, p.Constraint(), p.ReadOnly
	if p.Unit != "" {
		d.Description += " [" + p.Unit + "]"
	}
	lo, hi := p.Min, p.Max
	if p.Positive {
		lo = max(lo, 0)
	}
	switch {
	case math.IsInf(lo, -1) && math.IsInf(hi, 1):
	case d.Type == rcl.ParameterTypeParameterDouble:
		d.FloatingPointRange = []rcl.FloatingPointRange{{FromValue: lo, ToValue: hi}}
	case d.Type == rcl.ParameterTypeParameterInteger:
		if p.Positive {
			lo = max(lo, 1)
		}
		d.IntegerRange = []rcl.IntegerRange{{FromValue: saturate(math.Ceil(lo)), ToValue: saturate(math.Floor(hi))}}
	}
	return d
}

func saturate(v float64) int64 {
	if v >= math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(max(v, math.MinInt64))
}

// listNames lists the names under any of the prefixes, down to a depth that is
// counted in dots from the prefix.
func (ps *parameters) listNames(req rcl.ListParametersRequest) rcl.ListParametersResponse {
	shallow := func(name string) bool {
		return req.Depth == rcl.ListParametersRequestDepthRecursive || uint64(strings.Count(name, ".")) < req.Depth
	}
	var result rcl.ListParametersResult
	for _, p := range ps.list {
		under := func(prefix string) bool {
			rest, ok := strings.CutPrefix(p.Name, prefix+".")
			return p.Name == prefix || ok && shallow(rest)
		}
		if len(req.Prefixes) == 0 && shallow(p.Name) || slices.ContainsFunc(req.Prefixes, under) {
			result.Names = append(result.Names, p.Name)
			if dot := strings.LastIndexByte(p.Name, '.'); dot >= 0 {
				result.Prefixes = append(result.Prefixes, p.Name[:dot])
			}
		}
	}
	slices.Sort(result.Names)
	slices.Sort(result.Prefixes)
	result.Prefixes = slices.Compact(result.Prefixes)
	return rcl.ListParametersResponse{Result: result}
}
