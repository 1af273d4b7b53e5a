// Package rcl runs nodes on a real ROS 2, through its C library rcl.
//
//	func main() {
//		rcl.Main(rcl.Node{Options: ros.Options{Name: "cruise"}, Setup: cruise})
//	}
//
// It needs cgo, the build tag ros2 and the flags that scripts/with-ros exports.
// Without the tag it still compiles, and [Run] returns [ErrUnavailable].
// [RunEmbedded] takes the same arguments, and needs no ROS 2.
//
// The middleware's threads only note which subscription, service or client has
// something to take. The goroutine that called Run sleeps until then, takes it and
// runs the callback, so a message costs the same however many nodes the process has.
// Topics carry the node API's own CDR, and type support is loaded by name at run
// time: no C is generated for any type.
package rcl

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/switchyard-ros/switchyard/ros"
)

var (
	// ErrUnavailable is the error of a program that was built without ROS 2.
	ErrUnavailable = errors.New("this program was built without ROS 2. In Switchyard's repository, " +
		"`scripts/with-ros COMMAND` installs ROS 2 if need be and runs COMMAND with a `switchyard` that has it; " +
		"build a program of your own with `scripts/with-ros go build -tags ros2`. See docs/ros2.md")
	// ErrArguments is wrapped by errors in the command line and its parameter files.
	ErrArguments = errors.New("bad ROS arguments")
)

// Node is a node to run. What the command line says wins over its Options. If
// Options.Log is nil, the node logs to ROS's console and log file.
type Node struct {
	Options ros.Options
	Setup   ros.Setup
}

// stopLimit is how long a clean stop may take before signals kill again. They do
// not at once, because terminals and launchers often send one signal twice.
const stopLimit = 3 * time.Second

// Run starts the nodes in order and runs their callbacks, one at a time, in the
// calling goroutine. args is a command line without the program's name, and holds
// only ROS's arguments: see [SplitArgs].
//
// When ctx ends, SIGINT, SIGTERM or SIGHUP comes or a node fails, Run shuts the
// nodes down, last first, waits for their last messages to arrive, and returns. It
// also returns once every node has shut itself down. Only a failure is an error.
func Run(ctx context.Context, args []string, nodes ...Node) error {
	if !Available {
		return ErrUnavailable
	}
	return runWith(ctx, run, args, nodes)
}

// runWith reads the command line and handles signals for a back end.
func runWith(ctx context.Context, run func(context.Context, commandLine, []Node) error, args []string, nodes []Node) error {
	if len(nodes) == 0 {
		return errors.New("there is no node to run")
	}
	line, err := readCommandLine(args)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrArguments, err)
	}

	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, release := signal.NotifyContext(ctx, signals...)
	defer release()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopLimit, release) })()
	// Ctrl-C also ends whatever reads the log, which must not cut the stop short.
	broken := make(chan os.Signal, 1)
	signal.Notify(broken, syscall.SIGPIPE)
	defer signal.Stop(broken)

	return run(ctx, line, nodes)
}

// Usage lists ROS's options, for a program's help.
const Usage = `  -r FROM:=TO          remap a name; also __node:=NAME and __ns:=/NAMESPACE
  -p NAME:=VALUE       set a parameter
  --params-file FILE   set parameters from a YAML file
  --log-level LEVEL    debug, info, warn, error or fatal
`

// Main is [Run] with the process's command line. It exits with status 0 after a
// clean stop, 2 for bad arguments and 1 for any other error.
func Main(nodes ...Node) {
	program, args := filepath.Base(os.Args[0]), os.Args[1:]
	if len(args) == 1 && (args[0] == "-h" || args[0] == "--help") {
		fmt.Printf("usage: %s [--ros-args OPTION...]\n\n%s", program, Usage)
		os.Exit(0)
	}
	Exit(Run(context.Background(), args, nodes...))
}

// Exit ends the process as [Main] does, with what [Run] has returned.
func Exit(err error) {
	if err == nil {
		os.Exit(0)
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", filepath.Base(os.Args[0]), err)
	if errors.Is(err, ErrArguments) {
		os.Exit(2)
	}
	os.Exit(1)
}
