//go:build unix

package logfile

import (
	"errors"
	"os"
	"syscall"
)

// lock holds a file against other writers until it is closed, or the process dies.
func lock(file *os.File) error {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return errors.New("another logbook is writing to it; give each its own file")
	}
	return os.NewSyscallError("flock", err)
}
