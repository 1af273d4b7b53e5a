package ros

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"path"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
	"github.com/switchyard-ros/switchyard/ros/internal/logtext"
)

// LogNodeKey is the key of the first attribute of each record that a node hands
// to [Options.Log]. Its value is the node's full name. The record's time is that
// of the node's clock.
const LogNodeKey = "node"

const (
	faultLogPeriod = 5 * time.Second
	maxThrottled   = 1024 // different texts that a throttled logger remembers
)

// Log returns the node's logger, which writes to [Options.Log] and /rosout. Like
// the node, it is not for other goroutines.
func (n *Node) Log() *slog.Logger { return n.log }

// ThrottledLog returns a new logger that lets each text through at most once a
// period, whatever its attributes. Make it once and keep it.
func (n *Node) ThrottledLog(period time.Duration) *slog.Logger {
	h := *n.log.Handler().(*logHandler)
	h.throttle = &throttle{period: period}
	return slog.New(&h)
}

func (n *Node) startLog(sink slog.Handler, level slog.Level) {
	rosout := new(publisher)
	n.log = slog.New(&logHandler{node: n, sink: sink, level: level, rosout: rosout})
	n.faults = n.ThrottledLog(faultLogPeriod)
	rosout.open(n, "/rosout", new(rcl_interfaces.Log).TypeName(), LatchedQoS.WithDepth(100))
}

type throttle struct {
	period time.Duration
	last   map[string]time.Duration
}

func (t *throttle) allows(text string, now time.Duration) bool {
	if last, ok := t.last[text]; ok && now-last < t.period {
		return false
	}
	if t.last == nil || len(t.last) == maxThrottled {
		t.last = map[string]time.Duration{}
	}
	t.last[text] = now
	return true
}

// logContext is what With and WithGroup have added to a logger.
type logContext struct {
	attrs  []slog.Attr
	prefix string
}

func (c logContext) with(attrs ...slog.Attr) logContext {
	c.attrs = slices.Clip(c.attrs)
	for _, a := range attrs {
		a.Value = a.Value.Resolve()
		switch {
		case a.Value.Kind() == slog.KindGroup:
			c.attrs = c.in(a.Key).with(a.Value.Group()...).attrs
		case a.Key != "":
			c.attrs = append(c.attrs, slog.Attr{Key: c.prefix + a.Key, Value: a.Value})
		}
	}
	return c
}

func (c logContext) in(group string) logContext {
	if group != "" {
		c.prefix += group + "."
	}
	return c
}

// of returns the context's attributes and then the record's, with no groups.
func (c logContext) of(r slog.Record) []slog.Attr {
	return c.with(slices.Collect(r.Attrs)...).attrs
}

type logHandler struct {
	node     *Node
	sink     slog.Handler
	level    slog.Level
	rosout   *publisher
	throttle *throttle
	context  logContext
}

func (h *logHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= h.level }

func (h *logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	child := *h
	child.context = h.context.with(attrs...)
	return &child
}

func (h *logHandler) WithGroup(name string) slog.Handler {
	child := *h
	child.context = h.context.in(name)
	return &child
}

func (h *logHandler) Handle(ctx context.Context, r slog.Record) error {
	n := h.node
	if h.throttle != nil && !h.throttle.allows(r.Message, n.backend.Elapsed()) {
		return nil
	}
	now, attrs := n.Now(), h.context.of(r)
	caller, _ := runtime.CallersFrames([]uintptr{r.PC}).Next()
	h.rosout.publish(&rcl_interfaces.Log{
		Stamp: now.Stamp(), Level: logtext.Severity(r.Level), Name: logtext.LoggerName(n.names.full), Msg: logtext.Line(r.Message, attrs),
		File: path.Base(caller.File), Function: caller.Function, Line: uint32(caller.Line),
	})
	if h.sink == nil || !h.sink.Enabled(ctx, r.Level) {
		return nil
	}
	out := slog.NewRecord(time.Unix(0, int64(now)).UTC(), r.Level, r.Message, r.PC)
	out.AddAttrs(slog.String(LogNodeKey, n.names.full))
	out.AddAttrs(attrs...)
	return h.sink.Handle(ctx, out)
}

// NewConsole returns a handler for [Options.Log] that writes records of at least
// the given level as ROS does:
//
//	[WARN] [12.050000000] [r1.arbiter]: input timed out topic=/r1/teleop
func NewConsole(w io.Writer, level slog.Level) slog.Handler {
	return console{w: w, level: level, lock: new(sync.Mutex)}
}

type console struct {
	w       io.Writer
	level   slog.Level
	lock    *sync.Mutex
	context logContext
}

func (c console) Enabled(_ context.Context, level slog.Level) bool { return level >= c.level }

func (c console) WithAttrs(attrs []slog.Attr) slog.Handler {
	c.context = c.context.with(attrs...)
	return c
}

func (c console) WithGroup(name string) slog.Handler {
	c.context = c.context.in(name)
	return c
}

func (c console) Handle(_ context.Context, r slog.Record) error {
	attrs, from := c.context.of(r), ""
	if len(attrs) > 0 && attrs[0].Key == LogNodeKey {
		attrs, from = attrs[1:], " ["+logtext.LoggerName(attrs[0].Value.String())+"]"
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	_, err := fmt.Fprintf(c.w, "[%v] [%v]%s: %s\n", r.Level, Time(r.Time.UnixNano()), from, logtext.Line(r.Message, attrs))
	return err
}
