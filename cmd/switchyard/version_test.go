package main

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/testenv"
)

func TestVersionIsThatOfTheROSPackages(t *testing.T) {
	for _, folder := range []string{"ament", "msgs"} {
		data, err := os.ReadFile(filepath.Join(testenv.Root(t), folder, "package.xml"))
		if err != nil {
			t.Fatal(err)
		}
		var manifest struct {
			Version string `xml:"version"`
		}
		if err := xml.Unmarshal(data, &manifest); err != nil {
			t.Fatal(err)
		}
		expectExit(t, 0, "--version", "switchyard "+manifest.Version+" (", runtime.Version())
	}
}

func TestVersionNamesTheSource(t *testing.T) {
	for module, want := range map[string]string{
		"v0.1.0":                             "tag v0.1.0",
		"v0.0.0-20260102030405-0123456789ab": "commit 0123456789ab",
		"v0.1.1-0.20260102030405-0123456789ab+dirty": "commit 0123456789ab+dirty",
		"(devel)": "commit unknown",
	} {
		got := version(&debug.BuildInfo{GoVersion: "go1.26.0", Main: debug.Module{Version: module}})
		if !strings.HasPrefix(got, release+" ("+want+", go1.26.0, with") {
			t.Errorf("%s: got %s", module, got)
		}
	}
}
