//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"strings"
	"unsafe"
)

// typeSupport loads the type support of a "message" or a "service".
func typeSupport(kind, typeName string) (unsafe.Pointer, error) {
	pkg, _, _ := strings.Cut(typeName, "/")
	var c cStrings
	defer c.free()
	var cause *C.char
	support := C.sy_type_support(
		c.of("lib"+pkg+"__rosidl_typesupport_c.so"),
		c.of("rosidl_typesupport_c__get_"+kind+"_type_support_handle__"+strings.ReplaceAll(typeName, "/", "__")),
		&cause)
	if support == nil {
		return nil, fmt.Errorf("ROS does not know the type %s: build the package %s and source its workspace (%s)",
			typeName, pkg, C.GoString(cause))
	}
	return support, nil
}

func messageSupport(typeName string) (*C.rosidl_message_type_support_t, error) {
	support, err := typeSupport("message", typeName)
	return (*C.rosidl_message_type_support_t)(support), err
}

// firstField returns the name of a message's first field, as the installed ROS has it.
func firstField(support *C.rosidl_message_type_support_t) string {
	layout := C.sy_layout_of(support)
	if layout == nil {
		discard(C.RCL_RET_ERROR)
		return ""
	}
	return C.GoString(layout.members_.name_)
}

// isStampedEvent reports whether a type is sent as a [stampedEvent].
func isStampedEvent(typeName string, support *C.rosidl_message_type_support_t) bool {
	return typeName == new(stampedEvent).TypeName() && firstField(support) == "stamp"
}

// serviceType converts between CDR and C structs, since rcl has no serialized form
// of a request or a response.
type serviceType struct {
	support           *C.rosidl_service_type_support_t
	request, response structType
}

func loadService(typeName string) (t serviceType, err error) {
	support, err := typeSupport("service", typeName)
	if err != nil {
		return t, err
	}
	t.support = (*C.rosidl_service_type_support_t)(support)
	t.request.support, t.response.support = t.support.request_typesupport, t.support.response_typesupport
	for _, s := range []*structType{&t.request, &t.response} {
		s.layout = C.sy_layout_of(s.support)
		if s.layout == nil {
			return t, fmt.Errorf("the type %s has no introspection: %w", typeName, check(C.RCL_RET_ERROR))
		}
	}
	return t, nil
}

type structType struct {
	support *C.rosidl_message_type_support_t
	layout  *C.sy_layout
}

func (t structType) new() unsafe.Pointer   { return C.sy_message_new(t.layout) }
func (t structType) free(m unsafe.Pointer) { C.sy_message_free(t.layout, m) }

func (t structType) decode(data []byte, m unsafe.Pointer) error {
	return check(C.sy_deserialize(pointerTo(data), C.size_t(len(data)), t.support, m))
}

// encode returns bytes that last until buffer is next used.
func (t structType) encode(m unsafe.Pointer, buffer *C.rcl_serialized_message_t) ([]byte, error) {
	err := check(C.rmw_serialize(m, t.support, buffer))
	return bytesOf(buffer), err
}
