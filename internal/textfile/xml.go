package textfile

import (
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

var (
	xmlDeclaration = regexp.MustCompile(`<\?xml\s[^>]*\?>`)
	xmlEncoding    = regexp.MustCompile(`^\s*<\?xml\s[^>]*encoding\s*=\s*["']([^"']+)["']`)
)

// DecodeXML is [Decode] for XML, which may declare a code page. A byte-order mark
// overrules that, since editors that convert a file leave the declaration as it was.
// The declaration, being no longer true, goes.
func DecodeXML(name string, data []byte) (string, error) {
	const head = 1000
	if m := xmlEncoding.FindSubmatch(data[:min(len(data), head)]); m != nil && !strings.HasPrefix(strings.ToLower(string(m[1])), "utf") {
		codec, err := htmlindex.Get(string(m[1]))
		if err != nil {
			codec, err = ianaindex.IANA.Encoding(string(m[1]))
		}
		if err == nil && codec != nil {
			data, err = codec.NewDecoder().Bytes(data)
		}
		if err != nil || codec == nil {
			return "", fmt.Errorf("%s:1: unknown encoding %s; save the file as UTF-8", name, Quote(string(m[1])))
		}
	}
	text, err := Decode(name, data)
	if at := xmlDeclaration.FindStringIndex(text[:min(len(text), head)]); at != nil {
		text = text[:at[0]] + strings.Repeat("\n", strings.Count(text[at[0]:at[1]], "\n")) + text[at[1]:]
	}
	return text, err
}
