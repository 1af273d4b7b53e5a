// Package scenario runs a scenario through the real nodes, and judges the outcome.
//
// [Nodes] lists what a scenario needs. A [Director] is one more node, which joins three packages:
// [workload] gives the robots their missions and events, [judge] follows them by ground truth, and
// [recording] keeps what the judge sees. [Run] starts them all on the embedded back end, under
// [faults] if the scenario has any. [Check] asks the supervisor's core alone, without driving.
package scenario
