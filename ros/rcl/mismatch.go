//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"
)

// mismatch is a peer that a node cannot hear or reach, which DDS keeps quiet about.
type mismatch struct{ node, topic, peer, reason string }

// logMismatches logs those among the ends of a topic that are new.
func (w *graphWatch) logMismatches(topic string, ends []end) {
	var found []mismatch
	for _, h := range w.process.hosts {
		if h.closed || h.topics[topic] == 0 {
			continue
		}
		for _, m := range mismatchesOf(h.full, ends) {
			if slices.Contains(found, m) {
				continue
			}
			found = append(found, m)
			if !slices.Contains(w.mismatches[topic], m) {
				h.node.Log().Warn(fmt.Sprintf("%s does not match this node on %s: %s", m.peer, m.topic, m.reason))
			}
		}
	}
	w.mismatches[topic] = found
}

func mismatchesOf(node string, ends []end) (list []mismatch) {
	for _, own := range ends {
		if own.Node != node {
			continue
		}
		for _, peer := range ends {
			if reason := incompatibility(own, peer); reason != "" && !meetOtherwise(own, peer, ends) {
				list = append(list, mismatch{node, own.Name, peer.Node, reason})
			}
		}
	}
	return list
}

// meetOtherwise reports whether, of a publisher and a subscriber, the subscriber's node
// has a subscription that suits the publisher.
func meetOtherwise(pub, sub end, ends []end) bool {
	if pub.publishes == sub.publishes {
		return false
	}
	if sub.publishes {
		pub, sub = sub, pub
	}
	return slices.ContainsFunc(ends, func(e end) bool { return !e.publishes && e.Node == sub.Node && incompatibility(pub, e) == "" })
}

func incompatibility(own, peer end) string {
	switch {
	case own.Type != peer.Type:
		return fmt.Sprintf("it uses %s, not %s", peer.Type, own.Type)
	case own.hash.version != 0 && own.hash.version == peer.hash.version && own.hash != peer.hash:
		return "it was built with another definition of " + own.Type
	case own.publishes == peer.publishes:
		return ""
	}
	pub, sub := own, peer
	if peer.publishes {
		pub, sub = peer, own
	}
	if reason := pub.QoS.Incompatibility(sub.QoS); reason != "" {
		return reason
	}
	// That leaves the policies that only peers set, such as a deadline.
	var (
		verdict C.rmw_qos_compatibility_type_t
		reason  [512]C.char
	)
	discard(C.rmw_qos_profile_check_compatible(pub.profile, sub.profile, &verdict, &reason[0], C.size_t(len(reason))))
	if verdict != C.RMW_QOS_COMPATIBILITY_ERROR {
		return ""
	}
	return strings.Trim(strings.ReplaceAll(C.GoString(&reason[0]), "ERROR:", ""), " ;")
}
