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
	copy(r.Publisher[:], unsafe.Slice((*byte)(&info.publisher_gid.data[0]), len(info.publisher_gid.data)))
	return r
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
