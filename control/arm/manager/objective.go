package manager

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/control/arm"
)

// Objective is the paper's object token: a goal, and the sub-goals that are left of it.
type Objective struct {
	goal     arm.Goal
	left     []subGoal // the immediate one first
	canceled string    // why, if it is
	done     func(reason string)
}

// subGoal is the set point of one law.
type subGoal struct {
	law      string
	angles   arm.Joints // for CPA
	via      []arm.Pose // for CPARC, before to
	to       arm.Pose   // in the odometry frame for the coupled law
	pace     arm.Pace
	press    r3.Vec // for CHP and CHE
	seeking  bool   // it is to end in contact
	obstacle string // why it cannot be planned
}

// Speeds of the sub-goals that the manager inserts.
const searchSpeed, detourSpeed, detourJointSpeed = 0.015, 0.1, 0.8 // m/s, m/s, rad/s

// plan turns a complete goal into its first sub-goal.
func (m *Manager) plan(g arm.Goal) *Objective {
	s := subGoal{pace: arm.Pace{Joint: detourJointSpeed, Tool: g.Speed}, seeking: g.Kind == arm.KindTouch}
	switch g.Kind {
	case arm.KindDrive:
		return &Objective{goal: g}
	case arm.KindJoints:
		return &Objective{goal: g, left: []subGoal{{law: arm.CPA, angles: arm.Joints(g.Target), pace: arm.Pace{Joint: g.Speed}}}}
	case arm.KindMove:
		s.law, s.pace = arm.CPARC, arm.Pace{Joint: g.Speed}
	case arm.KindTouch, arm.KindCarry:
		s.law = arm.CIMP
	case arm.KindFollow:
		s.law, s.press = g.Law, r3.Unit(arm.Vec(g.Press))
	case arm.KindReach:
		s.law = arm.Coupled
	}
	base := m.state.Base
	s.to = m.state.Tool
	if g.Frame == arm.FrameOdom {
		s.to = m.config.ToOdom(base, s.to)
	}
	s.to.Position = arm.Vec(g.Target)
	if len(g.RPY) > 0 {
		s.to.Rotation = arm.RPY(g.RPY[0], g.RPY[1], g.RPY[2])
	}
	if g.Frame == arm.FrameOdom && s.law != arm.Coupled {
		s.to, s.press = m.config.FromOdom(base, s.to), base.Inward(s.press)
	}
	return &Objective{goal: g, left: []subGoal{s}}
}

// next returns the immediate sub-goal.
func (m *Manager) next() subGoal {
	if m.arm == nil || len(m.arm.left) == 0 {
		return subGoal{law: "none"}
	}
	return m.arm.left[0]
}

// replace puts other sub-goals, or none, in the place of the immediate one.
func (m *Manager) replace(with ...subGoal) {
	if m.arm != nil && len(m.arm.left) > 0 {
		m.arm.left = slices.Concat(with, m.arm.left[1:])
	}
}

// obstacle returns why the immediate sub-goal cannot begin, or "".
func (m *Manager) obstacle() string {
	s := m.next()
	if s.obstacle != "" || s.law == "none" {
		return s.obstacle
	}
	if _, err := m.makeLaw(s.law); err != nil {
		return err.Error()
	}
	return ""
}

// makeLaw programs a law with the immediate sub-goal.
func (m *Manager) makeLaw(name string) (law arm.Law, err error) {
	s, state, model := m.next(), &m.state, m.config.Model
	switch {
	case s.law != name:
		return nil, fmt.Errorf("the net has started %s for a sub-goal of %s", name, s.law)
	case name == arm.CPA:
		return model.MoveJoints(state, s.pace, s.angles), nil
	case name == arm.Coupled:
		return model.NewReach(state, s.to, len(m.arm.goal.RPY) > 0, s.pace.Tool)
	case (s.seeking || s.press != r3.Vec{}) && !m.feeling():
		return nil, errors.New(lostForce)
	case name == arm.CPARC:
		law, err = model.MoveTool(state, s.pace, append(slices.Clip(s.via), s.to)...)
	case name == arm.CIMP:
		law = arm.Impedance(state, s.to, s.pace.Tool)
	case name == arm.CHP:
		law = arm.Hybrid(state, arm.Stroke{To: s.to, Press: s.press, Force: m.arm.goal.Force, Speed: s.pace.Tool})
	default:
		law = model.External(state, arm.Stroke{To: s.to, Press: s.press, Force: m.arm.goal.Force, Speed: s.pace.Tool})
	}
	// A search may aim at what it cannot reach, since it expects to be stopped before. And
	// where a stroke ends is known only once the tool is on the surface.
	if name != arm.CPARC && !s.seeking && (s.press == r3.Vec{} || m.touching()) {
		_, err = model.Inverse(state.Tool.Moved(1, m.way(s)), state.Angle)
	}
	if err != nil {
		return nil, fmt.Errorf("the tool cannot get to its target: %w", err)
	}
	return law, nil
}

// way returns the displacement that a sub-goal asks for. Along press, the surface decides.
func (m *Manager) way(s subGoal) arm.Screw {
	by := m.state.Tool.To(s.to)
	by.Linear = r3.Sub(by.Linear, r3.Scale(r3.Dot(by.Linear, s.press), s.press))
	return by
}

// search returns the sub-goal that finds the surface for another.
func (m *Manager) search(s subGoal) subGoal {
	to := m.state.Tool.Moved(m.config.SearchDepth, arm.Screw{Linear: s.press})
	return subGoal{law: arm.CIMP, to: to, pace: arm.Pace{Joint: detourJointSpeed, Tool: searchSpeed}, seeking: true}
}

// detour returns the sub-goals that take the place of one which has met a singularity. CPARC
// goes on to where the way is clear of it, and there the first law takes over again. If it is
// not clear before its end, CPARC finishes the sub-goal.
func (m *Manager) detour(s subGoal) []subGoal {
	from, pace := m.state.Tool, arm.Pace{Joint: detourJointSpeed, Tool: detourSpeed}
	switch {
	case s.law == arm.Coupled:
		return []subGoal{{law: arm.CPARC, to: m.config.Level(&m.state, s.to), pace: pace}, s}
	case s.seeking:
		return []subGoal{m.creep(from, m.way(s), s.pace)}
	}
	way := m.way(s)
	share := m.exit(way)
	exit, rest := from.Moved(share, way), []subGoal{s}
	if s.press == (r3.Vec{}) {
		if share == 1 {
			rest = nil
		}
		return append([]subGoal{{law: arm.CPARC, to: exit, pace: s.pace}}, rest...)
	}

	// A move in joint space is not straight, so the tool leaves the surface for it.
	for _, lift := range []float64{1, 2, 4} {
		up := arm.Screw{Linear: r3.Scale(-lift*m.config.Clearance, s.press)}
		over := subGoal{law: arm.CPARC, via: []arm.Pose{from.Moved(1, up)}, to: exit.Moved(1, up), pace: pace}
		if !m.clears(over, s.press) {
			continue
		}
		down := arm.Screw{Linear: r3.Scale((lift-1)*m.config.Clearance+m.config.SearchDepth, s.press)}
		land := subGoal{law: arm.CIMP, to: over.to.Moved(1, down), pace: arm.Pace{Joint: detourJointSpeed, Tool: searchSpeed}, seeking: true}
		if share == 1 {
			return []subGoal{over, m.creep(over.to, down, land.pace)}
		}
		return []subGoal{over, land, s}
	}
	return []subGoal{{law: arm.CPARC, obstacle: "there is no way past the singularity that keeps the tool off the surface"}}
}

// exit returns the share of a way after which it is well clear of the singularity ahead, or 1.
func (m *Manager) exit(way arm.Screw) float64 {
	const stride, clear = 0.005, 2 // m, and margins
	steps := math.Ceil(min(max(r3.Norm(way.Linear)/stride, 20), 400))
	q, least, met := m.state.Angle, math.Inf(1), false
	for i := 0.0; i < steps; i++ {
		next, err := m.config.Inverse(m.state.Tool.Moved(i/steps, way), q)
		if err != nil {
			met = true
			continue
		}
		f := arm.Factors(next)
		near := min(math.Abs(f[0]), math.Abs(f[1]), math.Abs(f[2]))
		// The estimator looks ahead, so the arm may have stopped short of the margin.
		q, least, met = next, min(least, near), met || near > least
		if met && near > clear*m.config.Margin {
			return i / steps
		}
	}
	return 1
}

// clears reports whether a lifted move of CPARC keeps the tool off the plane that it leaves.
func (m *Manager) clears(s subGoal, press r3.Vec) bool {
	const samples = 32
	points, err := m.config.Convert(m.state.Angle, s.via[0], s.to)
	from, floor := m.state.Angle, -1e-4
	for _, to := range points {
		for i := range samples {
			var q arm.Joints
			for j := range q {
				q[j] = from[j] + (to[j]-from[j])*float64(i)/samples
			}
			if -r3.Dot(r3.Sub(m.config.Forward(q).Tool.Position, m.state.Tool.Position), press) < floor {
				return false
			}
		}
		from, floor = to, 0.75*m.config.Clearance
	}
	return err == nil
}

// creep returns a search under CPARC, in legs so short that it is nearly straight. It goes as
// far as the arm can.
func (m *Manager) creep(from arm.Pose, way arm.Screw, pace arm.Pace) subGoal {
	const stride = 0.008 // m
	s, steps := subGoal{law: arm.CPARC, to: from, pace: pace, seeking: true}, math.Ceil(min(r3.Norm(way.Linear)/stride, 200))
	for i := 1.0; i <= steps; i++ {
		pose := from.Moved(i/steps, way)
		if _, err := m.config.Inverse(pose, m.state.Angle); err != nil {
			break
		}
		if i > 1 {
			s.via = append(s.via, s.to)
		}
		s.to = pose
	}
	return s
}
