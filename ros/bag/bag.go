// Package bag writes rosbag2 folders: MCAP files and their metadata.yaml. It needs no
// ROS. A folder is a readable bag from its creation on, so one whose writer is killed
// or runs out of space lacks only the chunk that was at hand.
package bag

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag/internal/mcap"
)

// MaxTopics is how many topics MCAP can number.
const MaxTopics = math.MaxUint16

const (
	chunkSize = 1 << 20 // bytes before compression
	// A file ends at either of these sizes. The second bounds the writer's memory.
	fileSize, summarySize = 1 << 30, 32 << 20
)

// Topic describes a topic of a bag.
type Topic struct {
	Name string
	Type string // such as "nav_msgs/msg/Odometry"
	// Definition is as package schema finds it, or empty if it is not known.
	Definition string
	// Hash is that of the definition, as "RIHS01_…", or empty if it is not known.
	Hash string
	// Offered has the QoS of its publishers, which a player offers in turn.
	Offered []ros.QoS
}

// Channel is a topic that has been added to a bag.
type Channel struct {
	topic    Topic
	id       uint16
	sequence uint32
	defined  *mcap.Writer // the last file that has it
	earlier  uint64       // its messages in the finished files
}

// Writer writes one bag. It is for one goroutine at a time. Its first error ends the
// recording, and is returned by every later call.
type Writer struct {
	dir, name string
	durable   bool
	channels  []*Channel
	finished  []part
	now       uint64
	limit     int64 // of a file's size
	err       error
	closing   bool
	notes     map[string]string

	file    *os.File
	mcap    *mcap.Writer
	schemas map[string]uint16 // of the file at hand, by type

	listing
}

// part is one file of a bag.
type part struct {
	name string
	mcap.Statistics
}

// Create starts a bag in a folder that is empty or does not exist. With durable, each
// chunk waits for the disk, so that a power cut spares the earlier ones.
func Create(dir string, durable bool) (*Writer, error) {
	full, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	w := &Writer{dir: dir, name: filepath.Base(full), durable: durable, limit: fileSize}
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return nil, fmt.Errorf("%s is not empty, and a bag is never overwritten; name a new folder", dir)
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = os.MkdirAll(dir, 0o777)
	}
	if err == nil {
		err = w.open()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, cause(err))
	}
	return w, nil
}

// Dir returns the folder, as it was given.
func (w *Writer) Dir() string { return w.dir }

func (w *Writer) open() error {
	name := fmt.Sprintf("%s_%d.mcap", w.name, len(w.finished))
	file, err := os.OpenFile(filepath.Join(w.dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if w.mcap, err = mcap.NewWriter(file, "ros2", "switchyard", w.durable); err == nil {
		w.file, w.schemas = file, map[string]uint16{}
		err = w.list()
	}
	if err != nil {
		// The first error is the one to report.
		_, _, w.file = file.Close(), os.Remove(file.Name()), nil
	}
	return err
}

// Add adds a topic.
func (w *Writer) Add(t Topic) (*Channel, error) {
	if len(w.channels) == MaxTopics {
		return nil, w.fail(fmt.Errorf("a bag holds at most %d topics", MaxTopics))
	}
	t.Offered = slices.Clone(t.Offered)
	w.channels = append(w.channels, &Channel{topic: t, id: uint16(len(w.channels) + 1)})
	return w.channels[len(w.channels)-1], w.err
}

// Write adds a message, which is CDR with its header. A time before that of the last
// message is raised to it.
func (w *Writer) Write(c *Channel, at ros.Time, message []byte) error {
	if w.err != nil {
		return w.err
	}
	if c.defined != w.mcap {
		w.define(c)
	}
	w.now = max(w.now, uint64(max(at, 0)))
	c.sequence++
	w.mcap.Message(c.id, c.sequence, w.now, message)
	if w.mcap.Pending() >= chunkSize {
		return w.Flush()
	}
	return nil
}

func (w *Writer) define(c *Channel) {
	t := &c.topic
	if w.schemas[t.Type] == 0 {
		encoding := "ros2msg"
		if t.Definition == "" {
			encoding = ""
		}
		w.schemas[t.Type] = uint16(len(w.schemas) + 1)
		w.mcap.Schema(w.schemas[t.Type], t.Type, encoding, t.Definition)
	}
	w.mcap.Channel(c.id, w.schemas[t.Type], t.Name, "cdr", map[string]string{
		"offered_qos_profiles": profiles(t.Offered), "topic_type_hash": t.Hash,
	})
	c.defined = w.mcap
}

// Note replaces what the bag says of itself, in the custom_data of its metadata, from the
// next flush on. The writer adds the key "state": "closed", "open", or why it ended early.
func (w *Writer) Note(notes map[string]string) {
	w.noted = w.noted || !maps.Equal(notes, w.notes)
	w.notes = maps.Clone(notes)
}

// Flush ends the chunk at hand and writes it. Write does that too, when the chunk is large.
func (w *Writer) Flush() error {
	if w.err != nil {
		return w.err
	}
	// Readers skip a topic that the metadata lacks, and a loss must be told before what follows it.
	if w.listed < len(w.channels) || w.noted {
		if err := w.list(); err != nil {
			return w.fail(err)
		}
	}
	if w.mcap.Pending() == 0 {
		return nil
	}
	w.unlisted += w.mcap.Pending()
	if err := w.mcap.Flush(); err != nil {
		return w.fail(err)
	}
	if chunks, summary := w.mcap.Size(); chunks >= w.limit || summary >= summarySize {
		if err := w.finish(); err != nil {
			return w.fail(err)
		}
		return w.fail(w.open())
	}
	if w.listingIsDue() {
		return w.fail(w.list())
	}
	return nil
}

// finish ends the file at hand.
func (w *Writer) finish() error {
	if w.file == nil {
		return nil
	}
	err := errors.Join(w.mcap.Finish(), w.file.Close())
	w.finished, w.file = w.parts(), nil
	for _, c := range w.channels {
		c.earlier += w.mcap.ByChannel[c.id]
	}
	return err
}

func (w *Writer) parts() []part {
	if w.file == nil {
		return w.finished
	}
	return append(slices.Clip(w.finished), part{filepath.Base(w.file.Name()), w.mcap.Statistics})
}

// Close writes what is left, and the index. After an error it still does what it can.
func (w *Writer) Close() error {
	if errors.Is(w.err, os.ErrClosed) {
		return nil
	}
	_ = w.Flush() // Each of these errors is kept.
	_ = w.fail(w.finish())
	w.closing = true
	err := w.fail(w.list())
	w.err = os.ErrClosed
	return err
}

func (w *Writer) fail(err error) error {
	if err != nil && w.err == nil {
		whole := total(w.parts())
		w.err = fmt.Errorf("the bag %s ends after %.1f s and %d messages: %w", w.dir, float64(whole.End-whole.Start)/1e9, whole.Messages, cause(err))
	}
	return w.err
}

// cause leaves out the name of a file that the user did not choose.
func cause(err error) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}
