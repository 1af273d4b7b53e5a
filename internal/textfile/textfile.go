// Package textfile finds and reads files as people save them: in UTF-8, or in UTF-16
// with a byte-order mark, with any line ending, and named by paths written on another system.
package textfile

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Undecodable stands in decoded text for bytes that are not Unicode. A legacy
// code page does no harm in a comment, so it is for the parser to refuse this
// character in a value.
const Undecodable = utf8.RuneError

// Read returns the decoded text of a file of at most limit bytes.
func Read(fsys fs.FS, name string, limit int64) (string, error) {
	data, err := ReadBytes(fsys, name, limit)
	if err != nil {
		return "", err
	}
	return Decode(name, data)
}

// Decode turns the content of a file into UTF-8 with "\n" at the ends of lines.
// Byte-order marks and other invisible marks go, as does white space at the end
// of a line. Non-breaking and other special spaces become plain ones. Lines keep
// their numbers.
func Decode(name string, data []byte) (string, error) { return decode(name, data, utf.UTF8) }

// decode reads a file that has no byte-order mark as unmarked.
func decode(name string, data []byte, unmarked encoding.Encoding) (string, error) {
	data, _, err := transform.Bytes(utf.BOMOverride(unmarked.NewDecoder()), data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	text := strings.TrimRight(string(data), "\x1a\x00") // DOS's end-of-file mark, and padding
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n").Replace(text)
	lines := strings.Split(strings.Map(plain, text), "\n")
	for i, line := range lines {
		if at := strings.IndexFunc(line, isBinary); at >= 0 {
			return "", fmt.Errorf("%s:%d:%d: %w", name, i+1, utf8.RuneCountInString(line[:at])+1, notText(line[at]))
		}
		lines[i] = strings.TrimRight(line, " \t")
	}
	return strings.Join(lines, "\n"), nil
}

// ErrZeroByte is the fault of a file that is binary, or in an encoding that is not read.
var ErrZeroByte = errors.New("it has zero bytes, as binary files, UTF-32, and UTF-16 with no byte-order mark do; save text as UTF-8")

func notText(control byte) error {
	if control == 0 {
		return fmt.Errorf("this is not plain text: %w", ErrZeroByte)
	}
	return fmt.Errorf("this is not plain text: it has the control character %U", control)
}

// plain returns the ordinary character that r stands for, or -1 if r is
// invisible.
func plain(r rune) rune {
	switch r {
	case '\r', '\u2028', '\u2029':
		return '\n'
	case '\f', '\v':
		return ' '
	case '\ufeff', '\u200b', '\u200e', '\u200f', '\u202a', '\u202c', '\u2060', '\u00ad':
		return -1
	}
	switch {
	case r < utf8.RuneSelf:
		return r
	case unicode.Is(unicode.Zs, r):
		return ' '
	case unicode.IsControl(r), r == '\ufffe', r == '\uffff':
		return Undecodable // bytes of a legacy code page that happen to be valid UTF-8
	}
	return r
}

func isBinary(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }

// Quote quotes a piece of a file for a message, cutting it if it is long.
func Quote(text string) string {
	const most = 60
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q…", most, text)
	}
	return fmt.Sprintf("%q", text)
}
