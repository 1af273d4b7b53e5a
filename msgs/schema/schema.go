// Package schema reads messages whose types are known only by name, from their definitions.
//
// [Find] gathers the definition of a type into one text, which a log or a bag can keep.
// [Parse] makes a [Schema] of such a text, and needs nothing else. The text has the form
// that rosbag2 and MCAP call ros2msg: the type's own .msg file, and then each that it
// uses, behind a line of 80 "=" and a line "MSG: package/Name".
package schema

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/internal/idl"
)

// Limits on a definition.
const (
	MaxText    = 1 << 20 // bytes
	MaxColumns = 10_000
	maxDepth   = 64
	// maxSpread is the longest array that has a column for each element.
	maxSpread = 64
)

var (
	divider  = "\n" + strings.Repeat("=", 80) + "\nMSG: "
	typeName = regexp.MustCompile(`^([a-z]\w*)/(?:msg/([A-Z][A-Za-z0-9]*)|action/([A-Z][A-Za-z0-9]*)_FeedbackMessage)$`)
)

// Schema is the layout of one type of message.
type Schema struct {
	name string
	root *message
}

type message struct {
	fields []field
	width  int // in columns
}

type field struct {
	idl.Type
	name   string
	nested *message // or nil for a built-in type
}

// spread returns how many elements have columns of their own, or 0 if all share one.
func (f *field) spread() int {
	switch {
	case f.Shape == idl.Single:
		return 1
	case f.Shape == idl.Array && f.Size <= maxSpread:
		return f.Size
	}
	return 0
}

// splitName returns the package of a type, and its name as a message or else as an action.
func splitName(name string) (pkg, msg, action string, err error) {
	parts := typeName.FindStringSubmatch(name)
	if parts == nil {
		return "", "", "", fmt.Errorf("%q is not a type of message, such as sensor_msgs/msg/Temperature", name)
	}
	return parts[1], parts[2], parts[3], nil
}

// Parse reads the text that [Find] gives for a type, such as "nav_msgs/msg/Odometry".
func Parse(name, text string) (*Schema, error) {
	pkg, msg, action, err := splitName(name)
	if err != nil {
		return nil, err
	}
	if len(text) > MaxText {
		return nil, fmt.Errorf("the definition of %s has over %d bytes", name, MaxText)
	}
	if action != "" {
		msg = action + "FeedbackMessage"
	}
	parts := strings.Split(text, divider)
	texts := map[string]string{pkg + "/" + msg: parts[0]}
	for _, part := range parts[1:] {
		title, body, _ := strings.Cut(part, "\n")
		texts[strings.Replace(strings.TrimSpace(title), "/msg/", "/", 1)] = body
	}
	l := linker{read: func(pkg, name string) (file, text string, err error) {
		text, ok := texts[pkg+"/"+name]
		if !ok {
			err = fmt.Errorf("the definition lacks %s/%s", pkg, name)
		}
		return pkg + "/" + name + ".msg", text, err
	}}
	root, err := l.link(pkg, msg, 0)
	if err != nil {
		return nil, err
	}
	return &Schema{name, root}, nil
}

// linker joins a definition to those that it uses.
type linker struct {
	read   func(pkg, name string) (file, text string, err error)
	linked map[string]*message // nil for one that is being linked
}

func (l *linker) link(pkg, name string, depth int) (*message, error) {
	key := pkg + "/" + name
	switch m, met := l.linked[key]; {
	case m != nil:
		return m, nil
	case met:
		return nil, fmt.Errorf("%s contains itself", key)
	case depth > maxDepth:
		return nil, fmt.Errorf("%s is nested over %d deep", key, maxDepth)
	case l.linked == nil:
		l.linked = map[string]*message{}
	}
	l.linked[key] = nil
	file, text, err := l.read(pkg, name)
	if err != nil {
		return nil, err
	}
	in, err := idl.Parse(pkg, file, text)
	if err != nil {
		return nil, err
	}
	m := new(message)
	for _, member := range in.Messages[0].Fields {
		f, each := field{Type: member.Type, name: member.Name}, 1
		if f.Package != "" {
			if f.nested, err = l.link(f.Package, f.Name, depth+1); err != nil {
				return nil, err
			}
			each = max(1, f.nested.width)
		}
		m.width += max(1, f.spread()*each)
		if m.width > MaxColumns {
			return nil, in.Errorf(member, "the message has over %d fields in all", MaxColumns)
		}
		m.fields = append(m.fields, f)
	}
	l.linked[key] = m
	return m, nil
}
