package logfile

import (
	"cmp"
	"encoding/csv"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/csvtext"
	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/msgs/schema"
)

// rawColumn holds, in hexadecimal, a message that cannot be decoded. No field has this name.
const rawColumn = "cdr_"

var placeColumns = []string{"time", "x", "y", "heading", "frame", "topic"}

// Selection says what to export.
type Selection struct {
	// Topics are full names, or their ends where that leaves no doubt. None means all.
	Topics []string
	// Salvage skips damaged records, where otherwise the file is refused.
	Salvage bool
}

// Export writes a log as CSV, as far as it was written at the start. It reads the file
// twice, first for its columns and its soundness, and holds one entry at a time. The notes
// tell of what is missing from the rows.
func Export(out io.Writer, path string, chosen Selection) (notes []string, err error) {
	file, err := openRegular(path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		notes, err = export(out, file, size, chosen)
	}
	if errors.Is(err, ErrDamaged) {
		err = fmt.Errorf("%w; --salvage exports the rest", err)
	}
	if err != nil {
		return notes, fmt.Errorf("%s: %w", path, err)
	}
	return notes, nil
}

func export(out io.Writer, file io.ReaderAt, size int64, chosen Selection) (notes []string, err error) {
	survey := scanner{salvage: chosen.Salvage}
	if err := survey.scan(file, size); err != nil {
		return nil, err
	}
	var topics []*Topic
	for _, number := range slices.Sorted(maps.Keys(survey.topics)) {
		topics = append(topics, survey.topics[number])
	}
	if topics, err = choose(topics, chosen.Topics); err != nil {
		return nil, err
	}
	t := newTable(out, topics)
	err = t.out.Write(t.columns)
	if err == nil {
		err = (&scanner{salvage: chosen.Salvage, entry: t.add}).scan(file, survey.end)
	}
	t.out.Flush()
	if survey.skipped > 0 {
		notes = append(notes, fmt.Sprintf("%d bytes are damaged, and were skipped", survey.skipped))
	}
	for _, g := range survey.gaps {
		notes = append(notes, fmt.Sprintf("%d entries from time %v on are missing: the logbook could not keep them", g.Count, g.Time))
	}
	for _, topic := range topics {
		if l := t.layouts[*topic]; l.undecoded > 0 {
			notes = append(notes, fmt.Sprintf("%d entries of %s are not decoded: %v", l.undecoded, topic.Name, l.fault))
		}
	}
	return notes, cmp.Or(err, t.out.Error())
}

// choose keeps the topics that have the wanted names. A name may have had several types.
func choose(topics []*Topic, wanted []string) ([]*Topic, error) {
	var names, kept []string
	for _, t := range topics {
		names = append(names, t.Name)
	}
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	for _, want := range wanted {
		full := "/" + strings.Trim(want, "/ ")
		found := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasSuffix(name, full) })
		switch {
		case slices.Contains(found, full):
			kept = append(kept, full)
		case len(found) == 1:
			kept = append(kept, found[0])
		case len(found) > 1:
			return nil, fmt.Errorf("%q may be %s; give its full name", want, strings.Join(found, " or "))
		default:
			hint := "it has " + cmp.Or(strings.Join(names, ", "), "no entries yet")
			if near, ok := suggest.Nearest(full, names); ok {
				hint = "did you mean " + near + "?"
			}
			return nil, fmt.Errorf("the log has no topic %q; %s", want, hint)
		}
	}
	return slices.DeleteFunc(topics, func(t *Topic) bool { return len(wanted) > 0 && !slices.Contains(kept, t.Name) }), nil
}

// table writes rows. Fields of the same name share a column, whatever their topic.
type table struct {
	out        *csv.Writer
	columns    []string
	layouts    map[Topic]*layout
	row, cells []string
}

type layout struct {
	schema    *schema.Schema // or nil
	columns   []int          // of each cell
	text      []bool         // whether each cell is a string
	undecoded int
	fault     error // the first
}

func newTable(out io.Writer, topics []*Topic) *table {
	t := &table{out: csv.NewWriter(out), columns: slices.Clone(placeColumns), layouts: map[Topic]*layout{}}
	index := map[string]int{}
	for _, topic := range topics {
		l, names := &layout{text: []bool{true}}, []string{rawColumn}
		l.schema, l.fault = schema.Parse(topic.Type, topic.Definition)
		if topic.Definition == Undefined {
			l.fault = errors.New("the logbook found no definition of " + topic.Type)
		}
		if l.fault == nil {
			names, l.text = l.schema.Columns(), l.schema.TextColumns()
		} else {
			l.schema, l.fault = nil, fmt.Errorf("%w; the column %s has their bytes", l.fault, rawColumn)
		}
		for _, name := range names {
			if slices.Contains(placeColumns, name) {
				name += "_" // with which no field's name ends
			}
			if index[name] == 0 {
				index[name], t.columns = len(t.columns), append(t.columns, csvtext.Escape(name))
			}
			l.columns = append(l.columns, index[name])
		}
		t.layouts[*topic] = l
	}
	t.row = make([]string, len(t.columns))
	return t
}

func (t *table) add(e *Entry) error {
	l := t.layouts[*e.Topic]
	if l == nil {
		return nil
	}
	clear(t.row)
	t.row[0], t.row[4], t.row[5] = e.Time.String(), csvtext.Escape(e.Frame), csvtext.Escape(e.Topic.Name)
	if e.Frame != "" {
		for i, v := range [...]float64{e.Pose.X, e.Pose.Y, e.Pose.Heading} {
			t.row[1+i] = strconv.FormatFloat(v, 'f', 6, 64)
		}
	}
	err := l.fault
	if l.schema == nil {
		t.cells = append(t.cells[:0], hex.EncodeToString(e.Message))
	} else {
		t.cells, err = l.schema.Cells(t.cells[:0], e.Message)
	}
	if err != nil {
		l.undecoded, l.fault = l.undecoded+1, cmp.Or(l.fault, err)
	}
	for i, cell := range t.cells {
		if l.text[i] {
			cell = csvtext.Escape(cell)
		}
		t.row[l.columns[i]] = cell
	}
	return t.out.Write(t.row)
}
