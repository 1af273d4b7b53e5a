package idl

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
)

// indexUnquoted returns the index of the first c outside quotes, or -1. A quote
// opens only at the start of a value, so that a bare string may hold an
// apostrophe.
func indexUnquoted(s string, c byte, inArray bool) int {
	var quote byte
	atStart := true
	for i := 0; i < len(s); i++ {
		switch b := s[i]; {
		case quote != 0 && b == '\\' && i+1 < len(s) && s[i+1] == quote:
			i++
		case quote != 0:
			if b == quote {
				quote = 0
			}
		case b == c:
			return i
		case atStart && (b == '"' || b == '\''):
			quote, atStart = b, false
		case b != ' ' && b != '\t':
			atStart = inArray && (b == '[' || b == ',')
		}
	}
	return -1
}

// cutComment splits what follows a member's name into a value and a comment.
func cutComment(s string, inArray bool) (value, comment string) {
	if i := indexUnquoted(s, '#', inArray); i >= 0 {
		return strings.TrimSpace(s[:i]), s[i:]
	}
	return s, ""
}

func parseValues(t Type, text string) ([]string, error) {
	if t.Package != "" {
		return nil, errors.New("a field of a message type takes no default")
	}
	items := []string{text}
	if t.Shape != Single {
		if len(text) < 2 || text[0] != '[' || text[len(text)-1] != ']' {
			return nil, fmt.Errorf("the default of an array goes in brackets, not %q", text)
		}
		items = splitItems(text[1 : len(text)-1])
		if t.Shape == Array && len(items) != t.Size || t.Size > 0 && len(items) > t.Size {
			return nil, fmt.Errorf("%d values for an array of size %d", len(items), t.Size)
		}
	}
	for i, item := range items {
		var err error
		if items[i], err = parseValue(t, strings.TrimSpace(item)); err != nil {
			return nil, err
		}
	}
	return items, nil
}

func splitItems(s string) []string {
	var items []string
	for strings.TrimSpace(s) != "" {
		i := indexUnquoted(s, ',', false)
		if i < 0 {
			return append(items, s)
		}
		items = append(items, s[:i])
		s = s[i+1:]
	}
	return items
}

// parseValue returns text as a Go expression.
func parseValue(t Type, text string) (string, error) {
	p, _ := t.Primitive()
	bits := 8 * p.Size
	switch {
	case t.isText():
		return parseText(t, text)
	case p.Go == "bool":
		switch strings.ToLower(text) {
		case "true", "1":
			return "true", nil
		case "false", "0":
			return "false", nil
		}
	case strings.HasPrefix(p.Go, "float"):
		if v, err := strconv.ParseFloat(text, bits); err == nil {
			return floatLiteral(v, bits), nil
		}
	case strings.HasPrefix(p.Go, "uint"):
		if v, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), base(text), bits); err == nil {
			return strconv.FormatUint(v, 10), nil
		}
	default:
		if v, err := strconv.ParseInt(text, base(text), bits); err == nil {
			return strconv.FormatInt(v, 10), nil
		}
	}
	return "", fmt.Errorf("%q is not a value of type %s", text, t.Name)
}

// base lets 0x, 0o and 0b choose a base, but keeps 010 decimal as ROS does.
func base(text string) int {
	if strings.ContainsAny(text, "xXoObB") {
		return 0
	}
	return 10
}

func floatLiteral(v float64, bits int) string {
	switch {
	case math.IsNaN(v):
		return fmt.Sprintf("float%d(math.NaN())", bits)
	case math.IsInf(v, 0):
		return fmt.Sprintf("float%d(math.Inf(%v))", bits, math.Copysign(1, v))
	}
	return strconv.FormatFloat(v, 'g', -1, bits)
}

func parseText(t Type, text string) (string, error) {
	if text != "" && (text[0] == '"' || text[0] == '\'') {
		quote := text[:1]
		inner, closed := strings.CutSuffix(text[1:], quote)
		if !closed || strings.Contains(strings.ReplaceAll(inner, `\`+quote, ""), quote) {
			return "", fmt.Errorf("the quotes of %s do not match", text)
		}
		text = strings.ReplaceAll(inner, `\`+quote, quote)
	}
	length := len(text)
	if t.Name == "wstring" {
		length = len(utf16.Encode([]rune(text)))
	}
	if t.StringBound > 0 && length > t.StringBound {
		return "", fmt.Errorf("%q is longer than the bound of %d", text, t.StringBound)
	}
	return strconv.Quote(text), nil
}
