package logfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/switchyard-ros/switchyard/internal/diskfile"
)

// ErrFull is the error for a record that would take a file past its limit.
var ErrFull = errors.New("the log has reached its greatest size")

// disk is what a writer needs of its file.
type disk interface {
	io.WriterAt
	io.Closer
	Sync() error
}

// Writer appends to a log. Records wait in memory until [Writer.Flush].
type Writer struct {
	// Torn is how many bytes of an unfinished record were cut off at the start.
	Torn int64

	file    disk
	limit   int64
	size    int64 // without pending
	pending []byte
	numbers map[Topic]uint32
	next    uint32
	full    bool
}

// Open creates a log, or checks the whole of one that exists and goes on at its end. The
// file never grows past limit bytes. It refuses a file that is damaged, is not a log or
// has another writer, and leaves it as it is.
func Open(path string, limit int64) (*Writer, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	file, err := openRegular(path, os.O_RDWR|os.O_CREATE)
	if err != nil {
		return nil, err
	}
	w := &Writer{file: file, limit: limit, numbers: map[Topic]uint32{}}
	if err := w.resume(file); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	// A new file's name must outlast a power cut too. Not every file system can do that.
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
	return w, nil
}

// claim locks a log and checks the whole of it.
func claim(file *os.File) (s *scanner, size int64, err error) {
	err = diskfile.Lock(file)
	if errors.Is(err, diskfile.ErrLocked) {
		return nil, 0, errors.New("another logbook is writing to it; give each its own file")
	} else if err != nil {
		return nil, 0, err
	}
	size, err = file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, 0, err
	}
	s = new(scanner)
	if err := s.scan(file, size); errors.Is(err, ErrDamaged) {
		return nil, 0, fmt.Errorf(`%w, and is left as it is; name another file, and read this one with "switchyard logbook export --salvage"`, err)
	} else if err != nil {
		return nil, 0, fmt.Errorf("%w; it is left as it is, so name another file", err)
	}
	return s, size, nil
}

func (w *Writer) resume(file *os.File) error {
	s, size, err := claim(file)
	if err != nil {
		return err
	}
	for number, t := range s.topics {
		w.numbers[*t] = number
	}
	w.size, w.Torn, w.next = s.end, size-s.end, uint32(len(s.topics))
	if w.Torn > 0 {
		// The cut must reach the disk first, or a power cut could mix old bytes with new.
		if err := errors.Join(file.Truncate(s.end), file.Sync()); err != nil {
			return err
		}
	}
	if w.size == 0 {
		w.pending = []byte(header)
		_ = w.Flush(true) // A disk that is full already is tried again, as one that fills later.
	}
	return nil
}

// Add adds an entry, and its topic if that is new to the file.
func (w *Writer) Add(e *Entry) error {
	t := e.Topic
	if max(len(e.Message), len(t.Name)+len(t.Type)+len(t.Definition)) > MaxMessage || len(e.Frame) > 1<<15 {
		return fmt.Errorf("an entry of %s is too large: a message may have %d MiB", t.Name, MaxMessage>>20)
	}
	b := w.pending
	number, known := w.numbers[*t]
	if !known {
		number, b = w.next, appendTopic(b, w.next, t)
	}
	err := w.keep(appendEntry(b, number, e))
	if err == nil && !known {
		w.numbers[*t] = number
		w.next++
	}
	return err
}

// AddGap notes that entries are missing here.
func (w *Writer) AddGap(g Gap) error { return w.keep(appendGap(w.pending, g)) }

// keep takes nothing more once a record has not fitted, so that the log has a clear end.
func (w *Writer) keep(pending []byte) error {
	w.full = w.full || w.size+int64(len(pending)) > w.limit
	if w.full {
		return ErrFull
	}
	w.pending = pending
	return nil
}

// Flush hands the records to the system, where they outlast the process, and with sync to
// the disk. After an error they are kept, and the next call writes the same bytes to the
// same place, so the file is sound at every moment.
func (w *Writer) Flush(sync bool) error {
	if len(w.pending) == 0 {
		return nil
	}
	_, err := w.file.WriteAt(w.pending, w.size)
	if err == nil && sync {
		err = w.file.Sync()
	}
	if err == nil {
		w.size, w.pending = w.size+int64(len(w.pending)), w.pending[:0]
	}
	return err
}

// Close brings what has been flushed to the disk, and lets another writer have the file.
func (w *Writer) Close() error { return errors.Join(w.file.Sync(), w.file.Close()) }
