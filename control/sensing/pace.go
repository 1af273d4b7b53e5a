package sensing

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/switchyard-ros/switchyard/world/geom"
)

const (
	slowestTurn = 200 * time.Millisecond // of the scanners in common use
	longestTurn = time.Second            // that is believed

	swerve     = 0.01 // rad: a change of the robot's turn from scan to scan that shows their timing
	trials     = 100  // pairs of such scans, after which the timing is settled
	probes     = 48   // beams of a scan that are compared with the scan before
	mostMisfit = 0.1  // m, of one of them: it may have met something else
	// A convention must fit better than the stated one by this many metres, and this share.
	clearlyBetter, clearShare = 0.5, 0.05
)

// Timing is what a scan tells of its time.
type Timing struct {
	Stamp, Arrival time.Duration
	// ScanTime and Increment are those of sensor_msgs/LaserScan, in seconds. Many drivers
	// leave them zero, and some fill them in wrongly.
	ScanTime, Increment float64
}

// The conventions that drivers follow. ROS asks for the first.
const (
	stampsStart = iota
	stampsEnd
	stampsStartReversed
	stampsEndReversed
	instant
	instantLate
)

// conventions has when each takes its first and its last beam, in sweeps after the stamp.
var conventions = [...]struct{ first, last time.Duration }{
	stampsStart: {0, 1}, stampsEnd: {-1, 0}, stampsStartReversed: {1, 0}, stampsEndReversed: {0, -1}, instant: {0, 0}, instantLate: {-1, -1},
}

// Pace learns when a scanner takes its beams. At first it goes by what the scans state. Once
// the robot swerves, only the true convention lays one scan on the next.
type Pace struct {
	heard   bool
	stamp   time.Duration // the latest
	period  time.Duration // the mean time between two stamps, or 0
	latency time.Duration // the least, of late, from a stamp to its arrival

	previous Sweep // with its stamp as Taken
	turned   float64
	trials   int
	misfits  [len(conventions)]float64 // m
}

// Time sets the times and the poses of the scanner's next sweep, by where the robot was.
func (p *Pace) Time(s *Sweep, t Timing, pose func(time.Duration) geom.Pose) {
	p.clock(t)
	turn := p.turn(t.ScanTime)
	span, stated := p.stated(s, t.Increment, turn)
	s.Taken, s.Skew = t.Stamp, Skew{}
	if p.trials < trials && s.Check() == nil {
		p.try(s, span, pose)
	}
	s.follow(p.best(stated, span), span)
	s.Taken, turn = min(s.Taken, t.Arrival), max(turn, span)
	s.Before, s.After = s.Taken-(t.Stamp-turn), min(t.Stamp+turn, t.Arrival)-s.Taken
	s.Place(pose)
}

// follow times a sweep that has its stamp as Taken by a convention.
func (s *Sweep) follow(convention int, span time.Duration) {
	c := conventions[convention]
	s.Taken, s.Duration = s.Taken+c.last*span, (c.last-c.first)*span
}

func (p *Pace) clock(t Timing) {
	interval, latency := t.Stamp-p.stamp, t.Arrival-t.Stamp
	switch {
	case !p.heard:
		p.latency = latency
	case interval <= 0 || interval > longestTurn:
	case p.period == 0:
		p.period = interval
	default:
		p.period += (interval - p.period) / 8
	}
	p.heard, p.stamp, p.latency = true, t.Stamp, min(latency, p.latency+time.Millisecond)
}

// turn returns the longest that the scanner may take for a turn.
func (p *Pace) turn(scanTime float64) time.Duration {
	period := p.period
	if period == 0 {
		period = slowestTurn
	}
	if !(scanTime > 0 && scanTime <= longestTurn.Seconds()) {
		return period
	}
	// A longer period than any scanner's is that of a topic that is throttled.
	return max(time.Duration(scanTime*float64(time.Second)), min(period, slowestTurn))
}

// stated returns how long a sweep takes if the scanner spins, and its convention by the message.
func (p *Pace) stated(s *Sweep, increment float64, turn time.Duration) (span time.Duration, convention int) {
	gaps := float64(len(s.Ranges) - 1)
	seconds := math.Abs(increment) * gaps
	if !(seconds > 0 && seconds <= 1.1*turn.Seconds()) {
		share := math.Abs(s.Step) * gaps / (2 * math.Pi)
		if !(share < 1) {
			share = 1
		}
		return time.Duration(share * float64(min(turn, slowestTurn))), instant
	}
	span = time.Duration(seconds * float64(time.Second))
	switch {
	case increment < 0:
		return span, stampsEndReversed
	case p.possible(stampsStart, span):
		return span, stampsStart
	}
	return span, stampsEnd
}

// possible is false for a convention by which scans would arrive well before they end.
func (p *Pace) possible(convention int, span time.Duration) bool {
	c := conventions[convention]
	return p.latency >= max(c.first, c.last)*span*3/4
}

func (p *Pace) best(stated int, span time.Duration) int {
	best, least := stated, p.misfits[stated]-max(clearlyBetter, clearShare*p.misfits[stated])
	for convention, misfit := range p.misfits {
		if misfit < least && p.possible(convention, span) {
			best, least = convention, misfit
		}
	}
	return best
}

// try lays a sweep on the one before by each convention, if they would differ.
func (p *Pace) try(s *Sweep, span time.Duration, pose func(time.Duration) geom.Pose) {
	turned := geom.WrapAngle(pose(s.Taken).Heading - pose(s.Taken-span).Heading)
	if len(p.previous.Ranges) > 1 && math.Abs(turned-p.turned) > swerve && s.Taken-p.previous.Taken < longestTurn {
		for convention := range conventions {
			before, after := p.previous, *s
			for _, sweep := range [...]*Sweep{&before, &after} {
				sweep.follow(convention, span)
				sweep.Place(pose)
			}
			p.misfits[convention] += misfit(&before, &after)
		}
		p.trials++
	}
	ranges := append(p.previous.Ranges[:0], s.Ranges...)
	p.previous, p.turned = *s, turned
	p.previous.Ranges = ranges
}

// misfit sums how far some echoes of one sweep are from those of another.
func misfit(before, after *Sweep) (sum float64) {
	old, fan := before.OnFloor(), after.OnFloor()
	for i := 0; i < fan.Beams; i += 1 + fan.Beams/probes {
		kind, d, _ := after.Read(after.Ranges[i])
		if kind != Echo {
			continue
		}
		beam, distance := old.Find(r2.Add(fan.From(float64(i)), r2.Scale(d, geom.Direction(fan.Angle(float64(i))))))
		off := mostMisfit
		if beam >= 0 && beam < float64(old.Beams-1) {
			whole, share := math.Modf(beam)
			between := (1-share)*float64(before.Ranges[int(whole)]) + share*float64(before.Ranges[int(whole)+1])
			if miss := math.Abs(between - distance); miss < off { // never for NaN
				off = miss
			}
		}
		sum += off
	}
	return sum
}
