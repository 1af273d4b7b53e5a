// Package mcap writes MCAP files (https://mcap.dev/spec) with chunks compressed by zstd.
// A file is valid at every step, and holds all chunks that have been flushed. Finishing
// it adds the summary, by which readers seek.
package mcap

import (
	"hash/crc32"
	"maps"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// Statistics tell what the flushed chunks hold. Times are in nanoseconds.
type Statistics struct {
	Messages   uint64
	Start, End uint64
	ByChannel  map[uint16]uint64
}

// Writer writes one file. Messages must come in the order of their times.
type Writer struct {
	frame
	encoder *zstd.Encoder
	Statistics

	// The chunk at hand.
	pending     records
	first, last uint64
	index       map[uint16]records // by channel: the time and the offset of each message
	defined     definitions

	// For the summary.
	flushed      definitions
	chunks       uint32
	chunkIndexes records

	packed, out records // kept for their memory
}

// definitions are schema and channel records, which the summary repeats.
type definitions struct {
	schemas, channels         records
	schemaCount, channelCount int
}

// NewWriter starts a file. If durable, each chunk is on the disk before it is shown.
func NewWriter(file File, profile, library string, durable bool) (*Writer, error) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	w := &Writer{frame: frame{file: file, durable: durable}, encoder: encoder, index: map[uint16]records{}}
	w.ByChannel = map[uint16]uint64{}
	return w, w.start(records(magic).record(opHeader, body().text(profile).text(library)))
}

// Schema defines a type of message. Its id must not be zero.
func (w *Writer) Schema(id uint16, name, encoding, definition string) {
	r := body().record(opSchema, body().u16(id).text(name).text(encoding).text(definition))
	w.pending = append(w.pending, r...)
	w.defined.schemas = append(w.defined.schemas, r...)
	w.defined.schemaCount++
}

// Channel defines a stream of messages.
func (w *Writer) Channel(id, schema uint16, topic, encoding string, metadata map[string]string) {
	var pairs records
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		pairs = pairs.text(key).text(metadata[key])
	}
	r := body().record(opChannel, body().u16(id).u16(schema).text(topic).text(encoding).list(pairs))
	w.pending = append(w.pending, r...)
	w.defined.channels = append(w.defined.channels, r...)
	w.defined.channelCount++
}

// Message adds a message to the chunk at hand.
func (w *Writer) Message(channel uint16, sequence uint32, time uint64, data []byte) {
	if len(w.index) == 0 {
		w.first = time
	}
	w.last = time
	w.index[channel] = w.index[channel].u64(time).u64(uint64(len(w.pending)))
	const fields = 2 + 4 + 8 + 8
	w.pending = append(w.pending.head(opMessage, int64(fields+len(data))).u16(channel).u32(sequence).u64(time).u64(time), data...)
}

// Pending returns the size of the chunk at hand, before compression.
func (w *Writer) Pending() int { return len(w.pending) }

// Size returns that of the flushed chunks, and that of their summary, which is in memory.
func (w *Writer) Size() (chunks, summary int64) { return w.gap, int64(len(w.chunkIndexes)) }

// Flush writes the chunk at hand, if it has a message. After a failure only Finish may follow.
func (w *Writer) Flush() error {
	if len(w.index) == 0 {
		return nil
	}
	const compression = "zstd"
	w.packed = w.encoder.EncodeAll(w.pending, w.packed[:0])
	head := body().u64(w.first).u64(w.last).u64(uint64(len(w.pending))).u32(crc32.ChecksumIEEE(w.pending)).
		text(compression).u64(uint64(len(w.packed)))
	w.out = append(append(w.out[:0].head(opChunk, int64(len(head)+len(w.packed))), head...), w.packed...)
	at, length := uint64(w.gap), len(w.out)
	var offsets records
	for _, channel := range slices.Sorted(maps.Keys(w.index)) {
		offsets = offsets.u16(channel).u64(at + uint64(len(w.out)))
		w.out = w.out.record(opMessageIndex, body().u16(channel).list(w.index[channel]))
	}
	if err := w.add(w.out); err != nil {
		return err
	}
	w.chunkIndexes = w.chunkIndexes.record(opChunkIndex, body().u64(w.first).u64(w.last).u64(at).u64(uint64(length)).
		list(offsets).u64(uint64(len(w.out)-length)).text(compression).u64(uint64(len(w.packed))).u64(uint64(len(w.pending))))
	w.chunks++
	if w.chunks == 1 {
		w.Start = w.first
	}
	for channel, entries := range w.index {
		const entrySize = 16
		w.ByChannel[channel] += uint64(len(entries) / entrySize)
		w.Messages += uint64(len(entries) / entrySize)
	}
	w.End, w.flushed, w.pending = w.last, w.defined, w.pending[:0]
	clear(w.index)
	return nil
}

// Finish adds the summary of the flushed chunks. If it fails, the file is valid without one.
func (w *Writer) Finish() error {
	var counts records
	for _, channel := range slices.Sorted(maps.Keys(w.ByChannel)) {
		counts = counts.u16(channel).u64(w.ByChannel[channel])
	}
	const attachments, metadata = 0, 0
	statistics := body().record(opStatistics, body().u64(w.Messages).u16(uint16(w.flushed.schemaCount)).u32(uint32(w.flushed.channelCount)).
		u32(attachments).u32(metadata).u32(w.chunks).u64(w.Start).u64(w.End).list(counts))

	end := dataEnd()
	here := func() uint64 { return uint64(w.gap) + uint64(len(end)) }
	summary, summaryAt := len(end), here()
	var offsets records
	for _, group := range []records{w.flushed.schemas, w.flushed.channels, statistics, w.chunkIndexes} {
		if len(group) > 0 {
			offsets = offsets.record(opSummaryOffset, records{group[0]}.u64(here()).u64(uint64(len(group))))
			end = append(end, group...)
		}
	}
	offsetsAt := here()
	const footerSize = 8 + 8 + 4
	end = append(end, offsets...).head(opFooter, footerSize).u64(summaryAt).u64(offsetsAt)
	return w.finish(append(end.u32(crc32.ChecksumIEEE(end[summary:])), magic...))
}
