# Where the simulated robots really are, and what they have touched. It is for
# judging a run: no controller reads it.

std_msgs/Header header

# These have one entry a robot, in an order that never changes.
string[] names
# Metres and radians.
float64[] x
float64[] y
float64[] heading
# Whether the referee sees the robot.
bool[] on_floor
# How many contacts the robot has had.
uint32[] touched

# How many contacts there have been, and the first of them, in order of time.
uint32 contact_count
Contact[<=1000] contacts
