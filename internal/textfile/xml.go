package textfile

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	utf "golang.org/x/text/encoding/unicode"
)

// xmlHead is within how many bytes an XML file has begun.
const xmlHead = 4096

var xmlDeclaration = regexp.MustCompile(`<\?xml\s[^>]*\?>`)

// IsXML reports whether the text of a file starts with a tag.
func IsXML(data []byte) bool {
	head, _ := Decode("", data[:min(len(data), xmlHead)]) // A fault comes up again when the file is read.
	head = strings.TrimSpace(head)
	return strings.HasPrefix(head, "<") && !strings.HasPrefix(head, "<<")
}

// DecodeXML is [Decode] for XML, which may declare a code page. A byte-order mark
// overrules that, since editors that convert a file leave the declaration as it was.
// The declaration, being no longer true, goes.
func DecodeXML(name string, data []byte) (string, error) {
	declared := utf.UTF8
	var unknown error
	prolog := xml.NewDecoder(bytes.NewReader(bytes.TrimSpace(data[:min(len(data), xmlHead)])))
	prolog.CharsetReader = func(label string, rest io.Reader) (io.Reader, error) {
		// .NET declares UTF-16 in files that it saves as UTF-8. Real UTF-16 would not get here.
		if strings.HasPrefix(strings.ToLower(label), "utf") {
			return rest, nil
		}
		declared, unknown = htmlindex.Get(label)
		if unknown != nil {
			unknown = fmt.Errorf("%s:1: unknown encoding %s; save the file as UTF-8", name, Quote(label))
		}
		return rest, nil
	}
	_, _ = prolog.RawToken() // It is for the format's parser to report bad XML.
	if unknown != nil {
		return "", unknown
	}
	text, err := decode(name, data, declared)
	if at := xmlDeclaration.FindStringIndex(text[:min(len(text), xmlHead)]); at != nil {
		text = text[:at[0]] + strings.Repeat("\n", strings.Count(text[at[0]:at[1]], "\n")) + text[at[1]:]
	}
	return text, err
}
