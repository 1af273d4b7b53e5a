//go:build unix

package nomad200

import (
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	p "github.com/switchyard-ros/switchyard/drivers/nomad200/internal/protocol"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// wire puts a robot on a real device. The robot still runs in the test's goroutine and
// on its virtual clock, so a busy computer slows both ends alike.
type wire struct {
	*rig
	robot  *robot
	device io.ReadWriteCloser
	outbox [][]byte // pieces, of which one leaves at a time
}

func newWire(t *testing.T, port string) *wire {
	w := &wire{rig: newRig(t, map[string]any{"port": port, "baud": 38400})}
	w.robot = w.newRobot()
	w.robot.send = func(data []byte) { w.outbox = slices.AppendSeq(w.outbox, slices.Chunk(data, 23)) }
	return w
}

// plug is called in the test's goroutine.
func (w *wire) plug(device io.ReadWriteCloser) {
	w.device, w.outbox = device, nil
	w.robot.parser.Reset()
	w.t.Cleanup(func() { _ = device.Close() })
	go func() {
		for {
			data := make([]byte, 256)
			n, err := device.Read(data)
			if err != nil {
				return
			}
			w.user.Post(func() { w.robot.receive(data[:n]) })
		}
	}()
}

func (w *wire) await(what string, done func() bool) {
	w.t.Helper()
	for limit := time.Now().Add(30 * second); !done(); time.Sleep(200 * time.Microsecond) {
		if time.Now().After(limit) {
			w.t.Fatalf("never saw %s; log:\n%s", what, &w.log)
		}
		if len(w.outbox) > 0 {
			_, _ = w.device.Write(w.outbox[0]) // It may have been unplugged.
			w.outbox = w.outbox[1:]
		}
		w.Run(10 * time.Millisecond)
	}
}

// exercise drives through every fault of a reply, then through a lost link.
func (w *wire) exercise(replug func()) {
	t, b := w.t, w.robot
	w.command = &geom.Twist{Speed: 0.3}
	w.await("it cruise", func() bool { return w.twist.Speed > 0.29 })
	if heard := b.heard(); !strings.HasSuffix(heard, setupHeard) {
		t.Errorf("the robot heard %s", heard)
	}
	for name, fault := range map[string]func([]byte) []byte{
		"no reply":     func([]byte) []byte { return nil },
		"half a reply": func(r []byte) []byte { return r[:30] },
		"a bad x":      func(r []byte) []byte { r[32] ^= 0x40; return r },
		"a bad length": func(r []byte) []byte { r[2] = 9; return r },
		"noise":        func(r []byte) []byte { return append([]byte{0x5C, 1, 1, 50, 0, 5}, r...) },
		"a NAK":        func([]byte) []byte { return p.Frame{Op: p.NAK}.Append(nil) },
		"another mask": func(r []byte) []byte { return p.Frame{Op: p.Op(r[3]), Payload: r[4:40]}.Append(nil) },
	} {
		b.spoil = func(reply []byte) []byte { b.spoil = nil; return fault(reply) }
		count := len(w.poses)
		w.await("poses after "+name, func() bool { return b.spoil == nil && len(w.poses) > count+3 })
	}

	_ = w.device.Close()
	w.await("the watchdog", func() bool { return b.Twist().Speed == 0 })
	w.await("the report", func() bool { return strings.Contains(w.health.Message, "no link") })
	b.heard()
	w.command = nil
	count := len(w.poses)
	replug()
	w.await("poses again", func() bool { return len(w.poses) > count+3 })
	x := float64(b.meddle(p.Request{Op: p.GetState}).X) * p.Length
	if heard := b.heard(); !strings.HasSuffix(heard, setupHeard) || !near(w.pose().X, x, 0.002) {
		t.Errorf("the robot heard %s, and is at %v, not %v", heard, x, w.pose())
	}
	if i := slices.IndexFunc(w.poses, func(pose geom.Pose) bool { return pose.X > x+0.002 || pose.Y != 0 }); i >= 0 {
		t.Errorf("it was never at %v", w.poses[i])
	}

	w.command = &geom.Twist{Speed: 0.3}
	w.await("it move again", func() bool { return w.twist.Speed > 0 })
	w.driver.Shutdown()
	w.await("a last stop", func() bool { return strings.HasSuffix(b.heard(), "st") })
}

func TestOverAPseudoTerminal(t *testing.T) {
	t.Parallel()
	// The link is to the terminal what a name in /dev/serial is to a USB adapter.
	path := filepath.Join(t.TempDir(), "tty")
	w := newWire(t, path)
	plug := func() {
		master, slave, err := pty.Open()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = slave.Close() })
		// Only a file that does not block can be closed while it is being read.
		fd, err := syscall.Dup(int(master.Fd()))
		if err = errors.Join(err, master.Close(), syscall.SetNonblock(fd, true), os.Symlink(slave.Name(), path)); err != nil {
			t.Fatal(err)
		}
		w.plug(unplugger{os.NewFile(uintptr(fd), "master"), path})
	}
	plug()
	w.exercise(plug)
}

// unplugger takes the name away with the terminal, whose number may go to another program.
type unplugger struct {
	*os.File
	path string
}

func (u unplugger) Close() error { return errors.Join(os.Remove(u.path), u.File.Close()) }

func TestOverTCP(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	w := newWire(t, "tcp://"+listener.Addr().String())
	up := true
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			w.user.Post(func() {
				if !up {
					_ = conn.Close()
					return
				}
				up = false
				w.plug(conn)
				// The greeting comes in two halves, and the first looks like the start of a frame.
				w.outbox = [][]byte{{1, 50, 0, 7, 0xFF}}
				w.user.After(200*time.Millisecond, func() {
					w.outbox = append(w.outbox, []byte{1, 1, 0, 0, 0, 0})
					if len(w.robot.requests) > 0 {
						t.Error("the driver spoke before the greeting was over")
					}
				})
			})
		}
	}()
	w.exercise(func() { up = true })
}
