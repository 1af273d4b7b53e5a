//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"hash/maphash"
	"path"
	"slices"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

func (h *host) Nodes() []string {
	if h.closed {
		return nil
	}
	nodes, err := readNodes(h.c)
	h.unreadable(err)
	var names []string
	for _, n := range nodes {
		names = append(names, path.Join(n.namespace, n.name))
	}
	return names
}

func (h *host) Topics() []string {
	if h.closed {
		return nil
	}
	topics, err := h.process.watch.view.topics(h.c)
	h.unreadable(err)
	return slices.Clone(topics)
}

func (h *host) Publishers(topic string) []ros.Endpoint  { return h.endpoints(side{topic, true}) }
func (h *host) Subscribers(topic string) []ros.Endpoint { return h.endpoints(side{topic, false}) }

func (h *host) endpoints(s side) (list []ros.Endpoint) {
	if h.closed {
		return nil
	}
	ends, err := h.process.watch.view.ends(h.c, s)
	h.unreadable(err)
	for _, e := range ends {
		list = append(list, e.Endpoint)
	}
	return list
}

func (h *host) Watch(topic string, changed func()) { h.process.watch.add(topic, h.whileOpen(changed)) }

func (h *host) unreadable(err error) {
	if err != nil {
		h.faults.Error("cannot read the graph", "error", err)
	}
}

// addEnd and dropEnd follow the making and the freeing of a publisher or a subscription.
func (h *host) addEnd(s side) {
	h.topics[s.topic]++
	h.process.watch.view.touch(s)
}

func (h *host) dropEnd(s side) {
	h.topics[s.topic]--
	if h.topics[s.topic] == 0 {
		delete(h.topics, s.topic)
	}
	h.process.watch.view.touch(s)
}

// side is the publishers of a topic, or its subscribers.
type side struct {
	topic     string
	publishes bool
}

func sidesOf(topic string) [2]side { return [2]side{{topic, true}, {topic, false}} }

// end is all that the graph knows of a publisher or a subscriber.
type end struct {
	ros.Endpoint
	publishes bool
	profile   C.rmw_qos_profile_t
	hash      C.rosidl_type_hash_t
	gid       [C.RMW_GID_STORAGE_SIZE]C.uint8_t
}

// readEnds searches the whole graph, however few ends it finds.
func readEnds(node *C.rcl_node_t, s side) (ends []end, err error) {
	var (
		c     cStrings
		infos C.rcl_topic_endpoint_info_array_t
	)
	defer c.free()
	if s.publishes {
		err = check(C.rcl_get_publishers_info_by_topic(node, &allocator, c.of(s.topic), false, &infos))
	} else {
		err = check(C.rcl_get_subscriptions_info_by_topic(node, &allocator, c.of(s.topic), false, &infos))
	}
	if err != nil {
		return nil, err
	}
	for _, info := range unsafe.Slice(infos.info_array, infos.size) {
		ends = append(ends, end{
			Endpoint: ros.Endpoint{
				Node: path.Join(C.GoString(info.node_namespace), C.GoString(info.node_name)),
				Name: s.topic, Type: C.GoString(info.topic_type), QoS: qosOf(&info.qos_profile),
			},
			publishes: s.publishes, profile: info.qos_profile, hash: info.topic_type_hash, gid: info.endpoint_gid,
		})
	}
	discard(C.rmw_topic_endpoint_info_array_fini(&infos, &allocator))
	return ends, nil
}

func readTopics(node *C.rcl_node_t) ([]string, error) {
	var topics C.rcl_names_and_types_t
	if err := check(C.rcl_get_topic_names_and_types(node, &allocator, false, &topics)); err != nil {
		return nil, err
	}
	defer func() { discard(C.rcl_names_and_types_fini(&topics)) }()
	return goStrings(&topics.names), nil
}

type nodeName struct{ namespace, name string }

func readNodes(node *C.rcl_node_t) (nodes []nodeName, err error) {
	var names, namespaces C.rcutils_string_array_t
	if err := check(C.rcl_get_node_names(node, allocator, &names, &namespaces)); err != nil {
		return nil, err
	}
	spaces := goStrings(&namespaces)
	for i, name := range goStrings(&names) {
		nodes = append(nodes, nodeName{spaces[i], name})
	}
	discard(C.rcutils_string_array_fini(&names))
	discard(C.rcutils_string_array_fini(&namespaces))
	return nodes, nil
}

// outline has a digest of the nodes and the types on each side of each topic. It costs about
// as much as ten calls of [readEnds]. It is blind to QoS, to a node's second end on a topic, to the second
// of two nodes with one name, and to programs that use DDS without ROS.
type outline map[side]uint64

var outlineSeed = maphash.MakeSeed()

func readOutline(node *C.rcl_node_t) (outline, error) {
	nodes, err := readNodes(node)
	o := outline{}
	for _, n := range nodes {
		var (
			c                     cStrings
			published, subscribed C.rcl_names_and_types_t
		)
		name, namespace := c.of(n.name), c.of(n.namespace)
		// These fail for a node that has just left, and then list nothing.
		discard(C.rcl_get_publisher_names_and_types_by_node(node, &allocator, false, name, namespace, &published))
		discard(C.rcl_get_subscriber_names_and_types_by_node(node, &allocator, false, name, namespace, &subscribed))
		c.free()
		o.add(n, true, &published)
		o.add(n, false, &subscribed)
	}
	return o, err
}

// add takes in one node's list, and frees it.
func (o outline) add(n nodeName, publishes bool, list *C.rcl_names_and_types_t) {
	types := unsafe.Slice(list.types, list.names.size)
	for i, topic := range goStrings(&list.names) {
		for _, typeName := range goStrings(&types[i]) {
			o[side{topic, publishes}] += maphash.Comparable(outlineSeed, [...]string{n.namespace, n.name, typeName})
		}
	}
	discard(C.rcl_names_and_types_fini(list))
}
