package envelope

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/control/ramp"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// Velocity is that of a base, in its own frame. It may go sideways too.
type Velocity struct {
	Linear r2.Vec  // m/s
	Turn   float64 // rad/s
}

func (v Velocity) scaled(share float64) Velocity {
	return Velocity{r2.Scale(share, v.Linear), share * v.Turn}
}

// State is where a robot is, in the frame of its odometry, and how it moves.
type State struct {
	geom.Pose
	Velocity
}

// advance moves a base whose speed and turn rate each ramp to a command on their own.
func (s *State) advance(c *Config, command Velocity, dt float64) {
	change, mean := r2.Sub(command.Linear, s.Linear), command.Linear
	if need, most := geom.Length(change), c.MaxAccel*dt; need <= most {
		mean, s.Linear = r2.Sub(mean, r2.Scale(need/(2*most), change)), command.Linear
	} else {
		mean = r2.Add(s.Linear, r2.Scale(most/(2*need), change))
		s.Linear = r2.Add(s.Linear, r2.Scale(most/need, change))
	}
	var angle float64
	s.Turn, angle = ramp.Toward(s.Turn, command.Turn, c.MaxTurnAccel, dt)
	if mean != (r2.Vec{}) {
		way := turned(mean, geom.Direction(s.Heading+angle/2))
		s.X, s.Y = s.X+way.X*dt, s.Y+way.Y*dt
	}
	s.Heading += angle
}

const pipelineSize = 128

// pipeline holds the latest commands that were sent.
type pipeline struct {
	ring [pipelineSize]struct {
		due     time.Duration
		command Velocity
	}
	newest uint
}

func (p *pipeline) last() Velocity { return p.ring[p.newest%pipelineSize].command }

// send notes a command. Those in very quick succession share a slot, so that the ring
// reaches back to the oldest odometry that counts.
func (p *pipeline) send(c *Config, now time.Duration, command Velocity) {
	slot := &p.ring[p.newest%pipelineSize]
	if command == slot.command {
		return
	}
	if due := now + c.Delay; p.newest == 0 || due-slot.due > (c.Delay+c.SensorTimeout)/(pipelineSize-2) {
		p.newest++
		slot = &p.ring[p.newest%pipelineSize]
		slot.due = due
	}
	slot.command = command
}

// predict carries a state on through the commands in flight. It returns how much farther a
// base would get that speeds up at once.
func (p *pipeline) predict(c *Config, s *State, from, to time.Duration, keen bool) (lead float64) {
	i := p.newest
	for i > 0 && p.newest-i < pipelineSize-1 && p.ring[i%pipelineSize].due > from {
		i--
	}
	// The odometry of a base that stands is seldom quite zero.
	if i == p.newest && p.last().Linear == (r2.Vec{}) && geom.Length(s.Linear) < standing {
		s.Linear = r2.Vec{}
	}
	for ; from < to; i++ {
		until := to
		if i < p.newest {
			until = min(to, p.ring[(i+1)%pipelineSize].due)
		}
		for from < until {
			dt := min(until-from, longestStep)
			command, before := p.ring[i%pipelineSize].command, s.Linear
			if keen {
				command = c.keenest(command)
			}
			s.advance(c, command, seconds(dt))
			lead += max(0, geom.Length(command.Linear)-geom.Length(r2.Add(before, s.Linear))/2) * seconds(dt)
			from += dt
		}
	}
	return lead
}

// path is a way that the robot may take to rest, as a line through points.
type path struct {
	points []r2.Vec
	along  []float64 // the way to each point
}

func (p *path) start(at r2.Vec) {
	p.points = append(p.points[:0], at)
	p.along = append(p.along[:0], 0)
}

func (p *path) add(at r2.Vec) {
	if step := geom.Length(r2.Sub(at, p.end())); step > 0 {
		p.points, p.along = append(p.points, at), append(p.along, p.length()+step)
	}
}

func (p *path) end() r2.Vec     { return p.points[len(p.points)-1] }
func (p *path) length() float64 { return p.along[len(p.along)-1] }

// chord returns the line between the ends, and how far the path strays from it.
func (p *path) chord() (chord geom.Segment, bulge float64) {
	chord = geom.Segment{A: p.points[0], B: p.end()}
	for _, at := range p.points[1 : len(p.points)-1] {
		bulge = max(bulge, gap2(chord.A, chord.B, at))
	}
	return chord, math.Sqrt(bulge)
}

// overrun returns the last piece of the path, drawn on for some way.
func (p *path) overrun(way float64) geom.Segment {
	end := p.end()
	last := r2.Sub(end, p.points[len(p.points)-2])
	return geom.Segment{A: end, B: r2.Add(end, r2.Scale(way/geom.Length(last), last))}
}

// place makes p the path q, as seen in the frame that q's is placed in.
func (p *path) place(q *path, f *frame) {
	p.points = p.points[:0]
	p.along = append(p.along[:0], q.along...)
	for _, at := range q.points {
		p.points = append(p.points, f.apply(at))
	}
}

// halt is the way of a base that obeys a command for some seconds, and is then sent zeros.
func (p *path) halt(c *Config, s State, command Velocity, hold float64) {
	p.start(s.Point())
	period := seconds(c.Period)
	for ; hold > 1e-9; hold -= period {
		s.advance(c, command, min(period, hold))
		p.add(s.Point())
	}
	left := geom.Length(s.Linear) / c.MaxAccel
	for dt := max(min(period, seconds(longestStep)), left/mostSteps); left > 1e-9; left -= dt {
		s.advance(c, Velocity{}, min(dt, left))
		p.add(s.Point())
	}
}

// arc is the way of a base that takes up a command at once, obeys it for some seconds, and keeps
// its arc as it brakes.
func (p *path) arc(c *Config, from geom.Pose, lead float64, command Velocity, hold float64) {
	at := from.Point()
	p.start(at)
	speed := geom.Length(command.Linear)
	if speed == 0 {
		return
	}
	way := lead + c.stopping(speed, hold)
	angle := command.Turn / speed * way
	if turns := math.Abs(angle) / (2 * math.Pi); turns > 1 {
		way, angle = way/turns, angle/turns
	}
	steps := min(mostSteps, math.Ceil(max(way/0.05, math.Abs(angle)/0.2)))
	along, by := turned(r2.Scale(way/steps/speed, command.Linear), geom.Direction(from.Heading+angle/steps/2)), geom.Direction(angle/steps)
	for range int(steps) {
		at, along = r2.Add(at, along), turned(along, by)
		p.add(at)
	}
}

// frame is a pose that is ready to place many points.
type frame struct {
	geom.Pose
	axis r2.Vec
}

func newFrame(p geom.Pose) frame { return frame{p, geom.Direction(p.Heading)} }

func (f *frame) apply(v r2.Vec) r2.Vec { return r2.Add(f.Point(), turned(v, f.axis)) }

func (f *frame) undo(v r2.Vec) r2.Vec {
	return turned(r2.Sub(v, f.Point()), r2.Vec{X: f.axis.X, Y: -f.axis.Y})
}

// gap2 returns the squared distance from p to the segment from a to b.
func gap2(a, b, p r2.Vec) float64 {
	x, y, px, py := b.X-a.X, b.Y-a.Y, p.X-a.X, p.Y-a.Y
	switch along, whole := x*px+y*py, x*x+y*y; {
	case along <= 0:
		return px*px + py*py
	case along >= whole:
		return (px-x)*(px-x) + (py-y)*(py-y)
	default:
		return (x*py - y*px) * (x*py - y*px) / whole
	}
}

// turned returns v turned by the angle of the unit vector by.
func turned(v, by r2.Vec) r2.Vec { return r2.Vec{X: v.X*by.X - v.Y*by.Y, Y: v.X*by.Y + v.Y*by.X} }

func seconds(d time.Duration) float64 { return float64(d) * 1e-9 }
