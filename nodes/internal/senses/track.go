package senses

import (
	"time"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// fix is one message of odometry.
type fix struct {
	at    time.Duration
	pose  geom.Pose
	twist geom.Twist
}

// track is recent odometry, which tells where the robot was when a reading was taken.
type track struct {
	frame string
	fixes [256]fix // a ring
	count int
}

func (t *track) add(frame string, f fix) {
	if last, ok := t.latest(); !ok || f.at >= last.at {
		t.frame, t.fixes[t.count%len(t.fixes)] = frame, f
		t.count++
	}
}

func (t *track) latest() (fix, bool) {
	if t.count == 0 {
		return fix{}, false
	}
	return t.fixes[(t.count-1)%len(t.fixes)], true
}

// pose carries the last fix before a moment on to that moment, for half a second at
// most. Without any, the robot stands at the origin.
func (t *track) pose(at time.Duration) geom.Pose {
	f := &fix{at: at}
	for i := t.count - 1; i >= max(0, t.count-len(t.fixes)); i-- {
		if f = &t.fixes[i%len(t.fixes)]; f.at <= at {
			break
		}
	}
	if f.at == at {
		return f.pose
	}
	dt := max(-0.5, min((at-f.at).Seconds(), 0.5))
	half := geom.Pose{Heading: f.twist.TurnRate * dt / 2}
	return f.pose.Compose(half).Compose(geom.Pose{X: f.twist.Speed * dt, Heading: half.Heading})
}
