package ros

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/internal/suggest"
)

// ParamValue is a type that a parameter can have. To ROS a duration is a double,
// in seconds; it is not negative unless a [Range] allows that.
type ParamValue interface {
	bool | int | int64 | float64 | string | time.Duration |
		[]byte | []bool | []int | []int64 | []float64 | []string
}

// maxSeconds keeps a duration, and the sum of a few, inside an int64.
const maxSeconds = 1e9

// Param is a declared parameter.
type Param[T ParamValue] struct {
	node     *Node
	param    *parameter
	variable *T
}

// Declare declares a parameter with a default value, and applies any override.
func Declare[T ParamValue](n *Node, name string, value T, description string, options ...ParamOption) *Param[T] {
	return Bind(n, &value, name, description, options...)
}

// Bind is like [Declare], but keeps the value in a variable of the caller's. What
// the variable holds at first is the default.
func Bind[T ParamValue](n *Node, variable *T, name, description string, options ...ParamOption) *Param[T] {
	value, _ := normalize(*variable) // which takes every ParamValue
	p := &parameter{
		ParamInfo: ParamInfo{
			Name: name, Description: description, Type: typeName(value),
			Default: value, Value: value, Min: math.Inf(-1), Max: math.Inf(1),
		},
		store: func(v any) { *variable = typed[T](v) },
	}
	_, p.duration = any(variable).(*time.Duration)
	if p.duration {
		p.Unit, p.Min = "s", 0
	}
	for _, option := range options {
		option(&p.ParamInfo)
	}
	if err := n.declare(p); err != nil {
		n.miswired(p.wrap(err))
	}
	return &Param[T]{node: n, param: p, variable: variable}
}

// Get returns the current value.
func (p *Param[T]) Get() T { return *p.variable }

// Set changes the value as a request from outside would.
func (p *Param[T]) Set(value T) error {
	v, _ := normalize(value)
	return p.node.setParameters(change{p.param.Name, v})
}

// Check adds a test that each value must pass, the current one included. Its error
// is the reason given for a refusal. It returns p.
func (p *Param[T]) Check(test func(T) error) *Param[T] {
	p.param.checks = append(p.param.checks, func(v any) error { return test(typed[T](v)) })
	if err := test(p.Get()); err != nil {
		p.node.miswired(p.param.wrap(err))
	}
	return p
}

// OnChange calls f after each later change. It returns p.
func (p *Param[T]) OnChange(f func(T)) *Param[T] {
	p.param.onChange = append(p.param.onChange, func() { f(p.Get()) })
	return p
}

// Parameters lists the node's parameters in the order of their declaration.
func (n *Node) Parameters() []ParamInfo {
	infos := make([]ParamInfo, len(n.params.list))
	for i, p := range n.params.list {
		infos[i] = p.ParamInfo
	}
	return infos
}

// Overrides returns the sorted names of the overrides that start with prefix. A
// node whose parameters users name, such as topics.joy.priority, finds out with it
// what to declare.
func (n *Node) Overrides(prefix string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(n.params.overrides)), func(name string) bool {
		return !strings.HasPrefix(name, prefix)
	})
}

// LeaveToOthers says that these names, when given to every node of a process, are meant for
// another one, and are no slips for a like name of this node's.
func (n *Node) LeaveToOthers(names ...string) {
	for _, name := range names {
		if n.params.overrides[name].shared {
			delete(n.params.overrides, name)
		}
	}
}

// parameter is the untyped part of a Param.
type parameter struct {
	ParamInfo
	duration bool
	checks   []func(any) error
	store    func(any)
	onChange []func()
}

func (p *parameter) wrap(err error) error { return fmt.Errorf("parameter %s: %w", p.Name, err) }

// accept returns value in the parameter's own type, if it is allowed.
func (p *parameter) accept(value any) (any, error) {
	value, err := coerce(value, p.Default)
	if err != nil {
		return nil, err
	}
	if err := p.allows(value); err != nil {
		return nil, err
	}
	if p.duration {
		switch size := math.Abs(value.(float64)); {
		case size > maxSeconds:
			return nil, fmt.Errorf("%v s is too long: the limit is %v s", value, maxSeconds)
		case size > 0 && size < 1e-9:
			return nil, fmt.Errorf("%v s is less than a nanosecond", value)
		}
	}
	for _, check := range p.checks {
		if err := check(value); err != nil {
			return nil, err
		}
	}
	return value, nil
}

func (p *parameter) assign(value any) {
	p.Value = value
	p.store(value)
}

// parameters is a node's set of parameters.
type parameters struct {
	list      []*parameter
	byName    map[string]*parameter
	overrides map[string]override
	events    publisher
}

type override struct {
	value  any
	shared bool
}

func (ps *parameters) addOverrides(prefix string, values map[string]any, shared bool) {
	if len(values) == 0 {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if nested, ok := values[name].(map[string]any); ok {
			ps.addOverrides(prefix+name+".", nested, shared)
		} else {
			ps.overrides[prefix+name] = override{values[name], shared}
		}
	}
}

// unknown returns the error for a name that is not declared, and whether the name
// is near one that is.
func (ps *parameters) unknown(name string) (near bool, err error) {
	known := make([]string, len(ps.list))
	for i, p := range ps.list {
		known[i] = p.Name
	}
	if nearest, ok := suggest.Nearest(name, known); ok {
		return true, fmt.Errorf("unknown parameter %q; did you mean %q?", name, nearest)
	}
	return false, fmt.Errorf("unknown parameter %q", name)
}

func (n *Node) startParameters(o Options) {
	n.params.byName, n.params.overrides = map[string]*parameter{}, map[string]override{}
	n.params.addOverrides("", o.SharedParameters, true)
	n.params.addOverrides("", o.Parameters, false)
	n.serveParameters()
}

// finishParameters looks for overrides that Setup has left unused.
func (n *Node) finishParameters() {
	// A Setup that gave up may not have come to all of its declarations, so then
	// only likely slips are worth naming.
	complete := n.err == nil
	for _, name := range n.Overrides("") {
		if n.params.byName[name] != nil {
			continue
		}
		switch near, err := n.params.unknown(name); {
		case !n.params.overrides[name].shared && (complete || near):
			n.Fail(err)
		case near:
			n.log.Warn(err.Error())
		}
	}
	if n.err == nil {
		n.announceParameters(n.params.list, nil)
	}
}

func (n *Node) declare(p *parameter) error {
	switch {
	case p.Name == "":
		return errors.New("it has no name")
	case n.params.byName[p.Name] != nil:
		return errors.New("it is declared twice")
	}
	n.params.list = append(n.params.list, p)
	n.params.byName[p.Name] = p
	if n.started {
		defer n.announceParameters([]*parameter{p}, nil)
	}
	o, overridden := n.params.overrides[p.Name]
	if inherited, given := n.params.overrides[p.Inherits]; given && p.Inherits != "" {
		delete(n.params.overrides, p.Inherits) // It is used, and so no slip of the pen.
		if !overridden {
			o, overridden = inherited, true
		}
	}
	if !overridden {
		_, err := p.accept(p.Default)
		return err
	}
	value, err := normalize(o.value)
	if err != nil {
		return err
	}
	if value, err = p.accept(value); err != nil {
		return err
	}
	p.assign(value)
	return nil
}

type change struct {
	name  string
	value any
}

// setParameters makes all of the changes or none. Hooks run after the last.
func (n *Node) setParameters(changes ...change) error {
	changed := make([]*parameter, len(changes))
	for i, c := range changes {
		p := n.params.byName[c.name]
		if p == nil {
			_, err := n.params.unknown(c.name)
			return err
		}
		if p.ReadOnly {
			return p.wrap(errors.New("it can be set only when the node starts"))
		}
		value, err := p.accept(c.value)
		if err != nil {
			return p.wrap(err)
		}
		changed[i], changes[i].value = p, value
	}
	for i, p := range changed {
		p.assign(changes[i].value)
	}
	n.announceParameters(nil, changed)
	for _, p := range changed {
		for _, f := range p.onChange {
			f()
		}
	}
	return nil
}
