package arm

import "math"

// Singularity names one of the three ways in which the arm loses a direction of motion.
type Singularity string

// The singularities, and none.
const (
	Regular  Singularity = ""
	Shoulder Singularity = "shoulder" // the wrist's centre is as near to axis 1 as it can be
	Elbow    Singularity = "elbow"    // the arm is stretched or folded
	Wrist    Singularity = "wrist"    // axes 4 and 6 line up
)

// Singularities are in the order of [Factors].
var Singularities = [3]Singularity{Shoulder, Elbow, Wrist}

// Factors returns the three factors of the Jacobian's determinant, each zero at its own
// singularity. They are scaled to be about the angle from it, in radians.
func Factors(q Joints) [3]float64 {
	sin23, cos23 := math.Sincos(q[1] + q[2])
	sin3, cos3 := math.Sincos(q[2])
	return [3]float64{math.Cos(q[1]) + (a3*cos23-d4*sin23)/a2, (d4*cos3 + a3*sin3) / forearm, math.Sin(q[4])}
}

// Estimate returns the singularity that the arm is within a margin of, or that it will come
// that near to before it can be stopped.
func Estimate(q, speed Joints, margin float64) Singularity {
	now, then := Factors(q), Factors(StoppedAt(q, speed))
	for i, s := range Singularities {
		if math.Abs(now[i]) < margin || math.Abs(then[i]) < margin || now[i]*then[i] < 0 {
			return s
		}
	}
	return Regular
}
