package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/switchyard-ros/switchyard/internal/diskfile"
	"github.com/switchyard-ros/switchyard/ros/bag"
)

// outputs are the files that a command writes. Each is written under another name
// and renamed when whole, so that a run that fails spoils no earlier result.
type outputs struct {
	inputs []string // files that must not be overwritten
	logs   []string // the same, by their full paths, since they may not exist yet
	files  []*output
	bag    *bag.Writer // which is written in place
}

type output struct {
	file    *os.File
	written checkedWriter
	label   string // as the user named it
	path    string // where it goes; empty if it is there already
}

// Write keeps an error for [outputs.keep], so that one file's failure costs neither the run nor the other files.
func (o *output) Write(b []byte) (int, error) {
	if o.written.err == nil {
		if _, err := o.written.Write(b); err != nil {
			o.discard() // which makes room for the others
		}
	}
	return len(b), nil
}

func (o *output) keep() error {
	err := o.written.err
	if err == nil && o.path != "" {
		err = diskfile.Keep(o.file, o.path, true) // Some file systems tell only at a sync that they are full.
	}
	err = cmp.Or(err, o.file.Close())
	if err != nil {
		o.discard()
		return fmt.Errorf("%s: %w", o.label, cause(err))
	}
	return nil
}

// discard ignores errors, since the one that led here is the one to report.
func (o *output) discard() {
	_ = o.file.Close()
	if o.path != "" {
		_ = os.Remove(o.file.Name())
	}
}

// checkedWriter remembers the first error of a writer.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(b []byte) (int, error) {
	n, err := c.w.Write(b)
	c.err = cmp.Or(c.err, err)
	return n, err
}

// cause leaves out the name of a file that the user did not choose.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// create returns a writer for a path, or nil for an empty one.
func (o *outputs) create(flag, path string) (io.Writer, error) {
	if path == "" {
		return nil, nil
	}
	label := flag + " " + path
	out, err := o.open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", label, cause(err))
	}
	out.label, out.written.w = label, out.file
	o.files = append(o.files, &out)
	return &out, nil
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
			return output{file: file}, err
		}
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := os.OpenFile(fmt.Sprintf("%s.%d.part", path, os.Getpid()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		err = errors.New("another flag writes to this file too")
	}
	return output{file: file, path: path}, err
}

// keep gives the files their names, and ends the bag. A failure of one does not cost the others.
func (o *outputs) keep() (err error) {
	for _, file := range o.files {
		err = errors.Join(err, file.keep())
	}
	o.files = nil
	if o.bag != nil {
		err = errors.Join(err, o.bag.Close())
	}
	return err
}

// discard removes the files that have not been kept.
func (o *outputs) discard() {
	if o.bag != nil {
		_ = o.bag.Close() // It may tell why the run failed, and so is kept.
	}
	for _, file := range o.files {
		file.discard()
	}
}
