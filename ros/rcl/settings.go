package rcl

import (
	"errors"
	"fmt"
	"log/slog"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/internal/yamlfile"
	"github.com/switchyard-ros/switchyard/ros"
	"github.com/switchyard-ros/switchyard/ros/internal/logtext"
)

// settings is what a command line says, read without rcl.
type settings struct {
	sections []section
	rules    []rule
	levels   map[string]slog.Level // by logger, or "" for all
}

// rule is an option of the form [NODE:]FROM:=TO.
type rule struct{ node, from, to string }

func (r rule) isFor(node string) bool { return r.node == "" || r.node == node }

func readRule(text string) (r rule, ok bool) {
	r.from, r.to, ok = strings.Cut(text, ":=")
	if node, from, found := strings.Cut(r.from, ":"); found {
		r.node, r.from = node, from
	}
	return r, ok && r.from != "" && r.to != ""
}

func readSettings(line commandLine) (*settings, error) {
	s := &settings{levels: map[string]slog.Level{}}
	for i, o := range slices.Concat(line.parameters, line.others) {
		var err error
		switch o[0] {
		case "-p", "--param":
			err = s.readParameter(i, o[1])
		case fileFlag:
			if err := s.readFile(i, o[1]); err != nil {
				return nil, err // which names the file
			}
		case "-r", "--remap":
			err = s.readRemapping(o[1])
		case "--log-level":
			err = s.readLevel(o[1])
		default:
			err = errors.New("with no ROS 2 the options are -r, -p, --params-file and --log-level")
			if strings.Contains(o[0], ":=") {
				err = errors.New("it needs -p before it if it is a parameter, or -r if it is a remapping")
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%v: %w", o, err)
		}
	}
	return s, nil
}

func (s *settings) readRemapping(text string) error {
	r, ok := readRule(text)
	if !ok || r.from == "__ns" && r.to[0] != '/' {
		return errors.New("write FROM:=TO, __node:=NAME or __ns:=/NAMESPACE")
	}
	if r.from == "__name" {
		r.from = "__node"
	}
	for _, name := range []string{r.from, r.to} {
		for _, part := range strings.FieldsFunc(strings.TrimPrefix(name, "~"), isSlash) {
			if err := ros.CheckName(part); err != nil {
				return err
			}
		}
	}
	s.rules = append(s.rules, r)
	return nil
}

func (s *settings) readLevel(text string) error {
	logger, name, ok := strings.Cut(text, ":=")
	if !ok {
		logger, name = "", text
	}
	i := slices.Index([]string{"debug", "info", "warn", "error", "fatal"}, strings.ToLower(name))
	if i < 0 {
		return errors.New("write debug, info, warn, error or fatal, or LOGGER:=LEVEL")
	}
	s.levels[logger] = slog.LevelDebug + slog.Level(4*i)
	return nil
}

// level returns that of a node's logger or the nearest ancestor, or else the default.
func (s *settings) level(node string, otherwise slog.Level) slog.Level {
	for ; ; node = path.Dir(node) {
		if level, ok := s.levels[logtext.LoggerName(node)]; ok {
			return level
		} else if node == "/" {
			return otherwise
		}
	}
}

func (s *settings) readParameter(option int, text string) error {
	r, ok := readRule(text)
	if !ok {
		return errors.New("write NAME:=VALUE")
	}
	v, err := yamlfile.Parse("the value", r.to)
	if err != nil {
		return err
	}
	values := map[string]any{}
	readValues(values, r.from, v)
	if r.node == "" {
		r.node = "/**"
	}
	s.sections = append(s.sections, section{option: option, nodes: r.node, values: values})
	return v.Err()
}

func (s *settings) readFile(option int, file string) error {
	text, err := textfile.Read(textfile.Disk{}, file, maxParamsFile)
	if err != nil {
		return err
	}
	top, err := yamlfile.Parse(file, text)
	if err != nil {
		return err
	}
	var walk func(nodes string, v yamlfile.Value)
	walk = func(nodes string, v yamlfile.Value) {
		for _, e := range v.Entries() {
			switch {
			case e.Key == "ros__parameters" && nodes != "":
				values := map[string]any{}
				for _, p := range e.Entries() {
					readValues(values, p.Key, p.Value)
				}
				s.sections = append(s.sections, section{option, file, nodes, values})
			case e.Key != "ros__parameters" && e.IsMapping():
				walk(path.Join(nodes, e.Key), e.Value)
			default:
				e.Failf("parameters go under a node's name, or /**, and then under ros__parameters")
			}
		}
	}
	walk("", top)
	return top.Err()
}

// readValues reads a parameter, or a group of them under dotted names.
func readValues(into map[string]any, name string, v yamlfile.Value) {
	switch {
	case v.IsMapping():
		for _, e := range v.Entries() {
			readValues(into, name+"."+e.Key, e.Value)
		}
	case v.IsList():
		list := []any{}
		for _, item := range v.List("an item of "+name, maxParamsFile) {
			list = append(list, item.Scalar())
		}
		into[name] = list
	default:
		into[name] = v.Scalar()
	}
}
