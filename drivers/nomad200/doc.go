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
// TCP. params/nomad200.yaml has the parameters, and package internal/machine lists what
// the emulator had to guess.
//
// On connecting, the driver sets the mask, stops the robot, and sets the watchdog,
// sensors, accelerations and speeds. It drives only once all are accepted. After three
// NAKs, or three missing or corrupt replies, in a row it sends a stop and starts afresh.
// It also sets a robot up again whose clock or pose shows a restart. The robot's count of
// x and y ends at 83.2 m, so the driver zeroes it past 63.5 m, which costs odom a
// millimetre or two. The robot does not say when a sensor fired, so a reading is
// published when it changes, and otherwise once a firing cycle.
//
// The link delays a command by 0.05 s over TCP, and by about 0.14 s at 9600 baud, where a
// poll of 66 bytes takes 0.07 s. The envelope and the clients allow for the longer delay
// by default, and the follower for the shorter.
package nomad200
