package mcap

import (
	"errors"
	"io"
)

// File is what a [Writer] needs of an os.File.
type File interface {
	io.WriterAt
	Truncate(size int64) error
	Sync() error
}

const (
	// growth is by how much the gap is made larger than it has to be.
	growth = 4 << 20
	// page is the least that a system writes whole, even if the process is killed meanwhile.
	page = 4096
)

// openEnd ends a file that has no summary yet.
var openEnd = endWithSummaryAt(0)

func endWithSummaryAt(start int64) records {
	return append(dataEnd().record(opFooter, body().u64(uint64(start)).u64(0).u32(0)), magic...)
}

func dataEnd() records { return body().record(opDataEnd, body().u32(0)) }

// frame keeps a file whole while it grows. Most readers refuse one with no footer, so
// the footer is always there, behind a record that they skip:
//
//	header, chunks ... | gap | data end, footer
//
// New records are written inside the gap, where no reader sees them, and appear
// when one small write replaces the gap's head with theirs.
type frame struct {
	file     File
	gap, end int64 // where the gap and the open end start
	durable  bool
}

func (f *frame) start(header records) error {
	f.gap, f.end = int64(len(header)), int64(len(header))+headSize
	return f.write(append(header.head(opGap, 0), openEnd...), 0)
}

// add puts records in front of the gap. If it fails, readers see the file as it was.
func (f *frame) add(r records) error {
	next := f.gap + int64(len(r))
	if within := next % page; within > page-headSize {
		// The head that is replaced next must lie in one page.
		r, next = r.head(opGap, 0), next+headSize
	}
	if err := f.widen(next + headSize); err != nil {
		return err
	}
	r = r.head(opGap, f.end-next-headSize)
	if err := f.hide(r); err != nil {
		return err
	}
	if err := f.write(r[:headSize], f.gap); err != nil {
		return err
	}
	f.gap = next
	return nil
}

// finish ends the file with records in place of the gap and the open end.
func (f *frame) finish(r records) error {
	size := f.gap + int64(len(r))
	if err := f.widen(size); err != nil {
		return err
	}
	if err := f.hide(r); err != nil {
		return err
	}
	if err := f.file.Truncate(size); err != nil {
		return err
	}
	if err := f.write(r[:headSize], f.gap); err != nil {
		return err
	}
	return f.file.Sync()
}

// hide writes all of r but its first head into the gap.
func (f *frame) hide(r records) error { return f.settle(r[headSize:], f.gap+headSize) }

// settle writes what must be on the disk before the next write.
func (f *frame) settle(r records, at int64) error {
	if err := f.write(r, at); err != nil || !f.durable {
		return err
	}
	return f.file.Sync()
}

// widen moves the open end to at least a given place. Until the gap covers the old end, the
// new footer names the old one as an empty summary, so that readers stop there.
func (f *frame) widen(least int64) error {
	if least <= f.end {
		return nil
	}
	least = max(least, f.end+int64(len(openEnd))) // clear of the old end, in case this fails
	footer := int64(len(dataEnd()))
	var err error
	for _, end := range []int64{least + growth, least} {
		end += (page - end%page) % page
		if err = f.write(endWithSummaryAt(f.end+footer), end); err != nil {
			if undone := f.file.Truncate(f.end + int64(len(openEnd))); undone != nil {
				return errors.Join(err, undone)
			}
			continue
		}
		f.end = end
		if err := f.write(body().head(opGap, end-f.gap-headSize), f.gap); err != nil {
			return err
		}
		return f.settle(body().u64(0), end+footer+headSize)
	}
	return err
}

func (f *frame) write(r records, at int64) error {
	_, err := f.file.WriteAt(r, at)
	return err
}
