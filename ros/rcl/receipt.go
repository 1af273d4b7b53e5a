//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

func receiptOf(info *C.rmw_message_info_t) ros.Receipt {
	r := ros.Receipt{At: ros.Time(info.received_timestamp), Sequence: uint64(info.publication_sequence_number)}
	if r.Sequence == math.MaxUint64 { // rmw's word for "not supported"
		r.Sequence = 0
	}
	r.Publisher = publisherID(&info.publisher_gid)
	return r
}

func publisherID(gid *C.rmw_gid_t) (id [16]byte) {
	copy(id[:], unsafe.Slice((*byte)(&gid.data[0]), len(gid.data)))
	return id
}

func (h *host) Receipt() ros.Receipt {
	r := h.process.receipt
	if r.At == 0 { // Not every middleware says.
		r.At = h.Now()
	}
	return r
}

// Drain takes at most a queue's length from each subscription, so that a flood cannot hold it.
func (h *host) Drain() {
	for s := range h.sources {
		for range s.messages {
			if h.closed || s.closed() || !s.take() {
				break
			}
		}
	}
}
