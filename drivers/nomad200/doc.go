// Package nomad200 drives the Nomadic Technologies Nomad 200 by the maker's direct
// wire protocol, and emulates one. It has never met a real robot.
//
// The robot's three wheels steer together under a body that never turns. The driver
// makes a unicycle of it: the base frame faces where the wheels do, and the turret
// follows them. Beside the names that every driver has, there are:
//
//	turret  in       std_msgs/Float64: the angle from the heading to turn the turret to
//	/tf     out      the frame turret, which carries the sonars and the infrareds
//	zero    service  std_srvs/Trigger: line up wheels and turret with bumper 0
//
// [Setup] is the driver, [Emulate] the emulator as a node, and [Serve] the emulator on
// TCP. docs/nomad200.md has the parameters, and what the emulator had to guess.
package nomad200
