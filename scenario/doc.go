// Package scenario runs a scenario through the real nodes, and judges the outcome.
//
// [Nodes] lists what a scenario needs: a simulator, a map, the supervisor, and for
// each robot a driver, perhaps with an emulator, an arbiter, either a follower or
// clients, and perhaps a localizer and a logbook.
// A [Director] is one more node, which submits the missions and listens to
// ground truth and to the robots' status, as any user's node could. [Run] starts them
// all on the embedded back end. [Check] asks the supervisor's core alone,
// without driving.
package scenario
