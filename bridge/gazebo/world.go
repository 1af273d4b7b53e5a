package gazebo

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const wallHeight = 1.0 // m

// The models that are no robots.
const (
	groundModel    = "ground-plane"
	floorPlanModel = "floor-plan"
	obstaclesModel = "unmapped-obstacles"
)

// systems returns those that a world needs for the scene's robots. That of the sensors
// needs a graphics driver, so it comes only with a lidar.
func (s *Scene) systems() []*element {
	systems := []*element{system("physics", "Physics"), system("user-commands", "UserCommands"), system("scene-broadcaster", "SceneBroadcaster")}
	if slices.ContainsFunc(s.Robots, func(r Robot) bool { return r.Lidar.Beams > 0 }) {
		systems = append(systems, system("sensors", "Sensors", text("render_engine", "ogre2")))
	}
	return systems
}

// serverConfig gives the same systems to a world that names none.
func (s *Scene) serverConfig() []byte {
	systems := s.systems()
	for _, e := range systems {
		e.with("entity_name", "*").with("entity_type", "world")
	}
	return xmlFile(tag("server_config", tag("plugins", systems...)))
}

// world holds copies of the models. An <include> would be found only through the environment,
// by some tools.
func (s *Scene) world(plan []solid, models []*element) *element {
	w := named("world", "switchyard",
		named("physics", "default", numbers("max_step_size", physicsStep.Seconds()), numbers("real_time_factor", 1)).with("type", "ignored"),
	)
	w.add(s.systems()...).add(
		tag("scene", numbers("ambient", 0.6, 0.6, 0.6, 1), numbers("background", 0.85, 0.88, 0.92, 1)),
		named("light", "sun-light",
			text("cast_shadows", "true"), pose(geom.Pose{}, 10), numbers("diffuse", 0.8, 0.8, 0.8, 1), numbers("direction", -0.4, 0.3, -0.9),
		).with("type", "directional"),
		ground(s.bounds()),
	)
	if len(plan) > 0 {
		w.add(scenery(floorPlanModel, plan, colour{0.45, 0.48, 0.55}))
	}
	return w.add(models...)
}

// bounds returns a box round the world and the robots' starts.
func (s *Scene) bounds() r2.Box {
	var points []r2.Vec
	if s.World != nil {
		if b, ok := s.World.Bounds(); ok {
			points = append(points, b.Min, b.Max)
		}
	}
	for _, r := range s.Robots {
		points = append(points, r.Start.Point())
	}
	var b r2.Box
	for i, p := range points {
		if i == 0 {
			b = r2.Box{Min: p, Max: p}
		}
		b.Min, b.Max = r2.Vec{X: min(b.Min.X, p.X), Y: min(b.Min.Y, p.Y)}, r2.Vec{X: max(b.Max.X, p.X), Y: max(b.Max.Y, p.Y)}
	}
	return b
}

// ground is centred on the scene, since Gazebo's default physics ends a plane about 1 km from its centre.
func ground(b r2.Box) *element {
	const apron = 40 // m
	plane := tag("geometry", tag("plane", numbers("normal", 0, 0, 1), numbers("size", math.Ceil(b.Size().X)+apron, math.Ceil(b.Size().Y)+apron)))
	return named("model", groundModel, text("static", "true"), pose(between(b.Min, b.Max, 0), 0), named("link", "link",
		named("collision", "ground", plane, friction(grip)), named("visual", "ground_visual", plane, colour{0.85, 0.85, 0.82}.material()),
	))
}

// scenery returns a model that stands fast. Lidars see its visuals, and bodies meet its collisions.
func scenery(name string, solids []solid, c colour) *element {
	link := named("link", "link")
	for i, s := range solids {
		at, shape := pose(s.at, wallHeight/2), box(s.length, s.width, wallHeight)
		if s.radius > 0 {
			shape = cylinder(s.radius, wallHeight)
		}
		name := fmt.Sprint("solid_", i+1)
		link.add(named("collision", name, at, shape), named("visual", name+"_visual", at, shape, c.material()))
		// Without a coping, walls cannot be told apart from above. It is out of the lidars' sight.
		if s.radius == 0 && s.width <= 2*skin {
			link.add(named("visual", name+"_coping", pose(s.at, wallHeight), box(s.length, 0.06, 0.02), black.material()))
		}
	}
	return named("model", name, text("static", "true"), link)
}

func (s *Scene) obstacles() *element {
	var solids []solid
	for _, o := range s.Obstacles {
		solids = append(solids, solid{at: o.Pose, length: max(o.Length, 2*skin), width: max(o.Width, 2*skin), radius: o.Radius})
	}
	return scenery(obstaclesModel, solids, colour{0.75, 0.4, 0.2}).unmapped()
}
