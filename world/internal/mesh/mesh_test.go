package mesh

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/fstest"
)

// Each sample is the triangle (0 0 0) (1 0 0) (0 2 0).
const (
	plain   = "0 0 0, 1 0 0, 0 2 0"
	textSTL = "solid part\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 2e0 0\nendloop\nendfacet\nendsolid part\n"
	obj     = "mtllib absent.mtl\nv 0 0 0\nv 1 0 0\nv 0 2 0\nvn 0 0 1\no part\nf 1//1 2//1 3//1\n"
	dae     = `<?xml version="1.0"?><COLLADA><asset><unit meter="1"/><up_axis>Z_UP</up_axis></asset>
<library_geometries><geometry id="g"><mesh><source id="s"><float_array>0 0 0 1 0 0
0 2 0 1 2 0</float_array></source><vertices><input semantic="POSITION" source="#s"/></vertices>
<triangles><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" offset="1"/><p>9 0 9 1 9 2</p></triangles>
</mesh></geometry></library_geometries>
<library_nodes><node id="n"><translate>0 0 1</translate><instance_geometry url="#g"/></node></library_nodes>
<library_controllers><controller id="c"><skin source="#g"><bind_shape_matrix>1 0 0 7 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix></skin></controller></library_controllers>
<library_visual_scenes><visual_scene id="v"><node name="part"><!--move--><instance_geometry url="#g" /></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#v"/></scene></COLLADA>`
	gltfText = `{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
"nodes": [{"children": [1]}, {"name": "part", "mesh": 0}],
"meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
"accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3},
 {"bufferView": 1, "byteOffset": 2, "componentType": 5123, "type": "SCALAR", "count": 3}],
"bufferViews": [{"byteLength": 48, "byteStride": 16}, {"byteOffset": 48, "byteLength": 8}],
"buffers": [{"uri": "the%20data.bin"}]}`
)

func binaryOf(values ...any) string {
	var data []byte
	for _, v := range values {
		data, _ = binary.Append(data, binary.LittleEndian, v)
	}
	return string(data)
}

var (
	buffer    = binaryOf([]float32{0, 0, 0, 9, 1, 0, 0, 9, 0, 2, 0, 9}, []uint16{9, 0, 1, 2})
	binarySTL = fmt.Sprintf("%-80s", "solid, but binary") + binaryOf(uint32(1), []float32{0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 2, 0}, uint16(0))
	glbText   = edit(gltfText, `"uri": "the%20data.bin"`, "")
	glb       = "glTF" + binaryOf([]uint32{2, 0, uint32(len(glbText))}) + "JSON" + glbText + binaryOf(uint32(len(buffer))) + "BIN\x00" + buffer
)

func edit(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func read(name, text string) ([]Submesh, error) {
	return Read(fstest.MapFS{name: {Data: []byte(text)}, "the data.bin": {Data: []byte(buffer)}}, name)
}

func describe(parts []Submesh) string {
	round := func(x float64) float64 { return math.Floor(x*1e6+0.5) / 1e6 }
	var described []string
	for _, part := range parts {
		for _, t := range part.Triangles {
			var corners []string
			for _, v := range t {
				corners = append(corners, fmt.Sprint(round(v.X), round(v.Y), round(v.Z)))
			}
			described = append(described, part.Name+": "+strings.Join(corners, ", "))
		}
	}
	return strings.Join(described, "; ")
}

func TestFormats(t *testing.T) {
	const instance = `<instance_geometry url="#g" />`
	quad := func(tag, counts, corners string) string {
		return edit(dae, "triangles", tag, "<p>9 0 9 1 9 2", counts+"<p>"+corners)
	}
	for name, c := range map[string]struct{ text, want string }{
		"text.stl":             {textSTL, "part: " + plain},
		"windows.STL":          {"\ufeff" + edit(textSTL, "\n", "\r\n", "vertex", "VERTEX"), "part: " + plain},
		"binary.stl":           {binarySTL, ": " + plain},
		"plain.obj":            {obj, "part: " + plain},
		"from the end.obj":     {edit(obj, "1//1 2//1 3//1", "-3/1 -2/1 \\\n -1/1 # note"), "part: " + plain},
		"plain.DAE":            {dae, "part: " + plain},
		"y up is ignored.dae":  {edit(dae, "Z_UP", "Y_UP"), "part: " + plain},
		"unit.dae":             {edit(dae, `meter="1"`, `meter="0.01"`, "<!--move-->", "<translate>100 0 0</translate>"), "part: 1 0 0, 1.01 0 0, 1 0.02 0"},
		"matrix.dae":           {edit(dae, "<!--move-->", "<matrix>0 -1 0 5 1 0 0 6 0 0 1 7 0 0 0 1</matrix>"), "part: 5 6 7, 5 7 7, 3 6 7"},
		"gazebo's order.dae":   {edit(dae, "<!--move-->", "<scale>2 1 1</scale><rotate>0 0 1 90</rotate><translate>5 0 0</translate>"), "part: 5 0 0, 5 2 0, 3 0 0"},
		"mirror.dae":           {edit(dae, "<!--move-->", "<scale>-1 1 1</scale>"), "part: -1 0 0, 0 0 0, 0 2 0"},
		"library node.dae":     {edit(dae, instance, `<scale>1 1 3</scale><node><instance_node url="#n"/></node>`), "part: 0 0 3, 1 0 3, 0 2 3"},
		"skin.dae":             {edit(dae, instance, `<instance_controller url="#c"/>`), "part: 7 0 0, 8 0 0, 7 2 0"},
		"polylist.dae":         {quad("polylist", "<vcount>4</vcount>", "9 0 9 1 9 3 9 2"), "part: 0 0 0, 1 0 0, 1 2 0; part: 0 0 0, 1 2 0, 0 2 0"},
		"strip.dae":            {quad("tristrips", "", "9 0 9 1 9 2 9 3"), "part: " + plain + "; part: 0 2 0, 1 0 0, 1 2 0"},
		"y stays up.gltf":      {gltfText, "part: " + plain},
		"binary.glb":           {glb, "part: " + plain},
		"embedded.gltf":        {edit(gltfText, "the%20data.bin", "data:application/octet-stream;base64,"+base64.StdEncoding.EncodeToString([]byte(buffer))), "part: " + plain},
		"no indices.gltf":      {edit(gltfText, `, "indices": 1`, ""), "part: " + plain},
		"column-major.gltf":    {edit(gltfText, `"children"`, `"matrix": [0,1,0,0, -1,0,0,0, 0,0,1,0, 5,6,7,1], "children"`), "part: 5 6 7, 5 7 7, 3 6 7"},
		"nested, upright.gltf": {edit(gltfText, `"children"`, `"translation": [5,0,0], "rotation": [0.7071068,0,0,0.7071068], "children"`, `"mesh":`, `"scale": [1,2,1], "mesh":`), "part: 5 0 0, 6 0 0, 5 0 4"},
	} {
		if parts, err := read(name, c.text); err != nil || describe(parts) != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, describe(parts), err, c.want)
		}
	}
}

func TestAConcaveFaceKeepsItsNotch(t *testing.T) {
	// A wall of 3 m by 3 m, with a doorway of 1 m by 2 m.
	const wall = "v 0 0 0\nv 1 0 0\nv 1 0 2\nv 2 0 2\nv 2 0 0\nv 3 0 0\nv 3 0 3\nv 0 0 3\n"
	for first := range 8 {
		face := "f"
		for i := range 8 {
			face += fmt.Sprint(" ", (first+i)%8+1)
		}
		parts, err := read("wall.obj", wall+face)
		if err != nil {
			t.Fatal(err)
		}
		area := 0.0
		for _, triangle := range parts[0].Triangles {
			area += triangle.Area()
		}
		if math.Abs(area-7) > 1e-6 {
			t.Errorf("%s: the area is %g, want 7", face, area)
		}
	}
}

func TestErrorsNameTheFileThePlaceAndTheCause(t *testing.T) {
	doubling := ""
	for i := range 30 {
		doubling += fmt.Sprintf(`<node id="d%d"><instance_node url="#d%[2]d"/><instance_node url="#d%[2]d"/></node>`, i, i+1)
	}
	for want, text := range map[string]string{
		"m.fbx: only COLLADA":                                                      "",
		"m.obj: the mesh has no faces":                                             "v 0 0 0",
		"m.obj: this is a Git LFS pointer":                                         "version https://git-lfs.github.com/spec/v1\n",
		`m.obj:3: "1,5" has a comma`:                                               edit(obj, "v 1", "v 1,5"),
		`m.obj:7: a face has the index "4", and 3 vertices`:                        edit(obj, "3//", "4//"),
		"m.obj:7: the vertex (1e+30, 0, 0) is not within":                          edit(obj, "v 1", "v 1e30"),
		`m.stl:5: "nan" is not a number`:                                           edit(textSTL, "vertex 1", "vertex nan"),
		"m.stl:7: a facet has 2 vertices":                                          edit(textSTL, "vertex 1 0 0\n", ""),
		`m.stl:8: the file ends before "endsolid"`:                                 edit(textSTL, "endsolid part\n", ""),
		"m.stl: byte 80: the header says 1 triangles, and the":                     binarySTL[:100],
		"m.stl: the mesh is over the limit of 1000000 triangles":                   binarySTL[:80] + binaryOf(uint32(MaxTriangles+1)) + strings.Repeat("\x00", stlFacet*(MaxTriangles+1)),
		"m.dae:4: this is not well-formed XML":                                     dae[:strings.Index(dae, "<p>")],
		"m.dae:1: expected element type <COLLADA>":                                 "<html></html>",
		"m.dae:1: <unit>: 0 is not a length":                                       edit(dae, `meter="1"`, `meter="0"`),
		`m.dae:3: <float_array>: "x" is not a number`:                              edit(dae, "1 2 0", "1 x 0"),
		"m.dae:4: a face has the index 4, and there are 4":                         edit(dae, "9 2<", "9 4<"),
		"m.dae:4: <p> has fewer corners than <vcount>":                             edit(dae, "triangles", "polylist", "<p>", "<vcount>4</vcount><p>"),
		"m.dae:8: <matrix> has 1 values, and needs 16":                             edit(dae, "<!--move-->", "<matrix>1</matrix>"),
		`m.dae:8: <instance_geometry> names "other.dae#g"`:                         edit(dae, `"#g" />`, `"other.dae#g"/>`),
		"m.dae:8: nodes form a cycle":                                              edit(dae, "<!--move-->", `<instance_node url="#v"/>`),
		"m.dae:8: the scene is over the limit of 100000 nodes":                     edit(dae, "<!--move-->", doubling+`<node id="d30"/>`),
		"m.gltf:2: this is not well-formed JSON":                                   edit(gltfText, `[1]}`, `[1}`),
		"m.gltf:4: in glTF 2.0, ":                                                  edit(gltfText, `"VEC3", "count": 3`, `"VEC3", "count": -3`),
		"m.gltf: nodes[1]: the translation has null in place of a number":          edit(gltfText, `"mesh": 0`, `"mesh": 0, "translation": [null, 2, 0]`),
		"m.gltf: nodes[1]: the scale has 2 values, and needs 3":                    edit(gltfText, `"mesh": 0`, `"mesh": 0, "scale": [1, 2]`),
		"m.gltf: there is no nodes[2]":                                             edit(gltfText, "[1]", "[2]"),
		"m.gltf: nodes[0]: nodes form a cycle":                                     edit(gltfText, "[1]", "[0]"),
		`m.gltf: extensionsRequired: "KHR_draco_mesh_`:                             edit(gltfText, `"scenes"`, `"extensionsRequired": ["KHR_texture_transform", "KHR_draco_mesh_compression"], "scenes"`),
		"m.gltf: meshes[0].primitives[0]: accessors[0]: its data end after 2 of 3": edit(gltfText, `"byteLength": 48`, `"byteLength": 40`),
		"m.gltf: meshes[0].primitives[0]: accessors[0]: buffers[0]: open.bin":      edit(gltfText, "the%20data", "open"),
		"m.glb: byte 12: the file ends within this chunk":                          glb[:50],
	} {
		name, _, _ := strings.Cut(want, ":")
		if _, err := read(name, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTextInUTF16WithNoMarkIsNamed(t *testing.T) {
	for name, text := range map[string]string{"m.stl": textSTL, "m.obj": obj, "m.dae": dae, "m.gltf": gltfText} {
		wide := strings.Join(strings.Split(text, ""), "\x00") + "\x00"
		if _, err := read(name, wide); err == nil || !strings.Contains(err.Error(), "UTF-16 with no byte-order mark") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	names := []string{"m.stl", "m.stl", "m.obj", "m.dae", "m.gltf", "m.glb"}
	for i, text := range []string{textSTL, binarySTL, obj, dae, gltfText, glb} {
		f.Add(uint(i), text)
	}
	f.Fuzz(func(t *testing.T, format uint, text string) {
		name := names[format%uint(len(names))]
		parts, err := read(name, text)
		if err == nil && len(parts) == 0 || err != nil && !strings.HasPrefix(err.Error(), name) {
			t.Errorf("got %d parts and the error %v", len(parts), err)
		}
	})
}
