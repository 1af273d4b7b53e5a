package textfile

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func encoded(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	saved, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return saved
}

func TestDecodeGivesTheCleanText(t *testing.T) {
	const clean = "name: Ü 𝛼\n\n  size: 1\n"
	encode := func(e encoding.Encoding) string { return encoded(t, e, strings.ReplaceAll(clean, "\n", "\r\n")) }
	for name, saved := range map[string]string{
		"clean":               clean,
		"BOM":                 "\ufeff" + clean,
		"two BOMs":            "\ufeff\ufeff" + clean,
		"UTF-16LE":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":            encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
		"CRLF twice over":     strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"trailing space":      strings.ReplaceAll(clean, "\n", " \t\n"),
		"non-breaking spaces": strings.ReplaceAll(clean, " ", "\u00a0"),
		"zero-width spaces":   strings.ReplaceAll(clean, ":", "\u200b:"),
		"DOS end of file":     clean + "\x1a",
	} {
		if got, err := Decode("f", []byte(saved)); got != clean || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDecodeMarksLegacyBytes(t *testing.T) {
	want := "caf" + string(Undecodable) + " " + string(Undecodable)
	if got, err := Decode("f", []byte("caf\xe9 \xc2\x85")); got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestDecodeRefusesBinary(t *testing.T) {
	const want = "f:2:3: this is not plain text: it has the control character U+0003"
	if _, err := Decode("f", []byte("ok\nPK\x03\x04")); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestEncodingsThatAreNotReadAreNamed(t *testing.T) {
	for name, e := range map[string]encoding.Encoding{
		"UTF-16LE, no BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no BOM": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":         utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":         utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"UTF-32LE, no BOM": utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		"UTF-32BE, no BOM": utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		want := regexp.MustCompile(`^f:1:\d: .*UTF-32, and UTF-16 with no byte-order mark.*save text as UTF-8$`)
		data := []byte(encoded(t, e, `<?xml version="1.0" encoding="UTF-16"?><a>Ü</a>`))
		for _, decode := range []func(string, []byte) (string, error){Decode, DecodeXML} {
			if text, err := decode("f", data); err == nil || !want.MatchString(err.Error()) {
				t.Errorf("%s: got %q, %v", name, text, err)
			}
		}
	}
}

func TestDecodeXMLFollowsTheMarkAndThenTheDeclaration(t *testing.T) {
	const body = "\n<a>§ 1</a>"
	for _, c := range []struct {
		declaration string
		saved       encoding.Encoding
	}{
		{``, unicode.UTF8},
		{`<?xml version="1.0"?>`, unicode.UTF8},
		{`<?xml version="1.1" encoding="UTF-8"?>`, unicode.UTF8},
		{`<?xml version="1.0" encoding="utf-16"?>`, unicode.UTF8},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>`, charmap.ISO8859_1},
		{`<?xml version='1.0' encoding='Cp1252'?>`, charmap.Windows1252},
		{`<?xml version="1.0" encoding="Shift_JIS"?>`, japanese.ShiftJIS},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>`, unicode.UTF8BOM},
		{`<?xml version="1.0" encoding="UTF-8"?>`, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{`<?xml version="1.0" encoding="UTF-16"?>`, unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
	} {
		data := []byte(encoded(t, c.saved, c.declaration+body))
		if got, err := DecodeXML("f", data); got != body || err != nil || !IsXML(data) {
			t.Errorf("%s as %v: got %q, %v; is XML: %v", c.declaration, c.saved, got, err, IsXML(data))
		}
	}
	const want = `f:1: unknown encoding "IBM437"; save the file as UTF-8`
	if _, err := DecodeXML("f", []byte(`<?xml version="1.0" encoding="IBM437"?><a/>`)); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestQuoteCutsLongText(t *testing.T) {
	if got, want := Quote(strings.Repeat("é", 1000)), `"`+strings.Repeat("é", 60)+`"…`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("a\r\nb \xe9"))
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode("f", data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00\ufeff")) {
			t.Errorf("decoded to %q", text)
		}
	})
}
