package logfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// probeSize is the least room in which a log is of any use.
const probeSize = 4096

// Probe returns why a log would take no entries, and leaves the disk as it was.
func Probe(path string, limit int64) error {
	file, err := openRegular(path, os.O_RDWR)
	if errors.Is(err, fs.ErrNotExist) {
		return probeFolder(path)
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	s, _, err := claim(file)
	if err == nil && s.end > 0 && s.end+probeSize > limit {
		err = ErrFull
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := probeFolder(path); !errors.Is(err, fs.ErrPermission) { // An old log needs no right to its folder.
		return err
	}
	return nil
}

// probeFolder writes a scratch file where the log, or its first new folder, would be.
func probeFolder(path string) error {
	folder := filepath.Dir(path)
	for {
		if _, err := os.Lstat(folder); !errors.Is(err, fs.ErrNotExist) || folder == filepath.Dir(folder) {
			break
		}
		folder = filepath.Dir(folder)
	}
	file, err := os.CreateTemp(folder, ".logbook-probe-")
	if err == nil {
		_, err = file.Write(make([]byte, probeSize))
		err = errors.Join(err, file.Close(), os.Remove(file.Name()))
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", path, pathErr.Err)
	}
	return err
}
