//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"path"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

// asked reports whether a query of the graph succeeded, and logs why not.
func (h *host) asked(ret C.rcl_ret_t) bool {
	err := check(ret)
	if err != nil {
		h.faults.Error("cannot read the graph", "error", err)
	}
	return err == nil
}

func (h *host) Nodes() []string {
	var names, namespaces C.rcutils_string_array_t
	if h.closed || !h.asked(C.rcl_get_node_names(h.c, allocator, &names, &namespaces)) {
		return nil
	}
	nodes := goStrings(&names)
	for i, namespace := range goStrings(&namespaces) {
		nodes[i] = path.Join(namespace, nodes[i])
	}
	discard(C.rcutils_string_array_fini(&names))
	discard(C.rcutils_string_array_fini(&namespaces))
	return nodes
}

func (h *host) Topics() []string {
	var topics C.rcl_names_and_types_t
	if h.closed || !h.asked(C.rcl_get_topic_names_and_types(h.c, &allocator, false, &topics)) {
		return nil
	}
	defer func() { discard(C.rcl_names_and_types_fini(&topics)) }()
	return goStrings(&topics.names)
}

func (h *host) Publishers(topic string) []ros.Endpoint  { return endpoints(h.ends(topic, true)) }
func (h *host) Subscribers(topic string) []ros.Endpoint { return endpoints(h.ends(topic, false)) }

// Watch hears of every change, since rcl does not say which topic has had one.
func (h *host) Watch(_ string, changed func()) { h.watchers = append(h.watchers, h.whileOpen(changed)) }

// end is all that the graph knows of a publisher or a subscriber.
type end struct {
	ros.Endpoint
	publishes bool
	profile   C.rmw_qos_profile_t
	hash      C.rosidl_type_hash_t
}

func endpoints(ends []end) (list []ros.Endpoint) {
	for _, e := range ends {
		list = append(list, e.Endpoint)
	}
	return list
}

func (h *host) ends(topic string, publishers bool) (ends []end) {
	if h.closed {
		return nil
	}
	var (
		c     cStrings
		infos C.rcl_topic_endpoint_info_array_t
		ret   C.rcl_ret_t
	)
	defer c.free()
	if publishers {
		ret = C.rcl_get_publishers_info_by_topic(h.c, &allocator, c.of(topic), false, &infos)
	} else {
		ret = C.rcl_get_subscriptions_info_by_topic(h.c, &allocator, c.of(topic), false, &infos)
	}
	if !h.asked(ret) {
		return nil
	}
	for _, info := range unsafe.Slice(infos.info_array, infos.size) {
		ends = append(ends, end{
			Endpoint: ros.Endpoint{
				Node: path.Join(C.GoString(info.node_namespace), C.GoString(info.node_name)),
				Name: topic, Type: C.GoString(info.topic_type), QoS: qosOf(&info.qos_profile),
			},
			publishes: publishers, profile: info.qos_profile, hash: info.topic_type_hash,
		})
	}
	discard(C.rmw_topic_endpoint_info_array_fini(&infos, &allocator))
	return ends
}
