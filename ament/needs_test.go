package ament_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

// configure runs CMake on this package, with a script as the only go command and with
// a ROS that has little but an rcl of some version. It returns what CMake prints.
func configure(t *testing.T, build, goScript, rcl string) string {
	t.Helper()
	prefix := t.TempDir()
	files := map[string]string{
		"share/ament_cmake/ament_cmakeConfig.cmake": "",
		"share/rcl/rclConfig.cmake":                 "if(NOT TARGET rcl::rcl)\nadd_library(rcl::rcl INTERFACE IMPORTED)\nendif()",
		"share/rcl/rclConfigVersion.cmake":          "set(PACKAGE_VERSION " + rcl + ")",
		// The first package that is looked for after the checks.
		"share/rcl_yaml_param_parser/rcl_yaml_param_parserConfig.cmake": `message(FATAL_ERROR "the checks passed")`,
		"only.cmake": "set(CMAKE_FIND_ROOT_PATH " + prefix + ")\nset(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM ONLY)",
	}
	if goScript != "" {
		files["bin/go"] = "#!/bin/sh\n" + goScript
	}
	for name, text := range files {
		path := filepath.Join(prefix, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	out, _ := exec.Command("cmake", "-S", ".", "-B", build, "-U", "rcl_DIR",
		"-DCMAKE_PREFIX_PATH="+prefix, "-DCMAKE_PROJECT_INCLUDE="+prefix+"/only.cmake").CombinedOutput()
	return string(out)
}

func TestOneLineSaysWhatABuildNeeds(t *testing.T) {
	for _, tool := range []string{"cmake", "make", "cc", "c++"} {
		if _, err := exec.LookPath(tool); err != nil {
			testenv.Missing(t, tool)
		}
	}
	const (
		newGo   = "echo go version go1.99.1 linux/amd64"
		needsGo = `Switchyard needs Go 1\.\d+\.\d+ or later: install it from https://go.dev/dl/.*`
	)
	build := t.TempDir() // one for all, as for somebody who puts one fault right after another
	for _, c := range []struct{ name, goScript, rcl, want string }{
		{"no Go", "", "9.2.8", needsGo + "there is no go command"},
		{"an old Go", "echo go version go1.19.8 linux/amd64", "9.2.8", needsGo + `bin/go is 1\.19\.8`},
		{"a Go that cannot fetch a newer", `printf 'go: downloading go1.26.0\nno route' >&2; exit 1`, "9.2.8", needsGo + "says: go: downloading go1.26.0 no route"},
		{"Humble", newGo, "5.3.13", `Switchyard needs ROS 2 Jazzy or later.*5\.3\.13`},
		{"Jazzy", newGo, "9.2.8", "the checks passed"},
		{"Lyrical", newGo, "10.4.4", "the checks passed"},
	} {
		if out := configure(t, build, c.goScript, c.rcl); !regexp.MustCompile(c.want).MatchString(out) {
			t.Errorf("%s: want a line with %s, got:\n%s", c.name, c.want, out)
		}
	}
}
