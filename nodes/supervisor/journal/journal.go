// Package journal is the supervisor's file: a row of checksummed frames, each durable
// by the time that it has been appended. It knows nothing of what they hold.
//
// The header has a seal, which is how far the file is known to have been synced. Beyond
// the seal a bad frame is a write that a crash has torn, and nothing was done on its
// word. Before the seal it is damage, and so is a file that ends early.
//
// # Format
//
// In version 1, fixed-size numbers are little-endian and checksums are CRC-32C.
//
//	header  "SWYDJRNL" (8 bytes), the version (4), the seal (8), their checksum (4)
//	frame   the data's length (4), the checksum of length and data (4), the data
//
// A write is a frame, a sync, the new seal and a sync. It covers all that was decided
// since the write before. A snapshot replaces the file by way of FILE.new. A journal has
// at most 1 GiB, and a record 64 MiB.
//
// The supervisor fills the frames as follows. Numbers are unsigned varints, and lists,
// texts and bytes follow their length.
//
//	first frame   replica; members; term and index below which it gives no vote;
//	              term and index of the snapshot; the snapshot, which is a payload
//	later frames  term; vote; commit index; entries, each a term, an index and a payload
//	payload       the fleet's identity; verdicts, each a request's digest, index,
//	              mission, length as IEEE 754 bits, admitted and reason; a record of
//	              control/fleet/coordinator (format.go)
//
// A lone supervisor is a group of one with an empty name.
// nodes/supervisor/testdata/version1.journal pins the format.
package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

const (
	// Version is that of the format, and of all that frames hold.
	Version = 1
	// MaxSize is the most bytes that a journal may have.
	MaxSize = 1 << 30

	magic       = "SWYDJRNL"
	versionAt   = len(magic)
	sealAt      = versionAt + 4
	checksumAt  = sealAt + 8
	headerSize  = checksumAt + 4
	framePrefix = 8 // length and checksum
)

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	// ErrLocked tells that a disk is open already.
	ErrLocked = errors.New("another supervisor is using it; stop that one, or give each its own journal")

	errTooLarge = fmt.Errorf("it would pass the limit of %d bytes", MaxSize)
)

// DamageError tells why a journal cannot be trusted.
type DamageError struct {
	Offset int64
	Cause  string
}

func (e *DamageError) Error() string { return fmt.Sprintf("at byte %d: %s", e.Offset, e.Cause) }

// Frame is the data of one append, and where in the file it is.
type Frame struct {
	Offset int64
	Data   []byte
}

// Journal writes frames to a disk. After an error, only Rewrite may be called.
type Journal struct {
	disk Disk
	size int64
}

// New returns the writer of an open disk. Its first call must be Rewrite.
func New(disk Disk) *Journal { return &Journal{disk: disk} }

// Size returns the length of the file.
func (j *Journal) Size() int64 { return j.size }

// Rewrite replaces the journal with one that has these frames.
func (j *Journal) Rewrite(frames ...[]byte) error {
	data := make([]byte, headerSize)
	for _, f := range frames {
		data = appendFrame(data, f)
	}
	if len(data) > MaxSize {
		return errTooLarge
	}
	j.size = int64(len(data))
	copy(data, header(j.size))
	return j.disk.Replace(data)
}

// Append adds a frame, and returns once it is durable.
func (j *Journal) Append(data []byte) error {
	frame := appendFrame(nil, data)
	if j.size+int64(len(frame)) > MaxSize {
		return errTooLarge
	}
	if err := j.disk.Write(frame, j.size); err != nil {
		return err
	}
	if err := j.disk.Sync(); err != nil {
		return err
	}
	// In the same sync the seal could land without the frame. With none, later damage to
	// the frame would pass for a tear.
	j.size += int64(len(frame))
	if err := j.disk.Write(header(j.size), 0); err != nil {
		return err
	}
	return j.disk.Sync()
}

func header(seal int64) []byte {
	h := le.AppendUint64(le.AppendUint32([]byte(magic), Version), uint64(seal))
	return le.AppendUint32(h, crc32.Checksum(h, castagnoli))
}

func appendFrame(to, data []byte) []byte {
	to = le.AppendUint32(to, uint32(len(data)))
	return append(le.AppendUint32(to, checksum(to[len(to)-4:], data)), data...)
}

// checksum covers the length too, so that a run of zeros is no frame.
func checksum(length, data []byte) uint32 {
	return crc32.Update(crc32.Checksum(length, castagnoli), castagnoli, data)
}

// Read returns the frames of a file, without a torn last one. Any error is a [DamageError].
func Read(file []byte) ([]Frame, error) {
	seal, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	var frames []Frame
	for at := int64(headerSize); at < int64(len(file)); {
		data, flaw := readFrame(file[at:])
		if flaw != "" && at < seal {
			return nil, &DamageError{at, fmt.Sprintf("frame %d %s", len(frames)+1, flaw)}
		} else if flaw != "" {
			break
		}
		frames = append(frames, Frame{at, data})
		at += int64(framePrefix + len(data))
	}
	return frames, nil
}

func readHeader(file []byte) (seal int64, err error) {
	size := int64(len(file))
	switch {
	case !bytes.HasPrefix([]byte(magic), file[:min(len(file), len(magic))]):
		return 0, &DamageError{0, "it does not start as a supervisor's journal does"}
	case len(file) < headerSize:
		return 0, &DamageError{size, "it ends within its header"}
	}
	if v := le.Uint32(file[versionAt:]); v != Version {
		return 0, &DamageError{int64(versionAt), fmt.Sprintf("its format is version %d, and this supervisor reads version %d; run the release that wrote it", v, Version)}
	}
	seal = int64(le.Uint64(file[sealAt:]))
	if !bytes.Equal(file[:headerSize], header(seal)) {
		return 0, &DamageError{int64(sealAt), "its header fails its checksum"}
	}
	if size < seal {
		return 0, &DamageError{size, fmt.Sprintf("it is cut short, since %d bytes were written", seal)}
	}
	return seal, nil
}

func readFrame(rest []byte) (data []byte, flaw string) {
	if len(rest) < framePrefix || int64(le.Uint32(rest)) > int64(len(rest)-framePrefix) {
		return nil, "runs past the end of the file"
	}
	data = rest[framePrefix:][:le.Uint32(rest)]
	if checksum(rest[:4], data) != le.Uint32(rest[4:]) {
		return nil, "fails its checksum"
	}
	return data, ""
}
