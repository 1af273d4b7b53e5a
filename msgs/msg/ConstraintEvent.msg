# What the process monitor tells of the walls, pillars and corners that constrain a robot.

uint8 ACTIVATED=0
uint8 RELEASED=1
# Nothing has changed. These go on a topic of their own, as a sign of life.
uint8 SUMMARY=2

builtin_interfaces/Time stamp
uint8 kind
# Such as "wall 3". Empty in a summary.
string constraint
# From the robot's rim to the constraint, in metres, and the speed toward it, in m/s.
float64 distance
float64 approach_speed
# All that are active now, so that a lost message does no harm.
string[] active
# Counts the events, and starts again with the monitor.
uint64 number
# Identifies the set of constraints that the names refer to.
uint64 checksum
