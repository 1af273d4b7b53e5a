package priority

import (
	"slices"
	"time"
)

type lock struct {
	Input
	on      bool
	expires time.Duration // of its heartbeat
}

// silent reports whether the lock's heartbeat has expired, or has never come.
func (l *lock) silent(now time.Duration) bool { return l.Timeout > 0 && l.expires <= now }

func (l *lock) blocks(priority int, now time.Duration) bool {
	return priority < l.Priority && (l.on || l.silent(now))
}

// Lock takes the word that lock i is on or off, which is also its heartbeat, and
// returns what to send, if anything.
func (a *Arbiter) Lock(now time.Duration, i int, on bool) (out Command, send bool) {
	a.setClock(now)
	l := &a.locks[i]
	l.on, l.expires = on, after(now, l.Timeout)
	return a.elect(none)
}

// strongestLock returns the lock of the largest priority that is on, or nil. It
// also notes when the next heartbeat expires.
func (a *Arbiter) strongestLock() (strongest *lock) {
	a.nextLock = Never
	for i := range a.locks {
		l := &a.locks[i]
		silent := l.silent(a.now)
		if l.Timeout > 0 && !silent {
			a.nextLock = min(a.nextLock, l.expires)
		}
		if (l.on || silent) && (strongest == nil || l.Priority > strongest.Priority) {
			strongest = l
		}
	}
	return strongest
}

// Blocked reports whether a lock keeps an input from the robot.
func (a *Arbiter) Blocked(input int) bool {
	return slices.ContainsFunc(a.locks, func(l lock) bool { return l.blocks(a.sources[input].Priority, a.now) })
}
