package localizer

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/sensing"
	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	// widestMover is the width, in metres, from which a thing is taken to be neither a person nor a robot.
	widestMover = 0.8
	// furnished is the number of smaller things in a scan from which most are taken to be
	// furniture, which outvotes whatever moves or slides.
	furnished = 8
	// thingGap is the step between echoes, in metres beyond the beams' spacing, that parts two things.
	thingGap = 0.1
)

// landmark is how far an echo can be relied on to stay where it is.
type landmark uint8

const (
	fixed   landmark = iota
	movable          // it may be from a person or a robot
	sliding          // it is from a lone beam that grazes a surface, and slides along it as the robot moves
)

// sortEchoes tells what kind of landmark each of a view's readings is.
func sortEchoes(view sensing.View, lines []line) []landmark {
	kinds := make([]landmark, len(view))
	joined := func(i int) bool {
		a, b := &view[i-1], &view[i]
		spacing := a.Range * math.Abs(r2.Cross(a.Direction, b.Direction))
		return oneScan(a, b) && !lines[i].flat && geom.Distance(a.Point(), b.Point()) < thingGap+spacing
	}
	inFront := func(i, of int) bool {
		return of < 0 || of == len(view) || !oneScan(&view[i], &view[of]) || view[i].Range < view[of].Range
	}
	things := 0
	for from, to := 0, 1; from < len(view); from, to = to, to+1 {
		if lines[from].flat {
			continue
		}
		for to < len(view) && joined(to) {
			to++
		}
		if geom.Distance(view[from].Point(), view[to-1].Point()) >= widestMover {
			continue
		}
		for i := from; i < to; i++ {
			kinds[i] = movable
		}
		right, left := inFront(from, from-1), inFront(to-1, to)
		switch lone := to-from == 1; {
		case lone && (!right || !left):
			kinds[from] = sliding
		case !lone && (right || left):
			things++
		}
	}
	if things >= furnished {
		clear(kinds)
	}
	return kinds
}
