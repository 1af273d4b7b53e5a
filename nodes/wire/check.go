package wire

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/switchyard-ros/switchyard/control/fleet/protocol"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/world"
)

const (
	// maxCount bounds numbers that only grow. No supervisor counts that far, and one
	// near overflow would outrank all that follow it.
	maxCount = 1 << 48
	// maxReason is the longest reason in a grant, in bytes.
	maxReason = 16 << 10
)

// CheckReport tells whether the names in a report are fit to be kept and logged.
// The coordinator checks the rest.
func CheckReport(m *switchyard_msgs.Report) error {
	for _, name := range []string{m.Robot, m.RobotNamespace} {
		if err := CheckName(name); err != nil {
			return err
		}
	}
	return nil
}

// CheckName tells whether the name of a robot, a namespace or a frame is fit to be
// kept and logged.
func CheckName(name string) error {
	switch {
	case len(name) > protocol.MaxName:
		return fmt.Errorf("a name is %d bytes long, and the limit is %d", len(name), protocol.MaxName)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("the name %q is not printable text", name)
	}
	return nil
}

// CheckFrame tells whether a message is in the frame that it has to be in.
func CheckFrame(frame, want string) error {
	if err := CheckName(frame); err != nil || frame == want {
		return err
	}
	return fmt.Errorf("it is in the frame %q, not %q", frame, want)
}

// CheckGrant tells whether a supervisor can have sent a grant.
func CheckGrant(m *switchyard_msgs.Grant) error {
	switch s := &m.Standing; {
	case max(m.Epoch, m.Sequence, m.Route, s.Mission, uint64(m.Granted)) > maxCount:
		return errors.New("one of its numbers is out of range")
	case s.Progress > switchyard_msgs.StandingFailed || s.Cause > switchyard_msgs.StandingForObstacle:
		return fmt.Errorf("progress %d or cause %d is not known", s.Progress, s.Cause)
	case !(m.InflatedRadius >= math.Hypot(m.StretchX, m.StretchY) && m.InflatedRadius <= world.MaxCoordinate):
		return fmt.Errorf("its inflated radius is %g m, with a stretch of (%g, %g)", m.InflatedRadius, m.StretchX, m.StretchY)
	case len(s.Reason) > maxReason:
		return fmt.Errorf("its reason is %d bytes long, and the limit is %d", len(s.Reason), maxReason)
	}
	return cmp.Or(CheckName(m.Standing.WaitsFor), CheckName(m.Standing.MakesWayFor), CheckName(m.Standing.Code))
}
