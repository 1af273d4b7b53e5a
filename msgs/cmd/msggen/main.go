// Msggen writes Go types for ROS 2 interface packages.
//
// Usage:
//
//	msggen [-out DIR] [-check] [NAME=]FOLDER...
//
// A FOLDER is a package, with definitions in msg, srv and action, or a folder of
// such packages. A package is named after its folder unless NAME is given. Its Go
// package is written to DIR/NAME, which must be inside a Go module.
//
// Fields may use the packages given and the standard messages that come with
// Switchyard. To use any other, give its folder too, such as
// /opt/ros/jazzy/share/sensor_msgs.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/internal/gen"
)

func main() {
	out := flag.String("out", ".", "`folder` to write the Go packages to")
	check := flag.Bool("check", false, "write nothing, and fail if a file is out of date")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: msggen [-out DIR] [-check] [NAME=]FOLDER...")
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() == 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*out, *check, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "msggen:", err)
		os.Exit(1)
	}
}

func run(out string, check bool, args []string) error {
	var pkgs []gen.Package
	for _, arg := range args {
		loaded, err := load(arg)
		if err != nil {
			return err
		}
		pkgs = append(pkgs, loaded...)
	}
	root, err := importPath(out)
	if err != nil {
		return err
	}
	files, err := gen.Generate(pkgs, root)
	if err != nil {
		return err
	}
	if !check {
		return gen.Write(out, files)
	}
	stale, err := gen.Stale(out, files)
	if len(stale) > 0 {
		return errors.New("out of date: " + strings.Join(stale, ", "))
	}
	return err
}

func load(arg string) ([]gen.Package, error) {
	name, dir, named := strings.Cut(arg, "=")
	if !named {
		abs, err := filepath.Abs(arg)
		if err != nil {
			return nil, err
		}
		name, dir = filepath.Base(abs), arg
	}
	if _, err := os.Stat(dir); err != nil {
		return nil, err
	}
	pkg, err := gen.Load(name, os.DirFS(dir), filepath.ToSlash(dir))
	if err != nil || named || len(pkg.Interfaces) > 0 {
		return []gen.Package{pkg}, err
	}
	pkgs, err := gen.LoadAll(os.DirFS(dir), filepath.ToSlash(dir))
	if err == nil && len(pkgs) == 0 {
		err = fmt.Errorf("%s has no msg/*.msg, srv/*.srv or action/*.action", dir)
	}
	return pkgs, err
}

var moduleLine = regexp.MustCompile(`(?m)^module\s+"?([^\s"]+)`)

// importPath returns the import path of a folder, from the go.mod above it.
func importPath(folder string) (string, error) {
	dir, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	for below := ""; ; below, dir = path.Join(filepath.Base(dir), below), filepath.Dir(dir) {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			if m := moduleLine.FindSubmatch(text); m != nil {
				return path.Join(string(m[1]), below), nil
			}
		}
		if dir == filepath.Dir(dir) {
			return "", fmt.Errorf("%s is not inside a Go module", folder)
		}
	}
}
