package schema

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/msgs"
	"github.com/switchyard-ros/switchyard/msgs/internal/standard"
)

var partDivider = regexp.MustCompile(`(?m)^[ \t]*---$`)

// Find returns the whole definition of a message, or of the feedback topic of an action.
// The types that msgs/ has are built in. Others come from the first folder of
// AMENT_PREFIX_PATH that has them.
func Find(name string) (string, error) {
	pkg, root, action, err := splitName(name)
	if err != nil {
		return "", err
	}
	made := map[string]string{} // as ROS makes them of an action
	if action != "" {
		file, text, err := readFile(pkg, "action/"+action+".action")
		if err != nil {
			return "", err
		}
		parts := partDivider.Split(text, -1)
		if len(parts) != 3 {
			return "", fmt.Errorf("%s: an action has 3 parts divided by ---, but this has %d", file, len(parts))
		}
		root = action + "FeedbackMessage"
		made[pkg+"/"+root] = "unique_identifier_msgs/UUID goal_id\n" + action + "Feedback feedback\n"
		made[pkg+"/"+action+"Feedback"] = parts[2]
	}
	var whole strings.Builder
	first := true
	l := linker{read: func(pkg, name string) (file, text string, err error) {
		text, ok := made[pkg+"/"+name]
		file = pkg + "/" + name + ".msg"
		if !ok {
			file, text, err = readFile(pkg, "msg/"+name+".msg")
		}
		if !first {
			whole.WriteString(divider + pkg + "/" + name + "\n")
		}
		first = false
		whole.WriteString(text)
		if whole.Len() > MaxText {
			err = fmt.Errorf("%s: with this the definition has over %d bytes", file, MaxText)
		}
		return file, text, err
	}}
	if _, err := l.link(pkg, root, 0); err != nil {
		return "", err
	}
	return whole.String(), nil
}

// readFile reads a file of a ROS package, and tells where it was.
func readFile(pkg, name string) (file, text string, err error) {
	file = path.Join(pkg, name)
	data, err := fs.ReadFile(standard.Files, file)
	if pkg == "switchyard_msgs" {
		data, err = fs.ReadFile(msgs.Definitions, name)
	}
	if err == nil {
		return file, string(data), nil
	}
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		installed := filepath.ToSlash(filepath.Join(prefix, "share", file))
		if _, err := os.Stat(installed); prefix != "" && err == nil {
			text, err := textfile.Read(textfile.Disk{}, installed, MaxText)
			return installed, text, err
		}
	}
	return "", "", fmt.Errorf("no folder of AMENT_PREFIX_PATH has share/%s: source the workspace of %s", file, pkg)
}
