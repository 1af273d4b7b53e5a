// Package armmission is the arm's mission layer: a node that feeds goals to the context
// manager as their precedence allows.
//
//	move_arm         action client  switchyard_msgs/MoveArm
//	arm_manager/law  in             std_msgs/String, latched; the mission waits for the first law
//	~/status         out            std_msgs/String, latched
package armmission

import (
	"cmp"
	"fmt"
	"time"

	"github.com/switchyard-ros/switchyard/control/arm/mission"
	"github.com/switchyard-ros/switchyard/msgs/nav_msgs"
	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/ros"
)

// New returns a node that works through m. If the arm is on a base, it also waits for odom.
// changed, if set, hears of each task that starts or ends.
func New(m *mission.Mission, onBase bool, changed func(task int)) ros.Setup {
	return func(n *ros.Node) error {
		client := ros.NewActionClient(n, "move_arm", switchyard_msgs.MoveArm)
		statuses := ros.NewPublisher[std_msgs.String](n, "~/status", ros.LatchedQoS)
		say := func(format string, args ...any) {
			text := fmt.Sprintf(format, args...)
			n.Log().Info(text)
			statuses.Publish(&std_msgs.String{Data: text})
		}
		tell := func(task int) {
			if s := m.Statuses[task]; s.Reason == "" {
				say("%s: %s", m.Tasks[task].Name, s.Outcome)
			} else {
				say("%s: %s: %s", m.Tasks[task].Name, s.Outcome, s.Reason)
			}
			if changed != nil {
				changed(task)
			}
		}
		cancels := map[int]func(){}
		var feed func()
		feed = func() {
			for _, i := range m.Start() {
				g := &m.Tasks[i]
				tell(i)
				cancels[i] = client.Send(switchyard_msgs.MoveArmGoal{
					Kind: g.Kind, Target: g.Target, Rpy: g.RPY, Frame: g.Frame, Speed: g.Speed, Law: g.Law, Force: g.Force, Press: g.Press,
				}, 10*time.Second, func(r switchyard_msgs.MoveArmResult, err error) {
					delete(cancels, i)
					if err != nil {
						r.Reason = cmp.Or(r.Reason, err.Error())
					}
					m.End(i, r.Reason)
					tell(i)
					if n.Active() {
						feed()
					}
				}).Cancel
			}
			if m.Over() {
				say("the mission is over: %d of %d goals done", m.Count(mission.Done), len(m.Tasks))
			}
		}
		n.OnDeactivate(func() {
			for _, cancel := range cancels {
				cancel()
			}
		})

		law, located := "", !onBase
		ros.Subscribe(n, "arm_manager/law", ros.LatchedQoS, func(s std_msgs.String) { law = s.Data })
		if onBase {
			ros.SubscribeInPlace(n, "odom", ros.SensorDataQoS.WithDepth(1), func(*nav_msgs.Odometry) { located = true })
		}
		// Ready twice running, so that the arm has settled under its first law.
		var ready bool
		var start *ros.Timer
		start = n.Every(200*time.Millisecond, func() {
			was := ready
			ready = law != "" && located
			if ready && was {
				start.Stop()
				feed()
			}
		})
		n.OnActivate(func() { start.Reset(200 * time.Millisecond) })
		say("waits for the context manager")
		return nil
	}
}
