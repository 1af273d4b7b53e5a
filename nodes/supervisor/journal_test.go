package supervisor_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/msgs/std_srvs"
	"github.com/switchyard-ros/switchyard/msgs/switchyard_msgs"
	"github.com/switchyard-ros/switchyard/nodes/supervisor/journal"
	"github.com/switchyard-ros/switchyard/ros"
)

var writeGolden = flag.Bool("write-golden", false, "write the journal in testdata for the present version")

func TestACrashAtAnyWriteContradictsNothing(t *testing.T) {
	testenv.Long(t)
	for write := range 16 {
		r := newRig(t, 1, uint64(write))
		disk, left := r.computers[0].disk, write
		disk.BeforeSync = func() {
			left--
			if left < 0 {
				disk.BeforeSync = nil
				r.kill(0)
			}
		}
		arrive := r.cross()
		if !r.RunUntil(time.Minute, func() bool { return left < 0 }) {
			t.Fatalf("there is no write %d", write)
		}
		r.Run(time.Duration(write%4) * time.Second)
		r.start(0)
		arrive()
		if first, second := r.grants["r1"].Standing.Mission, r.grants["r2"].Standing.Mission; first+second != 3 {
			t.Errorf("after a crash at write %d, the missions are numbers %d and %d", write, first, second)
		}
	}
}

func TestAFullDiskGrantsNothingUntilThereIsRoom(t *testing.T) {
	r := newRig(t, 1, 1)
	arrive := r.cross()
	r.Run(2 * time.Second)
	r.computers[0].disk.Fault = syscall.ENOSPC
	inFlight := call(r, "pause", std_srvs.Trigger, std_srvs.TriggerRequest{})
	r.expectNoGrant(10 * time.Second)
	for _, text := range []string{inFlight.Message, r.submit(0, "r1", 1, 1).Verdicts[0].Reason, r.health["/supervisor"], r.log.String()} {
		r.mentions(text, "disk_a cannot be written", "grants nothing", "no space left")
	}
	r.computers[0].disk.Fault = nil
	arrive()
}

func TestARepeatedRequestGetsTheSameVerdicts(t *testing.T) {
	r := newRig(t, 1, 1)
	first := r.submit(7, "r1", 5, 0)
	r.Run(2 * time.Second)
	route := r.grants["r1"].Route
	again := r.submit(7, "r1", 5, 0)
	r.kill(0)
	r.start(0)
	later := r.submit(7, "r1", 5, 0)
	r.Run(time.Second)
	if !first.Verdicts[0].Admitted || !slices.Equal(first.Verdicts, again.Verdicts) || !slices.Equal(first.Verdicts, later.Verdicts) || r.grants["r1"].Route != route {
		t.Errorf("the verdicts are %+v, %+v and %+v", first, again, later)
	}
	if other := r.submit(7, "r1", 6, 0); other.Verdicts[0].Mission != 2 {
		t.Errorf("another mission with the same ID gets %+v", other)
	}
}

func TestACancelOutlastsAnyOutage(t *testing.T) {
	r := newRig(t, 1, 1)
	g := r.send("r1", 30, 0)
	r.Run(2 * time.Second)
	r.kill(0)
	g.cancel()
	r.Run(time.Minute)
	r.start(0)
	r.Run(10 * time.Second)
	if !errors.Is(g.err, ros.ErrCanceled) || r.truth.X[0] > 0 {
		t.Errorf("the goal is %+v, and the robot at %v", g, r.truth.X[0])
	}
}

func TestTheJournalStaysBounded(t *testing.T) {
	testenv.Long(t)
	r := newFloor(t, crossing, 1, 1)
	r.parameters["journal_slack"] = 2000
	r.startAll()
	largest := 0
	for lap := range 10 {
		side := float64(5 - 10*(lap%2))
		r.submit(0, "r1", side, 0)
		r.submit(0, "r2", 0, side)
		r.RunUntil(20*time.Second, func() bool {
			largest = max(largest, len(r.computers[0].disk.Bytes()))
			return false
		})
	}
	if r.raises < 200 || largest > 6000 {
		t.Errorf("after %d grants it has had %d bytes", r.raises, largest)
	}
}

func TestADamagedJournalIsRefusedAndThenRebuilt(t *testing.T) {
	r, path := newFloor(t, crossing, 1, 1), filepath.Join(t.TempDir(), "fleet.journal")
	r.computers[0].disk, r.parameters["journal"] = nil, path
	r.startAll()
	lost := r.send("r1", 5, 0)
	r.Run(2 * time.Second)
	r.kill(0)
	file, _ := os.ReadFile(path)
	file[len(file)-1]++
	if err := os.WriteFile(path, file, 0o666); err != nil {
		t.Fatal(err)
	}
	_, err := r.try(0)
	r.mentions(fmt.Sprint(err), path, "at byte ", "fails its checksum", "rebuild_journal:=true")

	r.parameters["rebuild_journal"] = true
	r.start(0)
	r.Run(10 * time.Second)
	if kept, _ := os.ReadFile(path + ".damaged-1"); !bytes.Equal(kept, file) || !errors.Is(lost.err, ros.ErrAborted) {
		t.Errorf("%d of %d bytes are kept, and the old goal is %+v", len(kept), len(file), lost)
	}
	arrive := r.cross()
	r.Run(2 * time.Second)
	r.kill(0)
	r.start(0) // A sound journal is used, whatever rebuild_journal says.
	arrive()
}

// A change that fails this needs a new journal.Version, and a reader for the old one.
func TestAJournalOfThisVersionCanStillBeRead(t *testing.T) {
	path := fmt.Sprintf("testdata/version%d.journal", journal.Version)
	if *writeGolden {
		r := newFloor(t, crossing, 1, 1)
		r.parameters["journal_slack"] = 1024
		r.startAll()
		r.submit(7, "r1", 5, 0)
		r.submit(8, "r2", 0, 5)
		r.Run(4 * time.Second)
		call(r, "pause", std_srvs.Trigger, std_srvs.TriggerRequest{})
		r.kill(0)
		if err := os.WriteFile(path, r.computers[0].disk.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	file, err := os.ReadFile(path)
	r := newFloor(t, "robots: [{name: other, start: [50, 50, 0], goals: [[50, 50]]}]", 1, 1)
	disk := r.computers[0].disk
	_, _ = disk.Open()
	if err := errors.Join(err, disk.Replace(file)); err != nil {
		t.Fatal(err)
	}
	disk.Close()
	r.startAll()
	fleet := call(r, "list_robots", switchyard_msgs.ListRobots, switchyard_msgs.ListRobotsRequest{})
	got := fmt.Sprint(fleet.Paused, r.submit(8, "r2", 0, 5).Verdicts)
	for _, m := range fleet.Robots[:2] {
		got += fmt.Sprint(" ", m.RobotNamespace, " ", m.Granted, " ", m.Standing.Mission, " ", m.Standing.Progress)
	}
	if want := "true [{true 2 10  }] /r1 10 1 1 /r2 9 2 1"; got != want {
		t.Errorf("it holds %s, want %s", got, want)
	}
}
