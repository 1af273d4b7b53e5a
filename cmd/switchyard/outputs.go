package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/switchyard-ros/switchyard/ros/bag"
)

// outputs are the files that a command writes. Each is written under another name
// and renamed when whole, so that a run that fails spoils no earlier result.
type outputs struct {
	inputs []string // files that must not be overwritten
	logs   []string // the same, by their full paths, since they may not exist yet
	files  []output
	bag    *bag.Writer // which is written in place
}

type output struct {
	*os.File
	path string // where it goes; empty if it is there already
}

// create returns a writer for a path, or nil for an empty one.
func (o *outputs) create(flag, path string) (io.Writer, error) {
	if path == "" {
		return nil, nil
	}
	file, err := o.open(path)
	if err != nil {
		if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return nil, fmt.Errorf("%s %s: %w", flag, path, err)
	}
	o.files = append(o.files, file)
	return file.File, nil
}

// createBag returns a new bag, or nil for an empty path.
func (o *outputs) createBag(dir string) (_ *bag.Writer, err error) {
	if dir == "" {
		return nil, nil
	}
	if o.bag, err = bag.Create(dir, false); err != nil {
		return nil, fmt.Errorf("--bag %w", err)
	}
	return o.bag, nil
}

func (o *outputs) open(path string) (output, error) {
	if full, err := filepath.Abs(path); err == nil && slices.Contains(o.logs, full) {
		return output{}, errors.New("a robot keeps its logbook in this file")
	}
	if info, err := os.Stat(path); err == nil {
		for _, input := range o.inputs {
			if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
				return output{}, errors.New("the scenario is read from this file")
			}
		}
		if !info.Mode().IsRegular() {
			// A pipe or a device cannot be replaced, and a folder fails here.
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			return output{File: file}, err
		}
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := os.OpenFile(fmt.Sprintf("%s.%d.part", path, os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		err = errors.New("another flag writes to this file too")
	}
	return output{file, path}, err
}

// keep gives the files their names, and ends the bag. A failure of one does not cost the other.
func (o *outputs) keep() error {
	if o.bag == nil {
		return o.rename()
	}
	return errors.Join(o.rename(), o.bag.Close())
}

func (o *outputs) rename() error {
	for ; len(o.files) > 0; o.files = o.files[1:] {
		file := o.files[0]
		err := file.Close()
		if err == nil && file.path != "" {
			err = os.Rename(file.Name(), file.path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// discard removes the files that have not been kept.
func (o *outputs) discard() {
	if o.bag != nil {
		_ = o.bag.Close() // It may tell why the run failed, and so is kept.
	}
	for _, file := range o.files {
		// The error that led here is the one to report.
		if _ = file.Close(); file.path != "" {
			_ = os.Remove(file.Name())
		}
	}
}
