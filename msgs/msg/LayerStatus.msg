# The state of a robot's behaviour layers, and what it is told on account of.

# Nothing new.
uint8 PERIODIC=0
# Answers to an order. MOVE_TO is ACCEPTED, and later DONE or FAILED.
uint8 ACCEPTED=1
uint8 DONE=2
uint8 FAILED=3
uint8 REFUSED=4
# The robot is in a local minimum and sets its goal aside; it has got out; it has given the goal up.
uint8 LOCAL_MINIMUM=5
uint8 ESCAPED=6
uint8 UNREACHABLE=7

# The frame is that of pose.
std_msgs/Header header
# The robot's namespace.
string robot
uint8 event
string reason
# Of the order that this answers.
string sender
uint32 id

geometry_msgs/Pose pose
# As on behavior/state.
string mode
# Metres in a straight line to the goal; 0 with none.
float64 remaining
bool drive_enabled
bool goal_enabled
bool avoidance_enabled
# The users' layers that have a request in force.
string[] layers
