// Package follower drives a unicycle along a route, as far as it has been
// granted. It is the robot's half of Roszkowska, "Hybrid motion control for
// multiple mobile robot systems" (2018): Frenet coordinates, Samson's steering
// law, and the automaton of motion modes in its figure 3.
//
// A [Follower] has no clock and does no I/O. Its owner hands it a route and
// the supervisor's grants, calls [Follower.Step] for every odometry message,
// sends the command to the base, and passes Released and Requested on to the
// supervisor.
//
// The supervisor may rely on this:
//
//   - The robot's centre is within Margin of the route between station Released
//     and the granted one, or else the follower brakes and latches Strayed. With an
//     [Anchor], read Margin plus its allowance, and the true centre.
//   - Released never decreases, and equals the grant once that is used up.
//   - Released reaches the last station only when the robot has arrived.
//
// A step has two halves. What is reported rests on the measured pose. What is
// commanded rests on the pose predicted for when the command takes effect.
package follower
