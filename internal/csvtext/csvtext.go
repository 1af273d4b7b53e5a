// Package csvtext keeps text in a CSV file from being run as a spreadsheet's formula.
// Every cell that is not a number goes through it.
package csvtext

import (
	"encoding/csv"
	"strings"
	"unicode"
)

// Escape puts an apostrophe before text that a spreadsheet would take for a formula. It
// looks past spaces, which some trim, and past apostrophes, so that no two texts come out alike.
func Escape(text string) string {
	for _, r := range text {
		if strings.ContainsRune("=+-@\t\r\n＝＋－＠", r) {
			return "'" + text
		}
		if r != '\'' && !unicode.IsSpace(r) {
			break
		}
	}
	return text
}

// Field returns text escaped and quoted, for a row that no [csv.Writer] writes.
func Field(text string) string {
	var field strings.Builder
	_ = csv.NewWriter(&field).WriteAll([][]string{{Escape(text)}}) // A builder cannot fail.
	return strings.TrimSuffix(field.String(), "\n")
}
