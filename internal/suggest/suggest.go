// Package suggest finds the word that a person probably meant to type.
package suggest

import (
	"slices"
	"strings"
	"unicode"
)

// maxLength bounds the work: nobody mistypes a name this long.
const maxLength = 256

// Nearest returns the known word that is most like word, and whether it is
// alike enough to be worth suggesting. Letter case and punctuation do not
// count. The earlier of two equally good words wins.
func Nearest(word string, known []string) (string, bool) {
	typed := letters(word)
	if len(typed) == 0 || len(typed) > maxLength {
		return "", false
	}
	best, least := -1, 0
	for i, k := range known {
		if cost, ok := unlikeness(typed, letters(k)); ok && (best < 0 || cost < least) {
			best, least = i, cost
		}
	}
	if best < 0 {
		return "", false
	}
	return known[best], true
}

// unlikeness ranks every slip of the fingers ahead of any word that is merely
// a part of the other, as "speed" is of "max_speed".
func unlikeness(a, b []rune) (cost int, alike bool) {
	if len(a) > len(b) {
		a, b = b, a
	}
	slips := max(1, len(b)/3)
	if len(b)-len(a) <= slips {
		if d := edits(a, b); d <= slips && d < len(b) {
			return d, true
		}
	}
	return 2*maxLength + len(b) - len(a), len(a) >= 3 && strings.Contains(string(b), string(a))
}

func letters(word string) []rune {
	return slices.DeleteFunc([]rune(strings.ToLower(word)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
}

// edits counts the insertions, deletions, replacements and swaps of neighbours
// that turn a into b.
func edits(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
