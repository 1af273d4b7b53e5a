# The constraints that are active for a robot, and where they are.

std_msgs/Header header
Constraint[] active
