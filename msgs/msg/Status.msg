# What a robot's follower is doing, and why it waits.

# With no route, or no pose.
uint8 STANDING=0
uint8 DRIVING=1
uint8 TURNING=2
uint8 DWELLING=3
# At rest for want of a grant.
uint8 WAITING=4
uint8 PAUSED=5
uint8 ARRIVED=6
uint8 HALTED=7
uint8 STRAYED=8
# Something else drives it, within the room that it is granted.
uint8 ROAMING=9

std_msgs/Header header
uint8 phase
# The state of the automaton that governs the speed, such as "accelerating".
string mode
Standing standing

# Whom it obeys, and its life, as in Report. Those who overhear its routes and grants
# tell by these which ones count.
uint64 fleet
uint64 life

# The robot holds stations released to granted of this route.
uint64 route
int64 released
int64 granted
# Metres to the left of the route, and to its end.
float64 lateral
float64 remaining

# Its margin, and the error of its pose that it allows for at present. The robot
# may truly be as far from its route as their sum, in metres.
float64 margin
float64 pose_error
