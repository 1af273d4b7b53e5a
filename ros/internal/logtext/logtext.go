// Package logtext writes a log record as the one line of text that ROS has.
package logtext

import (
	"log/slog"
	"strconv"
	"strings"

	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
)

// Line returns the message, followed by key=value for each attribute.
func Line(message string, attrs []slog.Attr) string {
	for _, a := range attrs {
		value := a.Value.String()
		if value == "" || strings.ContainsAny(value, " =\"\n") {
			value = strconv.Quote(value)
		}
		message += " " + a.Key + "=" + value
	}
	return message
}

// LoggerName turns /r1/follower into r1.follower.
func LoggerName(node string) string {
	return strings.ReplaceAll(strings.TrimPrefix(node, "/"), "/", ".")
}

// Severity returns ROS's number for a level: 10 for debug, up to 50 for fatal.
func Severity(level slog.Level) uint8 {
	switch {
	case level < slog.LevelInfo:
		return rcl_interfaces.LogDebug
	case level < slog.LevelWarn:
		return rcl_interfaces.LogInfo
	case level < slog.LevelError:
		return rcl_interfaces.LogWarn
	case level == slog.LevelError:
		return rcl_interfaces.LogError
	default:
		return rcl_interfaces.LogFatal
	}
}
