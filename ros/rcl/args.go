package rcl

import (
	"fmt"
	"strings"
)

const (
	rosArgsFlag = "--ros-args"
	endFlag     = "--"
	fileFlag    = "--params-file"
)

// SplitArgs separates a program's own arguments from ROS's, which run from each
// --ros-args to the next -- or the end. The second result is for [Run].
func SplitArgs(args []string) (own, forROS []string) {
	inside := false
	for _, arg := range args {
		inside = inside || arg == rosArgsFlag
		if inside {
			forROS = append(forROS, arg)
		} else {
			own = append(own, arg)
		}
		inside = inside && arg != endFlag
	}
	return own, forROS
}

// commandLine is ROS's arguments, sorted by who reads them.
type commandLine struct {
	// parameters go to rcl one by one, since it forgets their order when it has all.
	parameters []option
	others     []option
	noRosout   bool
}

// option is a flag, and its value if it takes one.
type option []string

func (o option) String() string { return strings.Join(o, " ") }

func readCommandLine(args []string) (line commandLine, err error) {
	own, args := SplitArgs(args)
	if len(own) > 0 {
		return line, fmt.Errorf("unexpected argument %q: ROS's options follow %s", own[0], rosArgsFlag)
	}
	for ; len(args) > 0; args = args[1:] {
		list, flag := &line.others, args[0]
		switch flag {
		case rosArgsFlag, endFlag:
		case "-p", "--param", fileFlag:
			list = &line.parameters
			fallthrough
		case "-r", "--remap", "-e", "--enclave", "--log-level", "--log-file-name", "--log-config-file":
			if len(args) == 1 || args[1] == endFlag || args[1] == rosArgsFlag {
				return line, fmt.Errorf("%s needs a value", flag)
			}
			*list = append(*list, option{flag, args[1]})
			args = args[1:]
		case "--disable-rosout-logs", "--enable-rosout-logs":
			line.noRosout = flag == "--disable-rosout-logs"
		default:
			*list = append(*list, option{flag})
		}
	}
	return line, nil
}
