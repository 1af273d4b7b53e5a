// Package diskfile locks files, and replaces them whole or not at all.
//
// The caller names the file that is written first, so a process that is killed again and again
// leaves one of those behind at most.
package diskfile

import (
	"errors"
	"os"
)

// ErrLocked tells that another open file holds the lock.
var ErrLocked = errors.New("the file is locked")

// Keep gives a file that has been written the name path, and leaves it open. If durable is set,
// it is on the disk before that. After an error the file is discarded.
func Keep(file *os.File, path string, durable bool) (err error) {
	if durable {
		err = file.Sync()
	}
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		Discard(file)
	}
	return err
}

// Replace writes data under the name path+suffix, and then does [Keep].
func Replace(path, suffix string, data []byte, durable bool) (*os.File, error) {
	file, err := os.Create(path + suffix)
	if err != nil {
		return nil, err
	}
	if _, err := file.Write(data); err != nil {
		Discard(file)
		return nil, err
	}
	if err := Keep(file, path, durable); err != nil {
		return nil, err
	}
	return file, nil
}

// Discard closes and removes a file. It ignores errors, since the one that led here is the one to report.
func Discard(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}
