package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeGivesTheCleanText(t *testing.T) {
	const clean = "name: Ü 𝛼\n\n  size: 1\n"
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, saved := range map[string]string{
		"clean":               clean,
		"BOM":                 "\ufeff" + clean,
		"two BOMs":            "\ufeff\ufeff" + clean,
		"UTF-16LE":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":            encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16LE, no BOM":    encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16BE, no BOM":    encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32LE":            encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"UTF-32BE":            encode(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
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
