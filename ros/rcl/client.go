//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

type client struct {
	source
	name    string
	types   serviceType
	entity  *C.rcl_client_t
	waiting map[C.int64_t]func([]byte) // by sequence number
}

func (h *host) Connect(e ros.Endpoint) (ros.RawClient, error) {
	if h.closed {
		return new(client), nil
	}
	types, err := loadService(e.Type)
	if err != nil {
		return nil, err
	}
	options := C.rcl_client_get_default_options()
	options.qos.depth = serviceDepth
	var names cStrings
	defer names.free()
	c := &client{name: e.Name, types: types, entity: alloc[C.rcl_client_t](), waiting: map[C.int64_t]func([]byte){}}
	if err := create(func() C.rcl_ret_t { return C.rcl_client_init(c.entity, h.c, types.support, names.of(e.Name), &options) }); err != nil {
		free(c.entity)
		return nil, err
	}
	c.take = c.takeResponse
	c.listen = func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_client_set_on_new_response_callback(c.entity, callback, data)
	}
	c.destroy = func() {
		discard(C.rcl_client_fini(c.entity, h.c))
		free(c.entity)
	}
	if err := c.open(h, serviceDepth); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *client) Ready() bool {
	if c.closed() {
		return false
	}
	var ready C.bool
	discard(C.rcl_service_server_is_available(c.host.c, c.entity, &ready))
	return bool(ready)
}

func (c *client) Call(data []byte, done func([]byte)) (forget func(), err error) {
	if c.closed() {
		return nil, errClosed
	}
	request := c.types.request.new()
	defer c.types.request.free(request)
	if err := c.types.request.decode(data, request); err != nil {
		return nil, err
	}
	var number C.int64_t
	if err := check(C.rcl_send_request(c.entity, request, &number)); err != nil {
		return nil, err
	}
	c.waiting[number] = done
	return func() { delete(c.waiting, number) }, nil
}

func (c *client) takeResponse() bool {
	response := c.types.response.new()
	defer c.types.response.free(response)
	var id C.rmw_request_id_t
	ret := C.rcl_take_response(c.entity, &id, response)
	if ret == C.RCL_RET_CLIENT_TAKE_FAILED { // nothing was there, or it was another client's
		discard(ret)
		return false
	}
	var data []byte
	err := check(ret)
	if err == nil {
		data, err = c.types.response.encode(response, c.host.process.inbox)
	}
	if err != nil {
		c.host.faults.Error("cannot receive on "+c.name, "error", err)
	} else if done := c.waiting[id.sequence_number]; done != nil {
		delete(c.waiting, id.sequence_number)
		done(data)
	}
	return err == nil
}
