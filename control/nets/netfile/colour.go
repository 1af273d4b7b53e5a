package netfile

import (
	"path"
	"regexp"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

var (
	// colouredType matches PNML's symmetric and high-level nets, and tools' own names for them.
	colouredType = regexp.MustCompile(`(?i)symmetric|snnet|high-?level|hlpn|hlnet|colou?r|refnet`)
	// colourCounts matches a marking or a weight of PIPE's, such as "Default,1,Red,2".
	colourCounts = regexp.MustCompile(`^\pL[^,]*,[^,]+(,[^,]+,[^,]+)*$`)
)

// refuseColours fails at the first sign that tokens carry values, whichever tool wrote the file.
func (r *pnml) refuseColours(parent *element) {
	for _, e := range parent.children {
		if sign := signOfColour(parent, e); sign != "" {
			r.failf(e, "this is a coloured (high-level) net: %s; only place/transition nets are read, so unfold it and save that as PNML", sign)
			return
		}
		r.refuseColours(e)
	}
}

// signOfColour tells how an element shows that its net is coloured, if it does.
func signOfColour(parent, e *element) string {
	switch parent.name + "/" + e.name {
	case "pnml/net":
		if kind := path.Base(e.attribute("type")); colouredType.MatchString(kind) {
			return "its type is " + textfile.Quote(kind)
		}
	case "place/hlinitialMarking", "arc/hlinscription", "transition/condition":
		return "it has <" + e.name + ">"
	case "place/type":
		if e.child("structure") != nil {
			return "a place has a sort"
		}
	case "place/initialMarking", "arc/inscription":
		counts := e.label()
		plain := strings.HasPrefix(counts, "Default,") && strings.Count(counts, ",") == 1
		if !plain && colourCounts.MatchString(counts) {
			return "it counts tokens by colour, in " + textfile.Quote(counts)
		}
	case "workspaceElements/cpnet":
		return "it is a model of CPN Tools"
	}
	return ""
}
