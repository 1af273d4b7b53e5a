//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"bytes"
	"time"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

const (
	// serviceDepth is how many requests or responses can wait. ROS's usual ten would
	// lose some when a whole fleet calls at once.
	serviceDepth = 400

	// A request can overtake the news of its client, and the response then times out.
	responseTries = 5
	responsePause = 200 * time.Millisecond
)

type server struct {
	source
	name   string
	types  serviceType
	entity *C.rcl_service_t
	// handle gets a C struct that lasts for the call.
	handle func(id C.rmw_request_id_t, request unsafe.Pointer)
}

func (h *host) Serve(e ros.Endpoint, handle func(request []byte, reply func([]byte))) error {
	if h.closed {
		return nil
	}
	s := &server{name: e.Name}
	s.handle = func(id C.rmw_request_id_t, request unsafe.Pointer) {
		data, err := s.types.request.encode(request, h.process.inbox)
		if err != nil {
			h.faults.Error("cannot read a request on "+s.name, "error", err)
			return
		}
		handle(data, func(response []byte) { s.reply(id, response, responseTries) })
	}
	return s.start(h, e.Type, func() C.rcl_ret_t {
		options := C.rcl_service_get_default_options()
		options.qos.depth = serviceDepth
		var c cStrings
		defer c.free()
		return C.rcl_service_init(s.entity, h.c, s.types.support, c.of(e.Name), &options)
	})
}

// serveTypeDescriptions lets tools that lack a definition ask the node for it.
func (h *host) serveTypeDescriptions() error {
	s := &server{name: h.full + "/get_type_description"}
	s.handle = func(id C.rmw_request_id_t, request unsafe.Pointer) {
		response := s.types.response.new()
		defer s.types.response.free(response)
		C.rcl_node_type_description_service_handle_request(h.c, &id,
			(*C.type_description_interfaces__srv__GetTypeDescription_Request)(request),
			(*C.type_description_interfaces__srv__GetTypeDescription_Response)(response))
		discard(C.rcl_send_response(s.entity, &id, response))
	}
	return s.start(h, "type_description_interfaces/srv/GetTypeDescription", func() C.rcl_ret_t {
		return C.rcl_node_type_description_service_init(s.entity, h.c)
	})
}

func (s *server) start(h *host, typeName string, init func() C.rcl_ret_t) (err error) {
	if s.types, err = loadService(typeName); err != nil {
		return err
	}
	s.entity = alloc[C.rcl_service_t]()
	if err := create(init); err != nil {
		free(s.entity)
		return err
	}
	s.take = s.takeRequest
	s.listen = func(callback C.rcl_event_callback_t, data unsafe.Pointer) C.rcl_ret_t {
		return C.rcl_service_set_on_new_request_callback(s.entity, callback, data)
	}
	s.destroy = func() {
		discard(C.rcl_service_fini(s.entity, h.c))
		free(s.entity)
	}
	return s.open(h, serviceDepth)
}

func (s *server) takeRequest() bool {
	request := s.types.request.new()
	defer s.types.request.free(request)
	var id C.rmw_request_id_t
	switch ret := C.rcl_take_request(s.entity, &id, request); ret {
	case C.RCL_RET_OK:
		s.handle(id, request)
		return true
	case C.RCL_RET_SERVICE_TAKE_FAILED: // nothing was there
		discard(ret)
	default:
		s.host.faults.Error("cannot receive on "+s.name, "error", check(ret))
	}
	return false
}

func (s *server) reply(id C.rmw_request_id_t, data []byte, tries int) {
	if data == nil || s.closed() {
		return
	}
	response := s.types.response.new()
	defer s.types.response.free(response)
	err := s.types.response.decode(data, response)
	if err == nil {
		ret := C.rcl_send_response(s.entity, &id, response)
		err = check(ret)
		if ret == C.RCL_RET_TIMEOUT && tries > 1 {
			data := bytes.Clone(data)
			s.host.process.after(responsePause, func() { s.reply(id, data, tries-1) })
			return
		}
	}
	if err != nil {
		s.host.faults.Error("cannot reply on "+s.name, "error", err)
	}
}
