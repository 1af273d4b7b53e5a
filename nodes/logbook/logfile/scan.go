package logfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// ErrDamaged is in the error for a file whose records have changed since they were written.
var ErrDamaged = errors.New("the log is damaged")

// scanner reads a file from its start, with memory for one record.
type scanner struct {
	salvage bool               // whether to go on past damage
	entry   func(*Entry) error // if set, gets each entry, which it may not keep

	topics  map[uint32]*Topic
	gaps    []Gap
	end     int64 // of the last whole record, or 0 if the first line is not whole
	skipped int64 // bytes of damage
}

// openRegular opens a file, and refuses such things as pipes, which would make it wait.
func openRegular(path string, flag int) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is a folder, a pipe or a device, and a log must be a plain file", path)
	}
	return os.OpenFile(path, flag, 0o666)
}

// scan reads the first size bytes. A last record that is cut short is no error: it is
// being written, or its writer was killed.
func (s *scanner) scan(file io.ReaderAt, size int64) error {
	s.topics = map[uint32]*Topic{}
	if whole, err := checkHeader(file, size); !whole {
		return err
	}
	size, err := withoutZeros(file, size)
	if err != nil {
		return err
	}
	s.end = int64(len(header))
	in := bufio.NewReaderSize(io.NewSectionReader(file, s.end, size-s.end), int(min(size, 1<<16)))
	var record []byte
	for size-s.end >= headSize {
		head, err := in.Peek(headSize)
		if err != nil {
			return unlessEnded(err)
		}
		length := int(order.Uint32(head))
		step, sound := headSize+length+tailSize, order.Uint32(head[4:]) == checksum(head[:4]) && length > 0 && length <= maxBody
		if !sound {
			step = 1
		} else if int64(step) > size-s.end {
			return nil
		}
		record = slices.Grow(record[:0], step)[:step]
		if _, err := io.ReadFull(in, record); err != nil {
			return unlessEnded(err)
		}
		if sound {
			body, tail := record[headSize:step-tailSize], record[step-tailSize:]
			sound = order.Uint32(tail) == checksum(body) && tail[4] == '\n'
			if sound {
				if sound, err = s.take(body); err != nil {
					return err
				}
			}
		}
		if !sound && !s.salvage {
			return fmt.Errorf("%w in the record at byte %d", ErrDamaged, s.end)
		} else if !sound {
			s.skipped += int64(step)
		}
		s.end += int64(step)
	}
	return nil
}

// unlessEnded allows for a writer that starts meanwhile, and cuts off a torn record.
func unlessEnded(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}

// take reads the body of a record, and reports whether it makes sense.
func (s *scanner) take(body []byte) (sound bool, err error) {
	f := fields{rest: body[1:]}
	switch body[0] {
	case topicRecord:
		number, t := f.uint32(), &Topic{Name: f.text(), Type: f.text(), Definition: f.text()}
		sound = !f.short && s.topics[number] == nil && (s.salvage || int(number) == len(s.topics))
		if sound {
			s.topics[number] = t
		}
	case gapRecord:
		g := Gap{ros.Time(f.uint64()), f.uint64()}
		sound = !f.short
		if sound {
			s.gaps = append(s.gaps, g)
		}
	case entryRecord:
		e := Entry{Topic: s.topics[f.uint32()], Time: ros.Time(f.uint64()), Frame: f.text()}
		e.Pose = geom.Pose{X: f.float64(), Y: f.float64(), Heading: f.float64()}
		e.Message, sound = f.rest, !f.short && e.Topic != nil
		if sound && s.entry != nil {
			err = s.entry(&e)
		}
	}
	return sound, err
}

// checkHeader reports whether the first line is whole, or why the file is not a log.
func checkHeader(file io.ReaderAt, size int64) (whole bool, err error) {
	start := make([]byte, min(size, int64(len(header)+8)))
	if _, err := file.ReadAt(start, 0); unlessEnded(err) != nil {
		return false, err
	}
	line, _, _ := strings.Cut(string(start), "\n")
	found, ours := strings.CutPrefix(line, signature)
	switch {
	case strings.HasPrefix(string(start), header):
		return true, nil
	case strings.HasPrefix(header, string(start)):
		return false, nil
	case ours && found == version+"\r":
		return false, errors.New("the log was copied as text, which has changed its line ends; copy it again as binary")
	case ours:
		return false, fmt.Errorf("the log has format version %q, and this program knows only version %s", found, version)
	}
	return false, errors.New("this is not a logbook's file")
}

// withoutZeros returns the size of a file less the zeros at its end.
func withoutZeros(file io.ReaderAt, size int64) (int64, error) {
	for size > 0 {
		block := make([]byte, min(size, 4096))
		size -= int64(len(block))
		if _, err := file.ReadAt(block, size); unlessEnded(err) != nil {
			return 0, err
		}
		if kept := len(bytes.TrimRight(block, "\x00")); kept > 0 {
			return size + int64(kept), nil
		}
	}
	return 0, nil
}
