// Package joints reads an arm's values from a sensor_msgs/JointState.
package joints

import (
	"errors"
	"fmt"
	"slices"
)

// Names are those of the joints in urdf/puma560.urdf.
var Names = []string{"joint1", "joint2", "joint3", "joint4", "joint5", "joint6"}

// ErrOthers means that a message is not about the arm at all.
var ErrOthers = errors.New("names none of joint1 to joint6")

// Pick returns the values of the arm's joints, which may come in any order and among others.
func Pick(names []string, values []float64) (picked [6]float64, err error) {
	if !slices.ContainsFunc(names, func(name string) bool { return slices.Contains(Names, name) }) {
		return picked, ErrOthers
	}
	for i, name := range Names {
		j := slices.Index(names, name)
		if j < 0 || j >= len(values) {
			return picked, fmt.Errorf("lacks %s", name)
		}
		picked[i] = values[j]
		if 0*picked[i] != 0 {
			return picked, fmt.Errorf("of %s is NaN or infinite", name)
		}
	}
	return picked, nil
}
