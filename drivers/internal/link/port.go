// Package link joins a driver to a base that speaks bytes.
//
// A [Port] says where the base is: on TCP, on a serial device, or behind the topics
// link/to_base and link/from_base. A [Session] talks to it, one request and one reply
// at a time. Everything reaches the driver as a callback of its node, and nothing
// blocks the node but a bounded wait for the last stop, when it ends.
//
// [Serve] and [Plant] are the two sides of an emulator.
package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"go.bug.st/serial"

	"github.com/switchyard-ros/switchyard/ros"
)

const dialTimeout = 3 * time.Second

// Port is where a base is.
type Port struct {
	Address string // "tcp://HOST:PORT", the path of a serial device, or "ros"
	Baud    int    // of a serial line, which has 8 data bits, no parity and 1 stop bit
}

// DeclarePort declares port, which has no default, and baud.
func DeclarePort(n *ros.Node, baud int) Port {
	p := Port{Baud: baud}
	ros.Bind(n, &p.Address, "port", "Where the base is: tcp://HOST:PORT, a serial device, or ros for an emulator on link/to_base and link/from_base.", ros.ReadOnly())
	ros.Bind(n, &p.Baud, "baud", "Speed of the serial line.", ros.Unit("bit/s"), ros.Range(300, 4e6), ros.ReadOnly())
	return p
}

// IsROS reports whether the bytes go over topics.
func (p Port) IsROS() bool { return p.Address == "ros" }

// IsTCP reports whether the bytes go over TCP.
func (p Port) IsTCP() bool { return strings.HasPrefix(p.Address, "tcp://") }

// LineTime returns how long a serial line takes to carry some bytes.
func (p Port) LineTime(bytes int) time.Duration {
	return time.Duration(bytes) * 10 * time.Second / time.Duration(p.Baud)
}

// Check returns an error unless the address has one of the three forms.
func (p Port) Check() error {
	const forms = "tcp://HOST:PORT, the full path of a serial device such as /dev/ttyUSB0, or ros"
	switch {
	case p.Address == "":
		return errors.New("set the parameter port to " + forms)
	case p.IsTCP():
		host, port, err := net.SplitHostPort(strings.TrimPrefix(p.Address, "tcp://"))
		if number, _ := strconv.ParseUint(port, 10, 32); err != nil || host == "" || number < 1 || number > 65535 {
			return fmt.Errorf("port %q needs a host and a number from 1 to 65535, as in tcp://HOST:PORT", p.Address)
		}
	case !p.IsROS() && !filepath.IsAbs(p.Address):
		return fmt.Errorf("port is %q; it must be %s", p.Address, forms)
	}
	return nil
}

func (p Port) open(ctx context.Context) (io.ReadWriteCloser, error) {
	if p.IsTCP() {
		dialer := net.Dialer{Timeout: dialTimeout}
		return dialer.DialContext(ctx, "tcp", strings.TrimPrefix(p.Address, "tcp://"))
	}
	return serial.Open(p.Address, &serial.Mode{BaudRate: p.Baud})
}
