// Package armrun reads the arm's mission files, runs them through the real nodes on the
// embedded back end, and judges the run from the plant's ground truth.
package armrun

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
	"github.com/switchyard-ros/switchyard/control/arm/manager"
	"github.com/switchyard-ros/switchyard/control/arm/mission"
	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/nodes/armsim"
	"github.com/switchyard-ros/switchyard/sim/puma"
)

// Limits on a file.
const maxBytes, maxFaults = 1 << 20, 100

// File is a mission, and the simulation to run it in.
type File struct {
	Name    string
	Timeout time.Duration
	Seed    uint64
	Plant   armsim.Config
	// Manager has the context manager's parameters.
	Manager  map[string]any
	MaxForce float64 // N; more fails the run
	Tasks    []mission.Task
}

// Read reads a mission file.
func Read(fsys fs.FS, name string) (*File, error) {
	text, err := textfile.Read(fsys, name, maxBytes)
	if err != nil {
		return nil, err
	}
	top, err := yamlfile.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if v := top.Peek("version"); v.Integer(1, 1<<30, 1) != 1 {
		v.Failf("this release reads missions of version 1 only")
	}
	if v := top.Peek("robots"); v.Present() {
		v.Failf(`this is a fleet's scenario, for "switchyard run"`)
	}
	m := top.Mapping("version", "timeout", "seed", "arm", "base", "surface", "manager", "faults", "goals")
	f := &File{Name: name, Timeout: seconds(m.Get("timeout"), 120), Seed: uint64(m.Get("seed").Integer(0, math.MaxInt64, 1))}
	f.readArm(m.Get("arm").Mapping("start", "tool", "payload", "friction", "force_noise"))
	if v := m.Get("base"); v.IsMapping() || v.Bool(false) {
		f.Plant.Mount = &r3.Vec{Z: 0.67183} // the pedestal's height
		if v.IsMapping() {
			*f.Plant.Mount = vector(v.Mapping("mount").Get("mount"), 3, *f.Plant.Mount)
		}
		f.Manager["mount"] = []float64{f.Plant.Mount.X, f.Plant.Mount.Y, f.Plant.Mount.Z}
	}
	if v := m.Get("surface"); v.Present() {
		f.readSurface(v.Mapping("point", "normal", "curvature", "ripple", "wavelength", "stiffness", "friction"))
	}
	f.readManager(fsys, m.Get("manager"))
	for _, v := range m.Get("faults").List("a fault", maxFaults) {
		fault := v.Mapping("at", "for", "kind")
		kind := fault.Need("kind").Choice(armsim.ForceZero, armsim.ForceStuck, armsim.ForceSilent, armsim.JointsSilent, armsim.BaseStall)
		if kind == armsim.BaseStall && f.Plant.Mount == nil {
			v.Failf(noBase, kind)
		}
		f.Plant.Faults = append(f.Plant.Faults, armsim.Fault{Kind: kind, At: seconds(fault.Need("at"), 0), For: seconds(fault.Get("for"), 3600)})
	}
	f.readGoals(m.Need("goals"))
	return f, top.Err()
}

const noBase = `%s needs a base; add "base: true"`

func within(low, high float64, unit string) yamlfile.Range {
	return yamlfile.Range{Min: low, Max: high, Unit: unit}
}

func seconds(v yamlfile.Value, fallback float64) time.Duration {
	return time.Duration(v.Number(within(0, 3600, "s"), fallback) * float64(time.Second))
}

// numbers reads a list that has a number for each name, or is absent.
func numbers(v yamlfile.Value, limit float64, names ...string) (values []float64) {
	if !v.Present() {
		return nil
	}
	for _, item := range v.Tuple(len(names), names...) {
		values = append(values, item.Number(within(-limit, limit, ""), 0))
	}
	return values
}

func vector(v yamlfile.Value, limit float64, fallback r3.Vec) r3.Vec {
	if xyz := numbers(v, limit, "x", "y", "z"); len(xyz) == 3 {
		return arm.Vec(xyz)
	}
	return fallback
}

var jointNames = []string{"q1", "q2", "q3", "q4", "q5", "q6"}

func (f *File) readArm(m yamlfile.Mapping) {
	p := &f.Plant
	p.Start = puma.Joints{0, 0.8, -3, 0, 2.2 - math.Pi, 0} // elbow up, and the tool pointing down
	copy(p.Start[:], numbers(m.Get("start"), 1e4, jointNames...))
	for i, q := range p.Start {
		if low, high := puma.Limits(i); q < low || q > high {
			m.Get("start").Failf("joint %d starts at %g rad, outside its stops at %.3f and %.3f", i+1, q, low, high)
		}
	}
	p.Tool = m.Get("tool").Number(within(0, 0.3, "m"), manager.DefaultConfig().Tool)
	p.Payload = m.Get("payload").Number(within(0, 2.5, "kg"), 0)
	p.Wear = m.Get("friction").Number(within(0, 2, ""), 1) - 1
	p.ForceNoise = m.Get("force_noise").Number(within(0, 2, "N"), 0.05)
	f.Manager = map[string]any{"tool": p.Tool}
}

func (f *File) readSurface(m yamlfile.Mapping) {
	s := &puma.Surface{
		Point: vector(m.Need("point"), 1e4, r3.Vec{}), Normal: vector(m.Get("normal"), 1e4, r3.Vec{Z: 1}),
		Curvature: m.Get("curvature").Number(within(-10, 10, "1/m"), 0),
		Ripple:    m.Get("ripple").Number(within(0, 0.05, "m"), 0), Wavelength: m.Get("wavelength").Number(within(0.01, 10, "m"), 0.2),
		Stiffness: m.Get("stiffness").Number(within(1000, 100_000, "N/m"), 20_000), Friction: m.Get("friction").Number(within(0, 1, ""), 0.1),
	}
	if r3.Norm(s.Normal) < 1e-6 {
		m.Get("normal").Failf("normal must be a direction, and not zero")
		return
	}
	s.Normal, f.Plant.Surface = r3.Unit(s.Normal), s
	tip := puma.New(f.Plant.Config, puma.Mount{Origin: *cmp.Or(f.Plant.Mount, &r3.Vec{})}).Tip
	if clearance, _ := s.Clearance(tip); clearance < 0 {
		m.Failf("the tool starts at (%.3f, %.3f, %.3f), which is %.3f m inside this surface", tip.X, tip.Y, tip.Z, -clearance)
	}
}

func (f *File) readManager(fsys fs.FS, v yamlfile.Value) {
	m := v.Mapping("net", "junctions", "contact_force", "max_force", "search_depth", "clearance", "singularity_margin")
	for key, r := range map[string]yamlfile.Range{
		"contact_force": within(0.5, 8, "N"), "max_force": within(10, 200, "N"), "search_depth": within(0.005, 0.5, "m"),
		"clearance": within(0.005, 0.1, "m"), "singularity_margin": within(0.05, 0.4, "rad"),
	} {
		if m.Get(key).Present() {
			f.Manager[key] = m.Get(key).Number(r, 0)
		}
	}
	f.MaxForce = m.Get("max_force").Number(within(10, 200, "N"), manager.DefaultConfig().MaxForce)
	f.Manager["junctions"] = m.Get("junctions").Bool(true)
	if net := m.Get("net").Text(); slices.Contains(netfile.Builtins(), net) {
		f.Manager["net"] = net
	} else if net != "" {
		f.Manager["net"] = textfile.Beside(fsys, f.Name, net)
	}
}

func (f *File) readGoals(v yamlfile.Value) {
	items := v.List("a goal", mission.MaxTasks)
	if len(items) == 0 {
		v.Failf("a mission needs at least one goal")
	}
	for i, item := range items {
		m := item.Mapping(append([]string{"name", "after", "rpy", "frame", "speed", "law", "force", "press"}, arm.Kinds...)...)
		t := mission.Task{Goal: f.readGoal(m)}
		t.Name = cmp.Or(m.Get("name").Text(), fmt.Sprint(t.Kind, i+1))
		switch after := m.Get("after"); {
		case !after.Present() && i > 0:
			t.After = []string{f.Tasks[i-1].Name}
		case after.IsScalar():
			t.After = []string{after.Text()}
		default:
			for _, name := range after.List("a goal's name", mission.MaxTasks) {
				t.After = append(t.After, name.Text())
			}
		}
		f.Tasks = append(f.Tasks, t)
	}
	if v.Err() != nil {
		return
	}
	_, err := mission.New(f.Tasks)
	if fault, ok := errors.AsType[*mission.Error](err); ok {
		items[fault.Task].Failf("%w", err)
	}
}

func (f *File) readGoal(m yamlfile.Mapping) arm.Goal {
	kinds := slices.DeleteFunc(slices.Clone(arm.Kinds), func(kind string) bool { return !m.Get(kind).Present() })
	if len(kinds) != 1 {
		m.Failf("a goal has exactly one of %s, with its target", strings.Join(arm.Kinds, ", "))
		return arm.Goal{}
	}
	g, names := arm.Goal{Kind: kinds[0], Frame: strings.ToLower(m.Get("frame").Text()), Law: m.Get("law").Text()}, []string{"x", "y", "z"}
	switch g.Kind {
	case arm.KindJoints:
		names = jointNames
	case arm.KindDrive:
		names = names[:2]
	}
	g.Target, g.RPY, g.Press = numbers(m.Get(g.Kind), 1e4, names...), numbers(m.Get("rpy"), 7, "roll", "pitch", "yaw"), numbers(m.Get("press"), 1e4, "x", "y", "z")
	g.Speed, g.Force = m.Get("speed").Number(within(0.001, 1e4, ""), 0), m.Get("force").Number(within(5, 100, "N"), 0)
	complete, err := g.Complete()
	if fault, ok := errors.AsType[*arm.GoalError](err); ok {
		m.Get(fault.Field).Failf("%w", err)
	} else if complete.Frame == arm.FrameOdom && f.Plant.Mount == nil {
		m.Failf(noBase, "a goal in the frame odom")
	} else if complete.Force > 0.8*f.MaxForce {
		m.Failf("a force of %g N is over 80%% of the manager's max_force, which is %g N", complete.Force, f.MaxForce)
	}
	return g
}
