package ros

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxNameLength is what ROS 2 leaves of the 255 bytes of a DDS name.
const maxNameLength = 247

// CheckName returns an error unless name can be the name of a node, or one part
// of a namespace or a topic: letters, digits and underscores, no digit first.
func CheckName(name string) error {
	if name == "" {
		return errors.New("a name must not be empty")
	}
	for i, r := range name {
		switch {
		case r == '_' || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z':
		case r < '0' || r > '9':
			return fmt.Errorf("%q holds %q, but a ROS name may hold only letters, digits and underscores", name, r)
		case i == 0:
			return fmt.Errorf("%q starts with a digit, which a ROS name may not", name)
		}
	}
	return nil
}

// checkPath checks a name that starts with a slash.
func checkPath(path string) error {
	if len(path) > maxNameLength {
		return fmt.Errorf("the name is %d bytes long, and the limit is %d", len(path), maxNameLength)
	}
	for part := range strings.SplitSeq(path[1:], "/") {
		if part == "" {
			return errors.New("a name must not be empty, end with a slash or have two in a row")
		}
		if err := CheckName(part); err != nil {
			return err
		}
	}
	return nil
}

// names resolves the names that a node uses.
type names struct {
	name, namespace, full string
	remap                 map[string]string // between full names
}

func newNames(o Options) (names, error) {
	ns := names{name: o.Name, namespace: "/" + strings.TrimPrefix(o.Namespace, "/")}
	if err := CheckName(o.Name); err != nil {
		return ns, fmt.Errorf("node name: %w", err)
	}
	ns.full = ns.inNamespace(o.Name)
	if err := checkPath(ns.full); err != nil {
		return ns, fmt.Errorf("node %s in namespace %q: %w", o.Name, o.Namespace, err)
	}
	if len(o.Remap) == 0 {
		return ns, nil
	}
	ns.remap = make(map[string]string, len(o.Remap))
	for _, key := range slices.Sorted(maps.Keys(o.Remap)) {
		from, fromErr := ns.expand(key)
		to, toErr := ns.expand(o.Remap[key])
		err := errors.Join(fromErr, toErr)
		if other, ok := ns.remap[from]; ok && other != to {
			err = fmt.Errorf("%s is already remapped to %s", from, other)
		}
		if err != nil {
			return ns, fmt.Errorf("node %s: remapping %s:=%s: %w", ns.full, key, o.Remap[key], err)
		}
		ns.remap[from] = to
	}
	return ns, nil
}

func (ns *names) inNamespace(name string) string {
	return strings.TrimSuffix(ns.namespace, "/") + "/" + name
}

func (ns *names) expand(name string) (string, error) {
	switch {
	case name == "~" || strings.HasPrefix(name, "~/"):
		name = ns.full + name[1:]
	case !strings.HasPrefix(name, "/"):
		name = ns.inNamespace(name)
	}
	return name, checkPath(name)
}

// Resolve returns the full name of a topic, a service or an action, after
// remapping. A name that starts with / is full already, one that starts with ~/
// is under the node's own name, and any other is in the node's namespace.
func (n *Node) Resolve(name string) (string, error) { return n.resolve(name, false) }

func (n *Node) resolve(name string, service bool) (string, error) {
	full, err := n.names.expand(name)
	if err != nil {
		return "", err
	}
	if r, ok := n.backend.(Remapper); ok {
		if to, ok := r.Remap(full, service); ok {
			return to, checkPath(to)
		}
	}
	if to, ok := n.names.remap[full]; ok {
		return to, nil
	}
	return full, nil
}

// Name returns the node's name, without its namespace.
func (n *Node) Name() string { return n.names.name }

// Namespace returns the node's namespace, such as "/r1" or "/".
func (n *Node) Namespace() string { return n.names.namespace }

// FullName returns the node's name in the graph, such as "/r1/follower".
func (n *Node) FullName() string { return n.names.full }
