package localizer

import (
	"bufio"
	"compress/gzip"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// buildings names the logs of real robots.
var buildings = []string{"intel", "freiburg-079"}

// noEcho is the range from which a SICK scanner's reading means that nothing came back.
const noEcho = 80 // m

// record is one scan of a log. Its beams cover half a turn, from right to left.
type record struct {
	ranges []float32
	pose   geom.Pose // as SLAM has corrected it
	wheels geom.Pose // the step from the last record, by the robot's own odometry
}

func (r *record) increment() float64 { return math.Pi / float64(len(r.ranges)) }

// readLog reads a CARMEN log that GMapping has corrected. There, odometry starts afresh
// from each corrected pose.
func readLog(tb testing.TB, building string) (log []record) {
	tb.Helper()
	file, err := os.Open(testenv.Shared(tb, "data/lidar/"+building+"-corrected.log.gz"))
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	text, err := gzip.NewReader(file)
	if err != nil {
		tb.Fatal(err)
	}
	number := func(word string) float64 {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			tb.Fatal(err)
		}
		return x
	}
	pose := func(words []string) geom.Pose {
		return geom.Pose{X: number(words[0]), Y: number(words[1]), Heading: number(words[2])}
	}
	var corrected, reckoned geom.Pose
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		switch words := strings.Split(lines.Text(), " "); words[0] {
		case "ODOM":
			reckoned = pose(words[1:])
		case "FLASER":
			r := record{ranges: make([]float32, int(number(words[1]))), wheels: corrected.Inverse().Compose(reckoned)}
			for i := range r.ranges {
				r.ranges[i] = float32(number(words[2+i]))
			}
			r.pose = pose(words[2+len(r.ranges):])
			corrected = r.pose
			log = append(log, r)
		}
	}
	if err := lines.Err(); err != nil {
		tb.Fatal(err)
	}
	return log
}
