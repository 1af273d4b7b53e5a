// Package logdigest gathers the warnings and errors that nodes log, for a report.
package logdigest

import (
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"sync"

	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/internal/logtext"
)

// MaxLines is how many different warnings a digest keeps, and how many errors beside them.
const MaxLines = 100

// measure matches the times and places by which repeats of one line differ.
var measure = regexp.MustCompile(`-?\d+\.\d+`)

// Digest holds the first of each kind of line, and counts its repeats. Its zero value is
// ready, and it is safe for several goroutines.
type Digest struct {
	mu               sync.Mutex
	errors, warnings list
}

type list struct {
	lines   []*line
	byKind  map[string]*line
	dropped int
}

type line struct {
	text  string
	count int
}

// Handler returns a handler for [ros.Options.Log] that fills the digest.
func (d *Digest) Handler() slog.Handler { return handler{digest: d} }

// Errors returns the errors in the order of their first logging, each as "NODE: TEXT".
func (d *Digest) Errors() []string { return d.read(&d.errors, "errors") }

// Warnings is [Digest.Errors] for the warnings.
func (d *Digest) Warnings() []string { return d.read(&d.warnings, "warnings") }

func (d *Digest) read(l *list, noun string) (texts []string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, line := range l.lines {
		text := line.text
		if line.count > 1 {
			text += fmt.Sprintf(" (%d times)", line.count)
		}
		texts = append(texts, text)
	}
	if l.dropped > 0 {
		texts = append(texts, fmt.Sprintf("further %s of the nodes: %d", noun, l.dropped))
	}
	return texts
}

func (d *Digest) add(level slog.Level, text string) {
	kind := measure.ReplaceAllString(text, "#")
	d.mu.Lock()
	defer d.mu.Unlock()
	l := &d.warnings
	if level >= slog.LevelError {
		l = &d.errors
	}
	if l.byKind == nil {
		l.byKind = map[string]*line{}
	}
	switch {
	case l.byKind[kind] != nil:
		l.byKind[kind].count++
	case len(l.lines) == MaxLines:
		l.dropped++
	default:
		l.byKind[kind] = &line{text, 1}
		l.lines = append(l.lines, l.byKind[kind])
	}
}

type handler struct {
	digest *Digest
	attrs  []slog.Attr
}

func (handler) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelWarn }

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return handler{h.digest, slices.Concat(h.attrs, attrs)}
}

// WithGroup has nothing to do, since a node has put the groups into the keys.
func (h handler) WithGroup(string) slog.Handler { return h }

func (h handler) Handle(_ context.Context, r slog.Record) error {
	attrs, from := slices.Collect(r.Attrs), ""
	if len(attrs) > 0 && attrs[0].Key == ros.LogNodeKey {
		attrs, from = attrs[1:], logtext.LoggerName(attrs[0].Value.String())+": "
	}
	h.digest.add(r.Level, from+logtext.Line(r.Message, slices.Concat(h.attrs, attrs)))
	return nil
}
