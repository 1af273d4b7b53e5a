package dispatch

import (
	"math"
	"time"

	"github.com/switchyard-ros/switchyard/control/planning"
	"github.com/switchyard-ros/switchyard/control/traffic"
	"github.com/switchyard-ros/switchyard/world/geom"
)

// A silent robot keeps what it holds, for ever. The longer it is silent, the less
// the others count on it. One that an emergency stop or a lock holds counts as gone at once, but
// keeps its turn.
const (
	// quietAfter, four of a follower's heartbeats, ends its being moved for others.
	quietAfter = 2 * time.Second
	// goneAfter has those who wait for it planned round it. It keeps its place in the
	// certificate, so it can go on as if nothing had happened.
	goneAfter = 5 * time.Second
	// shelveAfter takes that place from it if others still wait for their turn behind it.
	shelveAfter = 30 * time.Second
)

const (
	// mostDetours bounds the planning of one tick.
	mostDetours = 4
	// longestRetry is the most time between two attempts at a detour.
	longestRetry = time.Minute
)

// hindrance is how a robot stands with those who are silent.
type hindrance struct {
	silence time.Duration // since its own last report
	// blocks tells that it will not leave what it holds for now: it is immobile, or waits
	// for one that blocks and has no way round.
	blocks bool
	// Its attempts at a detour since it last got anywhere.
	tries, from int // how many, and from which station
	retry       time.Duration
}

// silent reports whether a robot has stopped reporting.
func (d *Dispatcher) silent(r *robot) bool { return r.silence > quietAfter }

func (r *robot) gone() bool { return r.silence > goneAfter }

// immobile reports whether a robot cannot be counted on to leave what it holds.
func (r *robot) immobile() bool { return r.gone() || r.held() }

// plight says in words why it is immobile.
func (r *robot) plight() string {
	if r.gone() {
		return "silent"
	}
	return r.hold.String()
}

// movable reports whether a robot would take up a new route now.
func (d *Dispatcher) movable(r *robot) bool {
	return r.joined && !r.order.Halt && !d.silent(r) && !r.held()
}

// listen counts the time since each robot's last report.
func (d *Dispatcher) listen(now time.Duration) {
	// A long step is the supervisor's own stall, in which it could hear nobody.
	step := min(max(now-d.now, 0), time.Second/2)
	d.now = now
	for r := range d.all {
		was := r.gone()
		if r.silence += step; r.gone() != was {
			d.reword(r)
		}
	}
	d.rivals.fresh = max(d.rivals.fresh-step, 0)
	d.poll()
}

// heard follows each report.
func (d *Dispatcher) heard(r *robot) {
	was := r.gone()
	if r.silence = 0; was {
		d.reword(r)
		d.unsettled = d.unsettled || r.mission != nil && d.isStranded(r)
	}
}

// reword has the reasons written again of a robot and of those who wait for it.
func (d *Dispatcher) reword(r *robot) {
	d.touch(r)
	for other := range d.all {
		if other.wait.Cause != traffic.NoCause && other.wait.For == r.id {
			other.wait = traffic.Wait{}
			d.touch(other)
		}
	}
}

// detour plans robots round those that are immobile, and round the queues behind those.
func (d *Dispatcher) detour() {
	var jobs []*job
	for _, r := range d.hindered() {
		state := d.fleet.State(r.id)
		if d.now < r.retry || len(jobs) == mostDetours || len(r.mission.Goals) == 0 || !d.movable(r) {
			continue
		}
		by := d.robots[state.Wait.For]
		if r.tries > 0 && by.silence > shelveAfter && state.Wait.Cause != traffic.Space && d.shelve(by) {
			return // Who still waits is known once the requests have been decided again.
		}
		r.retry, r.tries = d.now+min(goneAfter<<min(r.tries, 8), longestRetry), r.tries+1
		j := d.newJob(r, *r.mission)
		j.Goals, j.avoid = goalsFrom(d.fleet.Route(r.id), j.station), []int{int(by.id)}
		jobs = append(jobs, j)
	}
	if len(jobs) > 0 {
		d.detouring = true
		d.admit(jobs)
		d.detouring = false
		d.moved()
	}
}

// hindered works out who blocks, and returns those who wait for one that does.
func (d *Dispatcher) hindered() (hindered []*robot) {
	var blocking []*robot
	for r := range d.all {
		if r.blocks = r.immobile() && r.mission != nil; r.blocks {
			blocking = append(blocking, r)
		}
	}
	if len(blocking) == 0 {
		return nil
	}
	behind := map[traffic.ID][]*robot{}
	for r := range d.all {
		state := d.fleet.State(r.id)
		if state.Granted != r.from {
			r.tries, r.from, r.retry = 0, state.Granted, 0
		}
		if r.mission != nil && !r.blocks && state.Wait.Cause != traffic.NoCause {
			behind[state.Wait.For] = append(behind[state.Wait.For], r)
		}
	}
	for i := 0; i < len(blocking); i++ {
		for _, r := range behind[blocking[i].id] {
			hindered = append(hindered, r)
			if r.blocks = r.tries > 0 || len(r.mission.Goals) == 0; r.blocks {
				blocking = append(blocking, r)
			}
		}
	}
	return hindered
}

// shelve ends a gone robot's part of the certificate at the end of its grant. One on a
// given path is spared: it could not go round whoever has parked there meanwhile.
func (d *Dispatcher) shelve(r *robot) bool {
	if state := d.fleet.State(r.id); r.mission == nil || len(r.mission.Goals) == 0 || state.Granted == state.End {
		return false
	}
	d.fleet.Shelve(r.id)
	d.touch(r)
	d.moved()
	return true
}

// foreseeHold has a detour keep clear of all that a robot holds, if that one blocks.
func (b *batch) foreseeHold(r *robot) {
	if b.detouring && r.blocks {
		b.fence(r, b.jobs...)
	}
}

// fence puts all that a robot holds into the forecast as an obstacle, but for where jobs start.
func (b *batch) fence(r *robot, jobs ...*job) {
	// The room to spare makes up for the gaps between the discs.
	const spacing, spare = 0.1, 0.01 // m
	current, state := b.fleet.Route(r.id), b.fleet.State(r.id)
	stand := func(disc geom.Disc) {
		for _, j := range jobs {
			disc.Radius = min(disc.Radius, geom.Distance(disc.Centre, j.from.Point())-j.reach())
		}
		b.forecast.Stand(planning.Spot{Disc: disc, Robot: int(r.id), Kind: planning.Parked})
	}
	if !current.OffFloor(state.Granted) {
		stand(geom.Disc{Centre: current.Station(state.Granted), Radius: r.reach() + spare})
	}
	for k := state.Released; k < state.Granted; k++ {
		arc := current.Sector(k)
		chord, n := arc.Chord(), math.Ceil(arc.Length/spacing)
		for i := 0.0; i <= n; i++ {
			stand(geom.Disc{Centre: geom.Lerp(chord.A, chord.B, i/n), Radius: r.reach() + arc.Bulge() + spare})
		}
	}
}
