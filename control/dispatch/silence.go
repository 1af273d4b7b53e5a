package dispatch

import "time"

// quietAfter is four of a follower's heartbeats.
const quietAfter = 2 * time.Second

// silent reports whether a robot has stopped reporting. It keeps what it holds.
func (d *Dispatcher) silent(r *robot) bool { return r.silence > quietAfter }

// listen counts the time since each robot's last report.
func (d *Dispatcher) listen(now time.Duration) {
	// A long step is the supervisor's own stall, in which it could hear nobody.
	step := min(max(now-d.now, 0), time.Second/2)
	d.now = now
	for r := range d.all {
		r.silence += step
	}
	d.rivals.fresh = max(d.rivals.fresh-step, 0)
	d.poll()
}
