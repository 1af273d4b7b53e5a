package arbiter

import (
	"errors"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/nodes/arbiter/internal/twistmux"
	"github.com/switchyard-ros/switchyard/ros"
)

const fileFlag = "--twist-mux"

// Usage describes the option that [FromArgs] takes, for a program's help.
const Usage = "  " + fileFlag + " FILE...  read twist_mux's files, of ROS 2 or ROS 1, and send on cmd_vel_out\n"

// FromArgs returns the arbiter that a command line asks for, and the arguments
// that are left for ROS. The arbiter has the inputs and locks of the files after
// each --twist-mux, and takes the sections of twist_mux in ROS's parameter files.
func FromArgs(args []string) (o ros.Options, setup ros.Setup, rest []string, err error) {
	o = ros.Options{Name: "arbiter", Replaces: ros.Replaced{Name: twistmux.Name, Flag: twistMuxMode}}
	var files []string
	for i := 0; i < len(args); i++ {
		flag, file, _ := strings.Cut(args[i], "=")
		if flag != fileFlag {
			rest = append(rest, args[i])
			continue
		}
		before := len(files)
		if file != "" {
			files = append(files, file)
		}
		for ; i+1 < len(args) && !strings.HasPrefix(args[i+1], "-"); i++ {
			files = append(files, args[i+1])
		}
		if len(files) == before {
			return o, nil, nil, errors.New(fileFlag + " needs a file")
		}
	}
	if len(files) == 0 {
		return o, Setup, rest, nil
	}
	var warnings []string
	if o.Parameters, warnings, err = twistmux.Read(textfile.Disk{}, files); err != nil {
		return o, nil, nil, err
	}
	o.Parameters[twistMuxMode] = true
	return o, func(n *ros.Node) error {
		for _, w := range warnings {
			n.Log().Warn(w)
		}
		return Setup(n)
	}, rest, nil
}
