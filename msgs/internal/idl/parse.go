package idl

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxSize limits array sizes and bounds.
const maxSize = 1 << 24

var (
	packagePattern  = regexp.MustCompile(`^[a-z](_?[a-z0-9])*$`)
	fieldPattern    = packagePattern
	constantPattern = regexp.MustCompile(`^[A-Z](_?[A-Z0-9])*$`)
	messagePattern  = regexp.MustCompile(`^[A-Z][A-Za-z0-9]*$`)
	typePattern     = regexp.MustCompile(`^(?:(\w+)/(?:msg/)?)?(\w+)(?:<=(\d+))?(\[(?:(<=)?(\d+))?\])?$`)
	memberPattern   = regexp.MustCompile(`^(\S+)\s+([^\s=#]+)\s*(=?)\s*(.*)$`)
)

// Parse reads the text of a file of the ROS package pkg. The file's name gives
// the interface its name and kind.
func Parse(pkg, file, text string) (*Interface, error) {
	name, ext, _ := strings.Cut(path.Base(file), ".")
	in := &Interface{File: file, Package: pkg, Name: name, Kind: Kind(ext)}
	switch {
	case in.Kind != Msg && in.Kind != Srv && in.Kind != Action:
		return nil, fmt.Errorf("%s: not a .msg, .srv or .action file", file)
	case !packagePattern.MatchString(pkg):
		return nil, fmt.Errorf("%s: package name %q is not in lower_snake_case", file, pkg)
	case !messagePattern.MatchString(name):
		return nil, fmt.Errorf("%s: interface name %q is not in CamelCase", file, name)
	}
	p := parser{in: in}
	p.startMessage()
	for i, line := range strings.Split(strings.TrimPrefix(text, "\ufeff"), "\n") {
		if err := p.line(i+1, line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, i+1, err)
		}
	}
	p.endComment()
	if got, want := len(in.Messages), len(in.Kind.Parts()); got != want {
		return nil, fmt.Errorf("%s: a .%s file has %d parts divided by ---, but this has %d", file, ext, want, got)
	}
	return in, nil
}

type parser struct {
	in      *Interface
	message *Message
	seen    map[string]int // the line that declared each name
	comment []string       // the comment lines just read
	last    *Member        // the member whose comment an indented one continues
}

func (p *parser) startMessage() {
	p.in.Messages = append(p.in.Messages, Message{})
	p.message, p.seen, p.last = &p.in.Messages[len(p.in.Messages)-1], map[string]int{}, nil
}

// endComment deals with a comment that no member follows directly. Before the
// first member it is about the message; later it stays for the next member.
func (p *parser) endComment() {
	if len(p.seen) > 0 || len(p.comment) == 0 {
		return
	}
	if len(p.message.Doc) > 0 {
		p.message.Doc = append(p.message.Doc, "")
	}
	p.message.Doc = append(p.message.Doc, p.comment...)
	p.comment = nil
}

func (p *parser) line(number int, raw string) error {
	if !utf8.ValidString(raw) || strings.ContainsAny(raw, "\x00\ufeff") {
		return errors.New("the text is not UTF-8")
	}
	line := strings.TrimSpace(raw)
	switch {
	case line == "":
		p.endComment()
		p.last = nil
	case line[0] == '#' && raw[0] != '#' && p.last != nil:
		p.last.Doc = append(p.last.Doc, commentText(line))
	case line[0] == '#':
		p.comment = append(p.comment, commentText(line))
		p.last = nil
	case line == "---":
		if len(p.in.Messages) == len(p.in.Kind.Parts()) {
			return fmt.Errorf("one --- too many for a .%s file", p.in.Kind)
		}
		p.endComment()
		p.comment = nil
		p.startMessage()
	default:
		return p.member(number, line)
	}
	return nil
}

func commentText(comment string) string {
	return strings.TrimPrefix(strings.TrimLeft(comment, "#"), " ")
}

func (p *parser) member(number int, line string) error {
	parts := memberPattern.FindStringSubmatch(line)
	if parts == nil {
		return fmt.Errorf("%q is not of the form TYPE name, TYPE name DEFAULT or TYPE NAME=VALUE", line)
	}
	typ, err := parseType(p.in.Package, parts[1])
	if err != nil {
		return err
	}
	value, comment := cutComment(parts[4], typ.Shape != Single)
	m := Member{Line: number, Doc: p.comment, Type: typ, Name: parts[2]}
	m.Source = strings.TrimSpace(strings.TrimSuffix(line, comment))
	if comment != "" {
		m.Doc = append(m.Doc, commentText(comment))
	}
	if first, ok := p.seen[m.Name]; ok {
		return fmt.Errorf("%s is already declared on line %d", m.Name, first)
	}

	constant, list := parts[3] == "=", &p.message.Fields
	switch {
	case constant && !constantPattern.MatchString(m.Name):
		return fmt.Errorf("constant name %q is not in UPPER_SNAKE_CASE", m.Name)
	case constant && (typ.Package != "" || typ.Shape != Single):
		return fmt.Errorf("constant %s must have a single built-in type", m.Name)
	case constant:
		list = &p.message.Constants
	case !fieldPattern.MatchString(m.Name):
		return fmt.Errorf("field name %q is not in lower_snake_case", m.Name)
	}
	if constant || value != "" {
		if m.Values, err = parseValues(typ, value); err != nil {
			return fmt.Errorf("%s: %w", m.Name, err)
		}
	}
	*list = append(*list, m)
	p.seen[m.Name], p.comment, p.last = number, nil, &(*list)[len(*list)-1]
	return nil
}

func parseType(pkg, text string) (Type, error) {
	parts := typePattern.FindStringSubmatch(text)
	if parts == nil {
		return Type{}, fmt.Errorf("%q is not a type", text)
	}
	t := Type{Package: parts[1], Name: parts[2]}
	if _, builtIn := t.Primitive(); !builtIn || t.Package != "" {
		if !messagePattern.MatchString(t.Name) {
			return t, fmt.Errorf("%q is neither a built-in type nor a message name", t.Name)
		}
		if t.Package == "" {
			t.Package = pkg
		}
	}
	var err error
	if parts[3] != "" {
		if !t.isText() {
			return t, fmt.Errorf("%q: only string and wstring take a bound", text)
		}
		if t.StringBound, err = parseSize(parts[3]); err != nil {
			return t, err
		}
	}
	if parts[4] != "" {
		t.Shape = Sequence
	}
	if parts[6] != "" {
		if parts[5] == "" {
			t.Shape = Array
		}
		t.Size, err = parseSize(parts[6])
	}
	return t, err
}

func parseSize(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > maxSize {
		return 0, fmt.Errorf("size %s is not between 1 and %d", text, maxSize)
	}
	return n, nil
}
