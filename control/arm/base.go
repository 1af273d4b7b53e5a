package arm

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/switchyard-ros/switchyard/world/geom"
)

// Base is where the vehicle is in the odometry frame, and how it moves.
type Base struct {
	geom.Pose
	geom.Twist
}

// Resting reports whether the base stands.
func (b Base) Resting() bool { return math.Abs(b.Speed) < 0.002 && math.Abs(b.TurnRate) < 0.004 }

// After returns the base dt seconds on.
func (b Base) After(dt float64) Base {
	b.Pose = b.Compose(geom.Pose{X: b.Speed * dt, Y: b.Speed * b.TurnRate * dt * dt / 2, Heading: b.TurnRate * dt})
	return b
}

// Tracking returns b dt seconds on, and drawn toward a measurement. Odometry comes in steps,
// which the arm's stiff loops must not see.
func (b Base) Tracking(measured Base, dt float64) Base {
	const lag = 0.03 // s
	b, k := b.After(dt), min(1, dt/lag)
	b.X, b.Y, b.Heading = b.X+k*(measured.X-b.X), b.Y+k*(measured.Y-b.Y), b.Heading+k*geom.WrapAngle(measured.Heading-b.Heading)
	b.Speed, b.TurnRate = b.Speed+k*(measured.Speed-b.Speed), b.TurnRate+k*(measured.TurnRate-b.TurnRate)
	return b
}

// Inward takes a direction from the odometry frame to the arm's.
func (b Base) Inward(v r3.Vec) r3.Vec {
	sin, cos := math.Sincos(b.Heading)
	return r3.Vec{X: cos*v.X + sin*v.Y, Y: cos*v.Y - sin*v.X, Z: v.Z}
}

// FromOdom takes a pose from the odometry frame to the arm's.
func (m Model) FromOdom(b Base, p Pose) Pose {
	return Pose{r3.Sub(b.Inward(r3.Sub(p.Position, r3.Vec{X: b.X, Y: b.Y})), m.Mount), p.Rotation.turned(r3.Vec{Z: -b.Heading})}
}

// ToOdom undoes FromOdom.
func (m Model) ToOdom(b Base, p Pose) Pose {
	at := r3.Add(p.Position, m.Mount)
	flat := b.Apply(r2.Vec{X: at.X, Y: at.Y})
	return Pose{r3.Vec{X: flat.X, Y: flat.Y, Z: at.Z}, p.Rotation.turned(r3.Vec{Z: b.Heading})}
}

// What a base that carries an arm is asked for at most.
const baseAccel, baseTurnRate, baseTurnAccel = 0.6, 0.8, 1.5 // m/s², rad/s, rad/s²

// Slew returns a command dt seconds on its way to another. It is the base's junction function.
func Slew(from, to geom.Twist, dt float64) geom.Twist {
	return geom.Twist{
		Speed:    from.Speed + geom.Clamp(to.Speed-from.Speed, baseAccel*dt),
		TurnRate: from.TurnRate + geom.Clamp(to.TurnRate-from.TurnRate, baseTurnAccel*dt),
	}
}

// Drive is the law of the base alone: it turns toward a point, and goes straight there.
func Drive(b Base, to r2.Vec, speed float64) (command geom.Twist, there bool) {
	const tolerance = 0.02 // m
	distance, off := geom.Distance(b.Point(), to), geom.WrapAngle(geom.Bearing(b.Point(), to)-b.Heading)
	if distance < tolerance {
		return command, true
	}
	speed = min(speed, math.Sqrt(baseAccel*distance), 2*distance)
	return geom.Twist{Speed: speed * max(0, 1-math.Abs(off)/0.5), TurnRate: geom.Clamp(2*off, baseTurnRate)}, false
}

// Reach is the coupled law. The tool goes straight in the odometry frame. The base is steered
// so that the tool stays over the same spot of it, and the arm makes up at each instant for
// what the base really does. If the base falls behind, as when it is overruled, the tool waits.
type Reach struct {
	// Command is the base's part.
	Command geom.Twist

	line
	servo
	model   Model
	carried *Rotation // of the tool in the arm's frame, if it turns with the base
	spot    r3.Vec    // in the base's frame
	lag     float64   // m from there to the tool's reference
	pace    float64   // of the line, from 0 to 1
}

// leash is how far the tool may get from its spot, in metres.
const leash = 0.12

// NewReach returns the coupled law, set to go to a pose in the odometry frame. Unless
// oriented, the tool turns with the base.
func (m Model) NewReach(s *State, to Pose, oriented bool, speed float64) (*Reach, error) {
	const shortest = 0.2 // m
	l := &Reach{servo: servo{angle: s.Angle}, model: m, spot: r3.Add(s.Tool.Position, m.Mount), pace: 1}
	if math.Abs(l.spot.X) < shortest {
		return nil, errors.New("the base cannot steer a tool that is beside its axle: first move the tool 0.2 m or more ahead of it")
	}
	if _, err := m.Inverse(m.Level(s, to), s.Angle); err != nil {
		return nil, errors.New("the arm cannot take the tool to that height from where it holds it")
	}
	from := m.ToOdom(s.Base, s.Tool)
	if !oriented {
		l.carried, to.Rotation = new(s.Tool.Rotation), from.Rotation
	}
	l.line = newLine(from, from.To(to), speed)
	return l, nil
}

// Level returns the tool's pose at the height of one in the odometry frame.
func (m Model) Level(s *State, to Pose) Pose {
	level := s.Tool
	level.Position.Z = to.Position.Z - m.Mount.Z
	return level
}

// Torque also sets Command.
func (l *Reach) Torque(s *State, dt float64) Joints {
	const gain, easing = 1.5, 0.15 // 1/s, s
	if dt == 0 {
		return l.torque(s, 0)
	}
	l.pace += min(1, dt/easing) * (max(0, min(2-2*l.lag/leash, 1)) - l.pace)
	l.time += dt * l.pace
	pose, velocity, _ := l.reference()
	pose, velocity = l.model.FromOdom(s.Base, pose), Screw{}.plus(l.pace, Screw{s.Base.Inward(velocity.Linear), s.Base.Inward(velocity.Angular)})

	at := r3.Add(pose.Position, l.model.Mount)
	behind := across(r3.Sub(at, l.spot), identity.Z)
	l.lag, l.Command = r3.Norm(behind), geom.Twist{}
	wanted := along(velocity.Linear, gain, behind)
	if l.late() < 0 {
		l.Command.TurnRate = geom.Clamp(wanted.Y/l.spot.X, baseTurnRate)
		l.Command.Speed = wanted.X + l.Command.TurnRate*l.spot.Y
	}

	turn := r3.Vec{Z: s.Base.TurnRate}
	// The base may still be creeping at the start, and the joints cannot match that at once.
	_, share, _ := smoothRamp(l.time, easing)
	velocity = velocity.plus(-share, Screw{r3.Add(r3.Vec{X: s.Base.Speed}, r3.Cross(turn, at)), turn})
	if l.carried != nil {
		pose.Rotation, velocity.Angular = *l.carried, r3.Vec{}
	}
	l.steer(l.model, pose, velocity, dt)
	return l.torque(s, dt)
}

// Join sets the integral of the joints' loops.
func (l *Reach) Join(s *State, last Joints) { l.absorb(last, l.Torque(s, 0)) }

// Progress gives up if the base is taken away from under the tool.
func (l *Reach) Progress(s *State) (bool, string) {
	const tolerance = 5e-4 // rad
	if l.lag > 1.5*leash {
		return false, "the base does not follow the tool"
	}
	return l.settled(s.Base.Resting() && l.angle.plus(-1, s.Angle).Largest() < tolerance)
}
