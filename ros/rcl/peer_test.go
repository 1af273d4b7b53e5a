//go:build ros2

package rcl_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/switchyard-ros/switchyard/internal/rostest"
	"github.com/switchyard-ros/switchyard/internal/testenv"
)

const module = "github.com/switchyard-ros/switchyard"

// peer is testdata/peer, built once as a user would build a module of their own.
var peer struct {
	once      sync.Once
	dir, path string
	types     map[string][]string // ROS names, by "msg", "srv" or "action"
}

func TestMain(m *testing.M) {
	code := m.Run()
	_ = os.RemoveAll(peer.dir)
	os.Exit(code)
}

// startPeer starts the peer on a new host, and lets the test run beside others.
func startPeer(t *testing.T, args string) (*rostest.Host, *rostest.Process) {
	t.Helper()
	t.Parallel()
	host := rostest.NewHost(t)
	return host, host.Start(peerPath(t), strings.Fields(args)...)
}

func peerPath(t *testing.T) string {
	t.Helper()
	definitions := filepath.Join(rostest.Prefix(t, "test_msgs"), "share", "test_msgs")
	peer.once.Do(func() { buildPeer(t, definitions) })
	if peer.path == "" {
		t.Fatal("the peer did not build")
	}
	return peer.path
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func buildPeer(t *testing.T, definitions string) {
	root := testenv.Root(t)
	peer.dir = must(os.MkdirTemp("", "peer"))
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(peer.dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	read := func(path string) string { return string(must(os.ReadFile(path))) }
	goTool := func(args ...string) {
		cmd := exec.Command("go", args...)
		cmd.Dir, cmd.Env = peer.dir, append(os.Environ(), "GOWORK=off")
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", cmd, err, out)
		}
	}

	write("go.mod", strings.Replace(read(root+"/go.mod"), module, "example.org/peer", 1)+
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root))
	write("go.sum", read(root+"/go.sum"))
	for _, file := range must(filepath.Glob("testdata/peer/*.go")) {
		write(filepath.Base(file), read(file))
	}
	goTool("run", module+"/msgs/cmd/msggen", "-out", "gen", definitions)

	imports, calls := map[string]bool{module + "/ros": true, module + "/msgs/cdr": true}, ""
	peer.types = map[string][]string{}
	for dir, importPath := range map[string]string{root + "/msgs": module + "/msgs", peer.dir + "/gen": "example.org/peer/gen"} {
		for _, file := range must(filepath.Glob(dir + "/*/*.go")) {
			for _, m := range declaration.FindAllStringSubmatch(read(file), -1) {
				name, typeName, pkg, kind := m[1], m[2], m[3], m[4]
				imports[importPath+"/"+pkg] = true
				peer.types[kind] = append(peer.types[kind], typeName)
				calls += fmt.Sprintf(mirrorCalls[kind], pkg, name)
			}
		}
	}
	source := "package main\n"
	for path := range imports {
		source += fmt.Sprintf("import %q\n", path)
	}
	write("all.go", source+"func mirrorAll(n *ros.Node, saw func(cdr.Message)) {\n"+calls+"}\n")
	goTool("build", "-tags", "ros2", "-buildvcs=false", "-o", "peer", ".")
	peer.path = filepath.Join(peer.dir, "peer")
}

// declaration finds each whole message, service and action in generated code.
var declaration = regexp.MustCompile(`(?m)^// (\w+) is the \w+ ((\w+)/(msg|srv|action)/[[:alnum:]]+)\.$`)

var mirrorCalls = map[string]string{
	"msg":    "topic[%s.%s](n, saw)\n",
	"srv":    "service(n, saw, %s.%s)\n",
	"action": "action(n, saw, %s.%s)\n",
}
