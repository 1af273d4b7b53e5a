# Goals to plan for, or a path to follow, in the map frame.

string robot
Goal[] goals
geometry_msgs/Point[] path
# If above zero, closes the path and is how often to drive round it.
uint32 laps
# Whether to turn to heading at the end of the path.
bool turn
float64 heading
# Whether the robot is off the floor once it has arrived.
bool leaves
