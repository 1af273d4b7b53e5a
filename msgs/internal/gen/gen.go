// Package gen writes Go types for ROS 2 interface packages.
package gen

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/internal/idl"
	"github.com/switchyard-ros/switchyard/msgs/internal/standard"
)

// msgsPath is where the Go packages of the standard interfaces are.
const msgsPath = "github.com/switchyard-ros/switchyard/msgs"

// Package is a ROS interface package.
type Package struct {
	Name       string
	Interfaces []*idl.Interface
}

// Load parses the folders msg, srv and action of fsys. Errors call fsys dir.
func Load(name string, fsys fs.FS, dir string) (Package, error) {
	pkg := Package{Name: name}
	for _, kind := range []idl.Kind{idl.Msg, idl.Srv, idl.Action} {
		files, err := fs.Glob(fsys, fmt.Sprintf("%s/*.%[1]s", kind))
		if err != nil {
			return pkg, err
		}
		for _, file := range files {
			text, err := fs.ReadFile(fsys, file)
			if err != nil {
				return pkg, fmt.Errorf("%s: %w", dir, err)
			}
			in, err := idl.Parse(name, path.Join(dir, file), string(text))
			if err != nil {
				return pkg, err
			}
			pkg.Interfaces = append(pkg.Interfaces, in)
		}
	}
	return pkg, nil
}

// LoadAll loads each folder of fsys that holds definitions, as a package.
func LoadAll(fsys fs.FS, dir string) ([]Package, error) {
	entries, err := fs.ReadDir(fsys, ".")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	var pkgs []Package
	for _, entry := range entries {
		sub, err := fs.Sub(fsys, entry.Name())
		if err != nil {
			return nil, err
		}
		pkg, err := Load(entry.Name(), sub, path.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		if len(pkg.Interfaces) > 0 {
			pkgs = append(pkgs, pkg)
		}
	}
	return pkgs, nil
}

// Generate returns Go source by file name, for a folder with the given import
// path that gets one subfolder a package. Fields may refer to pkgs and to the
// standard packages; one of pkgs hides a standard package of the same name.
func Generate(pkgs []Package, importPath string) (map[string][]byte, error) {
	std, err := LoadAll(standard.Files, "standard")
	if err != nil {
		return nil, err
	}
	u := &universe{imports: map[string]string{}, messages: map[string]*idl.Interface{}}
	for _, pkg := range pkgs {
		if !u.add(pkg, importPath) {
			return nil, fmt.Errorf("package %s is given twice", pkg.Name)
		}
	}
	for _, pkg := range std {
		u.add(pkg, msgsPath)
	}
	files := map[string][]byte{}
	for _, pkg := range pkgs {
		names := newScope(pkg)
		for _, in := range pkg.Interfaces {
			if err := u.check(in, nil); err != nil {
				return nil, err
			}
			// The kind at the end keeps names like foo_test.go and foo_arm.go away.
			name := fmt.Sprintf("%s/%s_%s.go", pkg.Name, snakeCase(in.Name), in.Kind)
			if files[name] != nil {
				return nil, fmt.Errorf("%s: another interface also makes %s", in.File, name)
			}
			if files[name], err = emit(u, names, in); err != nil {
				return nil, err
			}
		}
		files[pkg.Name+"/doc.go"] = fmt.Appendf(nil,
			"%s\n\n// Package %s holds Go types for the ROS 2 interfaces of that name.\npackage %[2]s\n", header, pkg.Name)
	}
	return files, nil
}

// universe is every message that a field may refer to.
type universe struct {
	imports  map[string]string         // by package name
	messages map[string]*idl.Interface // by "package/Name"
}

// add adds pkg unless its name is taken.
func (u *universe) add(pkg Package, root string) bool {
	if u.imports[pkg.Name] != "" {
		return false
	}
	u.imports[pkg.Name] = root + "/" + pkg.Name
	for _, in := range pkg.Interfaces {
		if in.Kind == idl.Msg {
			u.messages[pkg.Name+"/"+in.Name] = in
		}
	}
	return true
}

func (u *universe) find(t idl.Type) *idl.Interface { return u.messages[t.Package+"/"+t.Name] }

// check makes sure that every type that in uses exists and does not hold itself.
func (u *universe) check(in *idl.Interface, outer []*idl.Interface) error {
	outer = append(outer, in)
	for _, m := range in.Messages {
		for _, f := range m.Fields {
			if f.Type.Package == "" {
				continue
			}
			inner := u.find(f.Type)
			if inner == nil {
				return in.Errorf(f, "unknown type %s/%s", f.Type.Package, f.Type.Name)
			}
			if slices.Contains(outer, inner) {
				return in.Errorf(f, "%s contains itself", inner.TypeName())
			}
			if err := u.check(inner, outer); err != nil {
				return err
			}
		}
	}
	return nil
}

// minSize returns the fewest bytes that one element of t takes, padding aside.
func (u *universe) minSize(t idl.Type) int {
	if p, ok := t.Primitive(); ok {
		return p.Size
	}
	size := 0
	for _, f := range u.find(t).Messages[0].Fields {
		switch f.Type.Shape {
		case idl.Single:
			size += u.minSize(f.Type)
		case idl.Array:
			size += f.Type.Size * u.minSize(f.Type)
		case idl.Sequence:
			size += 4
		}
	}
	return max(size, 1)
}

// uniform returns the size of the numbers in m if it holds nothing but numbers of
// one size, and otherwise 0. Such a message has no padding, in Go or on the wire.
func (u *universe) uniform(m idl.Message) (size int) {
	for i, f := range m.Fields {
		p, builtIn := f.Type.Primitive()
		if !builtIn {
			p.Size = u.uniform(u.find(f.Type).Messages[0])
		}
		if f.Type.Shape == idl.Sequence || p.Go == "string" || p.Go == "bool" || i > 0 && p.Size != size {
			return 0
		}
		size = p.Size
	}
	return size
}

// hasDefault reports whether a field starts as anything but Go's zero value.
func (u *universe) hasDefault(f idl.Member) bool {
	if f.Type.Package != "" {
		return f.Type.Shape != idl.Sequence && slices.ContainsFunc(u.find(f.Type).Messages[0].Fields, u.hasDefault)
	}
	return slices.ContainsFunc(f.Values, func(v string) bool {
		return f.Type.Shape == idl.Sequence || v != "0" && v != "false" && v != `""`
	})
}

// definition returns the text of m followed by that of each message that it
// uses, as bags store it.
func (u *universe) definition(m idl.Message) string {
	var text strings.Builder
	seen := map[*idl.Interface]bool{}
	var write func(idl.Message)
	write = func(m idl.Message) {
		for _, member := range slices.Concat(m.Constants, m.Fields) {
			text.WriteString(member.Source + "\n")
		}
		for _, f := range m.Fields {
			if in := u.find(f.Type); in != nil && !seen[in] {
				seen[in] = true
				fmt.Fprintf(&text, "%s\nMSG: %s/%s\n", strings.Repeat("=", 80), in.Package, in.Name)
				write(in.Messages[0])
			}
		}
	}
	write(m)
	return text.String()
}
