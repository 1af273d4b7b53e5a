package bag

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/switchyard-ros/switchyard/internal/diskfile"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/bag/internal/mcap"
)

// listing is the state of metadata.yaml, in rosbag2's version 9, which Jazzy and Kilted write.
type listing struct {
	listed   int // topics
	size     int // of its text
	unlisted int // bytes of messages that it does not count
	written  time.Time
	noted    bool // the notes have changed since
}

// listingIsDue keeps the metadata of thousands of topics from costing more than their messages.
func (l *listing) listingIsDue() bool {
	return l.unlisted >= 4*l.size || time.Since(l.written) >= time.Second/2
}

// list replaces metadata.yaml, whole or not at all.
func (w *Writer) list() error {
	text := w.metadata()
	file, err := diskfile.Replace(filepath.Join(w.dir, "metadata.yaml"), ".part", text, w.durable)
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	w.listing = listing{listed: len(w.channels), size: len(text), written: time.Now()}
	return nil
}

func (w *Writer) metadata() []byte {
	parts := w.parts()
	b := []byte("rosbag2_bagfile_information:\n  version: 9\n  storage_identifier: mcap\n")
	b = appendSpan(b, "  ", total(parts))
	b = append(b, "  topics_with_message_count:"...)
	if len(w.channels) == 0 {
		b = append(b, " []"...)
	}
	for _, c := range w.channels {
		count := c.earlier
		if w.file != nil {
			count += w.mcap.ByChannel[c.id]
		}
		b = fmt.Appendf(b, `
    - topic_metadata:
        name: %q
        type: %q
        serialization_format: cdr
        offered_qos_profiles:
          %s
        type_description_hash: %q
      message_count: %d`, c.topic.Name, c.topic.Type, strings.ReplaceAll(profiles(c.topic.Offered), "\n", "\n          "), c.topic.Hash, count)
	}
	// These two are for compression by rosbag2, on top of that in the files.
	b = append(b, "\n  compression_format: \"\"\n  compression_mode: \"\"\n  relative_file_paths:\n"...)
	for _, p := range parts {
		b = fmt.Appendf(b, "    - %q\n", p.name)
	}
	b = append(b, "  files:\n"...)
	for _, p := range parts {
		b = appendSpan(fmt.Appendf(b, "    - path: %q\n", p.name), "      ", p.Statistics)
	}
	// rosbag2 takes only strings here.
	b = fmt.Appendf(b, "  custom_data:\n    state: %q\n", w.state())
	for _, key := range slices.Sorted(maps.Keys(w.notes)) {
		b = fmt.Appendf(b, "    %q: %q\n", key, w.notes[key])
	}
	return fmt.Appendf(b, "  ros_distro: %q\n", os.Getenv("ROS_DISTRO"))
}

// state stays "open" in a bag whose writer was killed.
func (w *Writer) state() string {
	switch {
	case w.err != nil:
		return w.err.Error()
	case w.closing:
		return "closed"
	default:
		return "open"
	}
}

func appendSpan(b []byte, indent string, s mcap.Statistics) []byte {
	return fmt.Appendf(b, "%[1]sstarting_time:\n%[1]s  nanoseconds_since_epoch: %[2]d\n%[1]sduration:\n%[1]s  nanoseconds: %[3]d\n%[1]smessage_count: %[4]d\n",
		indent, s.Start, s.End-s.Start, s.Messages)
}

func total(parts []part) (whole mcap.Statistics) {
	for _, p := range parts {
		if p.Messages == 0 {
			continue
		}
		if whole.Messages == 0 {
			whole.Start = p.Start
		}
		whole.Messages, whole.End = whole.Messages+p.Messages, p.End
	}
	return whole
}

// profiles returns a YAML list of QoS profiles.
func profiles(offered []ros.QoS) string {
	if len(offered) == 0 {
		return "[]"
	}
	const never = "{sec: 9223372036, nsec: 854775807}"
	var items []string
	for _, q := range offered {
		reliability, durability := "reliable", "volatile"
		if q.BestEffort {
			reliability = "best_effort"
		}
		if q.TransientLocal {
			durability = "transient_local"
		}
		items = append(items, fmt.Sprintf(`- history: keep_last
  depth: %d
  reliability: %s
  durability: %s
  deadline: %[4]s
  lifespan: %[4]s
  liveliness: automatic
  liveliness_lease_duration: %[4]s
  avoid_ros_namespace_conventions: false`, max(q.Depth, 1), reliability, durability, never))
	}
	return strings.Join(items, "\n")
}
