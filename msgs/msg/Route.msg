# Where a robot is to drive, from the supervisor. Each arc is a sector, and sector
# k runs from station k to station k+1. A robot with no sectors stands at x, y.

std_msgs/Header header
# Who speaks, and to which life of the robot, as in Grant.
uint64 fleet
uint64 epoch
uint64 life
# Counts the robot's routes, from 1.
uint64 number

# The number of the first station, and its place.
int64 first
float64 x
float64 y
# The lead is driven once, then the loop as often as laps says.
Arc[] lead
Arc[] loop
uint32 laps
Stop[] stops
# Whether the first and the last station are off the floor.
bool enters
bool leaves
# How far from x, y its centre may go, on top of its margin, while it holds only the first station.
float64 room
