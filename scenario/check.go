package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/switchyard-ros/switchyard/control/fleet/admission"
	"github.com/switchyard-ros/switchyard/control/fleet/coordinator"
	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/control/follower"
	"github.com/switchyard-ros/switchyard/nodes/wire"
	"github.com/switchyard-ros/switchyard/scenario/assembly"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/parts"
	"github.com/switchyard-ros/switchyard/scenario/spec"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
)

// Finding is what [Check] says of one robot.
type Finding struct {
	Name string `json:"name"`
	OK   bool   `json:"ok"`
	// Supervised is false for a robot with no follower, of which OK promises nothing.
	Supervised bool `json:"supervised"`
	// Sure tells that it can finish, where OK alone tells that it may.
	Sure bool `json:"sure"`
	// Reason is why the robot cannot finish, or why that is in doubt.
	Reason string `json:"reason"`
	// Code is the kind of reason, if that is the supervisor's.
	Code   string  `json:"code,omitempty"`
	Length float64 `json:"length"` // m, of its route
	// States has the sequence to each goal that a navigator's search finds.
	States [][]string `json:"states,omitempty"`
}

// Check plans and admits a scenario's first missions as the supervisor would, and
// tells for each robot whether it can finish. All that a plan does not show
// is left to [Rehearse].
//
// Of a robot with no follower it tells only whether anything rules that out: no way to
// its goals, too little time, or no sensors.
func Check(ctx context.Context, s *spec.Scenario) ([]Finding, error) {
	findings := make([]Finding, len(s.Robots))
	if err := errors.Join(admit(ctx, s, true, findings), admit(ctx, s, false, findings)); err != nil {
		return nil, err
	}
	for i := range s.Robots {
		if r := &s.Robots[i]; r.Controller == parts.Constraint {
			f, err := assembly.Forecast(s.World, r)
			refusal := ""
			if err != nil {
				refusal = err.Error()
			}
			findings[i] = finding(s, r, f.Length, refusal)
			findings[i].States = f.States
		}
	}
	return findings, nil
}

// admit fills in the findings of the robots that are supervised, or of the others that
// have no navigator.
func admit(ctx context.Context, s *spec.Scenario, supervised bool, findings []Finding) error {
	options := coordinator.DefaultOptions()
	options.SectorLength, options.Smoothing, options.Traffic.Blind = s.Supervisor.SectorLength, s.Supervisor.Smoothing, !supervised
	options.MakeWay, options.StayPut, options.Spread = s.Supervisor.MakeWay, assembly.StayPut(s), s.Supervisor.Spread
	for i := range s.Robots {
		if s.Robots[i].InFleet || s.Robots[i].TakesRoom { // Its nodes would tell the supervisor.
			options.StayPut = append(options.StayPut, s.Robots[i].Name)
		}
	}
	d := coordinator.New(options)
	d.SetWorld(s.World)
	var missions []protocol.Mission
	var robots []int
	for i := range s.Robots {
		r := &s.Robots[i]
		planned := (r.Supervised() && !r.TakesRoom) == supervised && r.Controller != parts.Constraint
		// Of the robots that take room, only those that go nowhere are sure to be in the way.
		parked := supervised && r.TakesRoom && len(r.Mission.Goals) == 0 && !r.Roams()
		if !planned && !parked {
			continue
		}
		if planned {
			missions = append(missions, assembly.Mission(r, &r.Mission))
			robots = append(robots, i)
		}
		body := protocol.Body{Radius: r.Radius, Margin: r.Margin, PoseError: r.PoseError, Speed: r.MaxSpeed, Enters: r.Enters}
		if !supervised {
			body.Margin = 0.001 // Clients keep to no route.
		}
		if err := d.Place(r.Name, body, r.Start); err != nil {
			return fmt.Errorf("robot %q: %w", r.Name, err)
		}
	}
	first := d.Submit(missions, coordinator.Terms{})
	d.Plan(admission.NewPlanner(options.Options), func() bool { return ctx.Err() != nil })
	for _, answer := range d.Ready(false).Answers {
		i, verdict := robots[answer.Submission-first], wire.ToVerdict(answer.Verdict)
		f := finding(s, &s.Robots[i], verdict.Length, verdict.Reason)
		f.Code = verdict.Code
		if f.OK && answer.Reason != nil {
			f.Sure, f.Reason = false, "it "+answer.Reason.String()
		}
		findings[i] = f
	}
	return context.Cause(ctx)
}

// leastTime returns the seconds that a robot needs at least for a route to its goals.
func leastTime(r *spec.Robot, length float64) float64 {
	least := length / topSpeed(r)
	for _, goal := range r.Mission.Goals {
		least += goal.Dwell.Seconds()
	}
	return least
}

func finding(s *spec.Scenario, r *spec.Robot, length float64, refusal string) Finding {
	least := leastTime(r, length)
	reason := cmp.Or(refusal, blind(r))
	if reason == "" && least > s.Timeout.Seconds() {
		reason = fmt.Sprintf("it needs more than %.0f s even alone, and the timeout is %g s", least, s.Timeout.Seconds())
	}
	return Finding{Name: r.Name, OK: reason == "", Supervised: r.Routed(), Sure: reason == "" && r.Routed(), Reason: reason, Length: judge.Round(length)}
}

// blind returns why a robot lacks the sensors for its nodes, or "".
func blind(r *spec.Robot) string {
	for _, c := range r.Nodes {
		if parts.Find(c.Name).Senses && !r.Ranges() {
			return fmt.Sprintf(`%s has nothing to sense with; give the robot "sonar: true" or "lidar: true"`, c.Name)
		}
	}
	return ""
}

// driftsBlindly reports whether a robot steers to places by odometry that goes wrong.
func driftsBlindly(r *spec.Robot) bool {
	return r.Drift != sim.Drift{} && !r.Localized() && (r.Routed() || r.Pilot() != "")
}

// Warnings returns those of the scenario's file, and one for each of these: a robot that
// will not reach its top speed, one that lacks a sensor, one with a localizer and no map, one that drifts and has none,
// one whose goal is nearer to an obstacle than its pose is sure, and one that the supervisor does not know, on a floor with others.
func Warnings(s *spec.Scenario) []string {
	warnings := slices.Clone(s.Warnings)
	first := func(fault func(*spec.Robot) string) {
		for i := range s.Robots {
			if text := fault(&s.Robots[i]); text != "" {
				warnings = append(warnings, fmt.Sprintf("%s: robot %q%s", s.File, s.Robots[i].Name, text))
				return
			}
		}
	}
	first(func(r *spec.Robot) string {
		if topSpeed(r) >= 0.99*r.MaxSpeed {
			return ""
		}
		return fmt.Sprintf(" keeps to %.2f m/s, and not its max_speed of %g, so that wheel noise does not carry it past its margin; "+
			"raise margin or lower wheel_noise, for any robot like it too", topSpeed(r), r.MaxSpeed)
	})
	index := sync.OnceValue(func() *world.Index { return world.NewIndex(s.World) })
	first(func(r *spec.Robot) string {
		for _, goal := range r.Mission.Goals {
			if need := r.Radius + r.PoseError/2; r.PoseError > 0 && index().Clearance(goal.Point, need) < need {
				return fmt.Sprintf(" has a goal at (%g, %g) that is nearer to an obstacle than its pose may be sure, so the envelope may stop it short",
					goal.Point.X, goal.Point.Y)
			}
		}
		return ""
	})
	first(func(r *spec.Robot) string {
		if why := blind(r); why != "" {
			return ": " + why
		}
		return ""
	})
	first(func(r *spec.Robot) string {
		if len(s.Obstacles) == 0 || r.Ranges() {
			return ""
		}
		return ` has no range sensor, so it cannot see the obstacles; give it "lidar: true"`
	})
	first(func(r *spec.Robot) string {
		if _, some := s.World.Bounds(); some || !r.Has(parts.Localizer.Name) {
			return ""
		}
		return " has a localizer, but the world has nothing to localise against"
	})
	first(func(r *spec.Robot) string {
		if !driftsBlindly(r) {
			return ""
		}
		return ` drifts, so it needs a localizer, or it will miss its goals and may hit something; give it "localizer: true"`
	})
	first(func(r *spec.Robot) string {
		if r.KeepsToRoom() || r.Supervised() || len(s.Robots) == 1 {
			return ""
		}
		return " is driven by " + r.DrivenBy() + " with envelope.grant off, so nothing keeps it and the other robots apart"
	})
	return warnings
}

func topSpeed(r *spec.Robot) float64 {
	if !r.Supervised() || r.TakesRoom {
		return r.MaxSpeed
	}
	c := follower.DefaultConfig()
	c.Body, c.Margin, c.WheelNoise = r.Chassis(), r.Margin, r.WheelNoise
	return c.TopSpeed()
}
