//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros"
)

func commandOf(options ...option) (argv cStrings) {
	argv.of(rosArgsFlag)
	for _, arg := range slices.Concat(options...) {
		argv.of(arg)
	}
	return argv
}

// withParsed has rcl parse one option, and calls use with the result.
func withParsed(o option, use func(*C.rcl_arguments_t) error) error {
	argv := commandOf(o)
	defer argv.free()
	var parsed C.rcl_arguments_t
	if err := check(C.rcl_parse_arguments(C.int(len(argv)), &argv[0], allocator, &parsed)); err != nil {
		// rcl starts by repeating the option, and its lexer speaks in numbers.
		_, cause, ok := strings.Cut(err.Error(), "'. Error: ")
		if !ok {
			cause = err.Error()
		} else if strings.HasPrefix(cause, "Expected lexeme") || cause == "error not set" {
			cause = "it is malformed"
		}
		return fmt.Errorf("%v: %s%s", o, cause, forms[o[0]])
	}
	defer func() { discard(C.rcl_arguments_fini(&parsed)) }()
	if C.rcl_arguments_get_count_unparsed_ros(&parsed) > 0 {
		if strings.Contains(o[0], ":=") {
			return fmt.Errorf("%v needs -p before it if it is a parameter, or -r if it is a remapping", o)
		}
		return fmt.Errorf("%v is not one of ROS's options", o)
	}
	return use(&parsed)
}

const (
	remapForm = " (write FROM:=TO, __node:=NAME or __ns:=/NAMESPACE)"
	paramForm = " (write NAME:=VALUE)"
)

// forms are reminders that follow an error.
var forms = map[string]string{
	"-r": remapForm, "--remap": remapForm, "-p": paramForm, "--param": paramForm,
	"--log-level": " (write debug, info, warn, error or fatal, or LOGGER:=LEVEL)",
}

func readOverrides(options []option) (sections []section, err error) {
	for i, o := range options {
		file := ""
		if o[0] == fileFlag {
			file = o[1]
			switch info, err := os.Stat(file); {
			case err != nil:
				return nil, fmt.Errorf("%v: %w", o, errors.Unwrap(err))
			case info.IsDir():
				return nil, fmt.Errorf("%v: it is a folder", o)
			case info.Size() > maxParamsFile:
				return nil, fmt.Errorf("%v: it has %d bytes, and the limit is %d", o, info.Size(), maxParamsFile)
			}
		}
		if err := withParsed(o, func(parsed *C.rcl_arguments_t) error {
			var all *C.rcl_params_t
			if err := check(C.rcl_arguments_get_param_overrides(parsed, &all)); err != nil || all == nil {
				return err
			}
			defer C.rcl_yaml_node_struct_fini(all)
			nodes := unsafe.Slice(all.node_names, all.num_nodes)
			for j, params := range unsafe.Slice(all.params, all.num_nodes) {
				s := section{option: i, file: file, nodes: C.GoString(nodes[j]), values: map[string]any{}}
				values := unsafe.Slice(params.parameter_values, params.num_params)
				for k, name := range unsafe.Slice(params.parameter_names, params.num_params) {
					s.values[C.GoString(name)] = valueOf(&values[k])
				}
				sections = append(sections, s)
			}
			return nil
		}); err != nil {
			return nil, err
		}
	}
	return sections, nil
}

func valueOf(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.byte_array_value != nil:
		return copyOf((*byte)(v.byte_array_value.values), v.byte_array_value.size)
	case v.bool_array_value != nil:
		return copyOf((*bool)(v.bool_array_value.values), v.bool_array_value.size)
	case v.integer_array_value != nil:
		return copyOf((*int64)(v.integer_array_value.values), v.integer_array_value.size)
	case v.double_array_value != nil:
		return copyOf((*float64)(v.double_array_value.values), v.double_array_value.size)
	case v.string_array_value != nil:
		return goStrings(v.string_array_value)
	default:
		return []string{} // rcl gives an empty list no type
	}
}

func copyOf[T any](first *T, n C.size_t) []T { return slices.Clone(unsafe.Slice(first, n)) }

// replacement returns the name that one of rcl's remapping functions has found.
func replacement(ret C.rcl_ret_t, name *C.char) (string, bool) {
	discard(ret)
	defer free(name)
	return C.GoString(name), ret == C.RCL_RET_OK && name != nil
}

// remapNode applies __node and __ns, in rcl's order.
func (p *process) remapNode(name, namespace string) (string, string) {
	var (
		c                     cStrings
		newName, newNamespace *C.char
	)
	defer c.free()
	ret := C.rcl_remap_node_name(nil, p.arguments(), c.of(name), allocator, &newName)
	if to, ok := replacement(ret, newName); ok {
		name = to
	}
	ret = C.rcl_remap_node_namespace(nil, p.arguments(), c.of(name), allocator, &newNamespace)
	if to, ok := replacement(ret, newNamespace); ok {
		namespace = to
	}
	return name, namespace
}

var _ ros.Remapper = (*host)(nil)

func (h *host) Remap(name string, service bool) (string, bool) {
	if h.closed {
		return "", false
	}
	var (
		c   cStrings
		to  *C.char
		ret C.rcl_ret_t
	)
	defer c.free()
	args := h.process.arguments()
	if service {
		ret = C.rcl_remap_service_name(nil, args, c.of(name), c.of(h.name), c.of(h.namespace), allocator, &to)
	} else {
		ret = C.rcl_remap_topic_name(nil, args, c.of(name), c.of(h.name), c.of(h.namespace), allocator, &to)
	}
	return replacement(ret, to)
}
