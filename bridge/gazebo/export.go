package gazebo

import (
	"encoding/json"
	"fmt"
	"math"
	"path"
)

// The files of an export, beside the folder "models".
const (
	WorldFile      = "world.sdf"
	BridgeFile     = "bridge.yaml"
	ParametersFile = "params.yaml"
	serverFile     = "server.config"
	fleetFile      = "fleet.json"
)

// Files holds the content of files by their relative paths, with slashes.
type Files map[string][]byte

// fleet is what the launch file needs to know of an export.
type fleet struct {
	Models   []Placement         `json:"models"`
	Programs map[string][]string `json:"programs"` // by namespace
	// World is the SDF file that the scene was imported from.
	World string `json:"world,omitempty"`
}

// Export returns the files that put a scene into Gazebo. The warnings tell of what may
// not work well there.
func Export(s *Scene) (files Files, warnings []string, err error) {
	if err := s.validate(); err != nil {
		return nil, nil, err
	}
	plan, err := solidsOf(s.World)
	if err != nil {
		return nil, nil, err
	}
	names, f := s.modelNames(), fleet{Programs: map[string][]string{}}
	if s.World != nil {
		f.World = s.World.SDF
	}
	files = Files{BridgeFile: s.bridgeConfig(names), serverFile: s.serverConfig(), ParametersFile: []byte(s.Parameters)}
	var models []*element
	add := func(model *element, p Placement, description string) {
		models = append(models, model)
		f.Models = append(f.Models, p)
		files[path.Join("models", p.Name, "model.sdf")] = sdfFile(model)
		files[path.Join("models", p.Name, "model.config")] = xmlFile(tag("model",
			text("name", p.Name), text("version", "1.0"), text("sdf", "model.sdf").with("version", sdfVersion), text("description", description),
		))
	}
	for i, r := range s.Robots {
		add(r.model(names[i], i), Placement{Name: names[i], X: r.Start.X, Y: r.Start.Y, Heading: r.Start.Heading, Radius: r.Radius}, "The robot "+r.Name)
		f.Programs[r.Namespace] = r.Programs
	}
	if len(s.Obstacles) > 0 {
		add(s.obstacles(), Placement{Name: obstaclesModel}, "Obstacles that are on no map")
	}
	files[WorldFile] = sdfFile(s.world(plan, models))
	if files[fleetFile], err = json.MarshalIndent(f, "", "  "); err != nil {
		return nil, nil, err
	}
	return files, s.warnings(len(plan)), nil
}

func (s *Scene) warnings(shapes int) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if shapes > 2000 {
		warn("the world takes %d boxes and cylinders, so Gazebo will be slow to load and to run it", shapes)
	}
	b := s.bounds()
	if size := max(b.Size().X, b.Size().Y); size > 2000 {
		warn("the world is %.0f m across, and Gazebo's ground ends about 1,000 m from its centre", size)
	}
	if far := max(-b.Min.X, -b.Min.Y, b.Max.X, b.Max.Y); far > 10_000 {
		warn("the world reaches %.0f m from the origin, where Gazebo's pictures and lidars lose their precision", far)
	}
	for _, r := range s.Robots {
		l := r.Limits
		// Wheels bear at least three quarters of the weight.
		if pull := math.Hypot(l.Accel+l.TurnAccel*r.Radius*0.75, l.Speed*l.TurnRate); pull > 0.75*grip*gravity {
			warn("robot %q: its limits ask for up to %.0f m/s², at which wheels slip", r.Name, pull)
		}
		if r.Radius < 0.05 || r.Radius > 2 {
			warn("robot %q: the model is made for a radius of 0.05 to 2 m, and may not drive well at %g m", r.Name, r.Radius)
		}
	}
	return warnings
}
