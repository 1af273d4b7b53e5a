//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"time"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

const (
	rosoutTopic = "/rosout"
	// rosoutLifespan is for how many seconds ROS offers a log message to latecomers.
	rosoutLifespan = 10
	// echoLimit is longer than a message can wait in the middleware after its publisher has gone.
	echoLimit = time.Minute
)

func setQoS(profile *C.rmw_qos_profile_t, q ros.QoS) {
	profile.history, profile.depth = C.RMW_QOS_POLICY_HISTORY_KEEP_LAST, C.size_t(q.Depth)
	profile.reliability, profile.durability = C.RMW_QOS_POLICY_RELIABILITY_RELIABLE, C.RMW_QOS_POLICY_DURABILITY_VOLATILE
	if q.BestEffort {
		profile.reliability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
	}
	if q.TransientLocal {
		profile.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
}

func qosOf(profile *C.rmw_qos_profile_t) ros.QoS {
	return ros.QoS{
		Depth:          max(1, int(profile.depth)), // which discovery may not tell
		BestEffort:     profile.reliability == C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT,
		TransientLocal: profile.durability == C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL,
	}
}

type publisher struct {
	host   *host
	topic  string
	c      *C.rcl_publisher_t // nil once destroyed
	closed bool
	local  *localPublisher // nil if all that it sends goes through the middleware
}

func (h *host) Advertise(e ros.Endpoint) (ros.RawPublisher, error) {
	if h.closed || e.Name == rosoutTopic && h.process.noRosout {
		return &publisher{closed: true}, nil
	}
	support, err := messageSupport(e.Type)
	if err != nil {
		return nil, err
	}
	// One that lingers would keep the topic from taking another type.
	for old := range h.publishers {
		if old.closed && old.topic == e.Name {
			old.destroy()
		}
	}
	options := C.rcl_publisher_get_default_options()
	setQoS(&options.qos, e.QoS)
	if e.Name == rosoutTopic {
		options.qos.lifespan = C.rmw_time_t{sec: rosoutLifespan}
	}
	var c cStrings
	defer c.free()
	p := &publisher{host: h, topic: e.Name, c: alloc[C.rcl_publisher_t]()}
	if err := create(func() C.rcl_ret_t { return C.rcl_publisher_init(p.c, h.c, support, c.of(e.Name), &options) }); err != nil {
		free(p.c)
		return nil, err
	}
	h.publishers[p] = true
	h.addEnd(side{e.Name, true})
	// What is latched is rare, and the middleware has to keep it for latecomers anyway.
	if !e.QoS.TransientLocal {
		var gid C.rmw_gid_t
		if err := check(C.rmw_get_gid_for_publisher(C.rcl_publisher_get_rmw_handle(p.c), &gid)); err != nil {
			p.destroy()
			return nil, err
		}
		p.local = h.process.local.advertise(e, publisherID(&gid))
	}
	if isStampedEvent(e.Type, support) {
		return stampedPublisher{p}, nil
	}
	return p, nil
}

func (p *publisher) open() bool { return !p.closed && !p.host.closed }

func (p *publisher) Publish(message []byte) error {
	if !p.open() {
		return nil
	}
	// The middleware counts the subscribers of this process too.
	if p.local != nil {
		if reached := p.local.publish(message, p.host.Now()); reached > 0 && p.Matched() <= reached {
			return nil
		}
	}
	return check(C.sy_publish(p.c, pointerTo(message), C.size_t(len(message))))
}

func (p *publisher) Matched() int {
	if !p.open() {
		return 0
	}
	return int(C.sy_matched(p.c))
}

func (p *publisher) Close() {
	if p.open() {
		p.closed = true
		p.host.process.whenDelivered(p.delivered, p.destroy)
	}
}

// delivered reports whether no reliable subscriber has yet to confirm a message.
func (p *publisher) delivered() bool {
	if p.c == nil {
		return true
	}
	ret := C.rcl_publisher_wait_for_all_acked(p.c, 0)
	discard(ret)
	return ret != C.RCL_RET_TIMEOUT
}

func (p *publisher) destroy() {
	if p.c == nil {
		return
	}
	discard(C.rcl_publisher_fini(p.c, p.host.c))
	free(p.c)
	p.c = nil
	if p.local != nil {
		p.host.process.after(echoLimit, p.local.withdraw)
	}
	delete(p.host.publishers, p)
	p.host.dropEnd(side{p.topic, true})
}

func (h *host) Subscribe(e ros.Endpoint, receive func([]byte)) (stop func(), err error) {
	if h.closed {
		return func() {}, nil
	}
	support, err := messageSupport(e.Type)
	if err != nil {
		return nil, err
	}
	if isStampedEvent(e.Type, support) {
		receive = unstamped(receive)
	}
	options := C.rcl_subscription_get_default_options()
	setQoS(&options.qos, e.QoS)
	var c cStrings
	defer c.free()
	sub := alloc[C.rcl_subscription_t]()
	if err := create(func() C.rcl_ret_t { return C.rcl_subscription_init(sub, h.c, support, c.of(e.Name), &options) }); err != nil {
		free(sub)
		return nil, err
	}
	h.addEnd(side{e.Name, false})

	s, inbox, info := &source{messages: 2 * e.QoS.Depth}, h.process.inbox, new(C.rmw_message_info_t)
	local := h.process.local.subscribe(e, s.notify)
	takeLocal := func() bool {
		m, ok := local.take()
		if ok {
			h.process.receipt = m.receipt
			receive(m.data)
		}
		return ok
	}
	takeRemote := func() bool {
		switch ret := C.rcl_take_serialized_message(sub, inbox, info, nil); ret {
		case C.RCL_RET_OK:
			h.process.receipt = receiptOf(info)
			if !local.isEcho(h.process.receipt.Publisher) {
				receive(bytesOf(inbox))
			}
			return true
		case C.RCL_RET_SUBSCRIPTION_TAKE_FAILED: // nothing was there
		default:
			h.faults.Error("cannot receive on "+e.Name, "error", check(ret))
		}
		return false
	}
	// They take turns, so that neither can starve the other.
	remoteFirst := false
	s.take = func() bool {
		remoteFirst = !remoteFirst
		if remoteFirst {
			return takeRemote() || takeLocal()
		}
		return takeLocal() || takeRemote()
	}
	s.listen = func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_subscription_set_on_new_message_callback(sub, callback, data)
	}
	s.destroy = func() {
		discard(C.rcl_subscription_fini(sub, h.c))
		free(sub)
		local.withdraw()
		h.dropEnd(side{e.Name, false})
	}
	if err := s.open(h, s.messages); err != nil {
		return nil, err
	}
	return s.Close, nil
}
