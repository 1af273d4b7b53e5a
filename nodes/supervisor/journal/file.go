package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/switchyard-ros/switchyard/internal/diskfile"
)

// File returns the disk that is the file at path. Beside it are PATH.lock, and for
// a moment PATH.new. Missing folders are made.
func File(path string) Disk { return &file{path: path} }

type file struct {
	path string
	// The lock has a file of its own, since Replace swaps the journal's.
	lock, data *os.File
}

func (f *file) Name() string { return f.path }

func (f *file) Open() (data []byte, err error) {
	// Two names for one journal must share a lock, and Replace must not cut a link.
	if target, err := filepath.EvalSymlinks(f.path); err == nil {
		f.path = target
	}
	info, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	case info.Size() > MaxSize:
		return nil, fmt.Errorf("it has %d bytes, and no journal has more than %d", info.Size(), MaxSize)
	}
	if err := os.MkdirAll(filepath.Dir(f.path), 0o777); err != nil {
		return nil, err
	}
	if f.lock, err = os.OpenFile(f.path+".lock", os.O_CREATE|os.O_RDWR, 0o666); err != nil {
		return nil, err
	}
	err = diskfile.Lock(f.lock)
	if errors.Is(err, diskfile.ErrLocked) {
		return nil, ErrLocked
	} else if err != nil {
		return nil, err
	}
	f.data, err = os.OpenFile(f.path, os.O_RDWR, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return os.ReadFile(f.path)
}

func (f *file) Close() {
	// All that counts has been synced, and closing nil does no harm.
	_, _ = f.data.Close(), f.lock.Close()
	f.data, f.lock = nil, nil
}

func (f *file) Write(data []byte, offset int64) error {
	_, err := f.data.WriteAt(data, offset)
	return f.named(err)
}

func (f *file) Sync() error { return f.named(f.data.Sync()) }

// named drops the name that the file was opened by, which Replace has outdated.
func (f *file) named(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		e.Path = f.path
	}
	return err
}

func (f *file) Replace(data []byte) error {
	next, err := diskfile.Replace(f.path, ".new", data, true)
	if err != nil {
		return err
	}
	_ = f.data.Close() // nothing of it is needed
	f.data = next
	return f.syncFolder()
}

func (f *file) SetAside() (string, error) {
	for i := 1; ; i++ {
		name := fmt.Sprintf("%s.damaged-%d", f.path, i)
		if _, err := os.Lstat(name); err == nil {
			continue
		}
		if err := os.Rename(f.path, name); err != nil {
			return "", err
		}
		return name, f.syncFolder()
	}
}

// syncFolder makes a rename durable.
func (f *file) syncFolder() error {
	folder, err := os.Open(filepath.Dir(f.path))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
