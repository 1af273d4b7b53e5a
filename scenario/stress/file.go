package stress

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/scenario/spec"
)

// Save writes the trial as a scenario file, which runs as the trial does. It names
// other files, such as the map, by their full paths.
func (t *Trial) Save(w io.Writer) error {
	text, err := textfile.Read(t.files, t.base.File, spec.MaxFileSize)
	if err != nil {
		return err
	}
	file, err := yamlfile.Parse(t.base.File, text)
	if err != nil {
		return err
	}
	if err := t.anchorFiles(file.OpenMapping("world", "agents", "defaults", "robots")); err != nil {
		return err
	}
	top := file.Tree()
	top.Style = 0
	set(top, "seed", strconv.FormatInt(t.Seed, 10))
	set(top, "timeout", fmt.Sprintf("%.0f", t.Timeout.Seconds()))
	if t.script.replicas != t.base.Supervisor.Replicas {
		if v := value(top, "supervisor"); v == nil || v.Kind != yaml.MappingNode {
			set(top, "supervisor", fmt.Sprintf("{enabled: %t}", t.Supervisor.Enabled))
		}
		set(value(top, "supervisor"), "replicas", strconv.Itoa(t.script.replicas))
	}
	for _, e := range t.script.events {
		extend(top, "events", fmt.Sprintf("{at: %.2f, robot: %s, %s}", e.At.Seconds(), spec.Quote(e.Robot), action(&e)))
	}
	for _, f := range t.script.faults {
		extend(top, "faults", f.String())
	}
	_, err = fmt.Fprintf(w, "# Seed %d of switchyard stress.\n", t.Seed)
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return errors.Join(err, encoder.Encode(top), encoder.Close())
}

// action returns the key and the value of an event that a script has drawn.
func action(e *spec.Event) string {
	switch {
	case e.Press:
		return "emergency_stop: press"
	case e.Reset:
		return "emergency_stop: reset"
	case e.Lock || e.Unlock:
		return fmt.Sprintf("lock: %t", e.Lock)
	}
	return fmt.Sprintf("stall: %.2f", e.Stall.Seconds())
}

// anchorFiles replaces the names of files that are relative to the scenario's.
func (t *Trial) anchorFiles(top yamlfile.Mapping) error {
	names := []yamlfile.Value{top.Get("agents").Peek("file")}
	if v := top.Get("world"); v.IsScalar() && !strings.EqualFold(v.Text(), "none") {
		names = append(names, v)
	}
	for _, robot := range append(top.Get("robots").List("a robot", spec.MaxRobots), top.Get("defaults")) {
		if v := robot.Peek("context").Peek("net"); v.IsScalar() && !slices.Contains(netfile.Builtins(), v.Text()) {
			names = append(names, v)
		}
	}
	for _, v := range names {
		if !v.IsScalar() || v.IsBlank() {
			continue
		}
		full, err := filepath.Abs(textfile.Beside(t.files, t.base.File, v.Text()))
		if err != nil {
			return err
		}
		v.Tree().SetString(full)
	}
	return nil
}

// value returns that of a key in a mapping, or nil.
func value(mapping *yaml.Node, key string) *yaml.Node {
	for pair := range slices.Chunk(mapping.Content, 2) {
		if strings.EqualFold(pair[0].Value, key) {
			return cmp.Or(pair[1].Alias, pair[1])
		}
	}
	return nil
}

func set(mapping *yaml.Node, key, text string) {
	if v := value(mapping, key); v != nil {
		*v = *parse(text)
	} else {
		mapping.Content = append(mapping.Content, parse(key), parse(text))
	}
}

// extend adds an item to the list of a key.
func extend(mapping *yaml.Node, key, text string) {
	if v := value(mapping, key); v == nil || v.Kind != yaml.SequenceNode {
		set(mapping, key, "[]")
	}
	list := value(mapping, key)
	list.Style, list.Content = 0, append(list.Content, parse(text))
}

// parse reads YAML that this package has written.
func parse(text string) *yaml.Node {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		panic(err)
	}
	return document.Content[0]
}
