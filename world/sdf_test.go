package world

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/internal/textfile"
)

const (
	post     = "<cylinder><radius>0.1</radius><length>1</length></cylinder>"
	collides = "<collision name='c'><geometry>" + post + "</geometry></collision>"
	postLink = "<link name='l'>" + collides + "</link>"
)

func sdfShape(pose, shape string) string {
	return "<model name='m'><pose>" + pose + "</pose><link name='l'><collision name='c'><geometry>" + shape + "</geometry></collision></link></model>"
}

func sdfInclude(address, rest string) string {
	return "<include><uri>" + address + "</uri>" + rest + "</include>"
}

// sdfFiles returns a world, a/b/w.world, and some models for it to include.
func sdfFiles(body string) fstest.MapFS {
	files := fstest.MapFS{}
	for name, text := range map[string]string{
		"a/b/w.world":               "<sdf><world name='w'>\n" + body + "</world></sdf>",
		"a/b/models/near/model.sdf": "<sdf><model name='near'><pose>1 0 0 0 0 0</pose><frame name='f'><pose>0 2 0 0 0 0</pose></frame>" + postLink + "</model></sdf>",
		"models/far/model.config":   "<model><sdf version='1.9'>old.sdf</sdf><sdf version='1.10'>new.sdf</sdf></model>",
		"models/far/new.sdf":        "<sdf>" + sdfShape("0 7 0 0 0 0", post) + "</sdf>",
		"models/loop/model.sdf":     "<sdf><model name='loop'>" + sdfInclude("model://loop", "") + "</model></sdf>",
		"models/broken/model.sdf":   "<sdf><model>",
	} {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

func readSDF(t *testing.T, body string) (*World, string) {
	t.Helper()
	w, warnings, err := Read(sdfFiles(body), "a/b/w.world")
	if err != nil {
		t.Fatal(err)
	}
	return w, strings.Join(warnings, "\n")
}

func TestSDFPoses(t *testing.T) {
	const turned = "<pose degrees='true'>1 2 0 0 0 90</pose>"
	offset := "<link name='l'><pose>3 0 0 0 0 0</pose>" + collides + "</link>"
	population := func(rest string) string {
		return "<population name='p'><pose>10 0 0 0 0 0</pose><model name='m'>" + postLink + "</model>" + rest + "</population>"
	}
	for name, c := range map[string]struct{ body, want string }{
		"poses nest":            {"<model>" + turned + "<model>" + turned + "<link>" + turned + "<collision>" + turned + "<geometry>" + post + "</geometry></collision></link></model></model>" + "<model>" + turned + offset + "</model>", "0,0 1,5"},
		"quaternion":            {"<model><pose rotation_format='quat_xyzw'>0 0 0 0 0 2 2</pose>" + offset + "</model>", "0,3"},
		"visuals do not count":  {"<model><link><visual><geometry><mesh/></geometry></visual>" + collides + "</link></model>", "0,0"},
		"lintel, ground, sun":   {sdfShape("0 0 1.5 0 0 0", "<box><size>1 1 1</size></box>") + sdfShape("", "<plane/>") + "<light name='sun'/>" + sdfInclude("model://sun", "") + sdfInclude("model://ground_plane", "") + sdfInclude("https://fuel.example/models/Ground Plane", "") + sdfShape("", post), "0,0"},
		"world frames":          {"<model><pose relative_to='g'/>" + offset + "</model><frame name='g' attached_to='f'/><frame name='f'>" + turned + "</frame>", "1,5"},
		"joint":                 {"<model><link name='a'>" + turned + "</link><joint name='j'><child>a</child><pose>1 0 0 0 0 0</pose></joint><link name='b'><pose relative_to='j'/>" + collides + "</link></model>", "1,3"},
		"collision in a frame":  {"<model><link>" + turned + "<collision><pose relative_to='__model__'>4 0 0 0 0 0</pose><geometry>" + post + "</geometry></collision></link></model>", "4,0"},
		"models beside, above":  {sdfInclude("model://near", "") + sdfInclude("model://far/", "") + sdfInclude("models/near/model.sdf", turned), "1,0 0,7 1,2"},
		"scoped frame":          {sdfInclude("model://near", "<name>n</name>"+turned) + "<model><pose relative_to='n::f'/>" + postLink + "</model>", "1,2 -1,2"},
		"placement frame":       {sdfInclude("model://near", "<placement_frame>f</placement_frame>"+turned), "3,2"},
		"merge":                 {"<model><include merge='true'><uri>model://near</uri></include><link name='k'><pose relative_to='f'/>" + collides + "</link></model>", "1,0 1,2"},
		"state of a model":      {"<state><model name='m'>" + turned + "</model></state><model name='m'><pose>9 9 0 0 0 0</pose>" + offset + "</model>", "1,5"},
		"state of a link":       {"<model name='m'>" + offset + "</model><state><model name='m'>" + turned + "<link name='l'><pose>1 6 0 0 0 0</pose></link></model></state>", "1,6"},
		"state, nested":         {"<model name='o'>" + sdfInclude("model://near", "") + "</model><state><model name='o'><pose>5 5 0 0 0 0</pose><model name='near'>" + turned + "</model></model></state>", "1,2"},
		"insertion, deletion":   {sdfInclude("model://near", "") + "<state><deletions><name>near</name></deletions><insertions>" + sdfShape("4 4 0 0 0 0", post) + "</insertions></state>", "4,4"},
		"grid":                  {population("<distribution><type>grid</type><rows>2</rows><cols>2</cols><step>2 4 0</step></distribution>"), "9,-2 11,-2 9,2 11,2"},
		"row":                   {population("<box><size>4 2 0.1</size></box><model_count>2</model_count><distribution><type>linear-x</type></distribution>"), "8,0 10,0"},
		"harmless macros":       {"<xacro:arg name='a'/><xacro:unless><plugin/></xacro:unless>" + sdfInclude("model://near", "<experimental:params><sensor/></experimental:params>"), "1,0"},
		"what Gazebo tolerates": {"<!-- a -- b --><plugin>a & b<![CDATA[<!--]]></plugin>" + sdfShape("+1\n2e0\t0 0 -0 0", post), "1,2"},
	} {
		w, warnings := readSDF(t, c.body)
		var got []string
		for _, p := range w.Pillars {
			got = append(got, fmt.Sprintf("%g,%g", math.Floor(p.Centre.X*1e6+0.5)/1e6, math.Floor(p.Centre.Y*1e6+0.5)/1e6))
		}
		if strings.Join(got, " ") != c.want || len(w.Walls) > 0 || warnings != "" {
			t.Errorf("%s: pillars at %v, want %s; %d walls; %s", name, got, c.want, len(w.Walls), warnings)
		}
	}
}

func TestSDFShapes(t *testing.T) {
	square := func(half int) string {
		return fmt.Sprintf("<polyline><height>1</height><point>%[1]d %[1]d</point><point>-%[1]d %[1]d</point><point>-%[1]d -%[1]d</point><point>%[1]d -%[1]d</point></polyline>", half)
	}
	for name, c := range map[string]struct {
		body       string
		x, y, want float64
	}{
		"box":            {sdfShape("0 0 0 0 0 0", "<box><size>2 4 1</size></box>"), 4, 6, 5},
		"scaled box":     {sdfShape("", "<box><size>1 1 1</size></box>") + "<state><model name='m'><scale>2 4 1</scale></model></state>", 4, 6, 5},
		"sunken sphere":  {sdfShape("0 0 -2.98 1 2 3", "<sphere><radius>5</radius></sphere>"), 6, 0, 2},
		"hanging sphere": {sdfShape("0 0 5 0 0 0", "<sphere><radius>5</radius></sphere>"), 0, 6, 3},
		"lying cylinder": {sdfShape("0 0 0.5 0 1.570796327 0", post), 3.5, 4.1, 5},
		"hole":           {sdfShape("", square(3)+square(2)), 0, 0, 2},
		"upright plane":  {sdfShape("2 0 0 0 0 0", "<plane><normal>-1 0 0</normal></plane>"), 0, 8, 2},
		"ramp":           {sdfShape("2 0 0 0 0 0", "<plane><normal>-1 0 1</normal></plane>"), 0, 0, 2.02},
	} {
		w, _ := readSDF(t, c.body)
		if got := NewIndex(w).Clearance(r2.Vec{X: c.x, Y: c.y}, 99); math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: the clearance is %g, want %g", name, got, c.want)
		}
	}
}

// The judge samples each solid from its inequality, with a rotation of its own.
func TestSDFTiltedShapesAgainstSampling(t *testing.T) {
	testenv.Long(t)
	random := rand.New(rand.NewPCG(1, 2))
	const round = "<radius>0.4</radius><length>1.2</length>"
	for _, c := range []struct {
		shape  string
		inside func(x, y, z float64) bool
	}{
		{"<box><size>0.6 1 1.8</size></box>", func(x, y, z float64) bool { return max(x*x/0.09, y*y/0.25, z*z/0.81) < 1 }},
		{"<ellipsoid><radii>0.3 0.5 0.9</radii></ellipsoid>", func(x, y, z float64) bool { return x*x/0.09+y*y/0.25+z*z/0.81 < 1 }},
		{"<cylinder>" + round + "</cylinder>", func(x, y, z float64) bool { return x*x+y*y < 0.16 && z*z < 0.36 }},
		{"<cone>" + round + "</cone>", func(x, y, z float64) bool { return math.Hypot(x, y) < (0.6-z)/3 && z > -0.6 }},
		{"<capsule>" + round + "</capsule>", func(x, y, z float64) bool { return math.Hypot(math.Hypot(x, y), max(0, math.Abs(z)-0.6)) < 0.4 }},
	} {
		for trial := range 4 {
			height, roll, pitch, yaw := 1.1*random.Float64(), float64(trial)*random.Float64(), float64(trial)*random.Float64(), 6*random.Float64()
			w, _ := readSDF(t, sdfShape(fmt.Sprint(0, 0, height, roll, pitch, yaw), c.shape))
			index := NewIndex(w)
			var shadow []r2.Vec
			for range 150_000 {
				x, y, z := 0.8*random.Float64()-0.4, random.Float64()-0.5, 2*random.Float64()-1
				if !c.inside(x, y, z) {
					continue
				}
				y, z = y*math.Cos(roll)-z*math.Sin(roll), y*math.Sin(roll)+z*math.Cos(roll)
				z, x = z*math.Cos(pitch)-x*math.Sin(pitch), z*math.Sin(pitch)+x*math.Cos(pitch)
				z += height
				if z > 0.02 && z < 1 {
					shadow = append(shadow, r2.Vec{X: x*math.Cos(yaw) - y*math.Sin(yaw), Y: x*math.Sin(yaw) + y*math.Cos(yaw)})
				}
			}
			for _, p := range shadow[:200] {
				if got := index.Clearance(p, 1); got > 0.055 {
					t.Fatalf("%s, trial %d: there is %g m of room inside, at %v", c.shape, trial, got, p)
				}
			}
			for bearing := range 12 {
				from, want := r2.Rotate(r2.Vec{X: 2}, float64(bearing), r2.Vec{}), math.Inf(1)
				for _, p := range shadow {
					want = min(want, r2.Norm2(r2.Sub(p, from)))
				}
				// Samples thin out towards a tip.
				if got, want := index.Clearance(from, 9), math.Sqrt(want); got > want || got < want-0.08 {
					t.Errorf("%s, trial %d: the clearance of %v is %g, and by sampling %g", c.shape, trial, from, got, want)
				}
			}
		}
	}
}

func TestSDFWarnings(t *testing.T) {
	for body, want := range map[string]string{
		sdfShape("", "<box><sise>1 2 3</sise></box>"):   "<box> has no <size>",
		sdfShape("", "<box><size>9 9 0.1</size></box>"): "taken as floor",
		"<model><link><colision/></link></model>":       "did you mean <collision>?",
		"": "open plane",
		"<population><model/><cylinder/><distribution><type>random</type></distribution></population>": "spread evenly",
	} {
		if _, got := readSDF(t, body); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q in it", body, got, want)
		}
	}
}

func TestSDFErrors(t *testing.T) {
	for body, want := range map[string]string{
		sdfShape("1 2 3", post):                                                 "w.world:2: <pose> has 3 values, and needs 6",
		sdfShape("1,5 0 0 0 0 0", post):                                         "w.world:2: <pose> has a comma",
		sdfShape("nan 0 0 0 0 0", post):                                         `w.world:2: <pose> has "nan"`,
		sdfShape("", "<box><size>1 -1 1</size></box>"):                          "w.world:2: <size> must not be negative",
		sdfShape("", "<box><size>1e6 1e6 1</size></box>"):                       "over the limit of 20000 m",
		sdfShape("", "<cube/>"):                                                 "w.world:2: <cube> is not a shape",
		"<!--\n--><model></link>":                                               "w.world:3: </link> comes before the <model> of line 3",
		"<model name='a'><pose relative_to='a'/></model>":                       `w.world:2: the pose of "a" is relative to itself`,
		"<frame name='door'/><model><pose frame='dooor'/></model>":              `no frame "dooor" in the world "w"; did you mean "door"?`,
		sdfInclude("model://loop", ""):                                          "loop/model.sdf:1: the includes form a cycle",
		"<!DOCTYPE a [<!ENTITY b 'bb'><!ENTITY c '&b;&b;'>]>&c;":                "w.world:2: the file declares XML entities",
		strings.Repeat("<model>", 100):                                          "w.world:2: elements nest deeper than the limit of 64",
		"<model><pose rotation_format='quat_xyzw'>0 0 0 0 0 0 0</pose></model>": "neither zero",
	} {
		_, _, err := Read(sdfFiles(body), "a/b/w.world")
		wantError(t, err, want)
	}
}

func TestSDFRefusesWhatMultiplies(t *testing.T) {
	testenv.Long(t)
	doubling := sdfFiles(sdfInclude("model://0", ""))
	for i := range 40 {
		doubling[fmt.Sprintf("models/%d/model.sdf", i)] = &fstest.MapFile{Data: []byte("<sdf><model>" + strings.Repeat(sdfInclude(fmt.Sprint("model://", i+1), ""), 2) + "</model></sdf>")}
	}
	doubling["models/40/model.sdf"] = &fstest.MapFile{Data: []byte("<sdf><model/></sdf>")}
	huge := sdfFiles(sdfInclude("model://near", ""))
	huge["a/b/models/near/model.sdf"].Data = make([]byte, 33<<20)
	crowd := sdfFiles("<population><model/><distribution><type>grid</type><rows>1e6</rows><cols>1e6</cols></distribution></population>")
	forest := sdfFiles("<population>" + sdfShape("", sdfMesh("")) + "<distribution><type>grid</type><rows>100</rows><cols>100</cols></distribution></population>")
	forest["a/b/models/near/m.obj"] = &fstest.MapFile{Data: []byte(objBox(strings.Repeat(boxFaces, 1000), 0, 0, 2, 1, 1, 3))}
	tangle := sdfFiles(sdfShape("", sdfMesh("")))
	tangle["a/b/models/near/m.obj"] = &fstest.MapFile{Data: []byte(objBox(strings.Repeat(boxFaces, 1000), 0, 0, 0, 900, 900, 3))}
	for _, files := range []fstest.MapFS{doubling, huge, crowd, forest, tangle} {
		_, _, err := Read(files, "a/b/w.world")
		wantError(t, err, "over the limit of")
	}
}

func TestSDFOfOneModelByAnyName(t *testing.T) {
	for _, name := range []string{"a.SDF", "a.World", "a.xml"} {
		text := "<?xml version='1.0' encoding='ISO-8859-1'?><sdf>" + sdfShape("", post) + "<model><link><collision name='caf\xe9'/></link></model></sdf>"
		w, warnings, err := Read(fstest.MapFS{name: {Data: []byte(text)}}, name)
		if err != nil || len(w.Pillars) != 1 || w.Pillars[0].Radius != 0.1 || !strings.Contains(fmt.Sprint(warnings), "café") {
			t.Errorf("%s: got %v, %v, %v", name, w, warnings, err)
		}
	}
}

func TestSDFSearchesTheEnvironmentAndReportsItsFiles(t *testing.T) {
	dir := t.TempDir()
	files := sdfFiles(sdfInclude("model://far", ""))
	for _, name := range []string{"model.config", "new.sdf"} {
		files["store/far/"+name] = files["models/far/"+name]
	}
	if err := os.CopyFS(dir, files); err != nil {
		t.Fatal(err)
	}
	for _, variable := range []string{"GZ_SIM_RESOURCE_PATH", "GAZEBO_MODEL_PATH"} {
		t.Run(variable, func(t *testing.T) {
			t.Setenv(variable, dir+"/none"+string(filepath.ListSeparator)+dir+"/store")
			var opened []string
			w, _, err := Read(textfile.Disk{Opened: &opened}, dir+"/a/b/w.world")
			if err != nil || len(w.Pillars) != 1 || !slices.Equal(opened[1:], []string{dir + "/store/far/model.config", dir + "/store/far/new.sdf"}) {
				t.Errorf("got %v, %v from %v", w, err, opened)
			}
		})
	}
}
