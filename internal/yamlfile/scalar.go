package yamlfile

import (
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Scalar returns v as a bool, an int64, a float64 or a string, whichever it looks like. It
// is for values whose type the reader does not know, as in ROS 2's parameter files.
func (v Value) Scalar() any {
	if v.IsBlank() {
		return ""
	}
	text := v.Text()
	if !v.IsScalar() || v.node.Style&^yaml.FlowStyle != 0 { // in quotes, or tagged
		return text
	}
	word := strings.ToLower(text)
	if i := slices.Index([]string{"true", "yes", "on", "false", "no", "off"}, word); i >= 0 {
		return i < 3
	}
	if i, err := strconv.ParseInt(text, 10, 64); err == nil {
		return i
	}
	if f, err := strconv.ParseFloat(strings.NewReplacer(".inf", "inf", ".nan", "nan").Replace(word), 64); err == nil {
		return f
	}
	return text
}
