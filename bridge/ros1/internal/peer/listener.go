package peer

import (
	"fmt"
	"net"
	"sync"
	"sync/atomic"
)

// listener turns away connections past maxPeers.
type listener struct {
	*net.TCPListener
	open atomic.Int32
}

func listen(host string) (*listener, error) {
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(host)})
	if err != nil {
		return nil, fmt.Errorf("opening a port for ROS 1: %w", err)
	}
	return &listener{TCPListener: l}, nil
}

func (l *listener) port() int { return int(l.Addr().(*net.TCPAddr).AddrPort().Port()) }

func (l *listener) Accept() (net.Conn, error) {
	c, err := l.accept()
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (l *listener) accept() (*accepted, error) {
	for {
		conn, err := l.AcceptTCP()
		if err != nil {
			return nil, err
		}
		c := &accepted{conn, sync.OnceFunc(func() { l.open.Add(-1) })}
		if l.open.Add(1) <= maxPeers {
			return c, nil
		}
		_ = c.Close() // nothing was written
	}
}

type accepted struct {
	*net.TCPConn
	release func()
}

func (c *accepted) Close() error {
	c.release()
	return c.TCPConn.Close()
}
