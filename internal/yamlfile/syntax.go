package yamlfile

import (
	"fmt"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

var parserMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// slips are the usual causes of a syntax error, and how a line shows them.
var slips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^[ -]*(\t)`), "a tab indents this line, and YAML allows only spaces"},
	{regexp.MustCompile("^ *(```)"), "remove the Markdown fences, the lines that start with ```"},
	{regexp.MustCompile(`^[^#]*(` + string(textfile.Undecodable) + `)`), notUTF8},
	{regexp.MustCompile(`^[ -]*\w+(:)[^ \t]`), "put a space after the colon"},
	{regexp.MustCompile(`^[ -]*\w+ *([=：])`), `write "key: value", with a plain colon and a space`},
	{regexp.MustCompile(`^ *(-)[\pL\[{]`), "put a space after the dash"},
	{regexp.MustCompile(`^[^#"]*"[^"]*(\\)`), backslashInQuotes},
}

const (
	notUTF8           = "this text is in a legacy code page; save the file as UTF-8"
	backslashInQuotes = "a backslash in double quotes starts an escape; use / or single quotes"
)

// syntaxError restates an error of the parser with the place of the fault and,
// where it can be told, the cure.
func syntaxError(name string, lines []string, err error) error {
	parts := parserMessage.FindStringSubmatch(err.Error())
	reported, _ := strconv.Atoi(parts[1])
	line, cause := faultyLine(lines, reported, err), parts[2]

	// A line that is not quite "key: value" is often noticed only on the next.
	suspects := []int{line}
	if strings.Contains(cause, "mapping values") && line > 0 {
		suspects = append(suspects, line-1)
	}
	for _, i := range suspects {
		for _, slip := range slips {
			if at := slip.pattern.FindStringSubmatchIndex(lines[i]); at != nil {
				return fmt.Errorf("%s:%d:%d: not valid YAML: %s", name, i+1, utf8.RuneCountInString(lines[i][:at[2]])+1, slip.advice)
			}
		}
	}
	switch {
	case strings.Contains(cause, "expected ',' or"):
		cause += "; a bracket is not closed, or a comma is missing"
	case strings.Contains(cause, "end of stream"):
		cause += "; a quotation mark is not closed"
	case strings.Contains(cause, "expected key"), strings.Contains(cause, "'-' indicator"), strings.Contains(cause, "in this context"):
		cause += "; check the indentation, colons and brackets"
	}
	indent := len(lines[line]) - len(strings.TrimLeft(lines[line], " "))
	return fmt.Errorf("%s:%d:%d: not valid YAML: %s", name, line+1, indent+1, cause)
}

// faultyLine returns the index of the line at fault. The parser reports where
// the enclosing block began, or no line at all, so this looks for the shortest
// start of the file that fails in the same way.
func faultyLine(lines []string, reported int, err error) int {
	const mostToSearch = 1 << 19 // bytes, since each step parses them again
	first, size := min(max(reported-1, 0), len(lines)-1), 0
	for _, line := range lines {
		size += len(line) + 1
	}
	if size > mostToSearch {
		return first
	}
	// An error about the end of the file is reported past its last line.
	for first > 0 && lines[first] == "" {
		first--
	}
	line := first + sort.Search(len(lines)-1-first, func(i int) bool {
		_, e := parse(lines[:first+i+1])
		return e != nil && e.Error() == err.Error()
	})
	for line > 0 && lines[line] == "" {
		line--
	}
	return line
}
