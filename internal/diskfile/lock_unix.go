//go:build unix

package diskfile

import (
	"errors"
	"os"
	"syscall"
)

// Lock holds a file against all others who lock it, until it is closed or the process dies.
func Lock(file *os.File) error {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return ErrLocked
	}
	return os.NewSyscallError("flock", err)
}
