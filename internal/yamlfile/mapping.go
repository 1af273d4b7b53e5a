package yamlfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/switchyard-ros/switchyard/internal/suggest"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Mapping is a value whose keys have been checked. Keys match in any letter
// case, and with "-" for "_".
type Mapping struct {
	Value
	values map[string]Value
	others []Value // keys that are not known
}

// Mapping returns the keys and values of v, and fails on a key that is repeated
// or not among known. An absent or empty value has no keys.
func (v Value) Mapping(known ...string) Mapping {
	m := v.mapping(known)
	if len(m.others) == 0 {
		return m
	}
	key := m.others[0]
	word := key.node.Value
	switch near, ok := suggest.Nearest(word, known); {
	case strings.ContainsRune(word, textfile.Undecodable):
		key.Failf(notUTF8)
	case strings.Contains(word, ":"):
		key.Failf("unknown key %s; put a space after the colon", textfile.Quote(word))
	case digits.MatchString(word) && v.node.Style == yaml.FlowStyle:
		key.Failf("unknown key %s, perhaps from a decimal comma; %s", textfile.Quote(word), decimalComma)
	case ok:
		key.Failf("unknown key %s in %s; did you mean %q?", textfile.Quote(word), v.label, near)
	default:
		key.Failf("unknown key %s in %s; the keys are %s", textfile.Quote(word), v.label, strings.Join(known, ", "))
	}
	return m
}

// OpenMapping is [Value.Mapping] for a format that ignores other keys. It warns
// of one that looks like a known key that is missing.
func (v Value) OpenMapping(known ...string) Mapping {
	m := v.mapping(known)
	missing := slices.DeleteFunc(slices.Clone(known), func(key string) bool { return m.Get(key).Present() })
	for _, key := range m.others {
		if near, ok := suggest.Nearest(key.node.Value, missing); ok {
			key.Warnf("the key %s is ignored; did you mean %q?", textfile.Quote(key.node.Value), near)
		}
	}
	return m
}

func (v Value) mapping(known []string) Mapping {
	m := Mapping{Value: v, values: map[string]Value{}}
	m.add(v, known)
	return m
}

// add takes the keys of v that m lacks, and then those that v merges with "<<".
func (m *Mapping) add(v Value, known []string) {
	if v.Empty() || !v.expect(yaml.MappingNode, `lines of "key: value"`) {
		return
	}
	var merged []Value
	lines := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := v.file.value(pair[0], "a key")
		if !key.expect(yaml.ScalarNode, "a word") {
			return
		}
		word := strings.ReplaceAll(strings.ToLower(key.scalar()), "-", "_")
		value := v.file.value(pair[1], word)
		if line, repeated := lines[word]; repeated && word != "<<" && !digits.MatchString(word) {
			key.Failf("the key %s is given twice, here and on line %d", textfile.Quote(word), line)
		}
		lines[word] = key.Line()
		switch _, overridden := m.values[word]; {
		case word == "<<" && value.node.Kind == yaml.SequenceNode:
			merged = append(merged, value.List("what << merges", maxValues)...)
		case word == "<<":
			merged = append(merged, value.Called("what << merges"))
		case !slices.Contains(known, word):
			m.others = append(m.others, key)
		case !overridden:
			m.values[word] = value
		}
	}
	for _, more := range merged {
		m.add(more, known)
	}
}

// Get returns the value of a key, which may be absent.
func (m Mapping) Get(key string) Value {
	if v, ok := m.values[key]; ok {
		return v
	}
	return Value{file: m.file, at: m.at, label: key}
}

// Need returns the value of a key, and fails if it is absent.
func (m Mapping) Need(key string) Value {
	v := m.Get(key)
	if v.Present() || m.Err() != nil {
		return v
	}
	for _, other := range m.others {
		if _, ok := suggest.Nearest(other.node.Value, []string{key}); ok {
			other.Failf("unknown key %s; did you mean %q?", textfile.Quote(other.node.Value), key)
		}
	}
	m.Failf("%s needs the key %q", m.label, key)
	return v
}

// Peek returns the value of one key of v without judging the others. It is
// absent if v is no mapping.
func (v Value) Peek(key string) Value {
	if !v.IsMapping() {
		return Value{file: v.file, at: v.at, label: key}
	}
	return v.mapping([]string{key}).Get(key)
}
