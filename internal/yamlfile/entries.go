package yamlfile

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Entry is a key, as it is written, and its value.
type Entry struct {
	Key string
	Value
}

// IsList reports whether v holds items.
func (v Value) IsList() bool { return v.node != nil && v.node.Kind == yaml.SequenceNode }

// Entries returns the keys and values of a mapping whose keys the author chooses,
// with those that it merges by "<<" last. An absent or empty value has none.
func (v Value) Entries() (entries []Entry) {
	if v.Empty() || !v.expect(yaml.MappingNode, `lines of "key: value"`) {
		return nil
	}
	var merged []Value
	lines := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := v.file.value(pair[0], "a key")
		word := key.Text()
		switch value := v.file.value(pair[1], word); {
		case word == "<<" && value.IsList():
			merged = append(merged, value.List("what << merges", maxValues)...)
		case word == "<<":
			merged = append(merged, value.Called("what << merges"))
		case lines[word] > 0:
			key.Failf("the key %s is given twice, here and on line %d", textfile.Quote(word), lines[word])
		default:
			lines[word] = key.Line()
			entries = append(entries, Entry{word, value})
		}
	}
	for _, more := range merged {
		for _, e := range more.Entries() {
			if lines[e.Key] == 0 {
				lines[e.Key] = e.Line()
				entries = append(entries, e)
			}
		}
	}
	return entries
}
