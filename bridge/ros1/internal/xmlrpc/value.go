// Package xmlrpc is as much of XML-RPC as the ROS 1 master and slave APIs need.
package xmlrpc

import (
	"encoding/xml"
	"strconv"
	"strings"
)

// Value is a scalar, which is kept as its text, or an array. A struct is read as an
// array of its members' values.
type Value struct {
	Text  string
	Items []Value
	tag   string
}

// String returns a string value.
func String(s string) Value { return Value{Text: s, tag: "string"} }

// Int returns an integer value.
func Int(i int) Value { return Value{Text: strconv.Itoa(i), tag: "int"} }

// True is the boolean.
var True = Value{Text: "1", tag: "boolean"}

// Array returns an array value.
func Array(items ...Value) Value { return Value{Items: items} }

// Strings returns an array of strings.
func Strings(texts ...string) (v Value) {
	for _, s := range texts {
		v.Items = append(v.Items, String(s))
	}
	return v
}

// At returns an item of an array, or the zero Value if there is no such item.
func (v Value) At(i int) Value {
	if i < len(v.Items) {
		return v.Items[i]
	}
	return Value{}
}

// Texts returns the text of each item of an array.
func (v Value) Texts() (texts []string) {
	for _, item := range v.Items {
		texts = append(texts, item.Text)
	}
	return texts
}

// escaper keeps to the named entities, since roscpp's parser knows no numbered ones.
var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func (v Value) write(b *strings.Builder) {
	if v.tag != "" {
		b.WriteString("<value><" + v.tag + ">" + escaper.Replace(v.Text) + "</" + v.tag + "></value>")
		return
	}
	b.WriteString("<value><array><data>")
	for _, item := range v.Items {
		item.write(b)
	}
	b.WriteString("</data></array></value>")
}

func writeParams(b *strings.Builder, params ...Value) {
	b.WriteString("<params>")
	for _, p := range params {
		b.WriteString("<param>")
		p.write(b)
		b.WriteString("</param>")
	}
	b.WriteString("</params>")
}

// element is a <value> as encoding/xml reads it.
type element struct {
	Bare    string    `xml:",chardata"` // a string needs no tag
	Items   []element `xml:"array>data>value"`
	Members []element `xml:"struct>member>value"`
	Scalar  *struct {
		XMLName xml.Name
		Text    string `xml:",chardata"`
	} `xml:",any"`
}

func (e element) value() Value {
	switch {
	case len(e.Items)+len(e.Members) > 0:
		return Array(values(append(e.Items, e.Members...))...)
	case e.Scalar == nil:
		return String(strings.TrimSpace(e.Bare))
	case e.Scalar.XMLName.Local == "string":
		return String(e.Scalar.Text)
	}
	return Value{Text: strings.TrimSpace(e.Scalar.Text), tag: e.Scalar.XMLName.Local}
}

func values(elements []element) (list []Value) {
	for _, e := range elements {
		list = append(list, e.value())
	}
	return list
}
