// Package budget counts the work of planning in the time that it takes on the benchmark
// machine. A simulation charges that to its clock, so planning takes time in every run, and the
// same time whenever the run is repeated.
package budget

import "time"

// Meter adds up the work of one request. A nil one counts nothing and is never cancelled.
type Meter struct {
	Spent time.Duration
	// Limit, if not zero, cancels whatever goes on once so much has been spent.
	Limit time.Duration
	// Stop, if set, tells that the result is no longer wanted.
	Stop func() bool
}

// Add counts a number of steps that each take the same time.
func (m *Meter) Add(steps int, each time.Duration) {
	if m != nil {
		m.Spent += time.Duration(steps) * each
	}
}

// Cancelled reports whether a search should give up at once.
func (m *Meter) Cancelled() bool {
	return m != nil && (m.Limit > 0 && m.Spent > m.Limit || m.Stop != nil && m.Stop())
}
