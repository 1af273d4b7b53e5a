package netfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	maxDepth    = 200
	maxElements = 1_000_000 // that mean something to a net
	maxTag      = 1 << 20   // bytes between one "<" and the next
)

// element is a part of an XML file, without its namespace.
type element struct {
	name, text string
	line       int
	attributes []xml.Attr
	children   []*element
}

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// child returns the first child of a name, or nil.
func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.name == name {
			return c
		}
	}
	return nil
}

// label returns the text of a label, as the standard and the older tools write it.
func (e *element) label() string {
	if e == nil {
		return ""
	}
	for _, name := range []string{"text", "value"} {
		if c := e.child(name); c != nil {
			return c.text
		}
	}
	return e.text + e.attribute("value")
}

// parseXML returns the top element, without the graphics and the tools' own parts.
// Entities other than XML's five are errors, so none can be expanded or fetched.
func parseXML(name, text string) (*element, error) {
	for part := range strings.SplitSeq(text, "<") {
		if len(part) > maxTag {
			return nil, fmt.Errorf("%s: a tag or a text is over the limit of %d MiB", name, maxTag>>20)
		}
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	open, texts := []*element{{}}, [][]byte{nil}
	for kept, skipped := 0, 0; ; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if syntax := new(xml.SyntaxError); errors.As(err, &syntax) {
			return nil, fmt.Errorf("%s:%d: this is not well-formed XML: %s", name, syntax.Line, syntax.Msg)
		} else if err != nil && int(decoder.InputOffset()) < len(text) {
			return nil, fmt.Errorf("%s:%d: %w", name, line, err)
		} else if err != nil {
			break
		}
		last := len(open) - 1
		switch t := token.(type) {
		case xml.StartElement:
			switch {
			case last+skipped == maxDepth:
				return nil, fmt.Errorf("%s:%d: elements nest deeper than the limit of %d", name, line, maxDepth)
			case skipped > 0 || t.Name.Local == "graphics" || t.Name.Local == "toolspecific":
				skipped++
				continue
			}
			kept += 1 + len(t.Attr)/4
			if kept > maxElements {
				return nil, fmt.Errorf("%s:%d: the file is over the limit of %d elements", name, line, maxElements)
			}
			e := &element{name: t.Name.Local, line: line, attributes: t.Attr}
			open[last].children = append(open[last].children, e)
			open = append(open, e)
			texts = append(texts, nil)
		case xml.CharData:
			if skipped == 0 && len(open[last].children) == 0 {
				texts[last] = append(texts[last], t...)
			}
		case xml.EndElement:
			if skipped > 0 {
				skipped--
				continue
			}
			open[last].text = string(bytes.TrimSpace(texts[last]))
			open, texts = open[:last], texts[:last]
		}
	}
	if tops := open[0].children; len(tops) != 1 {
		return nil, fmt.Errorf("%s: a PNML file has one top element, and this has %d", name, len(tops))
	}
	return open[0].children[0], nil
}

func undecodable(s string) bool { return strings.ContainsRune(s, utf8.RuneError) }
