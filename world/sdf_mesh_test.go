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
)

// The faces of a box for objBox, facing out.
const (
	boxSides  = "f -8 -7 -3 -4\nf -7 -6 -2 -3\nf -6 -5 -1 -2\nf -5 -8 -4 -1\n"
	boxTop    = "f -4 -3 -2 -1\n"
	boxBottom = "f -5 -6 -7 -8\n"
	boxFaces  = boxSides + boxTop + boxBottom
)

// objBox returns some faces of the box between two corners.
func objBox(faces string, x0, y0, z0, x1, y1, z1 float64) (text string) {
	for _, z := range []float64{z0, z1} {
		text += fmt.Sprintln("v", x0, y0, z) + fmt.Sprintln("v", x1, y0, z) + fmt.Sprintln("v", x1, y1, z) + fmt.Sprintln("v", x0, y1, z)
	}
	return text + faces
}

func sdfMesh(rest string) string { return "<mesh><uri>model://near/m.obj</uri>" + rest + "</mesh>" }

func readMesh(body, obj string) (*World, []string, error) {
	files := sdfFiles(body)
	files["a/b/models/near/m.obj"] = &fstest.MapFile{Data: []byte(obj)}
	return Read(files, "a/b/w.world")
}

func TestSDFMeshes(t *testing.T) {
	const solid = -1 // No robot fits there.
	var (
		whole  = sdfShape("", sdfMesh(""))
		tall   = objBox(boxFaces, -2, -1, 0, 2, 1, 3)
		gate   = objBox(boxFaces, -2, 0, 0, -1, 1, 2) + objBox(boxFaces, 1, 0, 0, 2, 1, 2) + objBox(boxFaces, -2, 0, 2, 2, 1, 3)
		two    = "o first\n" + tall + "o second\n" + objBox(boxFaces, 5, 0, 0, 6, 2, 1)
		inward = objBox(boxFaces, 3, -3, 0, -3, 3, 3)
	)
	for name, c := range map[string]struct {
		body, obj  string
		x, y, want float64
	}{
		"beside a solid":          {whole, tall, 5, 5, 5},
		"in a solid":              {whole, tall, 0.3, 0.25, solid},
		"in one with no bottom":   {whole, objBox(boxSides+boxTop, -2, -1, 0, 2, 1, 3), 0.3, 0.25, solid},
		"in a mirrored one":       {sdfShape("", sdfMesh("<scale>-1 1 1</scale>")), tall, 0.3, 0.25, solid},
		"in two that overlap":     {whole, tall + objBox(boxFaces, -1, -2, 0, 1, 2, 3), 0.3, 0.25, solid},
		"scale, and then pose":    {sdfShape("1 0 0 0 0 1.570796327", sdfMesh("<scale>2 1 1</scale>")), tall, 5, 8, 5},
		"under a lintel":          {whole, gate, 0, 0.5, 1},
		"under a low sheet":       {whole, objBox(boxBottom, -2, -1, 0.7, 2, 1, 0.7), 0.3, 0.25, solid},
		"in a room of sheets":     {whole, objBox(boxSides+boxBottom, -3, -3, 0, 3, 3, 3), 1, 0, 2},
		"in a room that faces in": {whole, inward, 1, 0, 2},
		"in a hollow solid":       {whole, inward + objBox(boxFaces, -4, -4, -1, 4, 4, 4), 1, 0, 2},
		"in its wall":             {whole, inward + objBox(boxFaces, -4, -4, -1, 4, 4, 4), 3.5, 0.25, solid},
		"on a floor":              {whole, tall + objBox(boxFaces, -9, -9, -0.1, 9, 9, 0.04), 5, 5, 5},
		"a room's own floor":      {whole, objBox(boxSides+boxBottom, -3, -3, 0.04, 3, 3, 3), 1, 0, 2},
		"a kerb is no floor":      {whole, objBox(boxFaces, -30, 1, 0, 30, 1.2, 0.04), 0, 0, 1},
		"a step is no floor":      {whole, objBox(boxFaces, -9, -9, 0, 9, 9, 0.1), 0.3, 0.25, solid},
		"a submesh":               {sdfShape("", sdfMesh("<submesh><name>second</name></submesh>")), two, 0, 0, 5},
		"a centred submesh":       {sdfShape("", sdfMesh("<submesh><name>second</name><center>true</center></submesh>")), two, 3.5, 5, 5},
		"a convex hull":           {strings.Replace(whole, "<mesh>", "<mesh optimization='convex_hull'>", 1), gate, 0, 0.45, solid},
		"a path, in another case": {sdfShape("", `<mesh><uri>models\near\M.OBJ</uri></mesh>`), tall, 5, 5, 5},
	} {
		w, _, err := readMesh(c.body, c.obj)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		got := NewIndex(w).Clearance(r2.Vec{X: c.x, Y: c.y}, 99)
		if c.want == solid && got > 0.0501 || c.want != solid && math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: the clearance is %g, want %g", name, got, c.want)
		}
	}
}

// A <box> is cut by its support function, which shares no step with the cutting of a mesh.
func TestSDFATiltedMeshAgreesWithTheSameBox(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		pose := fmt.Sprint(1, 2, random.Float64(), 6*random.Float64(), 6*random.Float64(), 6*random.Float64())
		box, _ := readSDF(t, sdfShape(pose, "<box><size>1 2 4</size></box>"))
		mesh, _, err := readMesh(sdfShape(pose, sdfMesh("")), objBox(boxFaces, -0.5, -1, -2, 0.5, 1, 2))
		if err != nil {
			t.Fatal(err)
		}
		a, b := NewIndex(box), NewIndex(mesh)
		for range 300 {
			p := r2.Vec{X: 6*random.Float64() - 2, Y: 6*random.Float64() - 1}
			if want, got := a.Clearance(p, 9), b.Clearance(p, 9); max(want, got) > 0.06 && math.Abs(got-want) > 0.002 {
				t.Fatalf("at %s, the clearance of %v is %g, and %g from the box", pose, p, got, want)
			}
		}
	}
}

func TestSDFAFineMeshTakesFewWalls(t *testing.T) {
	// A bumpy mound of radius 1 m and 40,000 triangles.
	const rings, sectors = 100, 200
	var obj strings.Builder
	for i := range rings + 1 {
		for j := range sectors {
			p := r2.Rotate(r2.Vec{X: float64(i) / rings}, 2*math.Pi*float64(j)/sectors, r2.Vec{})
			fmt.Fprintln(&obj, "v", p.X, p.Y, 0.9+0.2*math.Sin(40*p.X)*math.Sin(40*p.Y)*min(1, 5-5*r2.Norm(p))/3)
		}
	}
	for i := range rings * sectors {
		next := i - i%sectors + (i+1)%sectors
		fmt.Fprintln(&obj, "f", i+1, i+sectors+1, next+sectors+1, next+1)
	}
	w, _, err := readMesh(sdfShape("", sdfMesh("")), obj.String())
	if err != nil {
		t.Fatal(err)
	}
	if got := NewIndex(w).Clearance(r2.Vec{X: 3}, 9); len(w.Walls) > 2*sectors || math.Abs(got-2) > 1e-3 {
		t.Errorf("%d walls, at a distance of %g", len(w.Walls), got)
	}
}

func TestSDFAnObstacleThatCannotBeReadIsAnErrorUnlessUnmapped(t *testing.T) {
	t.Setenv("GZ_FUEL_CACHE_PATH", "cache")
	const fuel = "https://fuel.example/1.0/Owner/models/Big Shelf"
	for body, want := range map[string]string{
		sdfShape("", "<mesh><uri>model://a/b.dae</uri></mesh>"):        `w.world:2: cannot read the mesh "model://a/b.dae": add the folder that holds "a" to GZ_SIM_RESOURCE_PATH`,
		sdfShape("", "<mesh><uri>model://near/n.obj</uri></mesh>"):     "near/n.obj: file does not exist",
		sdfShape("", sdfMesh("<submesh><name>shelv</name></submesh>")): `m.obj has no submesh "shelv"; did you mean "shelf"?`,
		sdfShape("", "<heightmap><uri>hills.png</uri></heightmap>"):    `cannot read the heightmap "hills.png"`,
		sdfShape("", "<mesh><uri>"+fuel+"/2/files/a.dae</uri></mesh>"): `gz fuel download -u "` + fuel + `/2"`,
		sdfInclude(fuel, ""):                                                             `Fuel cache, cache; get it with: gz fuel download -u "` + fuel + `"`,
		sdfInclude("model://sunshade", ""):                                               `w.world:2: cannot read the include "model://sunshade"`,
		sdfInclude("https://example.org/shelf.sdf", ""):                                  "nothing is fetched",
		sdfInclude("model://broken", ""):                                                 "models/broken/model.sdf:1: the file ends before",
		"<model>" + sdfInclude("model://absent", "") + "</model>":                        `"model://absent"`,
		"<model><xacro:wall/></model>":                                                   "through xacro",
		"<model><xacro:if><link/></xacro:if></model>":                                    "through xacro",
		sdfInclude("model://near", "<experimental:params><link/></experimental:params>"): "in a copy of the model",
	} {
		obj := "o shelf\n" + objBox(boxFaces, 0, 0, 0, 1, 1, 1)
		_, _, err := readMesh(body, obj)
		wantError(t, err, want)
		wantError(t, err, `switchyard:unmapped="true"`)
		for _, marked := range []string{strings.Replace(body, ">", " switchyard:unmapped='true'>", 1), strings.Replace(body, "name='c'", "switchyard:unmapped='true'", 1)} {
			if marked == body {
				continue
			}
			if w, warnings, err := readMesh(marked+sdfShape("", post), obj); err != nil || len(warnings)+len(w.Walls) > 0 || len(w.Pillars) != 1 {
				t.Errorf("%s: got %v, %q, %v", marked, w, warnings, err)
			}
		}
	}
}

func TestSDFReadsFuelModelsFromGazebosCache(t *testing.T) {
	const (
		address = "https://fuel.example/1.0/Owner/models/Big Shelf"
		stored  = ".gz/fuel/fuel.example/owner/models/big%20shelf/"
	)
	home, files := t.TempDir(), fstest.MapFS{}
	for _, version := range []int{2, 10} {
		// Gazebo turns the addresses in what it downloads into those of Fuel.
		mesh := fmt.Sprintf("<mesh><uri>https://fuel.example/1.0/owner/models/big shelf/%d/files/meshes/m.obj</uri></mesh>", version)
		files[fmt.Sprint(stored, version, "/model.sdf")] = &fstest.MapFile{Data: []byte("<sdf>" + sdfShape("", mesh) + "</sdf>")}
		files[fmt.Sprint(stored, version, "/meshes/m.obj")] = &fstest.MapFile{Data: []byte(objBox(boxFaces, float64(version), 0, 0, 11, 1, 1))}
	}
	if err := os.CopyFS(home, files); err != nil {
		t.Fatal(err)
	}
	distance := func(address string) (float64, error) {
		name := filepath.Join(home, "w.sdf")
		if err := os.WriteFile(name, []byte("<sdf><world>"+sdfInclude(address, "")+"</world></sdf>"), 0o600); err != nil {
			t.Fatal(err)
		}
		w, _, err := Load(name)
		if err != nil {
			return 0, err
		}
		return NewIndex(w).Clearance(r2.Vec{}, 99), nil
	}
	for _, env := range [][2]string{{home, ""}, {t.TempDir(), home + "/.gz/fuel"}} {
		t.Setenv("HOME", env[0])
		t.Setenv("GZ_FUEL_CACHE_PATH", env[1])
		for version, want := range map[string]float64{"": 10, "/": 10, "/tip": 10, "/2": 2} {
			if got, err := distance(address + version); err != nil || math.Abs(got-want) > 1e-6 {
				t.Errorf("%q in %q: the shelf is at %g, want %g; %v", version, env, got, want, err)
			}
		}
		_, err := distance(address + "/3")
		wantError(t, err, "gz fuel download")
	}
}

func TestSDFTellsWhereItsModelsAre(t *testing.T) {
	dir, own := t.TempDir(), t.TempDir()
	if err := os.CopyFS(dir, sdfFiles(sdfInclude("model://far", ""))); err != nil {
		t.Fatal(err)
	}
	t.Setenv("GZ_SIM_RESOURCE_PATH", own+string(filepath.ListSeparator)+own+"/absent")
	t.Chdir(dir)
	w, _, err := Load("a/b/w.world")
	if err != nil {
		t.Fatal(err)
	}
	// The machine may have folders of its own.
	got := slices.DeleteFunc(ModelPath(w.SDF), func(folder string) bool { return !strings.HasPrefix(folder, filepath.Dir(dir)) })
	if want := []string{own, dir + "/a/b/models", dir + "/models", dir + "/a/b", dir + "/a"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
