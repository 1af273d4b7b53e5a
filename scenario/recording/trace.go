package recording

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/switchyard-ros/switchyard/internal/csvtext"
	"github.com/switchyard-ros/switchyard/scenario/judge"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// trace writes ground truth as CSV. A nil one writes nothing.
type trace struct {
	out   *bufio.Writer
	names []string // quoted where they have to be, between commas
}

func newTrace(w io.Writer, robots []spec.Robot) *trace {
	if w == nil {
		return nil
	}
	t := &trace{out: bufio.NewWriterSize(w, 1<<16)}
	// A bufio.Writer keeps its first error for later calls.
	_, _ = t.out.WriteString("t,robot,x,y,theta\n")
	for _, r := range robots {
		t.names = append(t.names, ","+csvtext.Field(r.Name)+",")
	}
	return t
}

func (t *trace) write(now time.Duration, robots []*judge.Robot) error {
	if t == nil {
		return nil
	}
	for i, r := range robots {
		row := append(decimal(t.out.AvailableBuffer(), now.Seconds(), 3), t.names[i]...)
		row = append(decimal(row, r.Pose.X, 6), ',')
		row = append(decimal(row, r.Pose.Y, 6), ',')
		row = append(decimal(row, r.Pose.Heading, 6), '\n')
		if _, err := t.out.Write(row); err != nil {
			return fmt.Errorf("writing the trace: %w", err)
		}
	}
	return nil
}

// decimal is AppendFloat with format 'f', at a fifth of its cost, for the numbers
// that a floor has. It writes no −0.
func decimal(b []byte, v float64, places int) []byte {
	scale := int64(math.Pow10(places))
	n := int64(math.Round(v * float64(scale)))
	if n < 0 {
		b = append(b, '-')
		n = -n
	}
	b = strconv.AppendInt(b, n/scale, 10)
	point := len(b)
	b = strconv.AppendInt(b, scale+n%scale, 10)
	b[point] = '.' // in place of the 1 that kept the leading zeros
	return b
}

func (t *trace) flush() error {
	if t == nil {
		return nil
	}
	if err := t.out.Flush(); err != nil {
		return fmt.Errorf("writing the trace: %w", err)
	}
	return nil
}
