package world

import (
	"fmt"
	"io/fs"
	"iter"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// contentLines yields the lines that are neither blank nor comments, with their
// numbers.
func contentLines(text string, isComment func(string) bool) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line = strings.TrimSpace(line)
			if line != "" && !isComment(line) && !yield(number, line) {
				return
			}
		}
	}
}

// parseMovingAI reads a map of the Moving AI benchmarks: a header, the word
// "map", and a character for each cell from the top row down.
func parseMovingAI(name, text string) (*Grid, error) {
	g := &Grid{Resolution: 1}
	rows, last := 0, 1
	// Among the rows a "#" is more likely meant as a wall, which deserves an error.
	isComment := func(line string) bool { return g.Cells == nil && line[0] == '#' }
	for number, line := range contentLines(text, isComment) {
		last = number
		var err error
		column := 1
		switch {
		case g.Cells == nil:
			err = parseMovingAIHeader(g, line, len(text))
		case rows == g.Height:
			err = fmt.Errorf("the map has more rows than its height of %d", g.Height)
		default:
			rows++
			column, err = parseMovingAIRow(g.Cells[(g.Height-rows)*g.Width:][:g.Width], line)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d:%d: %w", name, number, column, err)
		}
	}
	switch {
	case g.Cells == nil:
		return nil, fmt.Errorf(`%s:%d:1: the file ends before the line "map"`, name, last)
	case rows < g.Height:
		return nil, fmt.Errorf("%s:%d:1: the map ends after %d rows, but its height is %d", name, last, rows, g.Height)
	}
	return g, nil
}

// parseMovingAIHeader reads one line of the header, and at the last makes room
// for the cells.
func parseMovingAIHeader(g *Grid, line string, fileSize int) error {
	words := strings.Fields(strings.ToLower(line))
	switch {
	case len(words) == 2 && words[0] == "type":
		return nil
	case len(words) == 2 && (words[0] == "height" || words[0] == "width"):
		size := &g.Height
		if words[0] == "width" {
			size = &g.Width
		}
		n, err := strconv.Atoi(words[1])
		if *size != 0 {
			return fmt.Errorf("the %s is given twice", words[0])
		} else if err != nil || n < 1 || n > MaxSide {
			return fmt.Errorf("the %s must be a whole number from 1 to %d, not %s", words[0], MaxSide, textfile.Quote(words[1]))
		}
		*size = n
		return nil
	case len(words) == 1 && words[0] == "map":
		if g.Width == 0 || g.Height == 0 {
			return fmt.Errorf(`"height N" and "width N" must come before %q`, line)
		}
		if err := checkSize(g.Width, g.Height); err != nil {
			return err
		}
		// A small map that is cut short gets a better message from its rows.
		if cells := g.Width * g.Height; cells > max(fileSize, 1<<20) {
			return fmt.Errorf("the file is too short for a map of %d × %d", g.Width, g.Height)
		}
		g.Cells = make([]int8, g.Width*g.Height)
		return nil
	}
	return fmt.Errorf(`a Moving AI map starts with the lines "type octile", "height N", "width N" and "map", not %s`, textfile.Quote(line))
}

// parseMovingAIRow fills cells from a line, or returns the column at fault.
func parseMovingAIRow(cells []int8, line string) (column int, err error) {
	for i, terrain := range line {
		cell := int8(Free)
		switch unicode.ToUpper(terrain) {
		case '.', 'G', 'S', 'E':
		case '@', 'O', 'T', 'W':
			cell = Occupied
		default:
			return i + 1, fmt.Errorf("unknown terrain %q; free cells are . G S E, and blocked cells are @ O T W", terrain)
		}
		if i < len(cells) {
			cells[i] = cell
		}
	}
	if n := utf8.RuneCountInString(line); n != len(cells) {
		return min(n, len(cells)) + 1, fmt.Errorf("this row has %d cells, but the map's width is %d", n, len(cells))
	}
	return 0, nil
}

// Agent is one line of a Moving AI scenario (.scen).
type Agent struct {
	// Line is the line's number in the file.
	Line int
	// Map names the map that the agent is meant for, of Width × Height cells.
	Map           string
	Width, Height int
	// The rows count from the bottom, as a [Grid]'s do; the file's count from the
	// top.
	StartCol, StartRow, GoalCol, GoalRow int
}

// ReadAgents reads a Moving AI scenario.
func ReadAgents(fsys fs.FS, name string) ([]Agent, error) {
	text, err := textfile.Read(fsys, name, maxAgentSize)
	if err != nil {
		return nil, err
	}
	var agents []Agent
	for number, line := range contentLines(text, func(line string) bool { return line[0] == '#' }) {
		fields := agentFields(line)
		switch {
		case len(fields) == 0: // a spreadsheet's empty row
		case len(agents) == 0 && strings.EqualFold(fields[0], "version"):
			if v, _ := strconv.ParseFloat(strings.Join(fields[1:], " "), 64); v != 1 {
				return nil, fmt.Errorf("%s:%d:1: only version 1 of the format is supported, not %s", name, number, textfile.Quote(line))
			}
		default:
			agent, err := parseAgent(fields)
			if err != nil {
				return nil, fmt.Errorf("%s:%d:1: %w", name, number, err)
			}
			agent.Line = number
			agents = append(agents, agent)
		}
	}
	if len(agents) == 0 {
		return nil, fmt.Errorf("%s:1:1: the file has no agents", name)
	}
	return agents, nil
}

// agentFields splits a line at tabs and spaces or, as a spreadsheet saves it, at
// semicolons or commas. A single comma is the decimal mark of the last field.
func agentFields(line string) []string {
	commas := strings.Count(line, ",") > 1
	return strings.FieldsFunc(line, func(r rune) bool {
		return unicode.IsSpace(r) || r == '"' || r == ';' || r == ',' && commas
	})
}

func parseAgent(fields []string) (Agent, error) {
	names := []string{"map width", "map height", "start x", "start y", "goal x", "goal y"}
	// Counted from the end, since the map's name may have spaces in it.
	first := len(fields) - 1 - len(names)
	if first < 2 || first > 2 && strings.Trim(fields[first-1], "0123456789") == "" {
		return Agent{}, fmt.Errorf("an agent has 9 fields (bucket, map, %s, optimal length), not %d", strings.Join(names, ", "), len(fields))
	}
	var n [6]int
	for i, what := range names {
		least, most := 1, MaxSide
		if i >= 2 {
			least, most = 0, n[i%2]-1
		}
		x, err := strconv.ParseFloat(fields[first+i], 64)
		n[i] = int(x)
		if err != nil || float64(n[i]) != x || n[i] < least || n[i] > most {
			return Agent{}, fmt.Errorf("the %s must be a whole number from %d to %d, not %s", what, least, most, textfile.Quote(fields[first+i]))
		}
	}
	return Agent{
		Map: strings.Join(fields[1:first], " "), Width: n[0], Height: n[1],
		StartCol: n[2], StartRow: n[1] - 1 - n[3], GoalCol: n[4], GoalRow: n[1] - 1 - n[5],
	}, nil
}
