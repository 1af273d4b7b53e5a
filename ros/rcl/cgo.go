//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unsafe"
)

// Available reports whether the program was built with ROS 2.
const Available = true

var allocator = C.rcutils_get_default_allocator()

func init() { C.sy_restore_slack() }

// alloc returns a zero T in C's memory, as whatever rcl keeps a pointer to must be.
func alloc[T any]() *T {
	var zero T
	p := (*T)(C.malloc(C.size_t(unsafe.Sizeof(zero))))
	clear(unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(zero)))
	return p
}

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }

// cStrings makes C strings that are freed together.
type cStrings []*C.char

func (c *cStrings) of(s string) *C.char {
	*c = append(*c, C.CString(s))
	return (*c)[len(*c)-1]
}

func (c *cStrings) free() {
	for _, s := range *c {
		free(s)
	}
}

func goStrings(list *C.rcutils_string_array_t) []string {
	result := make([]string, list.size)
	for i, s := range unsafe.Slice(list.data, list.size) {
		result[i] = C.GoString(s)
	}
	return result
}

func pointerTo(data []byte) *C.uint8_t { return (*C.uint8_t)(unsafe.SliceData(data)) }

func bytesOf(m *C.rcl_serialized_message_t) []byte {
	return unsafe.Slice((*byte)(m.buffer), m.buffer_length)
}

var placeInSource = regexp.MustCompile(`, at \S+:\d+`)

// check turns a return code into an error. rcl keeps the text with the thread, so
// the goroutine must be locked to one.
func check(ret C.rcl_ret_t) error {
	if ret == C.RCL_RET_OK {
		return nil
	}
	if !C.rcutils_error_is_set() {
		return fmt.Errorf("rcl returned code %d", ret)
	}
	text := C.rcutils_get_error_string()
	C.rcutils_reset_error()
	return errors.New(strings.TrimSpace(placeInSource.ReplaceAllString(C.GoString(&text.str[0]), "")))
}

// discard is for a return code about which nothing can be done, as in cleaning up.
func discard(ret C.rcl_ret_t) {
	if ret != C.RCL_RET_OK {
		C.rcutils_reset_error()
	}
}

var creating sync.Mutex

// create is [check] for a call that makes a node or an endpoint. Fast DDS 3 races when
// two threads register one type, as two calls of [Run] in a process would.
func create(init func() C.rcl_ret_t) error {
	creating.Lock()
	defer creating.Unlock()
	return check(init())
}
