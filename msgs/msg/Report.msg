# All that a robot has to say to the supervisor. It is sent on each change, and
# repeated twice a second.

uint8 UNDERWAY=0
uint8 ARRIVED=1
# At rest, never to move again on this route, or with none.
uint8 HALTED=2
# Halted for having left the margin.
uint8 STRAYED=3
# Halted because the route was begun before its follower started.
uint8 RESTARTED=4

uint8 FREE=0
uint8 EMERGENCY_STOP=1
uint8 LOCK=2

string robot
# Where its route and grant topics are, such as "/r1".
string robot_namespace
# In metres and m/s. The centre stays within margin of the route by the robot's own pose,
# which is within pose_error of the truth. A larger size than at first has to be granted.
float64 radius
float64 margin
float64 pose_error
float64 max_speed
# What it asks for on top of pose_error, while it is less sure of its pose. That counts only
# if resizes is as in its latest grant.
float64 extra_error
uint64 resizes
# The part of extra_error that it needs only along one axis, as a vector on the map. Toward walls it
# counts as a disc that is smaller by that length, and is swept by that vector to either side.
float64 stretch_x
float64 stretch_y
# Whether it has stopped because its error is more than it has been allowed.
bool unsure
# Whether it is off the floor.
bool enters

# A random number, new each time that its follower starts or changes sides.
uint64 life
# The supervisor that it obeys, as in Grant, or zero before it has heard one.
uint64 fleet
uint64 epoch
# The fleet of another supervisor that calls on it, or zero. Its own has to answer
# with a grant, or the robot takes it for dead.
uint64 rival

# The route that it is on and the last grant that it has heard, or zero.
uint64 route
uint64 sequence
# It has left all before station released, and wants to drive up to requested.
int64 released
int64 requested
uint8 motion
# Its pose on the map.
float64 x
float64 y
float64 heading
# What holds it, so that it cannot drive.
uint8 hold
Room room

# It drives without routes, so it never makes way, and missions queue behind it.
bool roams
# It is never moved to make way.
bool stays_put
# Its missions are planned and judged without the map.
bool mapless

# As in its last grant. A supervisor that takes over without a journal waits for as many.
uint32 fleet_size
