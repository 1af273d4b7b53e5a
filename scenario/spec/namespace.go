package spec

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var (
	// rosName is one part of a ROS name, which also must not have "__" in it.
	rosName    = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	separators = regexp.MustCompile(`[^A-Za-z0-9]+`)
)

// assignNamespaces serves the robots with valid names first, so that a name
// derived for another robot never displaces theirs.
func assignNamespaces(robots []Robot) {
	taken := map[string]bool{"supervisor": true}
	for i := range robots {
		if r := &robots[i]; rosName.MatchString(r.Name) && !strings.Contains(r.Name, "__") && !taken[r.Name] {
			r.Namespace, taken[r.Name] = r.Name, true
		}
	}
	for i := range robots {
		if r := &robots[i]; r.Namespace == "" {
			base := toROSName(r.Name)
			r.Namespace = base
			for n := 2; taken[r.Namespace]; n++ {
				r.Namespace = base + "_" + strconv.Itoa(n)
			}
			taken[r.Namespace] = true
		}
	}
}

func toROSName(name string) string {
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(name))
	name = strings.Trim(separators.ReplaceAllString(unaccented, "_"), "_")
	switch {
	case name == "":
		return "robot"
	case !rosName.MatchString(name):
		return "robot_" + name
	}
	return name
}
