//go:build ros2 && cgo

package rcl

// #include "shim.h"
import "C"

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/switchyard-ros/switchyard/ros/internal/logtext"
)

// logging guards rcl's logging, of which a process has one however many calls of
// Run it makes.
var logging struct {
	sync.Mutex
	users int
}

func startLogging(args *C.rcl_arguments_t) {
	logging.Lock()
	defer logging.Unlock()
	logging.users++
	if logging.users > 1 {
		return
	}
	// A full or read-only disk is no reason to keep a robot from running.
	if err := check(C.rcl_logging_configure(args, &allocator)); err != nil {
		fmt.Fprintln(os.Stderr, "logging to the console only:", err)
		C.rcutils_logging_set_output_handler(C.rcutils_logging_output_handler_t(C.rcutils_logging_console_output_handler))
	}
}

func stopLogging() {
	logging.Lock()
	defer logging.Unlock()
	logging.users--
	if logging.users == 0 {
		discard(C.rcl_logging_fini())
	}
}

// logLevel returns the level that --log-level gives a node: that of its logger or
// the nearest ancestor, or else the default.
func logLevel(args *C.rcl_arguments_t, node string, otherwise slog.Level) slog.Level {
	var levels C.rcl_log_levels_t
	if check(C.rcl_arguments_get_log_levels(args, &levels)) != nil {
		return otherwise
	}
	defer func() { discard(C.rcl_log_levels_fini(&levels)) }()
	severity, longest := levels.default_logger_level, 0
	for _, s := range unsafe.Slice(levels.logger_settings, levels.num_logger_settings) {
		name := C.GoString(s.name)
		if strings.HasPrefix(logtext.LoggerName(node)+".", name+".") && len(name) >= longest {
			severity, longest = s.level, len(name)
		}
	}
	if severity == C.RCUTILS_LOG_SEVERITY_UNSET {
		return otherwise
	}
	// ROS's levels are 10 apart, and slog's 4.
	return slog.LevelInfo + slog.Level((int(severity)-C.RCUTILS_LOG_SEVERITY_INFO)/10*4)
}

// console hands a node's records to rcl, which formats them as the environment
// says and writes them to the console and the log file. It is only ever an
// Options.Log, so a record has all of its attributes, and the node's name first.
type console struct{}

func (console) Enabled(context.Context, slog.Level) bool { return true }
func (c console) WithAttrs([]slog.Attr) slog.Handler     { return c }
func (c console) WithGroup(string) slog.Handler          { return c }

func (console) Handle(_ context.Context, r slog.Record) error {
	attrs := slices.Collect(r.Attrs)
	caller, _ := runtime.CallersFrames([]uintptr{r.PC}).Next()
	var c cStrings
	defer c.free()
	logging.Lock()
	defer logging.Unlock()
	C.sy_log(C.int(logtext.Severity(r.Level)), c.of(logtext.LoggerName(attrs[0].Value.String())),
		c.of(caller.Function), c.of(caller.File), C.size_t(caller.Line), c.of(logtext.Line(r.Message, attrs[1:])))
	return nil
}
