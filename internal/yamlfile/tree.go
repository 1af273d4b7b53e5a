package yamlfile

import "go.yaml.in/yaml/v3"

// Tree returns the YAML under v, for a program that writes a changed copy of a file.
func (v Value) Tree() *yaml.Node { return v.node }
