package gazebo_test

import (
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/bridge/gazebo"
	"github.com/switchyard-ros/switchyard/internal/testenv"
	"github.com/switchyard-ros/switchyard/sim"
	"github.com/switchyard-ros/switchyard/world"
	"github.com/switchyard-ros/switchyard/world/geom"
)

func robot(name string, x, y float64) gazebo.Robot {
	return gazebo.Robot{
		Name: name, Namespace: name, Start: geom.Pose{X: x, Y: y}, Radius: 0.3,
		Limits: sim.Limits{Speed: 1, TurnRate: 2, Accel: 1, TurnAccel: 8},
		Lidar:  gazebo.Lidar{Beams: 360, FOV: 2 * math.Pi, Range: 12, Rate: 5, Noise: 0.01},
	}
}

func export(t *testing.T, s *gazebo.Scene) gazebo.Files {
	t.Helper()
	files, _, err := gazebo.Export(s)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func readWorld(t *testing.T, sdf []byte) *world.World {
	t.Helper()
	w, warnings, err := world.Read(fstest.MapFS{"world.sdf": {Data: sdf}}, "world.sdf")
	if err != nil || len(warnings) > 0 {
		t.Fatalf("reading the world: %v, with the warnings %q", err, warnings)
	}
	return w
}

// gridOf returns a grid of 0.5 m cells whose top row comes first.
func gridOf(origin geom.Pose, rows ...string) *world.Grid {
	g := &world.Grid{Width: len(rows[0]), Height: len(rows), Resolution: 0.5, Origin: origin}
	for _, row := range slices.Backward(rows) {
		for _, c := range row {
			g.Cells = append(g.Cells, map[rune]int8{'#': world.Occupied, '?': world.Unknown, '~': 64}[c])
		}
	}
	return g
}

// awkward has all kinds of model, and names that SDF, XML or a file system could trip over.
func awkward() *gazebo.Scene {
	s := &gazebo.Scene{
		World: &world.World{
			Grid:    gridOf(geom.Pose{X: -3, Y: -4, Heading: 0.7}, "........", ".##.?...", ".##.....", "....~..#"),
			Walls:   []geom.Segment{{B: r2.Vec{X: -3, Y: -2}}, {}},
			Pillars: []geom.Disc{{Centre: r2.Vec{X: -2, Y: -2}, Radius: 0.2}, {Centre: r2.Vec{X: -2.5, Y: -3}}},
		},
		Obstacles: []sim.Obstacle{{Name: "crate", Length: 1, Width: 2}, {Name: "bin", Radius: 1}, {Name: "tape", Length: 1}},
		Robots:    []gazebo.Robot{robot("r1", -1, -2), robot("R1", 1, 0), robot("world", 2, 0), robot("__model__", 3, 0)},
	}
	s.Robots[0].Name = `<r1 & "Ü"> ]]> --`
	s.Robots[1].Lidar = gazebo.Lidar{}
	return s
}

func TestIgnSDFAcceptsEveryFile(t *testing.T) {
	testenv.Long(t)
	if _, err := exec.LookPath("ign"); err != nil {
		testenv.Missing(t, "ign sdf, from the Debian packages ignition-tools, libsdformat-dev and sdformat-sdf")
	}
	files, folder := export(t, awkward()), t.TempDir()
	const broken = "broken.sdf"
	files[broken] = []byte(strings.Replace(string(files[gazebo.WorldFile]), "<child>left_wheel<", "<child>no_wheel<", 1))
	if err := files.Write(folder); err != nil {
		t.Fatal(err)
	}
	checked := 0
	for name := range files {
		if filepath.Ext(name) != ".sdf" {
			continue
		}
		out, err := exec.Command("ign", "sdf", "-k", filepath.Join(folder, name)).CombinedOutput()
		if valid := err == nil && strings.Contains(string(out), "Valid.") && !strings.Contains(string(out), "Error"); valid == (name == broken) {
			t.Errorf("%s: %v\n%s", name, err, out)
		}
		checked++
	}
	if checked != 2+5 {
		t.Errorf("checked %d files", checked)
	}
}

func TestNamesStayText(t *testing.T) {
	s := awkward()
	files := export(t, s)
	var config struct {
		Description string `xml:"description"`
	}
	if err := xml.Unmarshal(files["models/r1/model.config"], &config); err != nil || !strings.HasSuffix(config.Description, s.Robots[0].Name) {
		t.Errorf("the description is %q (%v)", config.Description, err)
	}
	folded := map[string]bool{}
	for name := range files {
		folded[strings.ToLower(name)] = true
	}
	if len(folded) != len(files) {
		t.Errorf("some of these differ only in case: %q", slices.Sorted(maps.Keys(files)))
	}
}

// sameGeometry compares the distance to the nearest obstacle, at points all over a world.
func sameGeometry(t *testing.T, w *world.World, tolerance float64) (shapes int) {
	t.Helper()
	s := awkward()
	s.World = w
	sdf := export(t, s)[gazebo.WorldFile]
	before, after := world.NewIndex(w), world.NewIndex(readWorld(t, sdf))
	bounds, _ := w.Bounds()
	random, free := rand.New(rand.NewPCG(1, 2)), 0
	for range 5000 {
		p := r2.Add(bounds.Min, r2.Vec{X: random.Float64() * bounds.Size().X, Y: random.Float64() * bounds.Size().Y})
		want, got := before.Clearance(p, 3), after.Clearance(p, 3)
		switch {
		case want > hatched:
			free++
			if math.Abs(got-want) > tolerance {
				t.Fatalf("%v was %v m from an obstacle, and is %v m", p, want, got)
			}
		case got > hatched+tolerance && w.Describe(p) != world.OffMap:
			t.Fatalf("%v was in or at an obstacle, and is %v m from one", p, got)
		}
	}
	if free < 100 {
		t.Errorf("only %d points were in free space", free)
	}
	plan, _, _ := strings.Cut(string(sdf), `unmapped="true"`)
	return strings.Count(plan, `<collision name="solid_`)
}

const (
	exact = 1e-6
	// hatched is the farthest that a point inside a solid of an SDF file is from the walls that fill it.
	hatched = 0.051
	// skin is how far the corner of a wall's box is from the wall's end.
	skin = 0.002*math.Sqrt2 + exact
)

func TestTheImportOfAnExportIsTheSameWorld(t *testing.T) {
	turned := geom.Pose{X: -21.2, Y: -14.9, Heading: 1.56}
	boxes := readWorld(t, []byte(`<sdf version="1.9"><model name="m"><link name="l">
		<collision name="a"><pose>1 2 0.5 0 0 0.4</pose><geometry><box><size>1 3 1</size></box></geometry></collision>
		<collision name="b"><pose>5 2 0.5 0 0 -2</pose><geometry><box><size>1 1 1</size></box></geometry></collision>
		<collision name="c"><pose>3 6 0.5 0 0 0</pose><geometry><box><size>4 0.05 1</size></box></geometry></collision>
		</link></model></sdf>`))
	corners := []r2.Vec{{}, {X: 4}, {X: 4, Y: 3}, {Y: 3}, {}}
	room := &world.World{Pillars: []geom.Disc{{Centre: r2.Vec{X: 1, Y: 1}, Radius: 0.4}}}
	for i := range 4 {
		room.Walls = append(room.Walls, geom.Segment{A: corners[i], B: corners[i+1]})
	}
	for name, c := range map[string]struct {
		world     *world.World
		tolerance float64
		shapes    int
	}{
		"a room stays hollow":      {room, skin, 5},
		"SDF boxes stay boxes":     {boxes, exact, 3},
		"a turned grid":            {&world.World{Grid: gridOf(turned, "######", "#...?#", "#.~.?#", "######")}, exact, 4},
		"an open edge gets fenced": {&world.World{Grid: gridOf(turned, "#....", "#.##.", "#....")}, exact, 2 + 3},
		"all at once":              {awkward().World, skin, 3 + 4 + 4},
	} {
		t.Run(name, func(t *testing.T) {
			if shapes := sameGeometry(t, c.world, c.tolerance); shapes != c.shapes {
				t.Errorf("it takes %d shapes, want %d", shapes, c.shapes)
			}
		})
	}
}

func TestPublicMapsComeBackTheSame(t *testing.T) {
	testenv.Long(t)
	for _, name := range []string{
		"movingai/warehouse-10-20-10-2-1.map", "movingai/room-64-64-8.map", "maps/nav2/depot.yaml", "maps/turtlebot3/map.yaml",
		"worlds/mir_maze/sdf/maze/model.sdf", "worlds/turtlebot3/worlds/turtlebot3_world.world",
		"worlds/aws_warehouse/worlds/no_roof_small_warehouse.world",
	} {
		t.Run(name, func(t *testing.T) {
			w, _, err := world.Load(testenv.Shared(t, "data/"+name))
			if err != nil {
				t.Fatal(err)
			}
			t.Log(sameGeometry(t, w, skin), "shapes")
		})
	}
}

func TestWhatIsTooLargeOrWrongIsRefused(t *testing.T) {
	speckled := &world.Grid{Width: 501, Height: 500, Resolution: 0.05, Cells: make([]int8, 501*500)}
	for i := range speckled.Cells {
		speckled.Cells[i] = int8(i % 2 * world.Occupied)
	}
	var crowd []gazebo.Robot
	for i := range gazebo.MaxRobots + 1 {
		crowd = append(crowd, robot(fmt.Sprint("r", i), float64(i), 0))
	}
	oneBeam := robot("a", 0, 0)
	oneBeam.Lidar.Beams = 1
	for want, s := range map[string]gazebo.Scene{
		"limit of 20000 boxes":   {World: &world.World{Grid: speckled}},
		"201 robots":             {Robots: crowd},
		`"../up" is no ROS name`: {Robots: []gazebo.Robot{robot("../up", 0, 0)}},
		"another robot's":        {Robots: []gazebo.Robot{robot("a", 0, 0), robot("a", 1, 0)}},
		"must be positive":       {Robots: []gazebo.Robot{{Namespace: "a"}}},
		"at least 2 beams":       {Robots: []gazebo.Robot{oneBeam}},
	} {
		if _, _, err := gazebo.Export(&s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	s := &gazebo.Scene{Robots: []gazebo.Robot{robot("a", 0, 0), robot("b", 1, 0)}}
	if _, warnings, _ := gazebo.Export(s); len(warnings) > 0 {
		t.Errorf("ordinary robots give %q", warnings)
	}
	s.Robots[0].Limits.Accel, s.Robots[1].Radius, s.Robots[1].Start.X = 20, 0.02, 50_000
	_, warnings, _ := gazebo.Export(s)
	for _, want := range []string{"wheels slip", "radius of 0.05 to 2 m", "ground ends", "lose their precision"} {
		if !strings.Contains(strings.Join(warnings, "\n"), want) {
			t.Errorf("%q lack %q", warnings, want)
		}
	}
}

type bridged struct {
	Topic     string `yaml:"topic_name"`
	ROSTopic  string `yaml:"ros_topic_name"`
	GzTopic   string `yaml:"gz_topic_name"`
	ROSType   string `yaml:"ros_type_name"`
	GzType    string `yaml:"gz_type_name"`
	Direction string `yaml:"direction"`
}

func readBridge(t *testing.T, text []byte) (entries []bridged) {
	t.Helper()
	decoder := yaml.NewDecoder(strings.NewReader(string(text)))
	decoder.KnownFields(true)
	if err := decoder.Decode(&entries); err != nil {
		t.Fatal(err)
	}
	return entries
}

func TestTheBridgeCarriesEachTopicOfTheWorldOnce(t *testing.T) {
	files := export(t, awkward())
	want := []string{"/clock"}
	for _, m := range regexp.MustCompile(`<(?:odom_)?topic>(.*)</`).FindAllSubmatch(files[gazebo.WorldFile], -1) {
		want = append(want, string(m[1]))
	}
	var got []string
	inROS := map[string]bool{}
	for _, e := range readBridge(t, files[gazebo.BridgeFile]) {
		got = append(got, e.GzTopic)
		inROS[e.ROSTopic] = true
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) || len(inROS) != 1+4*3+3 || len(slices.Compact(got)) != len(inROS) {
		t.Errorf("it carries %q to %d topics, want %q", got, len(inROS), want)
	}
}

func TestTheBridgeIsLikeTheTurtleBots(t *testing.T) {
	sample, err := os.ReadFile(testenv.Shared(t, "data/configs/bridge/turtlebot3_waffle_bridge_jazzy.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	theirs := readBridge(t, sample)
	for _, e := range readBridge(t, export(t, awkward())[gazebo.BridgeFile]) {
		if !slices.ContainsFunc(theirs, func(other bridged) bool {
			return other.ROSType == e.ROSType && other.GzType == e.GzType && other.Direction == e.Direction
		}) {
			t.Errorf("the sample has nothing like %+v", e)
		}
	}
}
