package netfile_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
)

const pages = `<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
<net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="top">
  <arc id="a1" source="r2" target="t"><inscription><text> 2 </text></inscription></arc>
  <place id="p"><name><text>entrée</text></name><initialMarking><graphics/><text>3</text></initialMarking></place>
  <toolspecific tool="x"><place id="p"/></toolspecific>
  <page id="inner"><page id="innermost">
    <referencePlace id="r2" ref="r1"/><referencePlace id="r1" ref="p"/>
    <transition id="t"/><referenceTransition id="rt" ref="t"/>
    <place id="q"><initialMarking><value>Default,1</value></initialMarking></place>
  </page></page>
  <arc id="a2" source="rt" target="q"/><arc id="a3" source="t" target="q"/>
  <arc id="a4" source="q" target="t"><type value="inhibitor"/><inscription><text>4</text></inscription></arc>
</page></net></pnml>`

func TestPNMLIsReadInAnyEncoding(t *testing.T) {
	for _, c := range []struct {
		declared string
		actual   encoding.Encoding
	}{
		{"UTF-8", unicode.UTF8}, {"ISO-8859-1", charmap.ISO8859_1}, {"windows-1252", charmap.Windows1252}, {"macintosh", charmap.Macintosh},
		{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)}, {"UTF-8", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)}, {"ISO-8859-1", unicode.UTF8BOM},
	} {
		data, err := c.actual.NewEncoder().Bytes([]byte(strings.Replace(pages, "UTF-8", c.declared, 1)))
		if err != nil {
			t.Fatal(err)
		}
		net, err := netfile.Parse("f", data)
		if err != nil {
			t.Fatalf("%v: %v", c, err)
		}
		p, q, u := net.Places[0], net.Places[1], net.Transitions[0]
		if got := fmt.Sprintln(len(net.Places), p.Name, p.Tokens, q.Name, q.Tokens, u.From, u.To, u.Unless); got != "2 entrée 3 q 1 [{0 2}] [{1 2}] [{1 4}]\n" {
			t.Errorf("%v: %s", c, got)
		}
	}
}

func TestBadPNMLIsRefusedWithItsLine(t *testing.T) {
	refuses(t, pages, [][3]string{
		{"ptnet", "timednet", `f:3: the net is of the type "timednet"`},
		{"UTF-8", "klingon", "unknown encoding"},
		{"pnml", "svg", "not PNML"},
		{"</net>", "</net><net/>", "holds 2"},
		{"</page></net></pnml>", "", "f:14: this is not well-formed"},
		{`ref="p"`, `ref="r2"`, "circle"},
		{`ref="p"`, `ref="t"`, "no place"},
		{`source="rt"`, `source="s"`, `f:12: the arc's source, "s"`},
		{`source="rt"`, `source="p"`, "two places"},
		{`id="q"`, `id="p"`, "twice, here and on line 5"},
		{"inhibitor", "reset", `"reset" are not read`},
		{">3<", ">-3<", "whole number"},
		{">3<", ">99999999999999999999<", "whole number"},
		{"> 2 <", ">0<", "at least 1"},
		{">3<", ">3,5<", "whole number"},
		{"Default,1", "Default,many", "whole number"},
		{"initialMarking", "initialmarking", "did you mean <initialMarking>"},
		{">3<", ">&big;<", "entity"},
		{"<graphics/>", strings.Repeat("<graphics>", 300), "deeper"},
	})
}

func TestAColouredNetIsRefusedAsColoured(t *testing.T) {
	const coloured = ": this is a coloured (high-level) net: "
	const cpnTools = `<?xml version="1.0" encoding="iso-8859-1"?>
<!DOCTYPE workspaceElements PUBLIC "-//CPN//DTD CPNXML 1.0//EN" "cpn.dtd">
<workspaceElements><generator tool="CPN Tools"/>
<cpnet><globbox><color id="c"><id>ROBOT</id><int/></color></globbox></cpnet></workspaceElements>`
	refuses(t, pages, [][3]string{
		{"ptnet", "symmetricnet", "f:3" + coloured + `its type is "symmetricnet"`},
		{"ptnet", "highlevelnet", "f:3" + coloured},
		{"ptnet", "pt-hlpng", "f:3" + coloured},
		{"ptnet", "snNet.pntd", "f:3" + coloured},
		{"initialMarking", "hlinitialMarking", "f:5" + coloured + "it has <hlinitialMarking>"},
		{"inscription", "hlinscription", "f:4" + coloured},
		{`<transition id="t"/>`, `<transition id="t"><condition/></transition>`, "f:9" + coloured},
		{`<place id="q">`, `<place id="q"><type><structure><usersort/></structure></type>`, "f:10" + coloured + "a place has a sort"},
		{"Default,1", "Default,1,Red,2", "f:10" + coloured + `it counts tokens by colour, in "Default,1,Red,2"`},
		{"> 2 <", ">Red,1<", "f:4" + coloured},
		{pages, cpnTools, "f:4" + coloured + "it is a model of CPN Tools"},
	})
}
