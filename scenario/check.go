package scenario

import (
	"fmt"
	"slices"

	"github.com/switchyard-ros/switchyard/control/dispatch"
	"github.com/switchyard-ros/switchyard/control/tracking"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Finding is what [Check] says of one robot.
type Finding struct {
	Name string `json:"name"`
	OK   bool   `json:"ok"`
	// Reason is why the robot cannot finish.
	Reason string  `json:"reason"`
	Length float64 `json:"length"` // m, of its route
}

// Check plans and admits a scenario's first missions as the supervisor would, and
// tells for each robot whether it can finish. Events depend on where the robots
// are when they happen, and are left out.
func Check(s *spec.Scenario) ([]Finding, error) {
	options := dispatch.DefaultOptions()
	options.SectorLength, options.Smoothing = s.Supervisor.SectorLength, s.Supervisor.Smoothing
	d := dispatch.New(options)
	d.SetWorld(s.World)
	missions := make([]dispatch.Mission, len(s.Robots))
	for i := range s.Robots {
		r := &s.Robots[i]
		missions[i] = mission(r, &r.Mission)
		body := dispatch.Body{Radius: r.Radius, Margin: r.Margin, Speed: r.MaxSpeed, Enters: r.Enters}
		if err := d.Place(r.Name, body, r.Start); err != nil {
			return nil, fmt.Errorf("robot %q: %w", r.Name, err)
		}
	}
	findings := make([]Finding, len(s.Robots))
	for i, verdict := range d.Submit(missions) {
		r := &s.Robots[i]
		least := verdict.Length / topSpeed(r)
		for _, goal := range r.Mission.Goals {
			least += goal.Dwell.Seconds()
		}
		reason := verdict.Refusal
		if reason == "" && least > s.Timeout.Seconds() {
			reason = fmt.Sprintf("it needs more than %.0f s even alone, and the timeout is %g s", least, s.Timeout.Seconds())
		}
		findings[i] = Finding{Name: r.Name, OK: reason == "", Reason: reason, Length: round(verdict.Length)}
	}
	return findings, nil
}

// Warnings returns those of the scenario's file, and one if robots will not reach
// their top speed.
func Warnings(s *spec.Scenario) []string {
	for i := range s.Robots {
		if r := &s.Robots[i]; topSpeed(r) < 0.99*r.MaxSpeed {
			return append(slices.Clip(s.Warnings), fmt.Sprintf(
				"%s: robot %q keeps to %.2f m/s, and not its max_speed of %g, so that wheel noise does not carry it past its margin; "+
					"raise margin or lower wheel_noise, for any robot like it too", s.File, r.Name, topSpeed(r), r.MaxSpeed))
		}
	}
	return s.Warnings
}

func topSpeed(r *spec.Robot) float64 {
	c := tracking.DefaultConfig()
	c.Radius, c.Margin, c.WheelNoise, c.Delay = r.Radius, r.Margin, r.WheelNoise, r.CommandDelay
	c.MaxSpeed, c.MaxAccel, c.MaxTurnRate, c.MaxTurnAccel = r.MaxSpeed, r.MaxAccel, r.MaxTurnRate, r.MaxTurnAccel
	return c.TopSpeed()
}
