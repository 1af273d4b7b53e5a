// Package traffic is the core of the fleet supervisor of Roszkowska (2018): it
// decides which robot may enter which sector, so that no two touch and all
// finish. It has no clock, goroutine or I/O; its caller steps it.
//
// # Use
//
// [Fleet.Add] and [Fleet.Park] put a robot on the floor. A [Draft] gives robots
// routes, and is refused if they could not all finish. From then on, pass each
// robot's progress and sizeRequests to [Fleet.Report] and the time to [Fleet.Tick],
// call [Fleet.Decide] until it has nothing to decide, and send each robot that
// it names its [Fleet.State].
//
// # No collision
//
// A robot holds its route from the last station that it has released to the
// last that it was granted. A sector is granted only if it conflicts with
// nothing that another robot holds. A grant is never taken back, and only the
// robot's own report frees space. A robot's [Size] grows only by a draft, into
// space that nobody holds.
//
// # No deadlock
//
// Whether a fleet can still finish is NP-hard to decide, so the fleet keeps a
// certificate: an order of moves that takes every robot from the end of its
// grant to its goal. A request that agrees with the certificate is granted at
// once. One that jumps the queue is granted if a search of bounded budget finds
// a few moves after which the rest of the certificate holds again. The search is
// a heuristic that nothing rests on: what it proposes is checked by a short
// package that shares no code with it, and the first move of a certificate is
// always granted.
//
// # No starvation
//
// Requests are decided oldest first. A robot that has waited for
// [Options.Patience] claims its next sector, and then waits only for those that
// already have to pass before it.
package traffic
