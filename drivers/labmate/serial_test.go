//go:build linux

package labmate

import (
	"errors"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/switchyard-ros/switchyard/msgs/std_msgs"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/tf"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// cable joins the emulator to a pseudo-terminal at a lasting path, as udev would.
type cable struct {
	path  string
	fd    int // of the master; −1 while unplugged
	close func()
	spoil func(reply []byte) [][]byte // into the pieces that are written
	queue [][]byte
	bytes int // from the driver
}

func newCable(t *testing.T, f *floor) *cable {
	c := &cable{path: filepath.Join(t.TempDir(), "labmate"), fd: -1, close: func() {}}
	c.spoil = func(reply []byte) [][]byte { return [][]byte{reply} }
	t.Cleanup(c.unplug)
	out := ros.NewPublisher[std_msgs.UInt8MultiArray](f.Peer, "link/to_base", ros.DefaultQoS)
	ros.Subscribe(f.Peer, "link/from_base", ros.DefaultQoS, func(m std_msgs.UInt8MultiArray) { c.queue = append(c.queue, c.spoil(m.Data)...) })
	f.Peer.Every(5*time.Millisecond, func() {
		buffer := make([]byte, 256)
		if n, _ := syscall.Read(c.fd, buffer); n > 0 {
			c.bytes += n
			out.Publish(&std_msgs.UInt8MultiArray{Data: buffer[:n]})
		}
		if len(c.queue) > 0 {
			_, _ = syscall.Write(c.fd, c.queue[0]) // It fails while unplugged.
			c.queue = c.queue[1:]
		}
	})
	return c
}

func (c *cable) plug(t *testing.T) {
	master, slave, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	c.fd, c.close = int(master.Fd()), func() { _, _, _ = master.Close(), slave.Close(), os.Remove(c.path) }
	if err := errors.Join(syscall.SetNonblock(c.fd, true), os.Symlink(slave.Name(), c.path)); err != nil {
		t.Fatal(err)
	}
}

func (c *cable) unplug() {
	c.close()
	c.fd = -1
}

func TestOverAPseudoTerminal(t *testing.T) {
	f := newFloor(t)
	c := newCable(t, f)
	driver := f.Add("driver", map[string]any{"port": c.path, consent: true}, Setup)
	health := func(text string) func() bool {
		return func() bool { return strings.Contains(f.Health.Message, text) }
	}
	moving := func() bool { return f.told.Speed > 0 }
	f.Hold(0.5, 0.25)
	f.Await("a report of the missing device", health("no such file"))
	c.plug(t)
	f.Await("motion", moving)

	random, faults := rand.New(rand.NewPCG(1, 1)), 0
	c.spoil = func(reply []byte) [][]byte {
		cut := 1 + random.IntN(len(reply)-1)
		faults++
		switch faults % 10 {
		case 1:
			return nil
		case 3:
			reply[cut] ^= 1 << random.IntN(8)
		case 5:
			return [][]byte{reply[:cut]}
		case 7:
			return [][]byte{{0xA5, 20, 0xA5}, reply, reply}
		}
		return [][]byte{reply[:1], reply[1:cut], reply[cut:]}
	}
	count := len(f.Odometry)
	f.Await("odometry through the faults", func() bool { return len(f.Odometry) > count+25 })

	spoil := c.spoil
	c.spoil = func([]byte) [][]byte { return nil }
	f.Await("a report of the silence", health("does not answer"))
	f.Await("a stop", f.still)
	c.spoil = spoil
	f.Await("motion after the silence", moving)

	c.unplug()
	f.Await("the base's own stop", f.still)
	c.plug(t)
	f.Await("motion on a new device", moving)
	f.Send(0, 0)
	f.Await("odometry that has kept count", func() bool { return f.still() && f.tracked() })

	for i := 1; i < len(f.Odometry); i++ {
		a, b := f.Odometry[i-1], f.Odometry[i]
		step := geom.Distance(tf.FromPose(a.Pose.Pose).Point(), tf.FromPose(b.Pose.Pose).Point())
		// A busy machine can hold a reply back for as long as the time-out.
		if gap := ros.TimeOf(b.Header.Stamp).Sub(ros.TimeOf(a.Header.Stamp)).Seconds(); step > 0.5*(gap+0.15) || math.Abs(b.Twist.Twist.Linear.X) > 0.5 {
			t.Errorf("odometry went %g m in %g s, at %g m/s", step, gap, b.Twist.Twist.Linear.X)
		}
	}

	// No real time passes after the shutdown, and too little virtual time for the watchdog.
	f.Hold(0.5, 0)
	count = len(f.Odometry)
	f.Await("motion", func() bool {
		return moving() && len(f.Odometry) > count && f.Odometry[len(f.Odometry)-1].Twist.Twist.Linear.X > 0
	})
	driver.Shutdown()
	f.Run(100 * time.Millisecond)
	if moving() {
		t.Error("the last stop was not written")
	}
}

func TestNoDeviceIsOpenedWithoutConsent(t *testing.T) {
	f := newFloor(t)
	c := newCable(t, f)
	c.plug(t)
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	for _, port := range []string{c.path, "tcp://" + listener.Addr().String()} {
		if _, err := f.Start(ros.Options{Name: "driver", Parameters: map[string]any{"port": port}}, Setup); err == nil || !strings.Contains(err.Error(), consent) {
			t.Errorf("%s: got the error %v", port, err)
		}
	}
	f.Run(time.Second)
	_ = listener.SetDeadline(time.Now().Add(20 * time.Millisecond))
	_, err = listener.Accept()
	f.Run(time.Second)
	if err == nil || c.bytes > 0 {
		t.Errorf("accepting gave %v, and %d bytes came", err, c.bytes)
	}
}
